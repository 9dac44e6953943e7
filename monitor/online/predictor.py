"""One-step residuals under a model, undisturbed by spikes and gaps."""

import math
from array import array

import cython
import numpy as np

from monitor.inputs import Floats
from monitor.online.buffer import doubles
from monitor.online.model import WILD_SCALES, Model

if not cython.compiled:
    from math import fabs, isnan, log1p

NAN_ = math.nan
MAX_WILD_RUN = 3


class Predictor:
    """Follows a series from `position` on."""

    def __init__(self, model: Model, position: int) -> None:
        self.level = model.level
        self.slope = model.slope
        self.reach = model.reach
        self.floor = model.floor
        self.stretch = model.stretch
        self.age = position - model.origin
        self.order = len(model.coefficients)
        self.coefficients = array("d", model.coefficients)
        self.wild = WILD_SCALES * model.noise + model.resolution
        self.lags = doubles(self.order + 1)
        self.unknown_lags = self.order
        self.wild_run = 0

    def residual(self, value: float) -> float:
        """The error in predicting `value`, or NaN if it or one of its lags is missing."""
        line = self.level + self.slope * self.age
        self.age += 1
        if isnan(value):
            self.unknown_lags = self.order
            return NAN_
        if self.stretch:
            value = max(-1e290, min((value - self.floor) / self.stretch, 1e290))
            value = log1p(value) if value > 0 else value
        deviation = value - line
        prediction = 0.0
        for lag in range(self.order - 1, -1, -1):
            prediction += self.coefficients[lag] * self.lags[lag]
            self.lags[lag + 1] = self.lags[lag]
        self.lags[0] = max(-self.reach, min(deviation, self.reach))
        if self.unknown_lags:
            self.unknown_lags -= 1
            return NAN_
        if fabs(deviation - prediction) <= self.wild:
            self.wild_run = 0
        elif self.wild_run < MAX_WILD_RUN:  # a spike must not echo through the next predictions
            self.wild_run += 1
            self.lags[0] = prediction
        return deviation - prediction

    def residuals(self, values: Floats) -> Floats:
        errors = values.copy()
        for at in range(len(values)):
            errors[at] = self.residual(float(errors[at]))
        return np.asarray(errors)
