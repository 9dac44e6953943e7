"""One-step residuals under a model, undisturbed by spikes and gaps."""

import cython

from monitor.ar.model import WILD_SCALES
from monitor.inputs import LARGEST, MISSING, Values
from monitor.online.saved.codec import Reader, Writer

if not cython.compiled:
    from math import fabs, isnan, log, sqrt

    from monitor.ar.model import Model
    from monitor.gaps import doubles

MAX_WILD_RUN = 3
MAX_VARIANCE = 2.0  # a prediction with more than this many times the usual variance is not scored
UNKNOWN = 1e6
LONGEST_GUESS = 256


class Predictor:
    """Follows a series from the position at which it is told to `begin`.

    A missing lag is replaced by its prediction, and `variances` holds that guess's.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        lags = len(self.model.taps)
        self.coefficients, self.lags = doubles(lags), doubles(lags)
        self.variances = doubles(lags + 1)

    def begin(self, position: int) -> None:
        """Take up the model as it now stands."""
        self.level, self.slope, self.reach = self.model.level, self.model.slope, self.model.reach
        self.floor, self.stretch = self.model.floor, self.model.stretch
        self.age = position - self.model.origin
        self.wild = WILD_SCALES * self.model.noise + self.model.resolution
        self.order = self.guessed_lags = self.model.order
        for lag in range(self.order):
            self.coefficients[lag], self.lags[lag] = self.model.taps[lag], 0.0
        for lag in range(self.order + 1):
            self.variances[lag] = UNKNOWN
        self.prediction, self.wild_run = 0.0, 0

    def residual(self, value: float) -> float:
        """The error in predicting `value`, or NaN if it is missing or too many lags are."""
        line = self.level + self.slope * self.age
        self.age += 1
        if isnan(value):
            self.guess()
            return MISSING
        distance = (self.logged(value) if self.stretch else value) - line
        error = distance - self.prediction
        if self.guessed_lags:
            error = self.allow_for_guesses(error)
        # Beyond its reach the filter would explain a lasting departure by the departure itself.
        lag = max(-self.reach, min(distance, self.reach))
        if fabs(error) <= self.wild:
            self.wild_run = 0
        elif self.wild_run < MAX_WILD_RUN and not isnan(error):
            self.wild_run += 1
            lag = self.prediction  # a spike must not echo through the next predictions
        self.predict_after(lag)
        return error

    def predict_after(self, lag: float) -> None:
        prediction = 0.0
        for at in range(self.order):
            prediction += self.coefficients[at] * lag
            self.lags[at], lag = lag, self.lags[at]
        self.prediction = prediction

    def logged(self, value: float) -> float:
        value = max(-LARGEST, min((value - self.floor) / self.stretch, LARGEST))
        return log(1 + value) if value > 0 else value

    def skip(self, count: int) -> None:
        """Take `count` missing samples."""
        for _ in range(min(count, LONGEST_GUESS)):
            self.guess()
        self.age += count

    def guess(self) -> None:
        self.predict_after(self.prediction)
        self.variances[0] = min(self.pass_variances(), UNKNOWN)
        self.guessed_lags = self.order

    def allow_for_guesses(self, error: float) -> float:
        self.guessed_lags -= 1
        variance = self.pass_variances()
        return MISSING if variance > MAX_VARIANCE else error / sqrt(variance)

    def pass_variances(self) -> float:
        """The prediction's variance over the noise's. Moves the lags' variances on by one."""
        variance = 1.0
        for lag in range(self.order - 1, -1, -1):
            variance += self.coefficients[lag] * self.coefficients[lag] * self.variances[lag]
            self.variances[lag + 1] = self.variances[lag]
        self.variances[0] = 0.0
        return variance

    def whiten(self, values: Values) -> None:
        """Replace each value by its residual."""
        for at in range(len(values)):
            values[at] = self.residual(float(values[at]))

    def save(self, out: Writer) -> None:
        out.numbers(self.age)
        out.numbers(self.guessed_lags, self.wild_run)
        out.arrays(self.lags[: self.order], self.variances[: self.order + 1])

    def load(self, saved: Reader) -> None:
        (self.age,) = saved.numbers()
        self.guessed_lags, self.wild_run = saved.integers()
        for lag in reversed(saved.numbers()):
            self.predict_after(lag)
        saved.into(memoryview(self.variances)[: self.order + 1])
