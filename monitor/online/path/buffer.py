"""The sliding buffer: the most recent samples, in storage that grows as they come."""

from array import array

import numpy as np

from monitor.inputs import Floats

PADDING = 8  # spare items that keep another thread's monitor off a small array's cache lines
_DOUBLE, _SINGLE = array("d", [0]), array("f", [0])


def doubles(length: int, fill: float = 0.0) -> "array[float]":
    """Storage that compiled code indexes directly, and plain Python reads as floats."""
    return _filled(_DOUBLE, fill) * length


def singles(length: int, fill: float = 0.0) -> "array[float]":
    return _filled(_SINGLE, fill) * length


def _filled(zero: "array[float]", fill: float) -> "array[float]":
    """A copy is several times quicker to make than a new array."""
    if not fill:
        return zero
    one = zero * 1
    one[0] = fill
    return one


class SlidingBuffer:
    """The last `capacity` values appended. `reserve` must make room before `append` uses it."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.values = doubles(0)
        self.allocated = 0
        self.length = 0
        self.cursor = 0

    def reserve(self, extra: int) -> None:
        if self.allocated < self.capacity and self.length + extra > self.allocated:
            self.allocated = min(max(2 * self.length, self.length + extra, 64), self.capacity)
            values = doubles(self.allocated)
            for at in range(self.length):  # it has yet to wrap round
                values[at] = self.values[at]
            self.values = values

    def append(self, value: float) -> None:
        if self.cursor == self.capacity:
            self.cursor = 0
        self.values[self.cursor] = value
        self.cursor += 1
        if self.length < self.capacity:
            self.length += 1

    def ago(self, samples: int) -> float:
        at = self.cursor - 1 - samples
        return self.values[at if at >= 0 else at + self.capacity]

    def last(self, count: int) -> Floats:
        """A copy of the newest `count` values, or of as many as there are, oldest first."""
        count = max(min(count, self.length), 0)
        values = result = np.empty(count)
        wrapped = max(count - self.cursor, 0)
        for at in range(wrapped):
            values[at] = self.values[self.capacity - wrapped + at]
        for at in range(wrapped, count):
            values[at] = self.values[self.cursor - count + at]
        return result

    def refill(self, values: Floats) -> None:
        """Hold `values` instead, oldest first."""
        self.length = self.cursor = self.allocated = min(len(values), self.capacity)
        self.values = doubles(self.allocated)
        np.asarray(self.values)[: self.length] = values[len(values) - self.length :]
