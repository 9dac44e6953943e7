"""OpenTelemetry's metrics as the Collector's file exporter writes them, in lines of JSON."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator

from connectors.files.notices import Notices, quoted
from connectors.files.source import Source
from connectors.files.table import Chunk, Table, named_heading
from connectors.files.tables.layout import is_comment
from connectors.formats.families import Families
from connectors.formats.reading import BadRecord
from connectors.pipeline.counters import Rate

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
        self._rates: defaultdict[str, Rate] = defaultdict(Rate)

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
            for series, time, value, its_labels, is_counter in readings:
                value = self._rates[series].at(time, value) if is_counter else value
                numbers.append(number)
                rows.append((series, repr(time), repr(value)))
                labels[series] = its_labels
        return [Table.of_rows(_HEADING, numbers, rows, labels)] if rows else []
