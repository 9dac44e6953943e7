"""A season's profile: how far each phase of the cycle lies from the level."""

import cython
import numpy as np

from monitor.inputs import MISSING, Floats

if not cython.compiled:
    from math import isnan, sqrt

    from monitor.gaps import count_present, in_order

CLIP_SCALES = 3.0


def fit_profile(values: Floats, start: int, period: int) -> tuple[Floats, Floats]:
    """The profile by `position % period`, and `values` without it.

    Each value is adjusted by the other cycles alone, so that it misses as a new one would.
    """
    known = count_present(values)
    if not known:
        return np.zeros(period), values
    cycles = _Cycles(values, _moving_level(values, min(period, len(values))), start, period)
    cycles.average()
    adjusted = cycles.adjusted(float(known) / period)
    if len(values) < 2.5 * period:  # two cycles miss each other alike, which must count once
        adjusted[:period] = MISSING
    return np.asarray(cycles.profile), adjusted


class _Cycles:
    """A series less its `level`, cut into a `table` with a row a phase and a column a cycle."""

    def __init__(self, values: Floats, level: Floats, start: int, period: int) -> None:
        self.level, self.lead, self.period = level, start % period, period
        self.cycles = (self.lead + len(values) + period - 1) // period
        self.table = np.full((period, self.cycles), MISSING)
        self.profile, self.medians, self.limits = np.zeros((3, period))
        self.counts = np.zeros(period, np.int64)
        self.fill(values)

    def fill(self, values: Floats) -> None:
        for at in range(len(values)):
            cycle, phase = (self.lead + at) // self.period, (self.lead + at) % self.period
            self.table[phase, cycle] = values[at] - self.level[at]
            self.counts[phase] += not isnan(values[at])

    def average(self) -> None:
        """Set the `profile` to each phase's mean, with its wild values clipped."""
        self.find_medians(self.table, self.medians)
        distances = np.abs(np.asarray(self.table) - np.asarray(self.medians)[:, None])
        self.find_medians(distances, self.limits)
        ordered = in_order(distances.ravel())
        scale = ordered[int(0.8 * (len(ordered) - 1))]
        for phase in range(self.period):
            # Noise often varies with the phase, so a phase may earn a wider limit than the whole.
            self.limits[phase] = CLIP_SCALES * max(scale, 1.5 * self.limits[phase])
            for cycle in range(self.cycles):
                if not isnan(self.table[phase, cycle]):
                    self.profile[phase] += self.tamed(phase, cycle) / self.counts[phase]
        if len(seen := np.flatnonzero(self.counts)) < self.period:
            known = np.asarray(self.profile)[seen]
            self.profile = np.interp(range(self.period), seen, known, period=self.period)

    def find_medians(self, table: Floats, medians: Floats) -> None:
        ordered = np.sort(table)
        for phase in range(self.period):
            count = max(self.counts[phase], 1)
            medians[phase] = (ordered[phase, (count - 1) // 2] + ordered[phase, count // 2]) / 2

    def tamed(self, phase: int, cycle: int) -> float:
        median, limit = self.medians[phase], self.limits[phase]
        return max(median - limit, min(self.table[phase, cycle], median + limit))

    def adjusted(self, cycles: float) -> Floats:
        """The series, with each value's miss scaled to what one after so many `cycles` would be."""
        values = result = np.full(len(self.level), MISSING)
        for at in range(len(values)):
            cycle, phase = (self.lead + at) // self.period, (self.lead + at) % self.period
            if (others := self.counts[phase] - 1.0) > 0:
                mean = self.profile[phase]
                miss = self.table[phase, cycle] - mean - (mean - self.tamed(phase, cycle)) / others
                honest = sqrt((1 + 1 / max(cycles, 1)) / (1 + 1 / others))
                values[at] = self.level[at] + honest * miss
        return result


def _moving_level(values: Floats, period: int) -> Floats:
    """The mean of the cycle around each sample, carried along its trend where there is none."""
    means = _whole_means(values, period)
    whole = np.flatnonzero(means == means)
    first, last = int(whole[0]), int(whole[len(whole) - 1])
    if last - first < period / 2.0:
        return np.full(len(values), means[first])
    slope = (means[last] - means[first]) / (last - first)
    starts = np.arange(len(values)) - (period - 1) / 2.0
    return np.asarray(np.interp(starts, whole, means[whole] - slope * whole) + slope * starts)


def _whole_means(values: Floats, period: int) -> Floats:
    """The mean of the cycle from each sample on. One with a gap is off balance, and is missing."""
    totals, counts = np.zeros(len(values) + 1), np.zeros(len(values) + 1)
    origin = most = 0.0
    for at in range(len(values)):
        is_known = not isnan(values[at])
        origin = origin if counts[at] else values[at]
        totals[at + 1] = totals[at] + (values[at] - origin if is_known else 0.0)
        counts[at + 1] = counts[at] + is_known
        most = max(most, counts[at + 1] - counts[max(at + 1 - period, 0)])
    for at in range(len(values) + 1 - period):
        count, total = counts[at + period] - counts[at], totals[at + period] - totals[at]
        totals[at] = origin + total / count if count >= 0.98 * most else MISSING
    return np.asarray(totals[: len(values) + 1 - period])
