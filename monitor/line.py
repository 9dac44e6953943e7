"""The least-squares line through a series with gaps."""

import cython

from monitor.inputs import Values

if not cython.compiled:
    from math import isnan


def fit_line(values: Values) -> tuple[int, float, float, float, float]:
    """The count, the centre in time, the level there, the slope, and the times' sum of squares."""
    length, first = len(values), 0
    while first < length and isnan(values[first]):
        first += 1
    if first == length:
        return 0, 0.0, 0.0, 0.0, 0.0
    # Times count back from the end, so the sum of the running totals weighs each value by its time.
    count, origin, total, moment = float(length - first), float(values[first]), 0.0, 0.0
    times, squares = count * (count + 1) / 2, count * (count + 1) * (2 * count + 1) / 6
    for at in range(first, length):
        if isnan(values[at]):
            count, times, squares = (
                count - 1,
                times - (length - at),
                squares - (length - at) * (length - at),
            )
        else:
            total += values[at] - origin
        moment += total
    leverage = max(squares - times * times / count, 0.0)
    slope = (total * times / count - moment) / max(leverage, 0.5)
    return int(count), length - times / count, origin + float(total) / count, float(slope), leverage


def detrend(values: Values) -> None:
    _, centre, level, slope, _ = fit_line(values)
    subtract_line(values, centre, level, slope)


def subtract_line(values: Values, centre: float, level: float, slope: float) -> None:
    """Take out the line that is at `level` at the place `centre`."""
    for at in range(len(values)):
        values[at] -= level + slope * (at - centre)
