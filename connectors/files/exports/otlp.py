"""OpenTelemetry's metrics as the Collector's file exporter writes them, in lines of JSON."""

import math
import re
from collections.abc import Iterator

from connectors.files.notices import Notices, quoted
from connectors.files.source import Source
from connectors.files.table import Chunk, Labels, Table, named_heading
from connectors.files.tables.layout import is_comment
from connectors.formats.families import Families
from connectors.formats.reading import EVERYWHERE, BadRecord, Reading
from connectors.pipeline.stages import STAGES, Deltas, Stage

_HEADING = named_heading("OTLP")
_EXPORT = re.compile(r'\s*\{\s*"resourceMetrics"\s*:.*\}\s*')


def read(source: Source) -> Iterator[Chunk] | None:
    is_otlp = any(map(_EXPORT.fullmatch, source.first_lines[:50]))
    return source.cut(_Exports(source.notices).parse) if is_otlp else None


class _Exports:
    def __init__(self, notices: Notices) -> None:
        from connectors.formats.otlp import Otlp  # Protobuf is slow to import

        self._decoder = Otlp(Families())
        self._notices = notices
        self._stages: dict[tuple[str, bool | str], Stage] = {}
        self._deltas = Deltas()
        self._labels: dict[str, Labels] = {}

    def parse(self, text: str, first_line: int) -> list[Table]:
        numbers, rows, labels = [], [], {}
        for number, line in enumerate(text.split("\n"), first_line):
            if not line.strip() or is_comment(line):
                continue
            try:
                readings = self._decoder.decode(line.encode(), None, math.nan)
            except BadRecord as fault:
                readings = fault.readings
                self._notices.report(number, None, f"{quoted(line)} is not read whole, as {fault}")
            for series, time, value in self._samples(readings):
                numbers.append(number)
                rows.append((series, repr(time), repr(value)))
                labels[series] = self._labels[series]
        return [Table.of_rows(_HEADING, numbers, rows, labels)] if rows else []

    def _samples(self, readings: list[Reading]) -> Iterator[tuple[str, float, float]]:
        for name, time, value, labels, kind in readings:
            if kind == EVERYWHERE:
                for series, delta in self._deltas.of(name):
                    yield from ((series, due, 0.0) for due in delta.zeros(time))
                continue
            self._labels[name] = labels
            if kind and (name, kind) not in self._stages:
                self._stages[name, kind] = STAGES[kind]()
                self._deltas.add(name, self._stages[name, kind])
            yield name, time, self._stages[name, kind].at(time, value) if kind else value
