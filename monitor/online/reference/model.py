"""The AR model of a regime: around a level, around a trend, or on its steps if it wanders off."""

import math
from typing import NamedTuple

WILD_SCALES = 6.0
SMOOTH = 30.0  # samples of memory
LONGEST_MEMORY = 100.0  # which a walk has
FEW_VALUES = 0.95  # the variance of the scores, which ties bring below 1
TREND_END = 30  # a trend may have curved, so only these last samples say where it is


class Model(NamedTuple):
    """An autoregression around `level + slope * (position - origin)`."""

    origin: float
    level: float
    resolution: float  # residuals this close differ only by rounding
    slope: float = 0.0
    noise: float = 0.0
    reach: float = math.inf  # how far from the level the filter is known to hold
    floor: float = 0.0
    stretch: float = 0.0  # unless 0, it models (value - floor) / stretch, logged above the floor
    knee: float = 0.0  # where the logarithm gives way to its tangent, or it would hide a leap
    walk: bool = False
    worth: float = 1.0  # of one sample, next to an independent one
    first_memory: float = 0.0  # partial autocorrelations; of the steps, for a walk
    second_memory: float = 0.0
    explained: float = 0.0  # the share of the variance that the filter and the trend account for
    has_spikes: bool = False
    below: float = 0.0  # how far from the level nearly all values lie, in the data's units
    above: float = 0.0
    coefficients: tuple[float, ...] = ()

    def seen_from(self, position: int) -> "Model":
        """About the same model, in the data's units and with `position` as its origin."""
        level, gain = self.level + self.slope * (position - self.origin), 1.0
        if self.stretch:
            gain = self.stretch * math.exp(max(level, 0))
            level = self.floor + self.stretch * (math.expm1(level) if level > 0 else level)
        return self._replace(
            origin=position,
            level=level,
            noise=gain * self.noise,
            resolution=gain * self.resolution,
            stretch=0.0,
        )
