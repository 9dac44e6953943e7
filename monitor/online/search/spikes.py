"""Spikes: samples that leap further than the series' own spikes do, and are back at once."""

import cython

if not cython.compiled:
    from math import exp, fabs

    from monitor.online.penalty.precedent import RECORD, SECOND, TYPICAL, Precedent
    from monitor.online.search.suspicion import Suspicion

LONGEST = 8  # samples: what lasts longer is a change of level
BEYOND = 2.0  # tails past the second largest day's leap, at the default dial
LEAST_TAIL = 1.12  # a typical day's leap grows at least so much by that day
DIAL = 0.6  # of the tail, for leaps that are e times rarer
FEWEST = 200  # samples of precedent


class SpikeSearch:
    """A leap is from the median of the samples before. The one `at` a position is being watched.

    It went from the distance `base` to `peak`, and was `surprise` times its limit.
    """

    SAVED = "at lasted base peak surprise"

    def __init__(self, precedent: Precedent, suspicion: Suspicion) -> None:
        self.suspicion = suspicion
        self.precedent, self.is_listed, self.rarity = precedent, False, 0.0
        self.at = self.lasted = 0
        self.base = self.peak = self.surprise = 0.0

    def add(self, distance: float, base: float, unit: float, position: int) -> bool:
        """True if this sample ends a spike. One that only comes back to the baseline makes none."""
        leap = max(min(distance, 0.0), min(distance - base, max(distance, 0.0))) / unit
        is_over = self.is_listed and self.watch(distance, base, leap, position)
        column = self.precedent.spikes + (leap < 0)
        if fabs(leap) > self.precedent.ranks[column]:  # past a typical day's
            self.suspicion.note(position, fabs(leap) / self.limit(column), 1, base, distance)
        self.precedent.table[column] = max(self.precedent.table[column], fabs(leap))
        return is_over

    def watch(self, distance: float, base: float, leap: float, position: int) -> bool:
        if not self.lasted:
            column = self.precedent.spikes + (leap < 0)
            if fabs(leap) > self.precedent.table[column] and fabs(leap) > self.limit(column):
                self.at, self.lasted, self.base, self.peak = position, 1, base, distance
                self.surprise = min(fabs(leap) / self.limit(column), 1e6)
            return False
        share = (distance - self.base) / (self.peak - self.base)
        if share > 1:
            self.peak = distance
        self.lasted = self.lasted + 1 if share > 0.5 and self.lasted < LONGEST else 0
        return share <= 0.5

    def limit(self, column: int) -> float:
        """Where the days' largest leaps differ widely, a rarer one is much larger."""
        if self.precedent.samples() < FEWEST:
            return 1e300
        typical, second = self.precedent.rank(TYPICAL, column), self.precedent.rank(SECOND, column)
        second = max(second, LEAST_TAIL * typical) or self.precedent.rank(RECORD, column)
        tail = 1 - typical / second if second else 0.0
        rarity = self.rarity + (1440.0 / self.precedent.length) ** 0.25 - 1
        return second * exp(tail * (BEYOND + DIAL * rarity)) + 1e-300
