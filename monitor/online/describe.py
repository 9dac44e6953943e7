"""How a series changed: the kinds, by comparing AR fits before and after, and both regimes."""

import math
from dataclasses import replace
from itertools import combinations, zip_longest
from typing import NamedTuple

import numpy as np

from monitor.change import KINDS, Kind, Regime
from monitor.inputs import Floats
from monitor.online.model import Model, fit_model
from monitor.online.spread import present, spread

Description = tuple[tuple[Kind, ...], Regime, Regime]

KIND_COSTS: dict[Kind, float] = {"level": 5.0, "variance": 5.0, "dynamics": 7.0}
BEND_COST = 9.0  # without a trend before, a ramp must beat a step by this
LOPSIDED = 1.0  # a skewness past which noise moves with the level


class _Explanation(NamedTuple):
    loss: float
    weights: Floats
    noise: float


def describe(earlier: Floats, later: Floats, order: int | None, resolution: float) -> Description:
    """The kinds of change from `earlier` to `later`, strongest first, and the two regimes."""
    model = fit_model(earlier, -len(earlier), order, resolution)
    past = present(earlier - model.slope * np.arange(-len(earlier), 0))
    before = _closing_regime(model, past, len(later))
    shifts = present(later - before.level - before.slope * np.arange(len(later)))
    level = before.level + float(shifts.mean()) + before.slope * (len(later) - 1) / 2
    if before.noise <= model.resolution:
        return _from_flat(replace(before, noise=0.0), level, shifts, model.resolution)

    lags = max(len(before.coefficients), 2)
    whitener = np.zeros(lags + 1)
    whitener[: len(before.coefficients) + 1] = [1.0, *np.negative(before.coefficients)]
    series = np.concatenate((np.zeros(lags), past - before.level, shifts))
    series = series.clip(-1e9 * before.noise, 1e9 * before.noise) / before.noise
    calm, residuals = np.split(np.convolve(series, whitener, "valid"), [len(past)])
    skewness, kurtosis = _shape(calm)
    count = len(residuals)
    step = np.convolve(np.ones(count), whitener)[:count]
    ramp = np.cumsum(step)
    advantage = _explained(ramp, residuals) - _explained(step, residuals)
    bends = advantage > (0 if before.slope else BEND_COST * max(1.0, float(residuals.var())))
    columns: dict[Kind, list[Floats]] = {
        "level": [ramp if bends else step],
        "variance": [],
        "dynamics": [series[-count - 1 : -1], series[-count - 2 : -2]],
    }
    fits = {
        kinds: _explain(kinds, columns, residuals, kurtosis)
        for size in (1, 2, 3)
        for kinds in combinations(KINDS, size)
    }
    best = min(fits, key=lambda kinds: fits[kinds].loss)
    _, weights, noise = fits[best]
    after = replace(before, level=level, noise=noise * before.noise)
    if "dynamics" in best:
        pairs = zip_longest(before.coefficients, weights[-2:].tolist(), fillvalue=0.0)
        after = replace(after, coefficients=tuple(old + move for old, move in pairs))
    if "level" in best and bends:
        after = replace(after, slope=before.slope + float(weights[0]) * before.noise)
    kinds = sorted(best, key=lambda kind: fits[kind,].loss)
    if abs(skewness) > LOPSIDED and _explained(step, residuals) > 3 * max(
        1.0, float(residuals.var())
    ):
        kinds = ["level", *(kind for kind in kinds if kind != "level")]
    return tuple(kinds), before, after


def _closing_regime(model: Model, past: Floats, span: int) -> Regime:
    """The old regime as it stood at the change. `past` has its trend taken out."""
    if model.walk:
        level = float(past[-1])
    elif model.slope:  # a trend may have curved, so trust only its end
        level = float(past[-max(span, 30) :].mean())
    else:
        level = model.level if model.noise else float(past[0] + (past - past[0]).mean())
    return Regime(level, model.noise or spread(past), model.coefficients, model.slope)


def _from_flat(before: Regime, level: float, shifts: Floats, resolution: float) -> Description:
    """After a series with no noise to measure against."""
    slope = float(np.diff(shifts).mean()) if len(shifts) > 2 else 0.0
    if spread(np.diff(shifts)) <= resolution + 1e-9 * abs(slope):
        return ("level",), before, Regime(level, 0.0, slope=before.slope + slope)
    after = Regime(level, spread(shifts), slope=before.slope)
    moved = abs(shifts.mean()) > 2 * after.noise or shifts.min() >= 0 or shifts.max() <= 0
    return ("level", "variance") if moved else ("variance",), before, after


def _explain(
    kinds: tuple[Kind, ...], columns: dict[Kind, list[Floats]], residuals: Floats, kurtosis: float
) -> _Explanation:
    """The best fit to the `residuals` that changes only `kinds`."""
    count = len(residuals)
    design = np.array([column for kind in kinds for column in columns[kind]]).reshape(-1, count)
    weights = np.linalg.lstsq(design.T, residuals)[0]
    squares = float(np.sum((residuals - weights @ design) ** 2))
    freedom, loss = max(count - len(design), 1), squares
    heaviness = max(kurtosis - 1, 2) / 2  # heavy tails fake both noise and dynamics
    if "variance" in kinds:
        variance = (squares + 1) / (freedom + 1)
        free = count * math.log(variance) + squares / variance
        loss = free + min(squares - free, 30 * count) * (1 - 1 / heaviness)
    loss += sum(KIND_COSTS[kind] for kind in kinds) + 4 * (min(heaviness, 4) - 1) * (
        "dynamics" in kinds
    )
    return _Explanation(loss, weights, math.sqrt(squares / freedom))


def _shape(residuals: Floats) -> tuple[float, float]:
    """Skewness and kurtosis, with no single value allowed to decide them."""
    tamed = residuals.clip(-6, 6) - residuals.clip(-6, 6).mean()
    variance = float(np.mean(tamed**2)) + 1e-9
    return float(np.mean(tamed**3)) / variance**1.5, float(np.mean(tamed**4)) / variance**2


def _explained(column: Floats, residuals: Floats) -> float:
    return float(column @ residuals) ** 2 / float(column @ column)
