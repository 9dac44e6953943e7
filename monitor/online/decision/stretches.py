"""What a stretch of samples with no gaps says of its level, and of where that moved."""

import cython
import numpy as np

from monitor.inputs import Floats

if not cython.compiled:
    from math import fabs, sqrt

    from monitor.gaps import spread

CLEAR = 3.0  # standard deviations
LOOK_BACK = 32


def median_of_3(series: Floats) -> Floats:
    steady = result = np.empty(len(series))
    for at in range(1, len(series) - 1):
        low, high = min(series[at - 1], series[at]), max(series[at - 1], series[at])
        steady[at] = max(low, min(high, series[at + 1]))
    steady[0], steady[len(series) - 1] = series[0], steady[len(series) - 2]
    return result


def contrasts(series: Floats) -> Floats:
    """For each cut from 1 on, how far the mean rises there, in units of the noise."""
    rises = result = np.empty(len(series) - 1)
    count, mean, shortfall = len(series), _mean(series), 0.0
    for cut in range(1, count):
        shortfall += mean - series[cut - 1]
        rises[cut - 1] = shortfall * sqrt(float(count) / (cut * (count - cut)))
    return result


def onset(series: Floats, first: int, steepest: int) -> int:
    """A smoothed step is steepest in its middle, and began where it left the noise."""
    span = len(series) - steepest
    earlier = series[max(steepest - LOOK_BACK - span, 0) : steepest]
    calm = earlier[: max(len(earlier) - span, len(earlier) // 2, 2)]
    level, noise, cut = closing_level(calm), spread(calm), steepest
    while cut > first and series[cut] - level > CLEAR * noise:
        rise, last = series[cut] - level, series[cut - 1] - level
        if not rise > last > max(noise, min(CLEAR * noise, rise / 3)):
            break
        cut -= 1
    return cut


def closing_level(series: Floats) -> float:
    """The mean of the longest end that agrees with the last few samples."""
    count, steps = len(series), 0.0
    for at in range(max(count - LOOK_BACK, 0) + 1, count):
        steps += fabs(series[at] - series[at - 1])
    tolerance = 1.5 * steps / max(min(count, LOOK_BACK) - 1, 1)
    level = last = sorted([series[at] for at in range(max(count - 5, 0), count)])[
        min(count, 5) // 2
    ]
    for length in (8, 16, 32, 64):
        mean = _mean(series[max(count - length, 0) :])
        if fabs(mean - last) > tolerance:
            break
        level = mean
    return float(level)


def _mean(series: Floats) -> float:
    total = 0.0
    for at in range(len(series)):
        total += series[at]
    return total / len(series)
