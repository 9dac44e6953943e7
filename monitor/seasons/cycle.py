"""A profile in use: the value that a cycle adds at each position."""

from array import array
from typing import Any

import cython
import numpy as np

from monitor.inputs import Floats, Values

if not cython.compiled:
    from monitor.gaps import spread
    from monitor.storage import Room, doubles, take


class Cycle:
    """A profile's points lie evenly over its `period`, which is 0 where there is no cycle."""

    points: "array[float]"

    def __init__(self) -> None:
        self.period = self.phase = 0
        self.points_per_sample = 0.0

    def use(self, period: int, profile: Values, position: int) -> None:
        """Follow `profile`, whose first point is at position 0."""
        if not self.period or len(self.points) != len(profile) + 1:
            with cython.gil:
                self.points = doubles(len(profile) + 1)
        for point in range(len(profile)):
            self.points[point] = profile[point]
        self.points[len(profile)] = profile[0]
        self.period, self.points_per_sample = period, len(profile) / float(period)
        self.seek(position)

    def drop(self) -> None:
        self.period = 0

    def delay(self, samples: int, position: int) -> None:
        """Make everything come so many samples later."""
        if self.period:
            profile = self.profile()
            points = np.arange(len(profile))
            moved = points - samples * self.points_per_sample
            self.use(self.period, np.interp(moved, points, profile, period=len(profile)), position)

    def seek(self, position: int) -> None:
        self.phase = position % self.period if self.period else 0

    def advance(self) -> float:
        """The value for the next sample."""
        value = self.at(self.phase)
        self.phase = self.phase + 1 if self.phase + 1 < self.period else 0
        return value

    def at(self, phase: int) -> float:
        place = phase * self.points_per_sample
        point = int(place)
        return self.points[point] + (place - point) * (self.points[point + 1] - self.points[point])

    def subtract(self, values: Values, start: int) -> None:
        """Take the cycle out of `values`, which begin at position `start`."""
        if self.period:
            phase = start % self.period
            for at in range(len(values)):
                values[at] -= self.at(phase)
                phase = phase + 1 if phase + 1 < self.period else 0

    def subtract_means(self, room: Room, means: Values, start: int, width: int) -> None:
        """Take the cycle out of the `means` of blocks of this `width`, which begin at `start`."""
        totals = take(room, self.period + 1)
        for phase in range(self.period):
            totals[phase + 1] = totals[phase] + self.at(phase)
        phase = start % self.period
        for block in range(len(means)):
            cycles, end = (phase + width) // self.period, (phase + width) % self.period
            means[block] -= (cycles * totals[self.period] + totals[end] - totals[phase]) / width
            phase = end

    def size(self) -> float:
        """The profile's standard deviation."""
        return spread(self.points[: len(self.points) - 1]) if self.period else 0.0

    def profile(self) -> Floats:
        return np.asarray(self.points)[: len(self.points) - 1] if self.period else np.zeros(0)

    def save(self, out: Any) -> None:
        out.numbers(self.period)
        out.arrays(self.profile())

    def load(self, saved: Any, position: int) -> None:
        (period,), profile = saved.integers(), saved.floats()
        if period < 0 or (period and not len(profile)):
            raise ValueError("a cycle has no profile")
        if period:
            self.use(period, profile, position)
