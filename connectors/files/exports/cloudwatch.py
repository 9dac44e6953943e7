"""What `aws cloudwatch get-metric-data` and `get-metric-statistics` print."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from connectors.errors import InputError
from connectors.files.cells.dates import form_of
from connectors.files.cells.numbers import is_number
from connectors.files.exports.answers import Series, chunks_of
from connectors.files.source import Source
from connectors.files.table import Chunk

NAME = "CloudWatch"
_RESULT = "METRICDATARESULTS"
_STATUS_CODES = ("Complete", "PartialData", "InternalError", "Forbidden")


def series_in(document: Any, source: str) -> list[Series] | None:
    """Of the JSON output."""
    match document:
        case {"MetricDataResults": list(results)}:
            return _of_metric_data(results)
        case [{"Id": _, "Timestamps": list(), "Values": list()}, *_]:  # chosen with --query
            return _of_metric_data(document)
        case {"Datapoints": list(points)}:
            return _of_statistics(document.get("Label"), points)
    return None


def read(source: Source) -> Iterator[Chunk] | None:
    """The text output, where a line begins with its list's name, and its fields are in name order.

    That of `get-metric-statistics` is a plain table, unless percentiles have lines of their own.
    """
    kinds = [line.partition("\t")[0] for line in source.first_lines[:4] if "\t" in line]
    if _RESULT in kinds[:2] or kinds[1:3] == ["TIMESTAMPS"] * 2:
        parse = _metric_data_text
    elif "DATAPOINTS" in kinds and "EXTENDEDSTATISTICS" in kinds:
        parse = _statistics_text
    else:
        return None
    source.notices.row_word = "point"
    rows = [line.strip().split("\t") for line in source.whole_text().split("\n") if line.strip()]
    try:
        return chunks_of(NAME, parse(rows))
    except (ValueError, LookupError) as error:
        raise InputError(f"{source.name} has not a value for each of its times") from error


def _metric_data_text(rows: list[list[str]]) -> list[Series]:
    """After `--query MetricDataResults`, a result's line has no name in front."""
    results: list[dict[str, Any]] = []
    for kind, *cells in rows:
        if results and kind in ("TIMESTAMPS", "VALUES"):
            results[-1][kind.title()] += cells
        elif cells and cells[-1] in _STATUS_CODES:
            query, *label = cells[:-1] if kind == _RESULT else [kind, *cells[:-1]]
            results.append({"Id": query, "Label": "".join(label), "Timestamps": [], "Values": []})
    return _of_metric_data(results)


def _statistics_text(rows: list[list[str]]) -> list[Series]:
    """The text does not say which statistic is which, so they are numbered."""
    label, points = None, list[list[str]]()
    for kind, *cells in rows:
        if kind == "DATAPOINTS":
            points.append(cells)
        elif kind == "EXTENDEDSTATISTICS":
            points[-1] += cells
        elif not cells:
            label = kind
    records = []
    for cells in points:
        [time] = filter(form_of, cells)
        values = map(float, filter(is_number, cells))
        records.append({"Timestamp": time} | {f"value {n}": v for n, v in enumerate(values, 1)})
    return _of_statistics(label, records)


def _of_metric_data(results: list[Any]) -> list[Series]:
    """A search has a result for each label, and a long answer several. Queries may share labels."""
    keys = [(str(result.get("Label") or result["Id"]), result["Id"]) for result in results]
    uses = Counter(label for label, _ in set(keys))
    return [
        Series(
            f"{label}/{query}" if uses[label] > 1 else label,
            {},
            list(zip(result["Timestamps"], result["Values"], strict=True)),
        )
        for (label, query), result in zip(keys, results, strict=True)
    ]


def _of_statistics(label: Any, points: list[Any]) -> list[Series]:
    found: dict[str, list[tuple[Any, Any]]] = {}
    for point in points:
        for statistic, value in (point | point.get("ExtendedStatistics", {})).items():
            if isinstance(value, int | float) and statistic != "Timestamp":
                found.setdefault(statistic, []).append((point["Timestamp"], value))
    return [Series(f"{label}/{name}" if label else name, {}, found[name]) for name in found]
