"""A counter as its rise per second."""

import math

import numpy as np
from numpy.typing import NDArray

CLIMB_SAMPLES = 50


class Rate:
    __slots__ = ("rate", "time", "value")

    def __init__(self, time: float = math.nan, value: float = math.nan, rate: float = math.nan):
        self.time, self.value, self.rate = time, value, rate

    def at(self, time: float, value: float) -> float:
        """Missing at the first sample and at a reset, where the rise before the fall is unknown.

        >>> rate = Rate()
        >>> [rate.at(*sample) for sample in [(0, 100), (10, 150), (20, 5), (30, 45), (30, 45)]]
        [nan, 5.0, nan, 4.0, 4.0]
        """
        if not -math.inf < value < math.inf:
            return math.nan
        if time != self.time:
            rose = time > self.time and value >= self.value
            self.rate = (value - self.value) / (time - self.time) if rose else math.nan
            self.time, self.value = time, value
        return self.rate

    def state(self) -> list[float]:
        return [self.time, self.value, self.rate]


def climbs(values: NDArray[np.float64]) -> bool:
    """Whether the values rise often, and fall only to start again from near zero."""
    values = values[np.isfinite(values)]
    if len(values) < CLIMB_SAMPLES or values.min() < 0:
        return False
    before, after = values[:-1], values[1:]
    falls, rises = after < before, np.count_nonzero(after > before)
    only_resets = np.all(after[falls] < before[falls] / 2)
    return bool(only_resets and rises >= CLIMB_SAMPLES / 2 * (1 + np.count_nonzero(falls)))
