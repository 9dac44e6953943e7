"""Prometheus's samples as text: `promtool query range`, `promtool tsdb dump`, and OpenMetrics."""

import json
import re
from collections.abc import Iterator
from functools import lru_cache

from connectors.files.notices import Notices, quoted
from connectors.files.source import Source
from connectors.files.table import Chunk, Labels, Table, named_heading
from connectors.formats.naming import series_name

_TEXT = r'"(?:[^"\\]|\\.)*+"'
# Prometheus 3 quotes a label's name that has dots, and may put the metric's among the labels.
_PAIR = re.compile(rf"([\w.]++|{_TEXT})(?:=({_TEXT}))?")
_SERIES = rf"(?P<series>[A-Za-z_:][\w:.]*+(?=\s)|[\w:./-]*+\{{(?:{_PAIR.pattern},? ?)*+\}})"
_VALUE, _TIME = r"(?P<value>[-+]?(?:[\d.][\d.eE+-]*+|Inf|NaN))", r"(?P<time>\d[\d.eE+]*+)"
_SAMPLE = re.compile(rf"{_SERIES} ++{_VALUE}(?: ++{_TIME})?(?: # .*)?")  # an exemplar may follow
_TITLE = re.compile(rf"{_SERIES} =>")
_POINT = re.compile(rf"{_VALUE} @\[{_TIME}\]")  # of the series in the title above


def read(source: Source) -> Iterator[Chunk] | None:
    lines = [line.strip() for line in source.first_lines[:50] if line.strip()]
    first = next((line for line in lines if line[0] != "#"), "")
    sample = _SAMPLE.fullmatch(first)
    is_declared = any(line.startswith("# TYPE ") for line in lines)
    if not (_TITLE.fullmatch(first) or (sample and ("{" in first or is_declared))):
        return None
    return source.cut(_Text(not sample or bool(sample["time"]), source.notices).parse)


class _Text:
    def __init__(self, timed: bool, notices: Notices) -> None:
        self._heading = named_heading("Prometheus text", timed=timed)
        self._notices = notices
        self._title = ""

    def parse(self, text: str, first_line: int) -> list[Table]:
        numbers, rows, labels = [], [], {}
        for number, line in enumerate(map(str.strip, text.split("\n")), first_line):
            if title := _TITLE.fullmatch(line):
                self._title = title["series"]
            elif found := (self._title and _POINT.fullmatch(line)) or _SAMPLE.fullmatch(line):
                name, labels[name] = _named(found.groupdict().get("series", self._title))
                numbers.append(number)
                rows.append((name, found["time"] or "", found["value"]))
            elif line and line[0] != "#":
                self._notices.report(number, None, f"{quoted(line)} is not a sample")
        return [Table.of_rows(self._heading, numbers, rows, labels)] if rows else []


@lru_cache(maxsize=4096)
def _named(series: str) -> tuple[str, Labels]:
    metric, _, rest = series.partition("{")
    pairs = ((name, value) if value else ("__name__", name) for name, value in _PAIR.findall(rest))
    labels = {_unquoted(name): _unquoted(value) for name, value in pairs}
    name = labels.pop("__name__", metric or "value")
    return series_name(name, labels), labels


def _unquoted(text: str) -> str:
    try:
        return str(json.loads(text, strict=False)) if text[0] == '"' else text
    except ValueError:
        return text[1:-1]
