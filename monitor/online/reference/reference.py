"""The reference: the current regime's model, against which each sample becomes a filter vector."""

import cython

from monitor.ar.model import LONGEST_MEMORY
from monitor.inputs import Floats, Values
from monitor.online.saved.codec import Reader, Writer, check

if not cython.compiled:
    from math import isnan, sqrt

    from monitor.ar.burg import Filter
    from monitor.ar.fit import fit_unskewed_model
    from monitor.ar.model import Model
    from monitor.gaps import count_present, in_order
    from monitor.online.reference.predictor import Predictor
    from monitor.online.reference.ranks import NormalScores
    from monitor.online.sums import RunningSums

MIN_VALUES = 40
MIN_RESIDUALS = 16
MAX_MEMORY = 0.95
TREND_DISCOUNT = 10.0
CYCLE_ERROR = 2.5  # the variance between a median's own samples and new ones, times its count


class Reference:
    """Scores samples by a model of at most so many `lags`. `fit` it, or `load` it, before use."""

    def __init__(self, lags: int) -> None:
        self.model = Model(lags)
        self.predictor, self.scores = Predictor(self.model), NormalScores()
        self.memory = self.flattery = 1.0

    def fit(self, fit: Filter, values: Values, start: int, resolution: float) -> bool:
        """Go on from `values`, which begin at `start` and are used up. False if too few."""
        if count_present(values) < MIN_VALUES:
            return False
        fit_unskewed_model(self.model, fit, values, start, resolution)
        self.follow_model(start)
        self.predictor.whiten(values)
        ordered = in_order(values)
        if len(ordered) >= MIN_RESIDUALS:
            self.calibrate(ordered)
        return len(ordered) >= MIN_RESIDUALS

    def follow_model(self, position: int) -> None:
        self.predictor.begin(position)
        self.scores.resolution = self.model.resolution
        self.first_memory = max(-MAX_MEMORY, min(self.model.first_memory, MAX_MEMORY))
        self.second_memory = max(-MAX_MEMORY, min(self.model.second_memory, MAX_MEMORY))
        self.first_fresh = sqrt(1 - self.first_memory * self.first_memory)
        self.second_fresh = sqrt(1 - self.second_memory * self.second_memory)
        self.first_lag = self.second_lag = 0.0
        self.extrapolates = self.model.slope != 0 and not self.model.walk
        # How many samples are worth one independent one.
        worth = max(self.model.worth, 1 / LONGEST_MEMORY)
        self.memory = LONGEST_MEMORY if self.model.walk else 1 / worth

    def add(self, residual: float, sums: RunningSums) -> None:
        """Add a residual's filter vector to `sums`."""
        if isnan(residual):
            return
        score, square = self.scores.score(residual)
        score -= self.mean_score
        first, second = self.first_lag, self.second_lag
        sums.count += 1
        sums.scores += score
        sums.squares += square * self.square_weight
        sums.first_lags += score * first
        sums.second_lags += score * second
        sums.first_squares += first * first
        sums.lag_products += first * second
        sums.second_squares += second * second
        # A lattice filter rebuilds the whitened lags from the scores, so they too are bounded.
        inner = self.second_fresh * score + self.second_memory * second
        self.first_lag = self.first_fresh * inner + self.first_memory * first
        self.second_lag = self.first_fresh * first - self.first_memory * inner

    def calibrate(self, ordered: Values) -> None:
        """Centre and scale the scores on the regime's own residuals, which are in order."""
        self.scores.fit(ordered)
        scores, variance, squares = self.scores.totals(ordered)
        count = float(len(ordered))
        self.mean_score, self.spread = scores / count, min(1.0, (variance + 4) / count)
        # A fit flatters its own samples: new ones will miss by more.
        self.square_weight = count / squares / (1 + 2 * self.predictor.order / count)
        self.flattery = 1.0
        self.set_count(count, 1.0)

    def allow_for_cycle(self, turns: int, detail: float) -> None:
        """A cycle of few `turns` flatters their samples, and the share `detail` of their steps."""
        self.flattery = 1 + CYCLE_ERROR / turns
        self.square_weight /= 1 + detail * CYCLE_ERROR / turns

    def set_count(self, count: float, doubt: float) -> None:
        """`inflation` is how much a short or very correlated reference may understate its noise."""
        self.count, self.doubt = count, doubt
        shortness = 13.5 / max(count * self.model.worth, 1.0)
        self.inflation = doubt * (1 + shortness + shortness * shortness)

    def share(self, block: int, span: float) -> float:
        """The part of a gain over `span` samples that is not the reference's own error."""
        # An extrapolated level is less sure.
        worth = self.count / TREND_DISCOUNT if block != 1 and self.extrapolates else self.count
        return worth / (worth + span) / (1.0 if block == 1 else self.flattery)

    def rescore(self, values: Floats, start: int) -> RunningSums:
        """The running sums of past `values`, which begin at `start`.

        They have a row before each sample, and one after the last.
        """
        first_lag, second_lag = self.first_lag, self.second_lag
        predictor, sums = Predictor(self.model), RunningSums(len(values) + 1)
        predictor.begin(start)
        sums.spread = self.spread
        self.first_lag = self.second_lag = 0.0
        for at in range(len(values)):
            self.add(predictor.residual(float(values[at])), sums)
            sums.mark(at + 1)
        self.first_lag, self.second_lag = first_lag, second_lag
        return sums

    def save(self, out: Writer) -> None:
        out.numbers(*self.model.numbers())
        out.numbers(*self.model.coefficients)
        out.numbers(self.count, self.spread, self.square_weight, self.first_lag, self.second_lag)
        out.numbers(self.mean_score, self.flattery, self.doubt)
        out.arrays(self.scores.table)
        self.predictor.save(out)

    def load(self, saved: Reader) -> None:
        numbers, coefficients = saved.numbers(), saved.numbers()
        check(len(coefficients) <= len(self.model.taps), "the model's order")
        self.model.restore(numbers, coefficients)
        self.follow_model(0)
        count, self.spread, self.square_weight, self.first_lag, self.second_lag = saved.numbers()
        self.mean_score, self.flattery, doubt = saved.numbers()
        self.set_count(count, doubt)
        saved.into(self.scores.table)
        self.predictor.load(saved)
