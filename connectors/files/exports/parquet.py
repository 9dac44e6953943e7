"""Parquet files, some rows at a time."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from connectors.errors import InputError
from connectors.files.cells import names
from connectors.files.limits import MAX_COLUMNS
from connectors.files.source import HEAD_LINES, Source
from connectors.files.table import Chunk, Heading, Table

_MAGIC = b"PAR1\x15"
_CELLS_AT_ONCE = 200_000
_PER_SECOND = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}


def read(source: Source) -> Iterator[Chunk] | None:
    return _chunks(source) if source.stream.start().startswith(_MAGIC) else None


def _chunks(source: Source) -> Iterator[Chunk]:
    import pyarrow as pa
    from pyarrow.parquet import ParquetFile

    source.notices.row_word, count = "row", 0
    try:
        with source.stream.whole() as file, ParquetFile(file) as parquet:
            if (width := parquet.metadata.num_columns) > MAX_COLUMNS:
                raise InputError(
                    f"{source.name} has {width:,} columns, and the limit is {MAX_COLUMNS:,}"
                )
            rows = max(HEAD_LINES, _CELLS_AT_ONCE // max(width, 1))
            for batch in parquet.iter_batches(rows, use_threads=False):
                table = _table(pa.Table.from_batches([batch]), count + 1)
                yield Chunk([table] if len(batch) else [])
                count += len(batch)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{source.name} is a Parquet file that cannot be read: {error}") from error


def _table(rows: Any, first_row: int) -> Table:
    import pyarrow as pa

    while any(map(pa.types.is_struct, rows.schema.types)):
        rows = rows.flatten()
    spelled = ("index" if name == "__index_level_0__" else name for name in rows.column_names)
    header = tuple(names.distinct(spelled))
    columns = dict(zip(header, map(_cells, rows.columns), strict=True))
    return Table(Heading(header), first_row + np.arange(len(rows)), columns)


def _cells(column: Any) -> list[str]:
    import pyarrow as pa

    kind = column.type
    if pa.types.is_duration(kind):
        ticks = column.cast(pa.int64()).to_pylist()
        return ["" if tick is None else f"{tick / _PER_SECOND[kind.unit]} s" for tick in ticks]
    if pa.types.is_timestamp(kind):
        column = column.cast(pa.timestamp(kind.unit))  # in UTC, whatever its zone
    try:
        cells: list[str] = column.cast(pa.string()).fill_null("").to_pylist()
    except (pa.ArrowNotImplementedError, pa.ArrowInvalid):  # lists, maps and raw bytes
        cells = [str(kind)] * len(column)
    return cells
