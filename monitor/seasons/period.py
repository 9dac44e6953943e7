"""Finds the period at which a series repeats itself."""

import math

import numpy as np

from monitor.gaps import count_present, mean, spread
from monitor.inputs import Floats, Values
from monitor.options import MIN_CYCLES
from monitor.seasons.mismatch import (
    by_lag,
    echo_of_steps,
    independent_misses,
    mismatches,
    standardised,
)

MIN_STRENGTH = 0.3  # the share of the variance that a season must explain
MIN_EVIDENCE = 50.0
CALENDAR_FAVOUR = 2.5  # a calendar's period needs this many times less evidence
CALENDAR_CYCLES = 2.2
LOOSE = 0.25
MUCH_BETTER = 0.8  # a ratio of mismatches

_USUAL_STEPS = (1, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600)
_CALENDAR = sorted({span // step for span in (3600, 86400, 604800) for step in _USUAL_STEPS})


def is_calendar(period: int) -> bool:
    """Whether it is an hour, a day or a week at one of the usual sampling intervals."""
    return period in _CALENDAR


def find_period(
    values: Values,
    current: int = 0,
    block: int = 1,
    is_likely: bool = False,
    cycles: float = CALENDAR_CYCLES,
    may_be_drowned: bool = False,
) -> int:
    """The period of `values` in samples, or 0. Each value may be the mean of a `block` of them.

    It must repeat for so many `cycles`. The `current` period stands while it holds, unless another
    is much better. A longer cycle can drown a short one, but not its steps, which are tried too if
    it `may_be_drowned`.
    """
    series = np.asarray(standardised(values))
    if (longest := int(count_present(series) / cycles)) < 3:
        return current
    differences, pairs = by_lag(series)
    mismatch, values = np.asarray(mismatches(differences, pairs, longest)), np.asarray(values)
    period = _choose(values, series, mismatch, current, block, is_likely)
    if period or not may_be_drowned:
        return period
    has_echo = echo_of_steps(differences, pairs, longest) >= 0.7 * MIN_STRENGTH
    is_drowned = has_echo and spread(moves := np.diff(values)) < spread(values)
    return find_period(moves, current) if is_drowned else 0


def _choose(
    values: Floats,
    series: Floats,
    mismatch: Floats,
    current: int,
    block: int,
    is_likely: bool,
) -> int:
    known = count_present(series)
    held = round(current / block)
    still_holds = 0 < held < len(mismatch) and mismatch[held] < 1 - MIN_STRENGTH / 2
    fallback = current if still_holds or held >= len(mismatch) else 0
    lag = _shortest_best(mismatch)
    if not lag:
        return fallback
    lag = _shortest_part(series, mismatch, lag)
    period = lag if block == 1 else round(block * _between_lags(mismatch, lag))
    period = _calendar_near(period, mismatch, block) or period
    if still_holds:
        is_nearby = abs(period - current) <= current // 16
        if is_nearby and is_calendar(current) and block > 1:
            return current
        if is_nearby and block > 1:
            return period
        if MIN_CYCLES * lag > known:
            return current
        # A few days in a row often fit much better than one by chance.
        is_days = block > 1 and 1 < round(period / current) < 7
        better = 0.99 if is_nearby else MUCH_BETTER / 2 if is_days else MUCH_BETTER
        if mismatch[lag] > mismatch[held] * better:
            return current
    is_usual = is_calendar(period) and (is_likely or mismatch[lag] < 0.1)
    if mismatch[lag] > 1 - MIN_STRENGTH or (not is_usual and MIN_CYCLES * lag > known):
        return fallback
    # Regimes that merely take turns look alike a turn later too, but not closely.
    if block > 1 and mismatch[lag] > (LOOSE * (2.4 if is_usual else 1) if is_likely else 0.1):
        return fallback
    is_doubtful = not is_likely and known < 2 * MIN_CYCLES * lag
    if is_doubtful and (mismatch[lag] > LOOSE or _is_staircase(values[lag:] - values[:-lag])):
        return fallback
    needed = MIN_EVIDENCE / (CALENDAR_FAVOUR if is_usual and period >= 100 else 1)
    return period if _evidence(series, lag, mismatch[lag]) >= needed else fallback


def _shortest_best(mismatch: Floats) -> int:
    """The best lag, or its shortest part that does about as well."""
    if (least := mismatch.min()) > 1 - MIN_STRENGTH / 2:
        return 0
    first = int(np.argmax(MUCH_BETTER * mismatch <= least + 1e-3))
    lag = first + int(mismatch[first : first + first // 4 + 1].argmin())
    return lag if lag < len(mismatch) - 1 else 0  # the last may only be on the way to a longer one


def _shortest_part(series: Floats, mismatch: Floats, lag: int) -> int:
    """A multiple of the period always does as well, and by chance a little better."""
    for parts in range(min(7, lag // 2), 1, -1):
        part = round(lag / parts)
        is_dip = mismatch[part] <= min(1 - MIN_STRENGTH, mismatch[part - 1], mismatch[part + 1])
        if is_dip and _evidence(series, lag, mismatch[lag] / mismatch[part]) < MIN_EVIDENCE / 2:
            return part
    return lag


def _is_staircase(gains: Floats) -> bool:
    """A few evenly spaced steps are a trend with a cycle on it, but only by chance."""
    return count_present(gains) > 0 and abs(mean(gains)) > spread(gains)


def _between_lags(mismatch: Floats, lag: int) -> float:
    """The lowest point of the parabola through a lag and its neighbours."""
    left, middle, right = mismatch[lag - 1], mismatch[lag], mismatch[lag + 1]
    return float(lag + (left - right) / (2 * (left + right - 2 * middle) + 1e-12))


def _calendar_near(period: int, mismatch: Floats, block: int) -> int:
    """The calendar's period that does about as well as `period`, or 0."""
    chance = 1 + 3 / math.sqrt(len(mismatch))
    for usual in _CALENDAR:
        if abs(usual - period) <= period // 20 and (lag := round(usual / block)) < len(mismatch):
            best = mismatch[min(round(period / block), len(mismatch) - 1)]
            if mismatch[lag] < (chance if block == 1 else 1.5) * best + (block > 1) * 0.02:
                return usual
    return 0


def _evidence(series: Floats, lag: int, mismatch: float) -> float:
    """Twice the log likelihood ratio, allowing for how smooth noise repeats by chance."""
    if mismatch < 0.01:
        return math.inf
    return -independent_misses(series, lag) * math.log(mismatch)
