"""A file of InfluxDB's line protocol."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import accumulate

from connectors.files.notices import Notices, quoted
from connectors.files.source import Source
from connectors.files.table import Chunk, Heading, Table, named_heading
from connectors.formats.influx import parse_line, split_lines

_PREAMBLE = "CREATE DATABASE "  # of `influx_inspect export`
_PROMPT = "> "  # of `telegraf --test`


def read(source: Source) -> Iterator[Chunk] | None:
    lines = [
        line
        for line in split_lines("\n".join(source.first_lines[:50]))
        if line.strip() and line[0] != "#"
    ]
    points = []
    for line in lines:
        with suppress(ValueError):
            points.append(parse_line(line.removeprefix(_PROMPT)))
    samples = [sample for point in points if point for sample in point.samples]
    if 2 * len(points) <= len(lines) or not samples:
        return None
    timed = any(sample.time is not None for sample in samples)
    heading = named_heading("InfluxDB line protocol", timed=timed)
    return source.cut(partial(_parse, heading, source.notices))


def _parse(heading: Heading, notices: Notices, text: str, first_line: int) -> list[Table]:
    numbers, rows, labels = [], [], {}
    lines = split_lines(text)
    for number, line in zip(
        accumulate((x.count("\n") + 1 for x in lines), initial=first_line), lines, strict=False
    ):
        try:
            point = None if line.startswith(_PREAMBLE) else parse_line(line.removeprefix(_PROMPT))
        except ValueError as error:
            notices.report(number, None, f"{quoted(line)} is left out, as {error}")
            continue
        if point:
            for series, time, value in point.samples:
                numbers.append(number)
                rows.append((series, "" if time is None else repr(time), repr(value)))
                labels[series] = point.labels
    return [Table.of_rows(heading, numbers, rows, labels)] if rows else []
