"""The paper's multi-window method (Algorithms 1 and 3), with every parameter."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from monitor.inputs import as_floats
from monitor.offline.filters import Estimator, fit_filters
from monitor.offline.independent import Penalty, segment_independent
from monitor.offline.units import standardise
from monitor.options import MAX_ORDER, whole
from monitor.peaks import peak_ranges
from monitor.votes import Plateau, Range, ballot, tally

# The paper's window sizes are the length divided by these.
WINDOW_COUNTS = (10, 20, 50, 100)


@dataclass(frozen=True, eq=False)
class MultiWindow:
    """What `multi_window` found.

    `ranges` are inclusive (first, last) positions, and `scores` has every sample's votes. By window
    size, `filters` has a row per window (the intercept, then the coefficients, of the standardised
    series) and `changes` the first sample of each new segment.
    """

    ranges: list[Range]
    scores: np.ndarray
    filters: dict[int, np.ndarray]
    changes: dict[int, list[int]]


def multi_window(
    y: ArrayLike,
    order: int = 2,
    windows: Iterable[int] | None = None,
    max_changes: int = 5,
    penalty: Penalty = "bic",
    tolerance: int = 1,
    min_size: int | None = None,
    estimator: Estimator = "least_squares",
) -> MultiWindow:
    """The ranges in which the AR(`order`) filter of a finished series changes.

    Each of `windows` must exceed twice the order. `max_changes`, `penalty` and `min_size` (in
    windows) go to `segment_independent`. Peaks within `tolerance` of the top score are kept.
    """
    values = as_floats(y)
    if values.ndim != 1:
        raise ValueError(f"y must have the shape (n,), not {values.shape}")
    order = whole("order", order, 0, MAX_ORDER)
    tolerance = whole("tolerance", tolerance, 0, sys.maxsize)
    if estimator not in get_args(Estimator):
        raise ValueError(f"estimator must be 'least_squares' or 'yule_walker', not {estimator!r}")
    sizes = _sizes(windows, len(values), order)

    standardised = standardise(values)[0]
    filters = {size: fit_filters(standardised, order, size, estimator) for size in sizes}
    changes = {
        size: [size * row for row in segment_independent(rows, max_changes, penalty, min_size)]
        for size, rows in filters.items()
    }
    ballots = [ballot(changes[size], size) for size in sizes]
    scores = np.zeros(len(values), dtype=int)
    for first, last, score in tally(ballots):
        scores[first : last + 1] = score
    peaks = pruned_peaks(ballots, tolerance, max_changes)
    return MultiWindow([(peak.first, peak.last) for peak in peaks], scores, filters, changes)


def pruned_peaks(ballots: list[list[Range]], tolerance: int, max_changes: int) -> list[Plateau]:
    """Algorithm 3: drops the last ballots, the smallest windows', until few enough peaks remain."""
    for voters in range(len(ballots), 0, -1):
        plateaus = tally(ballots[:voters])
        top = max((plateau.score for plateau in plateaus), default=0)
        peaks = peak_ranges(plateaus, max(top - tolerance, 1))
        if len(peaks) <= max_changes:
            return peaks
    return []


def _sizes(windows: Iterable[int] | None, length: int, order: int) -> list[int]:
    smallest = 2 * order + 1
    if windows is None:
        windows = [max(length // count, 2 * smallest) for count in WINDOW_COUNTS]
    if isinstance(windows, str | bytes) or not isinstance(windows, Iterable):
        raise TypeError(f"windows must be a list of window sizes, not {windows!r}")
    sizes = {whole("each of windows", size, 1, sys.maxsize) for size in windows}
    if not sizes or min(sizes) < smallest:
        raise ValueError(f"windows must hold sizes above twice the order, not {sorted(sizes)}")
    return sorted(sizes, reverse=True)
