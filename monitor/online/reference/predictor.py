"""One-step residuals under a model, undisturbed by spikes and gaps."""

from array import array

import cython

from monitor.inputs import LARGEST, MISSING, Floats
from monitor.online.path.buffer import PADDING, doubles
from monitor.online.reference.model import WILD_SCALES, Model
from monitor.online.saved.codec import Reader, Writer

if not cython.compiled:
    from math import fabs, isnan, log, sqrt

MAX_WILD_RUN = 3
MAX_VARIANCE = 2.0  # a prediction with more than this many times the usual variance is not scored
UNKNOWN = 1e6


class Predictor:
    """Follows a series from `position` on.

    A missing lag is replaced by its prediction, and `variances` holds that guess's.
    """

    def __init__(self, model: Model, position: int) -> None:
        self.level = model.level
        self.slope = model.slope
        self.reach = model.reach
        self.floor = model.floor
        self.stretch = model.stretch
        self.knee = model.knee
        self.age = position - model.origin
        self.order = len(model.coefficients)
        self.coefficients = array("d", model.coefficients) + doubles(PADDING)
        self.wild = WILD_SCALES * model.noise + model.resolution
        self.lags = doubles(self.order + PADDING)
        self.variances = doubles(self.order + 1, UNKNOWN)
        self.guessed_lags = self.order
        self.wild_run = 0

    def residual(self, value: float) -> float:
        """The error in predicting `value`, or NaN if it is missing or too many lags are."""
        line = self.level + self.slope * self.age
        self.age += 1
        prediction = 0.0
        for lag in range(self.order - 1, -1, -1):
            prediction += self.coefficients[lag] * self.lags[lag]
            self.lags[lag + 1] = self.lags[lag]
        if isnan(value):
            self.lags[0] = prediction
            self.variances[0] = min(self.pass_variances(), UNKNOWN)
            self.guessed_lags = self.order
            return MISSING
        if self.stretch:
            value = max(-LARGEST, min((value - self.floor) / self.stretch, LARGEST))
            if value > 0:
                value = log(1 + min(value, self.knee)) + max(value - self.knee, 0.0) / (
                    1 + self.knee
                )
        error = value - line - prediction
        # Beyond its reach the filter would explain a lasting departure by the departure itself.
        self.lags[0] = max(-self.reach, min(value - line, self.reach))
        if self.guessed_lags:
            self.guessed_lags -= 1
            variance = self.pass_variances()
            if variance > MAX_VARIANCE:
                return MISSING
            error /= sqrt(variance)
        if fabs(error) <= self.wild:
            self.wild_run = 0
        elif self.wild_run < MAX_WILD_RUN:  # a spike must not echo through the next predictions
            self.wild_run += 1
            self.lags[0] = prediction
        return error

    def pass_variances(self) -> float:
        """The prediction's variance over the noise's. Moves the lags' variances on by one."""
        variance = 1.0
        for lag in range(self.order - 1, -1, -1):
            variance += self.coefficients[lag] * self.coefficients[lag] * self.variances[lag]
            self.variances[lag + 1] = self.variances[lag]
        self.variances[0] = 0.0
        return variance

    def residuals(self, values: Floats) -> Floats:
        errors = result = values.copy()
        with cython.nogil:
            for at in range(len(errors)):
                errors[at] = self.residual(float(errors[at]))
        return result

    def save(self, out: Writer) -> None:
        out.numbers(self.age)
        out.numbers(self.guessed_lags, self.wild_run)
        out.arrays(self.lags, self.variances)

    def load(self, saved: Reader) -> None:
        (self.age,) = saved.numbers()
        self.guessed_lags, self.wild_run = saved.integers()
        saved.into(self.lags, self.variances)
