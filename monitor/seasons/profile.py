"""A season's profile: how far each phase of the cycle lies from the level."""

import cython
import numpy as np

from monitor.inputs import MISSING, Floats, Values

if not cython.compiled:
    from math import fabs, isnan, sqrt

    from monitor.gaps import count_present, in_order, middle
    from monitor.sorting import sort
    from monitor.storage import Room, take

CLIP_SCALES = 3.0
SMOOTHED = 64  # phases: enough to know the noise at each frequency

_NEARBY = np.hanning(15) / 7


def fit_profile(room: Room, values: Values, start: int, period: int) -> Values:
    """The profile by `position % period`, which is also taken out of `values`.

    Each value is adjusted by the other cycles alone, so that it misses as a new one would.
    """
    if not (known := count_present(values)):
        return take(room, period)
    level, lead = _moving_level(room, values, min(period, len(values))), start % period
    # A row a cycle. `profiles` has the profile, and then how it moves if each cycle is left out.
    table = take(room, (lead + len(values) + period - 1) // period * period, MISSING)
    profiles, counts, fewest = take(room, period + len(table)), take(room, period), float(known)
    for at in range(len(values)):
        table[lead + at] = values[at] - level[at]
    _average(room, table, profiles, counts)
    for phase in range(period):
        fewest = min(fewest, counts[phase])
    kept = 1.0
    if not fewest:
        with cython.gil:
            _fill_unseen(np.asarray(profiles)[:period], np.asarray(counts))
    elif period >= SMOOTHED and fewest > 1:
        with cython.gil:
            kept = _denoise(np.asarray(profiles).reshape(-1, period), known)
    _leave_misses(table, profiles, counts, kept, float(known) / period)
    for at in range(len(values)):
        values[at] = level[at] + table[lead + at]
    if len(values) < 2.5 * period:  # two cycles miss each other alike, which must count once
        for at in range(min(period, len(values))):
            values[at] = MISSING
    return profiles[:period]


def _average(room: Room, table: Values, profiles: Values, counts: Values) -> None:
    """Count each phase's values, and take their mean with the wild ones clipped."""
    period = len(counts)
    medians, scales, distances = take(room, period), take(room, period), take(room, len(table))
    column = take(room, len(table) // period)
    for phase in range(period):
        count = 0
        for cycle in range(len(column)):
            column[count] = table[cycle * period + phase]
            count += not isnan(column[count])
        known = column[:count]
        sort(room, known)
        counts[phase], medians[phase] = count, middle(known)
        for at in range(count):
            known[at] = fabs(known[at] - medians[phase])
        sort(room, known)
        scales[phase] = middle(known)
        for cycle in range(len(column)):
            distances[cycle * period + phase] = fabs(table[cycle * period + phase] - medians[phase])
    ordered = in_order(room, distances)
    usual = ordered[int(0.8 * (len(ordered) - 1))]
    for phase in range(period):
        # Noise often varies with the phase, so a phase may earn a wider limit than the whole.
        limit = CLIP_SCALES * max(usual, 1.5 * scales[phase])
        _average_phase(table, profiles, phase, counts[phase], medians[phase], limit)


def _average_phase(
    table: Values, profiles: Values, phase: int, count: float, median: float, limit: float
) -> None:
    period, mean = len(profiles) - len(table), 0.0
    for cycle in range(len(table) // period):
        at = cycle * period + phase
        if not isnan(table[at]):
            profiles[period + at] = max(median - limit, min(table[at], median + limit))
            mean += profiles[period + at]
    profiles[phase] = mean = mean / max(count, 1.0)
    for cycle in range(len(table) // period):
        at = cycle * period + phase
        if not isnan(table[at]):
            profiles[period + at] = (mean - profiles[period + at]) / max(count - 1, 1.0)


def _fill_unseen(profile: Floats, counts: Floats) -> None:
    """A phase that was never seen takes its neighbours' values."""
    seen = np.flatnonzero(counts)
    profile[:] = np.interp(range(len(profile)), seen, profile[seen], period=len(profile))


def _denoise(profiles: Floats, known: int) -> float:
    """Wiener-filter the profiles of `known` values. Returns the share of the noise that is kept."""
    period, spectra = profiles.shape[1], np.fft.rfft(profiles)
    powers = np.abs(spectra / (np.abs(profiles[0]).max() or 1.0)) ** 2
    jackknife = powers[1:].sum(axis=0) * (1 - period / known)
    noise = np.correlate(jackknife, _NEARBY, "same")
    # A harmonic is kept if it stands out alone, as a sine does, or with its neighbours.
    power = np.maximum(powers[0] / 4, np.correlate(powers[0], _NEARBY, "same") / 1.5)
    gains = np.maximum(1 - noise / (power + 1e-300), 0)
    np.fft.irfft(spectra * gains, period, out=profiles)
    return float(gains @ gains) / len(gains)


def _leave_misses(
    table: Values, profiles: Values, counts: Values, kept: float, cycles: float
) -> None:
    """Turn each value into its miss, scaled to what one after so many `cycles` would be."""
    period = len(counts)
    for phase in range(period):
        others = counts[phase] - 1
        honest = sqrt((1 + kept / max(cycles, 1.0)) / (1 + kept / max(others, 1.0)))
        for cycle in range(len(table) // period):
            at = cycle * period + phase
            miss = table[at] - (profiles[phase] + profiles[period + at])
            table[at] = honest * miss if others > 0 else MISSING


def _moving_level(room: Room, values: Values, period: int) -> Values:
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


def _whole_means(room: Room, values: Values, period: int) -> Values:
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
