"""Finds from a table's first rows which columns tell the time, name the series and hold metrics."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import pairwise

import numpy as np

from connectors.errors import InputError
from connectors.files.cells import names, units
from connectors.files.cells.times import Scale, TimeColumn, joined_time, scale_of
from connectors.files.hints import NO_COLUMN, Hints
from connectors.files.notices import Notices, listed, quoted
from connectors.files.samples.column import Column
from connectors.files.samples.keys import KeySearch, likely_keys
from connectors.files.samples.time_columns import find_time, tells_time
from connectors.files.table import Table

_HASH = re.compile(r"(?=\d*[a-f])[0-9a-f]{7,40}")


@dataclass(frozen=True)
class Roles:
    """Column names by role."""

    time: tuple[str, ...]
    scale: Scale | None
    keys: tuple[str, ...]
    metrics: tuple[str, ...]
    empty: tuple[str, ...] = ()  # may yet be metrics
    revision: str | None = None  # names each row's commit or build
    is_numbered: bool = False  # whether a column counts the rows
    likely_keys: tuple[str, ...] = ()  # where the table does not settle it
    units: dict[str, str] = field(default_factory=dict)  # for a metric, the column of its units
    constant: tuple[str, ...] = ()  # labels with one value so far


def may_be_metric(name: str) -> bool:
    return not (names.is_time(name) or names.is_id(name) or names.is_key(name))


class RoleFinder:
    """Follows the user where `hints` name columns.

    `clock` makes a reader of times, and `whole_table` gives all the rows that can be looked at.
    """

    def __init__(
        self,
        head: Table,
        hints: Hints,
        notices: Notices,
        clock: Callable[[tuple[str, ...], Scale], TimeColumn],
        whole_table: Callable[[], Iterable[Table]],
    ) -> None:
        self._head = head
        self._hints = hints
        self._notices = notices
        self._clock = clock
        self._whole_table = whole_table
        self._columns = {name: Column(name, cells) for name, cells in head.columns.items()}
        self._values = [self._look_up("--value", name) for name in hints.values]
        self._keys = [self._look_up("--key", name) for name in hints.keys if name != NO_COLUMN]
        taken = {*_names(self._values + self._keys), *head.heading.ignored}
        self._free = [column for name, column in self._columns.items() if name not in taken]
        numeric = sum(c.is_numeric and not _is_time_of_day(c) for c in self._free)
        self._has_choice = numeric + len(self._values) > 1

    def find(self) -> Roles:
        revision = self._revision()
        time, scale = self._time(has_revision=revision is not None)
        unit_columns = self._unit_columns()
        free = [c for c in self._free if c not in time and c.name not in unit_columns.values()]
        counters = [c for c in free if c.is_numeric and (c is revision or self._is_counter(c))]
        labels = [c for c in free if self._is_label(c, counters)]
        numeric = [c for c in free if c.is_numeric and c not in counters and c not in labels]

        keys, unused = self._keys, []
        if not self._hints.keys:
            spare = numeric if len(numeric) + len(self._values) > 1 else []
            axis = time or [c for c in counters if c.is_ordered and c not in labels][:1]
            clock = self._clock(_names(axis), scale or Scale.COUNT) if axis else None
            keys = self._find_keys(free, KeySearch(axis, revision, labels, spare + counters), clock)
            unused = [c for c in labels + spare if c not in keys and c is not revision]
        metrics = list(dict.fromkeys(self._values)) or [c for c in numeric if c not in keys]
        return Roles(
            time=_names(time),
            scale=scale,
            keys=_names(keys),
            metrics=_names(metrics),
            empty=_names(self._may_fill(free, has_metrics=bool(metrics))),
            revision=revision.name if revision and revision not in keys + time else None,
            is_numbered=bool(counters),
            likely_keys=() if keys else _names(likely_keys(unused, metrics)),
            units={} if keys else unit_columns,
            constant=_names(c for c in unused if c in labels and c.distinct == 1),
        )

    def _find_keys(
        self, free: list[Column], search: KeySearch, clock: TimeColumn | None
    ) -> list[Column]:
        named = list(filter(self._is_named_as_key, free))
        found = search.beside(named, clock, self._whole_table)
        return named + sorted(found, key=free.index)

    def _may_fill(self, free: list[Column], has_metrics: bool) -> list[Column]:
        """The empty columns that may yet be metrics, unlike the one after a trailing separator."""
        last = list(self._columns.values())[-1]
        trailing = last if has_metrics and names.is_unnamed(last.name) else None
        empty = [c for c in free if c.is_empty and may_be_metric(c.name) and c is not trailing]
        return [] if self._values else empty

    def _look_up(self, option: str, given: str) -> Column:
        known = list(self._columns)
        if found := names.look_up(given, known):
            return self._columns[found]
        if option == "--value" and given == names.VALUE and len(known) == 1:
            return self._columns[known[0]]
        near = get_close_matches(given, known, n=1)
        hint = f"Did you mean {quoted(near[0])}?" if near else f"It has {listed(known)}"
        raise InputError(f"{option}: {self._notices.source} has no column {quoted(given)}. {hint}")

    def _revision(self) -> Column | None:
        """The column of commits or builds: by its name, or else by its hashes."""
        named = [
            column
            for column in self._free
            if names.is_revision(column.name) and not column.is_empty
            if not column.is_numeric or (column.is_whole and column.is_ordered and self._has_choice)
        ]
        hashed = [
            column
            for column in self._free
            if (names.is_unnamed(column.name) or column.name == "index") and _has_hashes(column)
        ]
        varying = [column for column in named + hashed if column.distinct > 1]
        return max(varying, key=lambda column: (column.distinct, _has_hashes(column)), default=None)

    def _unit_columns(self) -> dict[str, str]:
        """Those that follow a number with its unit, as `600 ms` does between spaces."""
        return {
            left.name: right.name
            for left, right in pairwise(self._columns.values())
            if left.is_numeric and (names.is_unnamed(right.name) or names.is_unit(right.name))
            if not right.is_numeric and all(map(units.is_known, set(right.cells)))
        }

    def _time(self, has_revision: bool) -> tuple[list[Column], Scale | None]:
        if self._hints.time == NO_COLUMN:
            return [], None
        if given := self._hints.time or self._head.heading.time:
            time = [self._look_up("--time", given)]
        elif not (time := find_time(self._free, self._has_choice, has_revision)):
            return [], None
        cells = joined_time([column.cells for column in time])
        if (scale := scale_of(cells, time[0].name)) is None:
            raise InputError(
                f"{self._notices.place(self._head.lines[0], time[0].name)}: {quoted(cells[0])} is"
                f" not a time. Name the time column with --time, or give --time {NO_COLUMN}"
            )
        is_record = not self._head.heading.header and _names(time) == ("time",)
        if is_record and scale in (Scale.COUNT, Scale.YEAR):
            scale = Scale.EPOCH  # as the service reads such records
        return time, scale

    def _is_counter(self, column: Column) -> bool:
        """Whether a numeric column is a time, an id or a row number."""
        name, values = column.name, column.numbers
        if name in self._head.heading.measured:
            return False
        if names.is_time_or_duration(name) or column.scale is Scale.CLOCK:
            is_stamp = self._hints.time is not None or column.is_ordered
            return is_stamp and tells_time(column, self._has_choice)
        if names.is_time(name) or names.is_id(name) or (names.is_key(name) and column.is_recent):
            return True
        if column.is_whole and (names.is_row_number(name) or names.is_part_of_a_time(name)):
            return self._has_choice
        is_index = name == names.unnamed(1) and not all(map(names.is_unnamed, self._columns))
        if not (self._has_choice or is_index) or name == names.VALUE or len(values) < 3:
            return False
        steps = np.diff(values)
        if name == next(iter(self._columns)) and np.count_nonzero(steps) >= 10:
            steps = steps[steps != 0]  # the rows of several series may share a number
        by_ones = column.is_whole and max(np.mean(steps == 1), np.mean(steps == -1)) >= 0.9
        return bool(by_ones) or (names.hints_at_time(name) and column.is_ordered and column.is_even)

    def _is_label(self, column: Column, counters: list[Column]) -> bool:
        if column.name in self._head.heading.labels:
            return True
        if column.is_numeric:
            return column in counters and names.is_id(column.name)
        return not column.is_empty

    def _is_named_as_key(self, column: Column) -> bool:
        is_numbered = self._has_choice and column.is_whole and not column.is_recent
        is_named = names.is_key(column.name) and not column.is_empty
        return is_named and (not len(column.numbers) or is_numbered)


def _is_time_of_day(column: Column) -> bool:
    return column.scale is Scale.CLOCK and (column.is_ordered or column.distinct == 1)


def _has_hashes(column: Column) -> bool:
    hashes = sum(bool(_HASH.fullmatch(cell)) for cell in column.cells)
    return not column.is_numeric and 2 * hashes > len(column.cells)


def _names(columns: Iterable[Column]) -> tuple[str, ...]:
    return tuple(column.name for column in columns)
