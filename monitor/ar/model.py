"""The AR model of a regime: around a level, around a trend, or on its steps if it wanders off."""

import math
from collections.abc import Sequence

import cython

if not cython.compiled:
    from math import inf as INFINITY

    from monitor.gaps import doubles

WILD_SCALES = 6.0
LONGEST_MEMORY = 100.0  # which a walk has
FEW_VALUES = 0.95  # the variance of the scores, which ties bring below 1
FLAGS = 0.7  # and below this where there are two values
TREND_END = 30  # a trend may have curved, so only these last samples say where it is


class Model:
    """An autoregression around `level + slope * (position - origin)`.

    Its coefficients are the first `order` of `taps`, which has room for so many `lags`.
    """

    def __init__(self, lags: int) -> None:
        self.taps = doubles(lags)
        self.reset(0, 0.0, 0.0)

    def reset(self, origin: float, level: float, resolution: float) -> None:
        """Become a constant."""
        self.origin, self.level = origin, level
        self.resolution = resolution  # residuals this close differ only by rounding
        self.slope = self.noise = 0.0
        self.order = 0
        self.reach = INFINITY  # how far from the level the filter is known to hold
        # Unless `stretch` is 0, it models (value - floor) / stretch, logged above the floor.
        self.floor = self.stretch = 0.0
        self.walk = self.has_spikes = False
        self.worth = 1.0  # of one sample, next to an independent one
        # Partial autocorrelations; of the steps, for a walk.
        self.first_memory = self.second_memory = 0.0
        self.explained = 0.0  # the share of the variance that the filter and the trend account for
        # How far from the level nearly all values lie, in the data's units.
        self.below = self.above = 0.0

    @property
    def coefficients(self) -> tuple[float, ...]:
        return tuple([self.taps[lag] for lag in range(self.order)])

    def seen_from(self, position: int) -> "Model":
        """About the same model, in the data's units and with `position` as its origin."""
        level, gain = self.level + self.slope * (position - self.origin), 1.0
        if self.stretch:
            gain = self.stretch * math.exp(max(level, 0))
            level = self.floor + self.stretch * (math.expm1(level) if level > 0 else level)
        seen = Model(self.order)
        seen.restore(self.numbers(), self.coefficients)
        seen.origin, seen.level, seen.stretch = position, level, 0.0
        seen.noise, seen.resolution = gain * self.noise, gain * self.resolution
        return seen

    def numbers(self) -> list[float]:
        """All but the coefficients, as they are saved. One place is spare."""
        line = [self.origin, self.level, self.resolution, self.slope, self.noise, self.reach]
        memory = [self.walk, self.worth, self.first_memory, self.second_memory, self.explained]
        scale, extent = [self.floor, self.stretch, 0.0], [self.below, self.above]
        return [*line, *scale, *memory, self.has_spikes, *extent]

    def restore(self, numbers: Sequence[float], coefficients: Sequence[float]) -> None:
        """Become the model that gave these `numbers`. It must have room for the coefficients."""
        self.origin, self.level, self.resolution, self.slope, self.noise, self.reach = numbers[:6]
        self.floor, self.stretch, _, walk, self.worth = numbers[6:11]
        self.first_memory, self.second_memory, self.explained = numbers[11:14]
        has_spikes, self.below, self.above = numbers[14:]
        self.walk, self.has_spikes, self.order = bool(walk), bool(has_spikes), len(coefficients)
        for lag in range(self.order):
            self.taps[lag] = coefficients[lag]
