"""Names the kinds of a change by comparing AR fits to the samples after it.

The block that raised the alert is a poor guide: new dynamics also enlarge the old residuals.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from monitor.change import KINDS, Kind
from monitor.inputs import Floats

COSTS: dict[Kind, float] = {"level": 8.0, "variance": 8.0, "dynamics": 7.5}
BEND_COST = 9.0  # without a trend before, a ramp must beat a step by this
MIN_RAMP = 8
LOPSIDED = 1.0  # a skewness past which noise moves with the level

_HYPOTHESES = [kinds for size in (1, 2, 3) for kinds in combinations(KINDS, size)]


class Verdict(NamedTuple):
    """The kinds, strongest first, and the new regime in units of the old noise."""

    kinds: tuple[Kind, ...]
    noise: float
    bend: float
    coefficient_moves: list[float]


def compare_fits(
    series: Floats, count: int, coefficients: tuple[float, ...], trending: bool
) -> Verdict:
    """`series` had level 0, unit noise and these `coefficients`, until its last `count` samples."""
    fits = _Fits(series, count, coefficients, trending)
    best = min(_HYPOTHESES, key=fits.loss)
    kinds = sorted(best, key=lambda kind: fits.loss((kind,)))
    weights, squares = fits.fit(best)
    bend = weights[0] if fits.bends and "level" in best else 0.0
    is_mostly_level = "level" in best and fits.step_gain > 0.7 * fits.total
    if is_mostly_level or (abs(fits.skewness) > LOPSIDED and fits.step_gain > 3 * fits.scatter):
        kinds = ["level", *(kind for kind in kinds if kind != "level")]
    noise = math.sqrt(squares / max(count - len(weights), 1))
    return Verdict(tuple(kinds), noise, bend, weights[-2:] if "dynamics" in kinds else [])


class _Fits:
    """Regressions of the old model's residuals on a step or a ramp, and on the first two lags."""

    def __init__(
        self, series: Floats, count: int, coefficients: tuple[float, ...], trending: bool
    ) -> None:
        whitener = np.array([1.0, *(-coefficient for coefficient in coefficients)])
        whitened = np.convolve(series, whitener)[: len(series)]
        self.count, self.is_moving = count, bool(np.ptp(series[-count:]))
        self.residuals, self.columns = whitened[-count:], _regressors(series, count, whitener)
        self.skewness, kurtosis = _shape(whitened[:-count])
        self.heaviness = max(kurtosis - 1, 2) / 2  # heavy tails fake both noise and dynamics
        self.gram, self.moments = self.columns @ self.columns.T, self.columns @ self.residuals
        self.gram += np.diag(1e-12 * np.diag(self.gram) + 1e-12)
        self.total = float(self.residuals @ self.residuals)
        self.step_gain, ramp_gain = (self.moments[:2] ** 2 / np.diag(self.gram)[:2]).tolist()
        self.scatter = max(1.0, (self.total - self.step_gain) / count)
        bend_cost = 0 if trending else BEND_COST * self.scatter
        self.bends = count >= MIN_RAMP and ramp_gain > self.step_gain + bend_cost
        self._solved = {
            (False, False): ([], self.total),
            (True, False): self._regress([int(self.bends)]),
            (False, True): self._regress([2, 3]),
            (True, True): self._regress([int(self.bends), 2, 3]),
        }

    def fit(self, kinds: tuple[Kind, ...]) -> tuple[list[float], float]:
        """The weights of the regressors that these kinds free, and the squares that they leave."""
        return self._solved["level" in kinds, "dynamics" in kinds]

    def _regress(self, used: list[int]) -> tuple[list[float], float]:
        weights = np.linalg.solve(self.gram[used][:, used], self.moments[used])
        left = self.residuals - weights @ self.columns[used]
        return weights.tolist(), float(left @ left)

    def loss(self, kinds: tuple[Kind, ...]) -> float:
        """Twice the negative log likelihood, with a cost for each kind."""
        (weights, squares), count = self.fit(kinds), self.count
        cost = sum(COSTS[kind] for kind in kinds)
        if "dynamics" in kinds:
            cost += 4 * (min(self.heaviness, 4) - 1) if self.is_moving else math.inf
        if "variance" not in kinds:
            return squares + cost
        variance = (squares + 1) / (max(count - len(weights), 1) + 1)
        freed = count * math.log(variance) + squares / variance
        faked = (squares - freed) * (1 - 1 / self.heaviness)
        return freed + faked + cost


def _regressors(series: Floats, count: int, whitener: Floats) -> Floats:
    """A step and a ramp as the old filter passes them, and the series' first two lags."""
    step = np.convolve(np.ones(count), whitener)[:count]
    lags = np.concatenate(([0.0, 0.0], series))
    if abs(whitener.sum()) < 1e-9 and count < 2 * MIN_RAMP:  # on a walk, these mimic a short ramp
        lags *= 0
    return np.array([step, np.cumsum(step), lags[-count - 1 : -1], lags[-count - 2 : -2]])


def _shape(residuals: Floats) -> tuple[float, float]:
    """Skewness and kurtosis, with no single value allowed to decide them."""
    tamed = residuals.clip(-6, 6)
    tamed -= tamed.mean()
    squares = tamed * tamed
    variance = float(squares.mean()) + 1e-9
    third, fourth = float(squares @ tamed) / len(tamed), float(squares @ squares) / len(tamed)
    return third / variance**1.5, fourth / variance**2
