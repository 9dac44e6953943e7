"""A bucket sort, as numpy's sort needs the GIL."""

import cython

from monitor.inputs import Values

if not cython.compiled:
    from monitor.storage import Room, take

FEW = 16  # values, which are not worth dealing out


def sort(room: Room, values: Values) -> None:
    """Put values with no gaps in order, least first."""
    if len(values) > FEW:
        _deal(room, values)
    if len(values) > 3:
        _sweep(values)
    _insert(values)


def _deal(room: Room, values: Values) -> None:
    """Nearly sort them, into buckets of equal width. A crowded one is dealt out again."""
    low, high = _extremes(values)
    if low < high:
        used = room.used
        _deal_between(room, values, low, high)
        room.used = used


def _deal_between(room: Room, values: Values, low: float, high: float) -> None:
    last = len(values) - 1
    dealt, buckets, starts = take(room, last + 1), take(room, last + 1), take(room, last + 1)
    for at in range(len(values)):  # an infinity makes a NaN, which this `min` passes over
        dealt[at], buckets[at] = values[at], min(last, (values[at] - low) / (high - low) * last)
    for at in range(len(values)):
        starts[int(buckets[at])] += 1
    total = most = 0
    for bucket in range(len(starts)):
        count = int(starts[bucket])
        total, most = total + count, max(most, count)
        starts[bucket] = total
    for at in range(len(values)):
        bucket = int(buckets[at])
        starts[bucket] -= 1
        values[int(starts[bucket])] = dealt[at]
    if FEW < most <= last:
        for bucket in range(last):
            if starts[bucket + 1] - starts[bucket] > FEW:
                _deal(room, values[int(starts[bucket]) : int(starts[bucket + 1])])


def _extremes(values: Values) -> tuple[float, float]:
    low = high = values[0]
    for at in range(len(values)):
        low, high = min(low, values[at]), max(high, values[at])
    return low, high


def _sweep(values: Values) -> None:
    """Three passes of a bubble sort at once. They have no branches, and leave little to insert."""
    first, second, third = values[0], values[1], values[2]
    for at in range(3, len(values)):
        value = values[at]
        third, value = max(third, value), min(third, value)
        second, value = max(second, value), min(second, value)
        first, values[at - 3] = max(first, value), min(first, value)
    end = len(values)
    values[end - 3], values[end - 2], values[end - 1] = first, second, third


def _insert(values: Values) -> None:
    for unsorted in range(1, len(values)):
        value, at = values[unsorted], unsorted
        while at and values[at - 1] > value:
            values[at] = values[at - 1]
            at -= 1
        values[at] = value
