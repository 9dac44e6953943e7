"""Starts that the values show to the sample, though their ranks blur them."""

from statistics import median

import numpy as np

from monitor.inputs import Floats
from monitor.online.spread import spread

STUCK = 8
HUGE = 3.5  # standard deviations of a usual step
LOOK_BACK = 32


def plain_edge(values: Floats, near: int) -> tuple[int, int] | None:
    """The earliest and likeliest start, if from about `near` the values wake, stick or jump."""
    known = np.flatnonzero(values == values)
    present, near = values[known], int(known.searchsorted(near))
    edge = _wakes(present, near) or _sticks(present, near) or _jumps(present, near)
    return (int(known[edge - 1]) + 1, int(known[edge])) if edge else None


def _wakes(values: Floats, near: int) -> int:
    edge = int(np.argmax(values != values[0]))
    return edge if edge >= max(near - STUCK, STUCK) else 0


def _sticks(values: Floats, near: int) -> int:
    length = int(np.argmax(values[::-1] != values[-1]))
    earlier = values[-length - LOOK_BACK : -length]
    is_varied = len(set(earlier.tolist())) > len(earlier) / 2  # among few values, runs are chance
    return (
        len(values) - length if is_varied and length >= max(STUCK, (len(values) - near) / 4) else 0
    )


def _jumps(values: Floats, near: int) -> int:
    first = max(near - 4, 4)
    if first >= len(values) - 1:
        return 0
    usual = np.diff(values[max(first - LOOK_BACK, 0) : first])
    level = values - median(usual.tolist()) * np.arange(len(values))
    sizes = np.abs(np.diff(level[first - 1 : -1]))
    edge = first + int(np.argmax(sizes >= 0.9 * sizes.max()))
    jump = level[edge] - level[edge - 1]
    kept = np.sign(jump) * (level[edge:] - median(level[edge - 4 : edge].tolist()))
    return edge if kept.min() > max(HUGE * spread(usual), 0.4 * abs(jump)) else 0
