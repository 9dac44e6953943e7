"""What a stretch of samples with no gaps says of its level, and of where that moved."""

import cython

from monitor.inputs import Values

if not cython.compiled:
    from math import fabs, sqrt

    from monitor.gaps import highest, mean, median, spread
    from monitor.storage import Room, take

CLEAR = 3.0  # standard deviations
LOOK_BACK = 32


def median_of_3(room: Room, series: Values) -> Values:
    steady = take(room, len(series))
    for at in range(1, len(series) - 1):
        low, high = min(series[at - 1], series[at]), max(series[at - 1], series[at])
        steady[at] = max(low, min(high, series[at + 1]))
    steady[0], steady[len(series) - 1] = series[0], steady[len(series) - 2]
    return steady


def contrasts(room: Room, series: Values) -> Values:
    """For each cut from 1 on, how far the mean rises there, in units of the noise."""
    rises = take(room, len(series) - 1)
    count, level, shortfall = len(series), mean(series), 0.0
    for cut in range(1, count):
        shortfall += level - series[cut - 1]
        rises[cut - 1] = shortfall * sqrt(float(count) / (cut * (count - cut)))
    return rises


def likely_cuts(rises: Values, noise: float) -> tuple[int, int]:
    """The first and last of the `contrasts` whose log likelihood is within 4 of the best."""
    best, first, last = rises[highest(rises, 1)], 0, len(rises) - 1
    if (least := max(best, 0.0) * best - 8 * max(noise * noise, 1e-12)) > 0:
        least = min(sqrt(least), best)
        while rises[first] < least:
            first += 1
        while rises[last] < least:
            last -= 1
    return first, last


def is_climbing(series: Values, cut: int, height: float) -> bool:
    """Whether a rise of this `height`, which began at `cut`, is still under way."""
    end, largest = len(series) - 1, 0.0
    for at in range(max(cut - LOOK_BACK, 0) + 1, cut):
        largest = max(largest, fabs(series[at] - series[at - 1]))
    third, second, last = series[end - 2], series[end - 1], series[end]
    is_steep = min(last - second, second - third) > 0.1 * height and last - third > 1.5 * largest
    # In a longer one, noise may have dipped and then leapt.
    return bool(is_steep and (len(series) - cut < 6 or third > mean(series[cut:])))


def onset(series: Values, first: int, steepest: int) -> int:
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


def closing_level(series: Values) -> float:
    """The mean of the longest end that agrees with the last few samples."""
    count, total = len(series), 0.0
    for at in range(max(count - LOOK_BACK, 0) + 1, count):
        total += fabs(series[at] - series[at - 1])
    tolerance = 1.5 * total / max(min(count, LOOK_BACK) - 1, 1)
    level = last = median(series[max(count - 5, 0) :])
    for length in (8, 16, 32, 64):
        longer = mean(series[max(count - length, 0) :])
        if fabs(longer - last) > tolerance:
            break
        level = longer
    return float(level)
