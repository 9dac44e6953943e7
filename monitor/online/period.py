"""Finds the period at which a series repeats itself."""

import math

import numpy as np

from monitor.inputs import Floats
from monitor.online.gaps import present
from monitor.online.mismatch import mismatches, standardised
from monitor.online.model import MIN_INDEPENDENT, fit_model

MIN_CYCLES = 3
MIN_STRENGTH = 0.3  # the share of the variance that a season must explain
MIN_EVIDENCE = 50.0
MUCH_BETTER = 0.8  # a ratio of mismatches
LONG_PHASE = 40  # samples at one level that could pass for a regime

_USUAL_STEPS = (1, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)
# An hour, a day and a week, in samples, at the usual sampling intervals.
CALENDAR = sorted({span // step for span in (3600, 86400, 604800) for step in _USUAL_STEPS})


def find_period(values: Floats, current: int = 0) -> int:
    """The period of `values`, or 0. The `current` one stands unless another is much better."""
    series = standardised(values)
    mismatch = mismatches(series, len(present(series)) // MIN_CYCLES)
    period = _shortest_best(mismatch)
    if not period:
        return 0
    still_holds = 0 < current < len(mismatch) and mismatch[current] < 1 - MIN_STRENGTH / 2
    if still_holds:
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
    if mismatch[period] <= 1 - MIN_STRENGTH and _is_convincing(series, period, mismatch[period]):
        return period
    return current if still_holds else 0


def hint_period(block_means: Floats, block: int) -> int:
    """About how long a period the means of blocks of samples suggest, or 0."""
    series = standardised(block_means)
    mismatch = mismatches(series, int(len(present(series)) / 2.5))
    period = _shortest_best(mismatch)
    return (period + 1) * block if period and mismatch[period] < 0.4 else 0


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
    known = ~np.isnan(rows)
    profile = np.where(known, rows, 0.0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    left = np.where(known, rows - profile, 0.0).ravel()
    noise = float(left @ left) / known.sum() + 1e-12
    model = fit_model(left, 0, None, 0.0)
    independent = MIN_INDEPENDENT if model.walk else known.sum() * model.worth
    # A few large values can line up by chance, however many small ones surround them.
    independent = min(independent, 9 * float(left @ left) ** 2 / (float(np.sum(left**4)) + 1e-30))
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
