"""Arrays of doubles with gaps, which compiled code indexes directly, and small facts about them."""

from array import array

import cython
import numpy as np

from monitor.inputs import Floats, Values

if not cython.compiled:
    from math import fabs, isnan, sqrt
    from math import nan as NAN

_ZERO = array("d", [0.0])


def doubles(length: int, fill: float = 0.0) -> "array[float]":
    return (array("d", [fill]) if fill else _ZERO) * length


def present(values: Values) -> Floats:
    return np.frombuffer(_present(values))


def in_order(values: Values) -> Values:
    """The values present, least first."""
    np.frombuffer(known := _present(values)).sort()
    return known


def _present(values: Values) -> "array[float]":
    known = result = doubles(count_present(values))
    count = 0
    for at in range(len(values)):
        if not isnan(values[at]):
            known[count] = values[at]
            count += 1
    return result


def median(values: Values) -> float:
    """Unlike numpy's, it is quick on few values, and imports nothing on its first call."""
    return middle(in_order(values))


def middle(ordered: Values) -> float:
    count = len(ordered)
    return float(ordered[(count - 1) // 2] + ordered[count // 2]) / 2 if count else 0.0


def count_present(values: Values) -> int:
    count = 0
    for at in range(len(values)):
        count += not isnan(values[at])
    return count


def nth_present(values: Values, count: int) -> int:
    """The place of the value that has so many present before it, or else the end."""
    at = 0
    while at < len(values) and (count or isnan(values[at])):
        count -= not isnan(values[at])
        at += 1
    return at


def mean(values: Values) -> float:
    """Of the values present, of which there must be one."""
    count = total = 0.0
    for at in range(len(values)):
        if not isnan(values[at]):
            count += 1
            total += values[at]
    return float(total / count)


def block_means(values: Values, block: int) -> Values:
    """Of so many in a row, up to the last. A block with none present is missing."""
    means, spare = doubles(len(values) // block), len(values) % block
    for at in range(len(means)):
        count = total = first = 0.0
        for place in range(spare + at * block, spare + (at + 1) * block):
            if not isnan(values[place]):
                first = first if count else values[place]  # so that a constant's mean is exact
                count, total = count + 1, total + (values[place] - first)
        means[at] = first + total / count if count else NAN
    return means


def spread(values: Values) -> float:
    """The standard deviation of the values present, whatever their magnitude."""
    count = first = unit = total = squares = 0.0
    for at in range(len(values)):
        if not isnan(values[at]):
            first = first if count else values[at]
            unit = max(unit, fabs(values[at] - first))
            count += 1
    if unit < 1e-300:
        return 0.0
    weight = 1 / unit
    for at in range(len(values)):
        if not isnan(values[at]):
            distance = (values[at] - first) * weight
            total += distance
            squares += distance * distance
    return unit * sqrt(max(squares - total * total / count, 0.0) / count)


def centre(ordered: Values) -> float:
    """The median of values in order or, where it is stuck among ties, the mean of all but a few."""
    count, value = len(ordered), middle(ordered)
    if count < 8 or value not in (ordered[count // 4], ordered[3 * count // 4]):
        return value
    return mean(ordered[count // 50 : count - count // 50])
