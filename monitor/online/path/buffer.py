"""The sliding buffer: the most recent samples, in storage that grows as they come."""

from array import array

import cython
import numpy as np

from monitor.inputs import Floats, Values

if not cython.compiled:
    from monitor.storage import Room, doubles, take


class SlidingBuffer:
    """The last `capacity` values appended. `reserve` must make room before `append` uses it."""

    values: "array[float]"

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.allocated = self.length = self.cursor = 0

    def reserve(self, extra: int) -> None:
        if self.allocated < self.capacity and self.length + extra > self.allocated:
            self.allocated = min(max(4 * self.length, self.length + extra, 32), self.capacity)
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
        values = np.empty(max(min(count, self.length), 0))
        self._copy_to(values)
        return values

    def last_in(self, room: Room, count: int) -> Values:
        """The same, as a piece of `room`."""
        values = take(room, max(min(count, self.length), 0))
        self._copy_to(values)
        return values

    def _copy_to(self, values: Values) -> None:
        wrapped = max(len(values) - self.cursor, 0)
        for at in range(wrapped):
            values[at] = self.values[self.capacity - wrapped + at]
        for at in range(wrapped, len(values)):
            values[at] = self.values[self.cursor - len(values) + at]

    def refill(self, values: Floats) -> None:
        """Hold `values` instead, oldest first."""
        self.length = self.cursor = self.allocated = min(len(values), self.capacity)
        self.values = doubles(self.allocated)
        for at in range(self.length):
            self.values[at] = values[len(values) - self.length + at]
