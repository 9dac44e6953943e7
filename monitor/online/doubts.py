"""Plainer stories than a change, to try before an alert is raised."""

import math
from itertools import pairwise

import numpy as np

from monitor.inputs import Floats
from monitor.online.fitting import fit_reference
from monitor.online.gaps import present
from monitor.online.model import fit_model
from monitor.online.penalty import Penalty
from monitor.online.wander import Wander
from monitor.options import Options

MIN_DRIFT_GAIN = 10.0
ABRUPT = 1.6  # a mean score
ABRUPT_FAVOUR = 1.2
SHORT_REGIME = 150
SHORT_DISCOUNT = 0.65
CHANGE_COST = 20.0
TREND_COST = 30.0  # short trends end to end are the mark of a curve or a walk


def is_abrupt(sums: Floats, cut: int) -> bool:
    count, scores = (sums[-1] - sums[cut])[:2]
    return bool(abs(scores) > ABRUPT * count)


def drift_explains(sums: Floats, cut: int) -> bool:
    """Whether a steady drift fits a regime's scores better than a step at `cut`."""
    if not sums[cut, 0]:  # a gap hides what came before
        return False
    counts, scores = np.diff(sums[:, 0]), np.diff(sums[:, 1])

    def gain(shape: Floats) -> float:
        shape = shape - shape @ counts / max(float(counts.sum()), 1)
        return float((shape @ scores) ** 2 / max(float(shape**2 @ counts), 1e-9))

    times = np.arange(len(scores), dtype=float)
    step_gain = gain(np.where(times < cut, 0.0, 1.0))
    if is_abrupt(sums, cut):
        step_gain *= ABRUPT_FAVOUR
    elif len(scores) < SHORT_REGIME:  # too short to have shown its own trend yet
        step_gain *= SHORT_DISCOUNT
    return gain(times) > max(step_gain, MIN_DRIFT_GAIN)


def wander_explains(
    values: Floats, starts: list[int], cut: int, options: Options, resolution: float
) -> int | None:
    """The one of `starts` since which `values` are one regime with no change at `cut`, if any.

    A series that wanders looks like a string of small steps until it is seen from further back.
    """
    since = _one_regime_since(values[:cut], starts, options.order, resolution)
    if since is None:
        return None
    fitted = fit_reference(values[since:cut], 0, options.order, resolution)
    if fitted is None:
        return None
    reference, sums = fitted
    wander, penalty = Wander(), Penalty(options.false_alarm_interval)
    wander.learn(sums, cut - since)
    span, sums = len(values) - cut, reference.rescore(values[since:], 0, cut - since)
    sums.measure(0, span)
    for block, gain in enumerate((sums.level, sums.variance, sums.dynamics)):
        if gain > penalty.at(span, block) * wander.at(span, block):
            return None
    return since


def _one_regime_since(
    values: Floats, starts: list[int], order: int | None, resolution: float
) -> int | None:
    def loss(stretch: Floats) -> float:
        count = len(present(stretch))
        if count < 4:
            return math.nan  # loses every comparison
        model = fit_model(stretch, 0, order, resolution)
        misfit = 2 * count * math.log(model.noise + model.resolution + 1e-300)
        trend_cost = TREND_COST if model.slope or model.walk else 0
        return misfit + len(model.coefficients) * math.log(count) + trend_cost + CHANGE_COST

    if len(starts) < 2:
        return None
    apart = [loss(values[start:stop]) for start, stop in pairwise([*starts, len(values)])]
    for first, start in enumerate(starts[:-1]):
        if loss(values[start:]) < sum(apart[first:]):
            return start
    return None
