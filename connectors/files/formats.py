"""The formats, in the order in which they are asked.

A format is a module whose `read(source)` gives chunks of rows, or None if the file is not its own.
"""

from collections.abc import Iterator

from connectors.files.exports import (
    cloudwatch,
    flux_csv,
    influx_shell,
    json_document,
    line_protocol,
    otlp,
    parquet,
    prometheus_text,
    sysstat,
    times_across,
    workbook,
)
from connectors.files.source import Source
from connectors.files.table import Chunk
from connectors.files.tables import delimited, json_lines

_FORMATS = (
    workbook.read,
    parquet.read,
    prometheus_text.read,
    otlp.read,
    json_document.read,
    json_lines.read,
    line_protocol.read,
    flux_csv.read,
    influx_shell.read,
    cloudwatch.read,
    sysstat.read,
    times_across.read,
)


def read_chunks(source: Source) -> Iterator[Chunk]:
    for read in _FORMATS:
        if (chunks := read(source)) is not None:
            return chunks
    return delimited.read(source)
