"""The AR model of a regime: around a level, around a trend, or on its steps if it wanders off."""

import math
from collections.abc import Sequence

WILD_SCALES = 6.0
SMOOTH = 30.0  # samples of memory
LONGEST_MEMORY = 100.0  # which a walk has
FEW_VALUES = 0.95  # the variance of the scores, which ties bring below 1
FLAGS = 0.7  # and below this where there are two values
TREND_END = 30  # a trend may have curved, so only these last samples say where it is


class Model:
    """An autoregression around `level + slope * (position - origin)`. It starts as a constant."""

    def __init__(self, origin: float, level: float, resolution: float) -> None:
        self.origin, self.level = origin, level
        self.resolution = resolution  # residuals this close differ only by rounding
        self.slope = self.noise = 0.0
        self.coefficients: tuple[float, ...] = ()
        self.reach = math.inf  # how far from the level the filter is known to hold
        # Unless `stretch` is 0, it models (value - floor) / stretch, logged above the floor.
        self.floor = self.stretch = 0.0
        self.walk = self.has_spikes = False
        self.worth = 1.0  # of one sample, next to an independent one
        # Partial autocorrelations; of the steps, for a walk.
        self.first_memory = self.second_memory = 0.0
        self.explained = 0.0  # the share of the variance that the filter and the trend account for
        # How far from the level nearly all values lie, in the data's units.
        self.below = self.above = 0.0

    def seen_from(self, position: int) -> "Model":
        """About the same model, in the data's units and with `position` as its origin."""
        level, gain = self.level + self.slope * (position - self.origin), 1.0
        if self.stretch:
            gain = self.stretch * math.exp(max(level, 0))
            level = self.floor + self.stretch * (math.expm1(level) if level > 0 else level)
        seen = model_from(self.numbers(), self.coefficients)
        seen.origin, seen.level, seen.stretch = position, level, 0.0
        seen.noise, seen.resolution = gain * self.noise, gain * self.resolution
        return seen

    def numbers(self) -> list[float]:
        """All but the coefficients, as they are saved. One place is spare."""
        line = [self.origin, self.level, self.resolution, self.slope, self.noise, self.reach]
        memory = [self.walk, self.worth, self.first_memory, self.second_memory, self.explained]
        scale, extent = [self.floor, self.stretch, 0.0], [self.below, self.above]
        return [*line, *scale, *memory, self.has_spikes, *extent]


def model_from(numbers: Sequence[float], coefficients: Sequence[float]) -> Model:
    """The model that gave these `numbers`."""
    own = Model(*numbers[:3])
    own.slope, own.noise, own.reach, own.floor, own.stretch = numbers[3:8]
    walk, own.worth, own.first_memory, own.second_memory, own.explained = numbers[9:14]
    has_spikes, own.below, own.above = numbers[14:]
    own.walk, own.has_spikes, own.coefficients = bool(walk), bool(has_spikes), tuple(coefficients)
    return own
