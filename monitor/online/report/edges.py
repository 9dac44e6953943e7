"""Starts that the values show to the sample: a constant that wakes, and a series that sticks."""

import numpy as np

from monitor.gaps import count_present, nth_present, present
from monitor.inputs import Floats

STUCK = 8  # equal values in a row


def exact_edge(values: Floats, near: int) -> tuple[int, int, int] | None:
    """The earliest, likeliest and latest start, if a run of one value has an edge `near`."""
    known, near = present(values), count_present(values[:near])
    if edge := _wakes(known, near) or _sticks(known, near):
        start = nth_present(values, edge)
        return nth_present(values, edge - 1) + 1, start, start
    return None


def _wakes(values: Floats, near: int) -> int:
    edge = int(np.argmax(values != values[0]))
    return edge if edge >= max(near - STUCK, STUCK) else 0


def _sticks(values: Floats, near: int) -> int:
    run = int(np.argmax(values[::-1] != values[-1]))
    if run < max(STUCK, (len(values) - near) / 4):
        return 0
    earlier = values[:-run][-4 * STUCK :]
    is_varied = 2 * len(set(earlier.tolist())) > len(earlier)  # among few values, runs are chance
    return len(values) - run if is_varied else 0
