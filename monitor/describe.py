"""How a series changed: its regimes before and after, and the kinds of change between them."""

from dataclasses import replace
from itertools import zip_longest

import numpy as np

from monitor.ar.model import TREND_END, Model
from monitor.change import Kind, Regime
from monitor.gaps import mean, present, spread
from monitor.inputs import Floats
from monitor.kinds import compare_fits
from monitor.line import subtract_line

Description = tuple[tuple[Kind, ...], Regime, Regime]


def describe(model: Model, earlier: Floats, later: Floats) -> Description:
    """The kinds of change from `earlier`, which `model` fits, to `later`, and both regimes."""
    past = _less_line(earlier, len(earlier), 0.0, model.slope)
    before = _closing_regime(model, past, len(later))
    shifts = _less_line(later, 0, before.level, before.slope)
    level = mean(_less_line(later, (len(later) - 1) / 2, 0.0, before.slope))
    if before.noise <= model.resolution:
        return _from_flat(replace(before, noise=0.0), level, shifts, model.resolution)

    verdict = compare_fits(past, shifts, before)
    moves = zip_longest(before.coefficients, verdict.coefficient_moves, fillvalue=0.0)
    after = Regime(
        level=level,
        noise=verdict.noise * before.noise,
        coefficients=tuple(old + move for old, move in moves),
        slope=before.slope + verdict.bend * before.noise,
    )
    return verdict.kinds, before, after


def regime_at(model: Model, values: Floats, position: float) -> Regime:
    """That of the `values` which `model` fits, with its level at a position."""
    if not model.noise:  # nearly always one value, so the rare others are all there is to measure
        return Regime(mean(values), spread(values))
    level = model.level + model.slope * (position - model.origin)
    return Regime(level, model.noise, model.coefficients, model.slope)


def _less_line(values: Floats, centre: float, level: float, slope: float) -> Floats:
    subtract_line(values := values.copy(), centre, level, slope)
    return present(values)


def _closing_regime(model: Model, past: Floats, span: int) -> Regime:
    """The old regime as it stood at the change. `past` has its trend taken out."""
    if model.walk:
        level = float(past[-1])
    elif model.slope:
        level = mean(past[-max(span, TREND_END) :])
    elif model.noise:
        level = model.level
    else:  # nearly always one value, so the rare others are all there is to measure
        level = float(past[0] + (past - past[0]).mean())
    return Regime(level, model.noise or spread(past), model.coefficients, model.slope)


def _from_flat(before: Regime, level: float, shifts: Floats, resolution: float) -> Description:
    """After a series with no noise to measure against."""
    moves = np.diff(shifts)
    slope = float(moves.mean()) if len(shifts) > 2 else 0.0
    if spread(moves) <= resolution + 1e-9 * abs(slope):
        return ("level",), before, Regime(level, 0.0, slope=before.slope + slope)
    after = Regime(level, spread(shifts), slope=before.slope)
    one_sided = shifts.min() >= 0 or shifts.max() <= 0
    return ("level", "variance") if one_sided else ("variance",), before, after
