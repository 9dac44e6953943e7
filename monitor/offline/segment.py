"""The changes of a finished series, with no parameters to set."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from monitor.change import Change, Regime
from monitor.inputs import as_floats
from monitor.offline.describe import Span, as_changes
from monitor.offline.prepare.column import Views, column_of, views_of
from monitor.offline.prepare.smoothing import rolling_window
from monitor.offline.review.curves import without_curves
from monitor.offline.review.excursions import with_excursions
from monitor.offline.review.precedent import Precedent
from monitor.offline.review.ramps import without_ramps
from monitor.offline.review.records import with_records
from monitor.offline.review.steps import with_steps
from monitor.offline.search.finding import Finding
from monitor.offline.search.search import MIN_SAMPLES, Search
from monitor.offline.thinning import thinned, unthinned

MAX_COLUMNS = 1000
TRANSPOSE = ". Time runs down the rows: if each row is a series, pass y.T"


def segment(y: ArrayLike) -> list[Change]:
    """The changes in `y`, shaped (n,), or (n, d) for columns that change together.

    With several columns, a change's kinds and regimes are those of the column that changed most.

    >>> [(change.index, change.kinds) for change in segment([1, 2, 1, 1, 2, 1, 9, 8, 9, 9, 8, 9])]
    [(6, ('level',))]
    """
    table = _table(y)
    if 0 < len(table) < MIN_SAMPLES <= table.shape[1]:
        raise ValueError(f"y has the shape {table.shape}: too few rows for a change{TRANSPOSE}")
    return [next(iter(changes.values())) for changes in segment_columns(table)]


def segment_columns(y: ArrayLike) -> list[dict[int, Change]]:
    """For each change, the columns that took part, strongest first, with how each one changed."""
    table = _table(y)
    length = len(table)
    if length < MIN_SAMPLES:
        return []
    window = min(map(rolling_window, table.T), default=1)
    if window == 1:
        return _changes(table)
    return unthinned(_changes(thinned(table, window)), table, window)


def _table(y: ArrayLike) -> np.ndarray:
    table = as_floats(y)
    table = table[:, None] if table.ndim == 1 else table
    if table.ndim != 2 or table.shape[1] > MAX_COLUMNS:
        hint = TRANSPOSE if table.ndim == 2 and len(table) < table.shape[1] else ""
        raise ValueError(
            f"y must have the shape (n,) or (n, d), d at most {MAX_COLUMNS:,}, not {table.shape}"
            + hint
        )
    return table


def _changes(table: np.ndarray) -> list[dict[int, Change]]:
    views = [views_of(series) for series in table.T]
    return as_changes(views, _findings(views, len(table)), len(table))


def _findings(views: list[Views], length: int) -> list[Finding]:
    columns, precedent = [view.searched for view in views], Precedent(views, length)
    crowd = precedent.crowd()
    findings = Search(columns, length, crowd).run()
    findings = precedent.unprecedented(without_ramps(findings, columns))
    findings = without_curves(findings, columns, length)
    for number, column in enumerate(columns):
        if routine := precedent.routine(number):
            most = crowd / len(columns) ** 0.5
            findings = with_steps(findings, column, number, routine.period, most)
    findings = precedent.unprecedented(findings)
    return with_records(precedent.unprecedented(with_excursions(findings, columns, length)), views)


def regimes(y: ArrayLike, changes: Sequence[Change]) -> list[Regime]:
    """The regime before, between and after `changes`, each with the level at its middle.

    `y` has the shape (n,). A regime whose samples are all missing has NaN for level and noise.
    """
    series = as_floats(y)
    if series.ndim != 1:
        raise ValueError(f"y must have the shape (n,), not {series.shape}")
    column = column_of(series)
    found = []
    for start, stop in pairwise([0, *(change.index for change in changes), len(series)]):
        if column.between(start, stop):
            found.append(Span(column, start, stop).regime((start + stop - 1) / 2))
        else:
            found.append(Regime(math.nan, math.nan))
    return found
