"""Starts that the values show to the sample, though their ranks blur them."""

from statistics import median

import numpy as np

from monitor.inputs import Floats
from monitor.online.gaps import spread

STUCK = 8
HUGE = 3.5  # standard deviations of a usual step
CLEAR = 3.01  # standard deviations of the values
LOOK_BACK = 32


def plain_edge(values: Floats, near: int) -> tuple[int, int, int] | None:
    """The earliest, likeliest and latest start, if about `near` the values plainly change."""
    known = np.flatnonzero(values == values)
    present, near = values[known], int(known.searchsorted(near))
    if edge := _wakes(present, near) or _sticks(present, near) or _jumps(present, near):
        return int(known[edge - 1]) + 1, int(known[edge]), int(known[edge])
    if edge := _steps(present, near):
        return int(known[edge - 2]) + 1, int(known[edge]), int(known[edge + 1])
    return None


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
    if abs(jump) < 2 * abs(level[edge - 1] - level[edge - 2]):  # a smooth curve, gathering pace
        return 0
    kept = np.sign(jump) * (level[edge:] - median(level[edge - 4 : edge].tolist()))
    return edge if kept.min() > max(HUGE * spread(usual), 0.4 * abs(jump)) else 0


def _steps(values: Floats, near: int) -> int:
    """A step too small to be exact, but large enough to saturate the scores of a young regime."""
    first = max(near - LOOK_BACK, 0)
    recent = values[first:] - values[-1]
    if len(recent) < 2 * STUCK:
        return 0
    sizes = np.arange(1, len(recent))
    gaps = np.abs(np.cumsum(recent - recent.mean())[:-1])
    cut = 1 + int(np.argmax(gaps / np.sqrt(sizes * sizes[::-1])))
    before, after = recent[:cut], recent[cut:]
    if cut < STUCK or len(after) < 4:
        return 0
    step, noise = after.mean() - before.mean(), spread(before)
    is_sudden = (after[:2].mean() - before[-2:].mean()) * np.sign(step) > 0.6 * abs(step)
    return first + cut if is_sudden and abs(step) > CLEAR * noise > 1.8 * spread(after) else 0
