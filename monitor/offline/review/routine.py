"""What a seasonal series does at each time of its cycle, as the precedent for a change.

A profile is never exact: jobs start late, weekends are quiet and no two days are alike. So a
change must also stand out from what happened at about that time in the other cycles.
"""

import math
from bisect import bisect
from collections.abc import Sequence
from functools import cache

import numpy as np

from monitor.offline.prepare.flips import lateness
from monitor.offline.prepare.seasons import WEEK
from monitor.offline.review.traits import Traits

MAX_SHIFTS = 41
# The cycles that may vouch for a change. The routine itself may have changed at some other time, so
# either side will do, and so will the same day of either week.
PEERS = (np.arange(-WEEK, 0), np.arange(1, WEEK + 1), np.array([-WEEK]), np.array([WEEK]))
# A peer must be there for this share of the stretches compared.
LEAST_REACH = 0.1
# A change stands from this many standard deviations past precedent.
UNPRECEDENTED = 6.0
# Regimes of this many cycles are also compared cycle by cycle, and must save this much loss.
LONG_REGIME = 3
LASTING = 15.0
SHORTEST_SPAN = 8
GRID = 128
MAD_TO_SD = 1.4826


class Routine:
    """`values` has no gaps, and repeats itself roughly every `period` samples."""

    def __init__(self, values: np.ndarray, period: float) -> None:
        self.count, self.period, self._traits = len(values), period, Traits(values, period)
        late = lateness(period)
        self._spans = round(period), max(late // 2, SHORTEST_SPAN)
        self._spread = cache(self._spread_at)  # a change is judged again as its neighbours go
        self._excess = cache(self._excess_at)
        self._shifts = np.unique(np.linspace(-late, late, MAX_SHIFTS).round()).astype(int)

    def novelty(self, start: int, index: int, stop: int, known: Sequence[int] = ()) -> float:
        """How far a change between two others stands out. From 1 on, it is no part of the routine.

        Other cycles are no precedent across the `known` changes.
        """
        reaches = {(min(index - start, most), min(stop - index, most)) for most in self._spans}
        sudden = max(self._sudden(index, *reach, known) for reach in reaches)
        return max(sudden / UNPRECEDENTED, math.sqrt(self._lasting(start, index, stop) / LASTING))

    def _sudden(self, index: int, before: int, after: int, known: Sequence[int] = ()) -> float:
        """How many standard deviations the contrast at `index` lies past the other cycles'."""
        bounds, least = [0, *known, self.count], math.inf
        for peers in PEERS:
            times = self._same_times(index, peers)
            whole = times[(times >= before) & (times <= self.count - after)]
            reach = before, after
            if len(whole) > 1:
                times = whole
            elif len(times):
                # A lone peer is compared as far as its regime goes.
                time = int(times[np.abs(times - index).argmin()])
                at = bisect(bounds, time)
                reach = min(before, time - bounds[at - 1]), min(after, bounds[at] - time)
                times = np.array([time])
            if len(times) and LEAST_REACH * before < reach[0] and LEAST_REACH * after < reach[1]:
                least = min(least, self._excess(index, tuple(times.tolist()), *reach))
            if least <= 0:  # it is as routine as can be
                return 0.0
        return least

    def _excess_at(self, index: int, times: tuple[int, ...], before: int, after: int) -> float:
        contrast = self._traits.contrasts(np.array(index), before, after)
        extremes = self._extremes(np.array(times), before, after)
        excess = _median(np.append(contrast, -contrast) - extremes)
        return float((excess / self._spread(index, before, after)).max()) if excess.max() > 0 else 0

    def _same_times(self, index: int, cycles: np.ndarray) -> np.ndarray:
        times = index + np.round(cycles * self.period).astype(int)
        return np.asarray(times[(times > 0) & (times < self.count)])

    def _extremes(self, times: np.ndarray, before: int, after: int) -> np.ndarray:
        """The largest rise and the largest fall of each trait at about each of `times`."""
        nearby = (times[:, None] + self._shifts).clip(before, self.count - after)
        contrasts = self._traits.contrasts(nearby, before, after)
        return np.hstack([contrasts.max(axis=1), -contrasts.min(axis=1)])

    def _spread_at(self, index: int, before: int, after: int) -> np.ndarray:
        """How much a contrast varies from cycle to cycle, or from week to week if that is less.

        It is taken at this time of the cycle, but few cycles say little, so also at any time.
        """
        times = self._same_times(index, np.arange(-2 * WEEK, 2 * WEEK + 1))
        times = times[(times >= before) & (times <= self.count - after)]
        extremes = self._extremes(times, before, after)
        spreads = []
        for apart in [1, WEEK] if len(times) > WEEK + 3 else [1]:
            lag = round(apart * self.period)
            grid = np.linspace(before, self.count - after - lag, GRID).astype(int)
            this, later = self._traits.contrasts(np.array([grid, grid + lag]), before, after)
            here = _deviation(extremes[apart:] - extremes[:-apart])
            spreads.append(np.maximum(here, np.tile(_deviation(later - this), 2)))
        return np.asarray(np.min(spreads, axis=0) + 1e-6)

    def _lasting(self, start: int, index: int, stop: int) -> float:
        """The loss that the change saves, where each whole cycle is one sample."""
        before, after = int((index - start) / self.period), int((stop - index) / self.period)
        if min(before, after) < LONG_REGIME:
            return 0.0
        cycles = self._traits.of_cycles(index, before, after)
        numbers = np.arange(-before, after)
        return max(
            _saving(cycles, numbers >= 0, numbers % days)
            for days in (1, WEEK)
            if len(cycles) >= 2 * days
        )


def _saving(rows: np.ndarray, is_after: np.ndarray, days: np.ndarray) -> float:
    """The most loss that a step saves in any column, where each of `days` has its own level."""
    table = np.column_stack([is_after, rows])
    for day in np.unique(days):
        table[days == day] -= table[days == day].mean(axis=0)
    step, rows = table[:, 0], table[:, 1:]
    explained = (step @ rows) ** 2 / (step @ step) / ((rows**2).sum(axis=0) + 1e-12)
    freedom = len(rows) - int(days.max()) - 2
    savings = -freedom * np.log(np.maximum(1 - explained, 1e-12))
    # The level comes first. The best of the many other traits saves more by chance.
    return float(max(savings[0], savings.max() - 2 * math.log(len(savings))))


def _deviation(differences: np.ndarray) -> np.ndarray:
    """The standard deviation of values, from their differences and unmoved by a few wild ones."""
    return np.asarray(MAD_TO_SD / math.sqrt(2) * _median(np.abs(differences)))


def _median(rows: np.ndarray) -> np.ndarray:
    """Of each column. On so few rows, `np.median` takes ten times as long."""
    ordered = np.sort(rows, axis=0)
    return np.asarray((ordered[(len(rows) - 1) // 2] + ordered[len(rows) // 2]) / 2)
