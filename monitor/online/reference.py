"""The reference: the current regime's model, against which each sample becomes a filter vector."""

import cython
import numpy as np

from monitor.inputs import Floats
from monitor.online.model import Model

if not cython.compiled:
    from math import fabs, isnan, sqrt

    from monitor.online.predictor import Predictor
    from monitor.online.ranks import NormalScores
    from monitor.online.sums import RunningSums

MAX_SPIKE = 2  # samples in a row
EXTREME = 7.0  # the score of an extreme residual that has outlasted a spike
MAX_MEMORY = 0.95
CENTRING_SIGMAS = 2.5
TREND_DISCOUNT = 10.0
SMALL_SAMPLE = 13.0
TINY_SAMPLE = 14.0
MAX_DOUBT = 3.0


class Reference:
    """Scores the samples that follow `position`. `calibrate` it, or restore it, before use."""

    def __init__(self, model: Model, position: int) -> None:
        self.model = model
        self.predictor = Predictor(model, position)
        self.scores = NormalScores(model.resolution)
        self.first_memory = max(-MAX_MEMORY, min(model.first_memory, MAX_MEMORY))
        self.second_memory = max(-MAX_MEMORY, min(model.second_memory, MAX_MEMORY))
        self.first_fresh = sqrt(1 - self.first_memory * self.first_memory)
        self.second_fresh = sqrt(1 - self.second_memory * self.second_memory)
        self.first_lag, self.second_lag, self.extreme_run = 0.0, 0.0, 0
        self.count = 0.0
        self.mean_score = self.mean_first = self.mean_second = 0.0
        self.spread = self.square_weight = 1.0

    def add(self, residual: float, sums: RunningSums) -> None:
        """Add a residual's filter vector to `sums`."""
        if isnan(residual):
            return
        score = self.scores.score(residual)
        square = self.scores.square
        if fabs(residual) > self.predictor.wild and fabs(score) >= self.scores.beyond():
            self.extreme_run += 1
            if self.extreme_run > MAX_SPIKE:
                score, square = EXTREME if score > 0 else -EXTREME, EXTREME * EXTREME
        else:
            self.extreme_run = 0
        score -= self.mean_score
        first, second = self.first_lag, self.second_lag
        unexplained = score - self.mean_first * first - self.mean_second * second
        sums.count += 1
        sums.scores += score
        sums.squares += square * self.square_weight
        sums.first_lags += unexplained * first
        sums.second_lags += unexplained * second
        sums.first_squares += first * first
        sums.lag_products += first * second
        sums.second_squares += second * second
        # A lattice filter rebuilds the whitened lags from the scores, so they too are bounded.
        inner = self.second_fresh * score + self.second_memory * second
        self.first_lag = self.first_fresh * inner + self.first_memory * first
        self.second_lag = self.first_fresh * first - self.first_memory * inner

    def calibrate(self, residuals: Floats) -> RunningSums:
        """Centre the filter vectors on the regime's own `residuals`, and return their sums."""
        ordered = np.sort(residuals)
        self.count = int(ordered.searchsorted(np.inf))
        self.scores.fit(ordered[: int(self.count)])
        sums = self.replay(residuals)
        self.mean_score = sums.scores / self.count
        self.spread = min(1.0, (sums.first_squares + 4) / self.count)
        # A fit flatters its own samples: new ones will miss by more.
        self.square_weight = self.count / sums.squares / (1 + 2 * self.predictor.order / self.count)
        by_chance = CENTRING_SIGMAS * self.spread * sqrt(self.count)
        if fabs(sums.first_lags) > by_chance:
            self.mean_first = sums.first_lags / sums.first_squares
        if fabs(sums.second_lags) > by_chance:
            self.mean_second = sums.second_lags / sums.second_squares
        sums.centre(self.mean_score, self.square_weight, self.mean_first, self.mean_second)
        sums.spread = self.spread
        return sums

    def rescore(self, values: Floats, start: int, lead: int) -> RunningSums:
        """The running sums of past `values`, which begin at `start`, after the first `lead`."""
        recent = self.first_lag, self.second_lag, self.extreme_run
        sums = self.replay(Predictor(self.model, start).residuals(values)[lead:])
        self.first_lag, self.second_lag, self.extreme_run = recent
        return sums

    def replay(self, residuals: Floats) -> RunningSums:
        """The running sums of `residuals`, with a row before each and one after the last."""
        sums = RunningSums(len(residuals) + 1)
        sums.spread = self.spread
        self.first_lag, self.second_lag, self.extreme_run = 0.0, 0.0, 0
        for at in range(len(residuals)):
            self.add(float(residuals[at]), sums)
            sums.mark(at + 1)
        return sums

    def extrapolates(self) -> bool:
        return bool(self.model.slope) and not self.model.walk

    def worth(self, block: int) -> float:
        """How many samples the reference counts for. An extrapolated level is less sure."""
        return self.count / TREND_DISCOUNT if block != 1 and self.extrapolates() else self.count

    def doubt(self) -> float:
        """How much a short or strongly correlated reference may understate its own noise."""
        independent = max(self.count * self.model.worth, 1.0)
        return min(1 + SMALL_SAMPLE / independent + (TINY_SAMPLE / independent) ** 2, MAX_DOUBT)
