"""Drops the changes that are part of a series' routine."""

import math
from functools import cache
from typing import TypeGuard

import numpy as np

from monitor.offline.prepare.column import Views
from monitor.offline.prepare.flips import keeps_time
from monitor.offline.prepare.seasons import Season, day_within, filled, find_season
from monitor.offline.review.routine import Routine
from monitor.offline.review.traits import LEAST_MOVE
from monitor.offline.search.finding import Finding, weakest

# A season this steady sets a precedent.
STEADY = 1.0
# The sizes of moves are noisy, so their cycle is looked for in the means of so many.
BLOCK = 12
FEWEST_CROWDED = 60  # changes


class Precedent:
    """The routines of some columns of `length` positions, each found when it is first needed."""

    def __init__(self, views: list[Views], length: int) -> None:
        self.views, self.length = views, length
        self._routines: dict[int, Routine | None] = {}

    def unprecedented(self, findings: list[Finding]) -> list[Finding]:
        """`findings` without those that are routine."""
        standing = self._pruned(findings, [])
        # A true change also makes the same time of the next week look new.
        return self._pruned(standing, [finding.index for finding in standing])

    def crowd(self) -> float:
        """More changes than cycles, in series that keep a routine, are nearly all a part of it."""
        periods = [view.season.period for view in self.views if _is_steady(view.season)]
        if 2 * len(periods) <= len(self.views):
            return math.inf
        return max(FEWEST_CROWDED, self.length / max(periods))

    def _pruned(self, findings: list[Finding], known: list[int]) -> list[Finding]:
        """Drops each routine change that is more so than its neighbours, until none is left.

        A change is judged between its neighbours, so a true one gains as the others go.
        """
        by_index = {finding.index: finding for finding in findings}

        @cache
        def novelty(start: int, index: int, stop: int) -> float:
            most = 0.0
            for routine in map(self.routine, by_index[index].taking_part()):
                most = max(most, routine.novelty(start, index, stop, known) if routine else 1.0)
                if most >= 1:
                    break
            return most

        kept = sorted(by_index)
        while True:
            bounds = [0, *kept, self.length]
            weak = weakest(list(map(novelty, bounds, kept, bounds[2:])), 1)
            if not weak:
                return [by_index[index] for index in kept]
            kept = [index for at, index in enumerate(kept) if at not in weak]

    def routine(self, column: int) -> Routine | None:
        if column not in self._routines:
            self._routines[column] = _routine_of(self.views[column], self.length)
        return self._routines[column]


def _routine_of(views: Views, length: int) -> Routine | None:
    values, times, season = views.seasonal, views.searched.times, views.season
    if _is_steady(season):
        day = day_within(season.period, filled(values, times), times)
        period = day.period if _is_steady(day) else season.period
    else:
        period = _period_of_noise(values, times)
    return Routine(_filled_by_cycle(views, length, round(period)), period) if period else None


def _period_of_noise(values: np.ndarray, times: np.ndarray) -> float:
    """A cycle may be in the noise alone, as that of a ratio of counts is. 0 where there is none."""
    if len(values) < BLOCK:
        return 0.0
    moves = np.abs(np.diff(filled(values, times)))
    sizes = moves[: len(moves) // BLOCK * BLOCK].reshape(-1, BLOCK).mean(axis=1)
    logarithms = np.log(sizes + LEAST_MOVE * moves.mean() + 1e-12)
    season = find_season(logarithms, np.arange(len(sizes)))
    if _is_steady(season) and keeps_time(logarithms, season.period):
        return BLOCK * season.period
    return 0.0


def _is_steady(season: Season | None) -> TypeGuard[Season]:
    return season is not None and season.steadiness > STEADY


def _filled_by_cycle(views: Views, length: int, period: int) -> np.ndarray:
    """A gap takes the values of the cycle before it, or at the start those of the one after."""
    values = np.full(length + -length % period, np.nan)
    values[views.searched.positions] = views.seasonal
    cycles = values.reshape(-1, period)
    present = ~np.isnan(cycles)
    rows = np.where(present, np.arange(len(cycles))[:, None], present.argmax(axis=0))
    values = np.take_along_axis(cycles, np.maximum.accumulate(rows), axis=0).ravel()[:length]
    known = np.flatnonzero(~np.isnan(values))
    return np.asarray(np.interp(np.arange(length), known, values[known]))
