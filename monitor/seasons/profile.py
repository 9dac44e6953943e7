"""A season's profile: how far each phase of the cycle lies from the level."""

from array import array

import cython
import numpy as np

from monitor.inputs import MISSING, Floats, Values

if not cython.compiled:
    from math import fabs, isnan, sqrt

    from monitor.gaps import count_present
    from monitor.storage import Room, take

CLIP_SCALES = 3.0
SMOOTHED = 64  # phases: enough to know the noise at each frequency

_NEARBY = np.hanning(15) / 7


def fit_profile(values: Floats, start: int, period: int) -> tuple[Floats, Floats]:
    """The profile by `position % period`, and `values` without it.

    Each value is adjusted by the other cycles alone, so that it misses as a new one would.
    """
    known = count_present(values)
    if not known:
        return np.zeros(period), values
    cycles = _Cycles(values, start, period)
    cycles.average()
    kept = cycles.denoise() if period >= SMOOTHED and cycles.fewest > 1 else 1.0
    adjusted = cycles.adjusted(kept, float(known) / period)
    if len(values) < 2.5 * period:  # two cycles miss each other alike, which must count once
        adjusted[:period] = MISSING
    return np.asarray(cycles.profiles[0]), adjusted


class _Cycles:
    """A series less its `level`, cut into a `table` with a row a phase and a column a cycle.

    Row 0 of `profiles` is the profile. Each later row is how it moves if one cycle is left out.
    """

    def __init__(self, values: Floats, start: int, period: int) -> None:
        self.room, self.lead, self.period = (
            Room(3 * (len(values) + period) + 2),
            start % period,
            period,
        )
        self.level = _moving_level(self.room, values, min(period, len(values)))
        self.cycles = (self.lead + len(values) + period - 1) // period
        self.table = np.empty((period, self.cycles))
        self.table[:, :] = MISSING
        self.profiles = np.zeros((self.cycles + 1, period))
        self.counts = array("q", [0]) * period
        self.fill(values)

    def fill(self, values: Floats) -> None:
        cycle, phase = 0, self.lead
        for at in range(len(values)):
            self.table[phase, cycle] = values[at] - self.level[at]
            self.counts[phase] += not isnan(values[at])
            cycle, phase = self.after(cycle, phase)

    def after(self, cycle: int, phase: int) -> tuple[int, int]:
        if phase + 1 < self.period:
            return cycle, phase + 1
        return cycle + 1, 0

    def average(self) -> None:
        """Take each phase's mean, with its wild values clipped."""
        ordered = cells = np.array(self.table)
        cells.sort()
        medians, known = self.medians(ordered), 0
        for phase in range(self.period):
            known += self.counts[phase]
            for cycle in range(self.cycles):
                ordered[phase, cycle] = fabs(ordered[phase, cycle] - medians[phase])
        cells.sort()
        scales, distances, rank = self.medians(ordered), cells.ravel(), int(0.8 * (known - 1))
        distances.partition(rank)
        scale = float(distances[rank])
        self.fewest = self.cycles
        for phase in range(self.period):
            # Noise often varies with the phase, so a phase may earn a wider limit than the whole.
            self.average_phase(phase, medians[phase], CLIP_SCALES * max(scale, 1.5 * scales[phase]))
            self.fewest = min(self.fewest, self.counts[phase])
        if not self.fewest:  # a phase that was never seen takes its neighbours' values
            profile, seen = np.asarray(self.profiles[0]), np.flatnonzero(self.counts)
            profile[:] = np.interp(range(self.period), seen, profile[seen], period=self.period)

    def medians(self, ordered: Floats) -> Values:
        medians = take(self.room, self.period)
        for phase in range(self.period):
            count = max(self.counts[phase], 1)
            medians[phase] = (ordered[phase, (count - 1) // 2] + ordered[phase, count // 2]) / 2
        return medians

    def average_phase(self, phase: int, median: float, limit: float) -> None:
        count, mean = self.counts[phase], 0.0
        for cycle in range(self.cycles):
            if not isnan(self.table[phase, cycle]):
                tamed = max(median - limit, min(self.table[phase, cycle], median + limit))
                self.profiles[cycle + 1, phase] = tamed
                mean += tamed
        self.profiles[0, phase] = mean = mean / max(count, 1)
        for cycle in range(self.cycles):
            if not isnan(self.table[phase, cycle]):
                move = mean - self.profiles[cycle + 1, phase]
                self.profiles[cycle + 1, phase] = move / max(count - 1, 1)

    def denoise(self) -> float:
        """Wiener-filter the profiles, and return the share of their noise that is kept."""
        scale = total = 0.0
        for phase in range(self.period):
            scale, total = max(scale, fabs(self.profiles[0, phase])), total + self.counts[phase]
        spectra = np.fft.rfft(self.profiles)
        powers = np.abs(spectra / (scale or 1.0)) ** 2
        jackknife = powers[1:].sum(axis=0) * (1 - self.period / total)
        noise = np.correlate(jackknife, _NEARBY, "same")
        # A harmonic is kept if it stands out alone, as a sine does, or with its neighbours.
        power = np.maximum(powers[0] / 4, np.correlate(powers[0], _NEARBY, "same") / 1.5)
        gains = np.maximum(1 - noise / (power + 1e-300), 0)
        self.profiles = np.fft.irfft(spectra * gains, self.period)
        return float(gains @ gains) / len(gains)

    def adjusted(self, kept: float, cycles: float) -> Floats:
        """The series, with each value's miss scaled to what one after so many `cycles` would be."""
        values = result = np.empty(len(self.level))
        cycle, phase = 0, self.lead
        for at in range(len(values)):
            others = self.counts[phase] - 1
            usual = self.profiles[0, phase] + self.profiles[cycle + 1, phase]
            miss = self.table[phase, cycle] - usual if others > 0 else MISSING
            honest = sqrt((1 + kept / max(cycles, 1)) / (1 + kept / max(others, 1)))
            values[at] = self.level[at] + honest * miss
            cycle, phase = self.after(cycle, phase)
        return result


def _moving_level(room: Room, values: Floats, period: int) -> Values:
    """The mean of the cycle around each sample, carried along its trend where there is none."""
    means = _whole_means(room, values, period)
    first, last = 0, len(means) - 1
    while isnan(means[first]):
        first += 1
    while isnan(means[last]):
        last -= 1
    if last - first < period / 2.0:
        return take(room, len(values), means[first])
    slope, earlier, later = (means[last] - means[first]) / (last - first), first, first
    levels = take(room, len(values))
    for at in range(len(values)):
        start = at - (period - 1) / 2.0
        while later < last and (later < start or isnan(means[later])):
            earlier, later = earlier if isnan(means[later]) else later, later + 1
        is_between = earlier < later and start < later
        rise = (means[later] - means[earlier]) / (later - earlier) if is_between else slope
        levels[at] = means[later] + rise * (start - later)
    return levels


def _whole_means(room: Room, values: Floats, period: int) -> Values:
    """The mean of the cycle from each sample on. One with a gap is off balance, and is missing."""
    totals, counts = take(room, len(values) + 1), take(room, len(values) + 1)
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
    return totals[: len(values) + 1 - period]
