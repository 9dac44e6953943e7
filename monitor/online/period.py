"""Finds the period at which a series repeats itself."""

import math

import numpy as np

from monitor.inputs import Floats
from monitor.online.model import MIN_INDEPENDENT, fit_model

MIN_CYCLES = 3
COMB = 20  # multiples of a period that must agree
MIN_STRENGTH = 0.3
MIN_EVIDENCE = 30.0
MUCH_BETTER = 0.8
LONG_PHASE = 40

_USUAL_STEPS = (1, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)
# An hour, a day and a week, in samples, at the usual sampling intervals.
CALENDAR = sorted({span // step for span in (3600, 86400, 604800) for step in _USUAL_STEPS})


def find_period(values: Floats, current: int = 0) -> int:
    """The period of `values`, or 0. The `current` one stands unless another is much better."""
    series = _prepared(values)
    mismatch = _mismatch(series, MIN_CYCLES)
    period = _shortest_best(mismatch)
    if not period:
        return 0
    if 0 < current < len(mismatch) and mismatch[current] < 1 - MIN_STRENGTH / 2:
        nearby = abs(period - current) <= current // 32
        if mismatch[period] > mismatch[current] * (0.99 if nearby else MUCH_BETTER):
            return current
    for usual in CALENDAR:
        if (
            abs(usual - period) <= period // 64
            and usual < len(mismatch)
            and mismatch[usual] < 1.05 * mismatch[period]
        ):
            period = usual
    if mismatch[period] > 1 - MIN_STRENGTH:
        return 0
    return period if _is_convincing(series, period, mismatch[period]) else 0


def hint_period(block_means: Floats, block: int) -> int:
    """About how long a period the means of blocks of samples suggest, or 0."""
    mismatch = _mismatch(_prepared(block_means), 2.5)
    period = _shortest_best(mismatch)
    return (period + 1) * block if period and mismatch[period] < 0.4 else 0


def _prepared(values: Floats) -> Floats:
    """Scaled, without its trend, and with its few wildest values clipped."""
    present = np.flatnonzero(~np.isnan(values))
    ordered = np.sort(values[present])
    if len(present) < 16 or ordered[-3] - ordered[2] <= 1e-14 * abs(ordered[2]):
        return values[:0]
    scaled = (values.clip(ordered[2], ordered[-3]) - ordered[2]) / (ordered[-3] - ordered[2])
    times = np.arange(len(values)) - present.mean()
    known = times[present]
    scaled -= scaled[present].mean() + times * (known @ scaled[present]) / (known @ known)
    return scaled


def _mismatch(series: Floats, cycles: float) -> Floats:
    """Per period, how much samples whole cycles apart differ, next to those at any phase."""
    length, longest = len(series), int(len(series) / cycles)
    if longest < 3:
        return np.ones(0)
    present = ~np.isnan(series)
    filled, size = np.where(present, series, 0.0), 1 << (2 * length - 1).bit_length()
    values, squares, mask = np.fft.rfft([filled, filled**2, present], size)
    spectra = [2 * (squares * mask.conj() - values * values.conj()).real, (mask * mask.conj()).real]
    differences, pairs = np.fft.irfft(spectra, size)[:, :length]
    total, count = np.zeros((2, longest + 1))
    for multiple in range(1, COMB + 1):
        teeth = differences[::multiple][: longest + 1]
        total[: len(teeth)] += teeth
        count[: len(teeth)] += pairs[::multiple][: longest + 1]
    anywhere = np.cumsum(differences[1 : longest + 1]) / np.maximum(
        np.cumsum(pairs[1 : longest + 1]), 1
    )
    mismatch = np.ones(longest + 1)
    mismatch[1:] = (total[1:] / np.maximum(count[1:], 1) + 1e-6) / (anywhere + 1e-6)
    mismatch[:2] = mismatch[count < 16] = 1.0
    return mismatch


def _shortest_best(mismatch: Floats) -> int:
    """The best period, or its shortest part that does about as well."""
    if not len(mismatch) or mismatch.min() > 1 - MIN_STRENGTH / 2:
        return 0
    best = int(mismatch.argmin())
    first = int(np.argmax(MUCH_BETTER * mismatch <= mismatch[best] + 1e-3))
    return first + int(mismatch[first : first + first // 4 + 1].argmin())


def _is_convincing(series: Floats, period: int, mismatch: float) -> bool:
    """Smooth noise repeats by chance, and regular flips between two regimes are still changes."""
    rows = series[len(series) % period :].reshape(-1, period)
    present = ~np.isnan(rows)
    profile = np.where(present, rows, 0.0).sum(axis=0) / np.maximum(present.sum(axis=0), 1)
    left = np.where(present, rows - profile, 0.0).ravel()
    noise = float(left @ left) / present.sum() + 1e-12
    model = fit_model(left, 0, None, 0.0)
    independent = MIN_INDEPENDENT if model.walk else present.sum() * model.worth
    if mismatch > 0.01 and -independent * math.log(mismatch) < MIN_EVIDENCE:
        return False
    return period in CALENDAR or not _is_two_levels(profile, noise / (len(rows) - 1))


def _is_two_levels(profile: Floats, noise: float) -> bool:
    if len(profile) < 2 * LONG_PHASE:
        return False
    wrapped = np.concatenate((profile[-7:], profile, profile[:7]))
    smooth = np.convolve(wrapped, np.ones(15) / 15, "valid")
    high = smooth > (smooth.max() + smooth.min()) / 2
    if not LONG_PHASE <= high.sum() <= len(profile) - LONG_PHASE:
        return False
    within = (profile[high].var() * high.sum() + profile[~high].var() * (~high).sum()) / len(high)
    return bool(within - 1.5 * noise < 0.08 * profile.var())
