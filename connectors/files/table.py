"""What a format makes of a file, and what the reader makes of that."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from connectors.files.lines.text import Place

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Labels = Mapping[str, str]


@dataclass(frozen=True)
class Heading:
    """What a format knows about a table. Rows under equal headings belong to one table."""

    header: tuple[str, ...] = ()  # empty for records, which may bring new fields at any time
    title: str = ""  # goes before the names of its series, where a file has several tables
    time: str | None = None
    labels: tuple[str, ...] = ()  # columns that are no metrics, even if they hold numbers
    ignored: tuple[str, ...] = ()  # columns that are neither metrics nor keys, unless asked for
    measured: tuple[str, ...] = ()  # columns that are metrics, whatever their names say
    day_first: bool | None = None
    seconds_behind_utc: int = 0
    likely_decimal: str = "."
    named_by: str = ""  # the format, if it names the series itself: see `named_heading`
    by_series: bool = False  # one series follows another, so the rows are merged by time


@dataclass
class Table:
    """Some rows of a table: cells by column name, and each row's line.

    `absent` lists the rows that lack a column. `labels` are those of series that the format names.
    """

    heading: Heading
    lines: Integers
    columns: dict[str, list[str]]
    absent: dict[str, list[int]] = field(default_factory=dict)
    labels: Mapping[str, Labels] = field(default_factory=dict)

    @classmethod
    def of_rows(
        cls,
        heading: Heading,
        lines: Sequence[int],
        rows: Iterable[Sequence[str]],
        labels: Mapping[str, Labels] | None = None,
    ) -> "Table":
        columns = dict(zip(heading.header, map(list, zip(*rows, strict=True)), strict=True))
        return cls(heading, np.array(lines, np.int64), columns, labels=labels or {})

    def take(self, rows: list[int]) -> "Table":
        columns = {name: [cells[row] for row in rows] for name, cells in self.columns.items()}
        return Table(self.heading, self.lines[rows], columns)

    def cells(self, column: str) -> list[str]:
        return self.columns.get(column) or [""] * len(self.lines)


def named_heading(format_name: str, by_series: bool = False, timed: bool = True) -> Heading:
    """For a format that names its series, and so has rows of a name, a time and a value."""
    header, time = ("series", "time", "value"), "time" if timed else None
    return Heading(header, time=time, named_by=format_name, by_series=by_series)


def first_rows(tables: list[Table], count: int) -> Table:
    """The start of a table that came in pieces."""
    names = dict.fromkeys(name for table in tables for name in table.columns)
    columns = {
        name: [cell for table in tables for cell in table.cells(name)[:count]][:count]
        for name in names
    }
    lines = np.concatenate([table.lines[:count] for table in tables])[:count]
    return Table(tables[0].heading, lines, columns)


class Chunk(NamedTuple):
    """The rows that a format read in one go. `end` and `unfinished` are as in `Batch`."""

    tables: list[Table]
    end: Place | None = None
    unfinished: bool = False


class Samples(NamedTuple):
    """Equal arrays, row after row. `series` indexes the reader's names, and NaN is no time."""

    lines: Integers
    series: Integers
    times: Floats
    values: Floats

    @classmethod
    def joined(cls, parts: Sequence["Samples"]) -> "Samples":
        if len(parts) == 1:
            return parts[0]
        nothing = cls(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0))
        return cls(*map(np.concatenate, zip(nothing, *parts, strict=True)))

    def take(self, which: NDArray[np.bool_] | Integers | slice) -> "Samples":
        return Samples(self.lines[which], self.series[which], self.times[which], self.values[which])

    def grouping(self) -> Integers:
        """The order that brings each series' samples together."""
        narrow = self.series.astype(np.min_scalar_type(self.series.max(initial=0)))
        return np.argsort(narrow, kind="stable")  # a radix sort, up to 16 bits

    def by_series(self) -> list[tuple[int, Integers]]:
        """Each series, with the indexes of its samples."""
        if not len(self.series):
            return []
        order = self.grouping()
        counts = np.bincount(self.series)
        present = np.flatnonzero(counts)
        ends = np.cumsum(counts[present]).tolist()
        spans = zip(present.tolist(), [0, *ends], ends, strict=False)
        return [(series, order[start:end]) for series, start, end in spans]


class Batch(NamedTuple):
    """The samples up to a `Place`, which is None where rows do not come as they are written.

    An `unfinished` batch comes from a last line with no line end, which may be half written.
    """

    samples: Samples
    end: Place | None
    unfinished: bool = False
