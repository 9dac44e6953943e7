"""The reference: the current regime's model, against which each sample becomes a filter vector."""

import cython

from monitor.inputs import Floats
from monitor.online.reference.model import FEW_VALUES, LONGEST_MEMORY, SMOOTH
from monitor.online.saved.codec import Reader, Writer

if not cython.compiled:
    from math import fabs, isnan, sqrt

    from monitor.gaps import in_order
    from monitor.online.path.sums import RunningSums
    from monitor.online.reference.fit import fit_unskewed_model
    from monitor.online.reference.model import Model, model_from
    from monitor.online.reference.predictor import Predictor
    from monitor.online.reference.ranks import KNOTS, NormalScores
    from monitor.storage import Room

MIN_VALUES = 40
MIN_RESIDUALS = 16
MAX_MEMORY = 0.95
TREND_DISCOUNT = 10.0


class Reference:
    """Scores the samples that follow `position`. `calibrate` it, or restore it, before use."""

    def __init__(self, model: Model, position: int) -> None:
        room, self.model = Room(5 * KNOTS + 3 * len(model.coefficients) + 1), model
        self.predictor = Predictor(room, model, position)
        self.scores = NormalScores(room, model.resolution)
        self.first_memory = max(-MAX_MEMORY, min(model.first_memory, MAX_MEMORY))
        self.second_memory = max(-MAX_MEMORY, min(model.second_memory, MAX_MEMORY))
        self.first_fresh = sqrt(1 - self.first_memory * self.first_memory)
        self.second_fresh = sqrt(1 - self.second_memory * self.second_memory)
        self.first_lag = self.second_lag = 0.0
        self.extrapolates = bool(model.slope) and not model.walk
        # How many samples are worth one independent one.
        self.memory = LONGEST_MEMORY if model.walk else 1 / max(model.worth, 1 / LONGEST_MEMORY)
        self.is_smooth = self.memory > SMOOTH
        self.mean_score = 0.0
        self.spread = self.square_weight = 1.0
        self.set_count(0.0)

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

    def is_wild(self, residual: float) -> bool:
        """Whether it is far out, and beyond all of the reference's own."""
        if not fabs(residual) > self.predictor.wild:
            return False
        return fabs(self.scores.score(residual)[0]) >= self.scores.beyond()

    def calibrate(self, ordered: Floats) -> None:
        """Centre and scale the scores on the regime's own residuals, which are in order."""
        self.scores.fit(ordered)
        scores, variance, squares = self.scores.totals(ordered)
        count = float(len(ordered))
        self.mean_score, self.spread = scores / count, min(1.0, (variance + 4) / count)
        # A fit flatters its own samples: new ones will miss by more.
        self.square_weight = count / squares / (1 + 2 * self.predictor.order / count)
        self.set_count(count)

    def set_count(self, count: float) -> None:
        """`inflation` is how much a short or very correlated reference may understate its noise."""
        self.count = count
        shortness = 13.5 / max(count * self.model.worth, 1.0)
        self.inflation = 1 + shortness + shortness * shortness
        if self.spread < FEW_VALUES and self.memory > 2:  # each of its events is scored many times
            self.inflation *= 1.3

    def share(self, block: int, span: int) -> float:
        """The part of a gain over `span` samples that is not the reference's own error."""
        # An extrapolated level is less sure.
        worth = self.count / TREND_DISCOUNT if block != 1 and self.extrapolates else self.count
        return worth / (worth + span)

    def rescore(self, values: Floats, start: int, lead: int) -> RunningSums:
        """The running sums of past `values`, which begin at `start`, after the first `lead`.

        They have a row before each sample, and one after the last.
        """
        recent = self.first_lag, self.second_lag
        predictor = Predictor(Room(), self.model, start)
        sums = RunningSums(max(len(values) - lead, 0) + 1)
        sums.spread = self.spread
        self.first_lag = self.second_lag = 0.0
        for at in range(len(values)):
            residual = predictor.residual(float(values[at]))
            if at >= lead:
                self.add(residual, sums)
                sums.mark(at - lead + 1)
        self.first_lag, self.second_lag = recent
        return sums

    def save(self, out: Writer) -> None:
        out.numbers(*self.model.numbers())
        out.numbers(*self.model.coefficients)
        out.numbers(self.count, self.spread, self.square_weight, self.first_lag, self.second_lag)
        out.numbers(self.mean_score)
        out.arrays(self.scores.table)
        self.predictor.save(out)

    @staticmethod
    def load(saved: Reader) -> "Reference":
        own = Reference(model_from(saved.numbers(), saved.numbers()), 0)
        count, own.spread, own.square_weight, own.first_lag, own.second_lag = saved.numbers()
        (own.mean_score,) = saved.numbers()
        own.set_count(count)
        saved.into(own.scores.table)
        own.predictor.load(saved)
        return own


def fit_reference(
    values: Floats, start: int, order: int | None, resolution: float
) -> Reference | None:
    """A reference that goes on from `values`. None if they are too few."""
    ordered = in_order(values)
    if len(ordered) < MIN_VALUES:
        return None
    reference = Reference(fit_unskewed_model(values, ordered, start, order, resolution), start)
    residuals = whitened = values.copy()
    with cython.nogil:
        reference.predictor.whiten(residuals)
    ordered = in_order(whitened)
    if len(ordered) < MIN_RESIDUALS:
        return None
    reference.calibrate(ordered)
    return reference
