"""Whether a benchmark's newest results are worse than its accepted level. Higher is worse.

They are if, for some number of them, all lie further above that level than noise would take so
many in a row, and further than the history has been in the habit of straying for half as long.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.offline.independent import segment_independent
from monitor.offline.prepare.spikes import BURST, running_median

MIN_RESULTS = 8
# The chance that noise fails a suite, however many benchmarks it has.
FALSE_FAILURES = 1e-3
# The numbers of newest results that are judged together.
RUNS = np.arange(1, 25)
# A level that has held for so many results is no excursion. If it is better, it is accepted.
LASTING = 10
MAX_STEPS = 40
# Timings have heavier tails than a short history shows, so they are taken for Student's t.
FREEDOM = 5
# A regression is so many times as high as the habit.
MARGIN = 1.75
# A benchmark is granted the habit that all but this share of its suite stay within.
FLAKY = 0.05
# Noise is measured between results so far apart, as neighbours share some of theirs.
NOISE_LAG = 3
MEDIAN_MOVE = 0.954  # in standard deviations, between two Gaussian samples


class Step(NamedTuple):
    row: int
    before: float
    after: float


class Verdict(NamedTuple):
    """`steps` lead from the `accepted` level to the `newest`. Only a regression has any."""

    accepted: float
    newest: float
    steps: list[Step]


class History:
    """One benchmark's results, oldest first, of which those to `accepted_to` are accepted."""

    def __init__(self, results: np.ndarray, accepted_to: int = 0) -> None:
        self.results = results
        # Noise grows with the level, so ratios count where there are any.
        is_signed = results.min() <= 0 <= results.max()
        self.values = results if is_signed else np.sign(results) * np.log(np.abs(results))
        moves = np.abs(self.values[NOISE_LAG:] - self.values[:-NOISE_LAG])
        self.noise = max(float(np.median(moves)) / MEDIAN_MOVE, _rounding(self.values))
        self.stretches = self._stretches()
        self.levels = np.array([np.median(self.values[rows]) for rows in self.stretches])
        self.accepted = self._accepted(accepted_to)

    def habit(self) -> np.ndarray:
        """For each of `RUNS`, how many deviations high two past excursions stayed half as long."""
        usual = np.empty(len(self.values))
        for rows, level in zip(self.stretches, self.levels, strict=True):
            usual[rows] = level if not rows.start or _lasts(rows) else usual[rows.start - 1]
        heights = np.append(0, self.values - usual) / self.noise
        calm = np.flatnonzero(heights <= 0)
        padded = np.append(heights[: calm[-1] + 1], np.zeros(RUNS[-1] - 1))
        held = np.minimum.accumulate(sliding_window_view(padded, RUNS[-1]), axis=1)[:, RUNS // 2]
        peaks = np.sort(np.maximum.reduceat(held, calm), axis=0)
        return np.asarray(peaks[-min(2, len(peaks))].clip(0))

    def verdict(self, chance: float, habit: np.ndarray) -> Verdict:
        from scipy.special import stdtrit

        accepted = self.stretches[self.accepted]
        heights = (self.values[::-1][: RUNS[-1]] - self.levels[self.accepted]) / self.noise
        # A median of moves is as exact as the standard deviation of a third as many samples.
        freedom = len(self.values) / 3
        apart = -stdtrit(min(freedom, FREEDOM), chance ** (1 / RUNS))
        # However long it lasts, a rise may be one mood of the machine.
        by_chance = apart.clip(-stdtrit(3 * freedom, chance))
        doubt = math.sqrt(1 + 1.5 / (accepted.stop - accepted.start))
        limits = np.maximum(doubt * by_chance, MARGIN * habit)
        is_worse = np.any(np.minimum.accumulate(heights) > limits[: len(heights)])
        levels = [float(np.median(self.results[rows])) for rows in self.stretches]
        # What was mended since is no part of the regression.
        standing = np.minimum.accumulate(levels[::-1])[::-1].clip(levels[self.accepted]).tolist()
        steps = [
            Step(self.stretches[at].start, standing[at - 1], standing[at])
            for at in range(self.accepted + 1, len(levels))
            if is_worse and standing[at] > standing[at - 1]
        ]
        return Verdict(levels[self.accepted], levels[-1], steps)

    def _stretches(self) -> list[slice]:
        """Those of one level. Spikes make none, except at the end, where they may be a start."""
        middle = running_median(self.values)
        clipped = self.values.clip(middle - 3 * self.noise, middle + 3 * self.noise)
        clipped[-BURST:] = self.values[-BURST:]
        most, penalty = min(len(clipped) // 3, MAX_STEPS), 2 * math.log(len(clipped)) + 6
        changes = segment_independent(clipped, most, penalty, 1, self.noise**2)
        return [slice(*bounds) for bounds in pairwise([0, *changes, len(clipped)])]

    def _accepted(self, accepted_to: int) -> int:
        """The number of the stretch that was accepted last, or of a better one that lasted."""
        # A small step may have come a few results before it shows.
        doubts = (5 * self.noise / np.abs(np.diff(self.levels)).clip(self.noise)) ** 2
        starts = np.array([rows.start for rows in self.stretches[1:]]) - doubts
        first = int(np.sum(starts <= accepted_to)) if accepted_to else 0
        later = [at for at in range(first, len(self.levels)) if _lasts(self.stretches[at])]
        return min([first, *later], key=self.levels.__getitem__)


def judge(suite: Sequence[History]) -> list[Verdict]:
    """A short history may not have shown the spikes that the others have, so they share a habit."""
    if not suite:
        return []
    habits = np.array([history.habit() for history in suite])
    shared = np.quantile(habits, 1 - FLAKY, axis=0, method="lower")
    return [
        history.verdict(FALSE_FAILURES / len(suite), np.maximum(habit, shared))
        for history, habit in zip(suite, habits, strict=True)
    ]


def _rounding(values: np.ndarray) -> float:
    """Half the least flicker. A count that never flickers has only a float's rounding."""
    flickers = np.abs(values - running_median(values))[:-BURST]
    least = flickers[flickers > 0].min() / 2 if flickers.any() else 0.0
    return max(float(least), 1e-9 * (float(np.abs(values).max()) or 1))


def _lasts(rows: slice) -> bool:
    return bool(rows.stop - rows.start >= LASTING)
