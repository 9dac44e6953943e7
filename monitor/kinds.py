"""Names the kinds of a change by comparing AR fits to the samples after it.

The block that raised the alert is a poor guide: new dynamics also enlarge the old residuals.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np

from monitor.change import KINDS, Kind, Regime
from monitor.gaps import spread
from monitor.inputs import Floats

COSTS: dict[Kind, float] = {"level": 8.0, "variance": 8.0, "dynamics": 7.5}
BEND_COST = 9.0  # without a trend before, a ramp must beat a step by this
MIN_RAMP = 8
CLEAR = 3.0  # standard deviations
LOPSIDED = 1.0  # a skewness past which noise moves with the level

_HYPOTHESES = [kinds for size in (1, 2, 3) for kinds in combinations(KINDS, size)]


class Verdict(NamedTuple):
    """The kinds, strongest first, and the new regime in units of the old noise."""

    kinds: tuple[Kind, ...]
    noise: float
    bend: float
    coefficient_moves: list[float]


def compare_fits(past: Floats, shifts: Floats, before: Regime) -> Verdict:
    """`past` follows `before`, less its slope. `shifts` are later samples' distances from it."""
    fits = _Fits(past, shifts, before)
    best = min(_HYPOTHESES, key=fits.loss)
    if must_lead := fits.is_mostly_level("level" in best):
        best = min((kinds for kinds in _HYPOTHESES if "level" in kinds), key=fits.loss)
    kinds = sorted(best, key=fits.loss_alone)
    if must_lead:
        kinds = ["level", *(kind for kind in kinds if kind != "level")]
    weights, squares = fits.fit(best)
    bend = weights[0] if fits.bends and "level" in best else 0.0
    noise = math.sqrt(squares / max(fits.count - len(weights), 1))
    moves = weights[len(weights) - 2 :] if "dynamics" in kinds else []
    return Verdict(tuple(kinds), noise, bend, moves)


class _Fits:
    """Regressions of the old model's residuals, in units of its noise, on some of four `columns`.

    Those are a step and a ramp as the old filter passes them, and the series' first two lags.
    """

    def __init__(self, past: Floats, shifts: Floats, before: Regime) -> None:
        self.count, limit = len(shifts), 1e9 * before.noise
        # The lags would mimic a level that sticks.
        self.is_moving = spread(shifts[self.count // 2 :]) > 0
        series = np.append(past - before.level, shifts).clip(-limit, limit) / before.noise
        self.set_columns(series, [1.0, *(-tap for tap in before.coefficients)])
        self.total = float(self.residuals @ self.residuals)
        self.products, self.moments = self.columns @ self.columns.T, self.columns @ self.residuals
        self.step_gain, self.ramp_gain = self.moments[:2] ** 2 / self.products.diagonal()[:2]
        self.scatter = max(1.0, (self.total - self.step_gain) / self.count)
        bend_cost = 0 if before.slope else BEND_COST * self.scatter
        self.bends = self.count >= MIN_RAMP and self.ramp_gain > self.step_gain + bend_cost
        level = [int(self.bends)]
        self.solved = [([], self.total), *map(self.regress, (level, [2, 3], [*level, 2, 3]))]

    def is_mostly_level(self, is_in_best: bool) -> bool:
        """Whether the level should lead. Lags mimic a ramp, and a long tail passes for noise."""
        if abs(self.skewness) > LOPSIDED and self.step_gain > 3 * self.scatter:
            return True
        gain = max(self.step_gain, self.ramp_gain)
        is_far = gain > CLEAR * CLEAR * self.count  # further than new memory strays
        return bool((is_in_best or is_far) and gain > 0.7 * self.total)

    def set_columns(self, series: Floats, taps: list[float]) -> None:
        count, cut = self.count, len(series) - self.count
        whitened = np.convolve(series, taps)[: len(series)]
        self.residuals, self.columns = whitened[cut:], np.zeros((4, count))
        self.skewness, kurtosis = _shape(whitened[:cut])
        self.heaviness = max(kurtosis - 1, 2) / 2  # heavy tails fake both noise and dynamics
        self.columns[0] = np.convolve(np.ones(count), taps)[:count]
        self.columns[1] = self.columns[0].cumsum()
        if count >= 2 * MIN_RAMP or abs(sum(taps)) >= 1e-9:  # on a walk, lags mimic a short ramp
            padded = np.append([0.0, 0.0], series)
            self.columns[2:] = padded[cut + 1 : -1], padded[cut:-2]

    def regress(self, used: list[int]) -> tuple[list[float], float]:
        """The weights of these columns, and the squares that they leave."""
        products = self.products[used][:, used]
        products.flat[:: len(used) + 1] += 1e-12 * products.diagonal() + 1e-12
        weights = np.linalg.solve(products, self.moments[used])
        left = self.residuals - weights @ self.columns[used]
        return weights.tolist(), float(left @ left)

    def fit(self, kinds: tuple[Kind, ...]) -> tuple[list[float], float]:
        """The regression on the columns that these kinds free."""
        return self.solved[("level" in kinds) + 2 * ("dynamics" in kinds)]

    def loss_alone(self, kind: Kind) -> float:
        return self.loss((kind,))

    def loss(self, kinds: tuple[Kind, ...]) -> float:
        """Twice the negative log likelihood, with a cost for each kind."""
        weights, squares = self.fit(kinds)
        cost = sum(COSTS[kind] for kind in kinds)
        if "dynamics" in kinds:
            cost += 4 * (min(self.heaviness, 4) - 1) if self.is_moving else float("inf")
        if "variance" not in kinds:
            return squares + cost
        variance = (squares + 1) / (max(self.count - len(weights), 1) + 1)
        freed = self.count * math.log(variance) + squares / variance
        faked = (squares - freed) * (1 - 1 / self.heaviness)
        return freed + faked + cost


def _shape(residuals: Floats) -> tuple[float, float]:
    """Skewness and kurtosis, with no single value allowed to decide them."""
    count, tamed = len(residuals), residuals.clip(-6.0, 6.0)
    tamed -= tamed.sum() / count
    squares = tamed * tamed
    variance = float(squares.sum()) / count + 1e-9
    third, fourth = float(squares @ tamed) / count, float(squares @ squares) / count
    return third / variance**1.5, fourth / variance**2
