"""Turns the cells of one table into samples of named series."""

import numpy as np
from numpy.typing import NDArray

from connectors.errors import InputError
from connectors.files.cells import names
from connectors.files.cells.numbers import NumberColumn, is_missing
from connectors.files.cells.times import TimeColumn
from connectors.files.hints import Hints
from connectors.files.limits import MAX_KEY_CHARACTERS
from connectors.files.notices import Notices, column_called, quoted
from connectors.files.samples.catalogue import Catalogue
from connectors.files.samples.revisions import Revisions
from connectors.files.samples.roles import Roles, may_be_metric
from connectors.files.table import Floats, Integers, Labels, Samples, Table

_NO_KEY, _NOT_CHOSEN = -1, -2  # in place of a series' number
_LABELS = "labels."  # of the service's records


class Sampler:
    """Series are entered in the catalogue as they appear. Records may also bring new columns."""

    def __init__(
        self,
        roles: Roles,
        head: Table,
        time: TimeColumn | None,
        hints: Hints,
        catalogue: Catalogue,
        notices: Notices,
    ) -> None:
        self.roles = roles
        self.time = time
        self.revisions = Revisions(roles.revision) if roles.revision else None
        self._heading = head.heading
        self._hints = hints
        self._catalogue = catalogue
        self._notices = notices
        self._known = set(head.columns)
        self._constant = {name: head.columns[name][0] for name in roles.constant}
        self._by_key: dict[str, dict[str, int]] = {}  # series' numbers, by column and key
        self._era = catalogue.era
        self._row_names = None if time else _row_names(head, roles)
        self.metrics: dict[str, NumberColumn] = {}
        for name in head.columns:
            if name in roles.metrics or name in roles.empty:
                self._add_metric(name, self._cells(head, name), is_provisional=name in roles.empty)

    def samples(self, table: Table) -> Samples:
        if self._era != self._catalogue.era:
            self._era, self._by_key = self._catalogue.era, {}
        if not self._heading.header and not self._hints.values:
            self._add_columns(table)
        if not (metrics := [name for name in self.metrics if name in table.columns]):
            return Samples.joined([])
        rows = len(table.lines)
        self._notices.rows += rows
        times = self.time.read(table) if self.time else np.full(rows, np.nan)
        left_out = np.isnan(times) if self.time else self._summaries(table)
        keys = self._keys(table)
        series = np.empty((rows, len(metrics)), np.int64)
        values = np.empty(series.shape)
        for at, name in enumerate(metrics):
            values[:, at] = self.metrics[name].read(self._cells(table, name), table.lines)
            series[:, at] = self._series(name, keys, table)
        for name, count in zip(metrics, np.isfinite(values).sum(axis=0).tolist(), strict=True):
            self._notices.values[name] += count
        if self.roles.keys:
            for line in table.lines[(series[:, 0] == _NO_KEY) & ~left_out]:
                cause = "the key is empty, so the row is left out"
                self._notices.report(line, " and ".join(self.roles.keys), cause)
        self._check_constants(table, times, keys)
        if self.revisions:
            self.revisions.add(table)
        for at, name in enumerate(metrics):
            series[table.absent.get(name, []), at] = _NO_KEY
        series[left_out] = _NO_KEY
        lines, times = (np.repeat(array, len(metrics)) for array in (table.lines, times))
        samples = Samples(lines, series.ravel(), times, values.ravel())
        return samples if series.min() >= 0 else samples.take(samples.series >= 0)

    def _summaries(self, table: Table) -> NDArray[np.bool_]:
        """Where there are times, a row of totals is known by having none."""
        if self._row_names is None:
            return np.zeros(len(table.lines), bool)
        is_summary = np.fromiter(map(names.is_summary, table.cells(self._row_names)), bool)
        for line in table.lines[is_summary]:
            cause = "this row sums up others, so it is left out"
            self._notices.report(line, self._row_names, cause)
        return is_summary

    def _cells(self, table: Table, metric: str) -> list[str]:
        if metric not in self.roles.units:
            return table.columns[metric]
        pairs = zip(table.columns[metric], table.cells(self.roles.units[metric]), strict=True)
        return [cell if is_missing(cell) else f"{cell} {unit.strip()}" for cell, unit in pairs]

    def _add_metric(self, name: str, cells: list[str], is_provisional: bool) -> None:
        marks = self._hints.decimal, self._heading.likely_decimal
        column = NumberColumn(name, self._notices, *marks, is_provisional, bool(self.roles.keys))
        column.choose_unit(cells, self._catalogue.units.get(self._titled(name)))
        if column.unit is not None:
            self._catalogue.units[self._titled(name)] = column.unit
        self.metrics[name] = column

    def _add_columns(self, table: Table) -> None:
        for name, cells in table.columns.items():
            if name not in self._known and may_be_metric(name):
                self._add_metric(name, cells, is_provisional=True)
            self._known.add(name)

    def _check_constants(self, table: Table, times: Floats, keys: list[str]) -> None:
        """A pipe cannot be looked through beforehand, so a second series may come unforeseen."""
        for name, first in list(self._constant.items()):
            cells = table.columns.get(name, [])
            if cells.count(first) < len(cells):
                row = next(row for row, cell in enumerate(cells) if cell != first)
                del self._constant[name]
                starts_over = row > 0 and times[row] < times[row - 1]
                has_new_key = bool(keys) and keys[row] not in keys[:row]
                if (starts_over or names.is_surely_entity(name)) and not has_new_key:
                    self._notices.warn(
                        f"{column_called(name)} turns from {quoted(first)} to {quoted(cells[row])}"
                        f" at {self._notices.row_word} {table.lines[row]}. If that begins another"
                        f" series, give --key {quoted(name)}"
                    )

    def _keys(self, table: Table) -> list[str]:
        columns = [table.cells(name) for name in self.roles.keys]
        if len(columns) == 1:
            return columns[0]
        return ["/".join(map(str.strip, row)) for row in zip(*columns, strict=True)]

    def _series(self, column: str, keys: list[str], table: Table) -> Integers | int:
        known = self._by_key.setdefault(column, {})
        if not self.roles.keys:
            if not known:
                lone = self.roles.metrics == (column,) and names.is_unnamed(column)
                known[""] = self._enter(names.VALUE if lone else column, table, 0)
            return known[""]
        try:
            return np.fromiter(map(known.__getitem__, keys), np.int64, len(keys))
        except KeyError:
            for row, key in enumerate(keys):
                if key not in known:
                    known[key] = self._number_for_key(key, column, table, row)
            return self._series(column, keys, table)

    def _number_for_key(self, key: str, column: str, table: Table, row: int) -> int:
        if self._heading.named_by:
            return self._enter(key, table, row) if self._is_chosen(key) else _NOT_CHOSEN
        if len(key := names.tidy(key)) > MAX_KEY_CHARACTERS:
            raise InputError(
                f"{self._notices.place(table.lines[row])}: "
                f"the key is longer than the limit of {MAX_KEY_CHARACTERS:,} characters"
            )
        if not key:
            return _NO_KEY
        lone = column == names.VALUE or self.roles.metrics == (column,)
        return self._enter(key if lone else f"{key}/{column}", table, row)

    def _is_chosen(self, series: str) -> bool:
        """Where a format names the series, `--value` gives a name, or its first or last words."""
        name = names.words(series.partition("{")[0])
        given = list(map(names.words, self._hints.values))
        return not given or any(part in (name[: len(part)], name[-len(part) :]) for part in given)

    def _enter(self, name: str, table: Table, row: int) -> int:
        shape = self.roles.time, self.roles.keys
        number = self._catalogue.number(self._titled(name), shape, table.lines[row])
        entered = self._catalogue.names[number]
        if labels := table.labels.get(name) or self._labels(table, row):
            self._catalogue.labels[entered] = dict(labels)
        if self.revisions:
            self._catalogue.revisions[entered] = self.revisions
        return number

    def _labels(self, table: Table, row: int) -> Labels:
        columns = [name for name in self.roles.keys if name != "series"]
        if self.roles.keys and not self._heading.header:
            columns += [name for name in table.columns if name.startswith(_LABELS)]
        cells = {name.removeprefix(_LABELS): table.cells(name)[row] for name in columns}
        return {name: names.tidy(cell) for name, cell in cells.items() if cell.strip()}

    def _titled(self, name: str) -> str:
        return f"{self._heading.title}/{name}" if self._heading.title else name


def _row_names(head: Table, roles: Roles) -> str | None:
    """The first column, if its text names the rows and seldom says "total" or the like."""
    name, cells = next(iter(head.columns.items()), ("", []))
    is_text = head.heading.header and name not in (*roles.metrics, *roles.keys)
    return name if is_text and 4 * sum(map(names.is_summary, cells)) < len(cells) else None
