"""The sliding buffer: the most recent values, in storage that grows as they come."""

import cython

from monitor.inputs import MISSING, Floats, Values

if not cython.compiled:
    from monitor.gaps import doubles

HORIZON = 2048  # the samples that a monitor keeps
FIRST_SIZE = 64


class SlidingBuffer:
    """The last `capacity` values appended."""

    def __init__(self, capacity: int) -> None:
        self.capacity, self.values = capacity, doubles(min(FIRST_SIZE, capacity))
        self.length = self.cursor = 0

    def append(self, value: float) -> None:
        if self.cursor == len(self.values):
            with cython.gil:
                self._make_room()
        self.values[self.cursor] = value
        self.cursor += 1
        self.length += self.length < self.capacity

    def skip(self, count: int) -> None:
        for _ in range(min(count, self.capacity)):
            self.append(MISSING)

    def _make_room(self) -> None:
        if self.length == self.capacity:
            self.cursor = 0
        else:
            values = doubles(min(4 * self.length + FIRST_SIZE, self.capacity))
            for at in range(self.length):  # it has yet to wrap round
                values[at] = self.values[at]
            self.values = values

    def last(self, count: int) -> Values:
        """A copy of the newest `count` values, or of as many as there are, oldest first."""
        values = doubles(max(min(count, self.length), 0))
        wrapped = max(len(values) - self.cursor, 0)
        for at in range(wrapped):
            values[at] = self.values[self.capacity - wrapped + at]
        for at in range(wrapped, len(values)):
            values[at] = self.values[self.cursor - len(values) + at]
        return values

    def back(self, count: int) -> float:
        """The value so many back, where the newest is 1. NaN if it is not held."""
        if not 0 < count <= self.length:
            return MISSING
        return self.values[self.cursor - count + self.capacity * (count > self.cursor)]

    def contents(self) -> Values:
        return self.last(self.length)

    def refill(self, values: Floats) -> None:
        """Hold `values` instead, oldest first."""
        self.length = self.cursor = min(len(values), self.capacity)
        self.values = doubles(self.length)
        for at in range(self.length):
            self.values[at] = values[len(values) - self.length + at]
