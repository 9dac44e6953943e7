"""How a series changed: the kinds, by comparing AR fits before and after, and both regimes."""

import math
from itertools import combinations, zip_longest

import numpy as np

from monitor.change import KINDS, Kind, Regime
from monitor.inputs import Floats
from monitor.online.model import Model

COST_LEVEL = 5.0
COST_VARIANCE = 5.0
COST_DYNAMICS = 7.0


def describe(
    model: Model, values: Floats, start: int, index: int, kurtosis: float
) -> tuple[tuple[Kind, ...], Regime, Regime]:
    """`values` begin at position `start`, and change at `index` after following `model`."""
    cut = index - start
    line = model.level + model.slope * (np.arange(start, start + len(values)) - model.origin)
    deviations = values - line
    known = deviations[:cut][~np.isnan(deviations[:cut])]
    offset = float(known[-1]) if model.walk and len(known) else 0.0
    deviations -= offset
    shifted = deviations[cut:][~np.isnan(deviations[cut:])]
    unit = max(model.noise, 1e-6 * float(np.abs(shifted).max()), 1e-300)
    order = max(len(model.coefficients), 2)
    series = (
        np.concatenate((np.zeros(order), known - offset, shifted))[-len(shifted) - order :].clip(
            -1e9 * unit, 1e9 * unit
        )
        / unit
    )
    whitener = np.zeros(order + 1)
    whitener[0], whitener[1 : 1 + len(model.coefficients)] = 1, np.negative(model.coefficients)
    residuals = np.convolve(series, whitener, "valid")
    count = len(residuals)
    step = np.convolve(np.ones(count), whitener)[:count]
    ramp = np.cumsum(step)
    bends = _explained(ramp, residuals) > _explained(step, residuals) + (0 if model.slope else 9)
    columns = {
        "level": [ramp if bends else step],
        "dynamics": [series[order - 1 : -1], series[order - 2 : -2]],
        "variance": [],
    }
    costs = {"level": COST_LEVEL, "variance": COST_VARIANCE, "dynamics": COST_DYNAMICS}

    def fit(kinds: tuple[Kind, ...]) -> tuple[float, Floats, float]:
        design = np.array([c for kind in kinds for c in columns[kind]]).reshape(-1, count)
        weights = np.linalg.solve(
            design @ design.T + 1e-6 * np.eye(len(design)), design @ residuals
        )
        squares = float(((residuals - weights @ design) ** 2).sum())
        variance = (squares + 1) / max(count - len(design) + 1, 1)
        loss = squares
        if "variance" in kinds:
            free = count * math.log(variance) + squares / variance
            loss = free + min(squares - free, 30 * count) * (1 - 2 / max(kurtosis - 1, 2))
        return (
            loss + sum(costs[kind] for kind in kinds),
            weights,
            squares / max(count - len(design), 1),
        )

    fits = {kinds: fit(kinds) for size in (1, 2, 3) for kinds in combinations(KINDS, size)}
    best = min(fits, key=lambda kinds: fits[kinds][0])
    _, weights, variance = fits[best]
    before = Regime(float(line[cut]) + offset, model.noise, model.coefficients, model.slope)
    coefficients = model.coefficients
    if "dynamics" in best:
        coefficients = tuple(
            a + float(b) for a, b in zip_longest(coefficients, weights[-2:], fillvalue=0.0)
        )
    slope = model.slope + (float(weights[0]) * unit if bends and "level" in best else 0.0)
    after = Regime(
        before.level + float(shifted.mean()), math.sqrt(variance) * unit, coefficients, slope
    )
    return tuple(sorted(best, key=lambda kind: fits[(kind,)][0])), before, after


def _explained(column: Floats, residuals: Floats) -> float:
    return float(column @ residuals) ** 2 / float(column @ column)
