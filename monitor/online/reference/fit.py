"""Fits a model to a regime's samples."""

import math
from itertools import pairwise

import cython
import numpy as np

from monitor.inputs import MISSING, Floats
from monitor.online.reference.model import WILD_SCALES, Model

if not cython.compiled:
    from math import fabs, log, sqrt

    from monitor.gaps import in_order, steps
    from monitor.line import fit_line
    from monitor.online.reference.burg import Filter

BIC_ORDERS = 10
LEAK_MARGIN = 0.6
REACH = 2.9  # standard deviations of the series
TREND_EVIDENCE = 12.0  # the squared t statistic that a slope needs
MIN_INDEPENDENT = 10.0  # worth fewer independent samples than this, a regime has no known level
SKEWED = 2.01  # times the lower tail's length; off 2, where counts would sit on the edge
TREND_SAMPLES = 45.0  # independent samples at which a slope in correlated noise needs twice that
KNEE = 2.0  # times the range from the 2nd to the 98th percentile
RANGE = 1.45  # from the 2nd and 98th percentiles to three standard deviations
ROUNDING = 2e-15


class Landmarks:
    """The least value, the 2nd percentile, the median, the 98th percentile and the greatest."""

    def __init__(self, values: Floats) -> None:
        ordered = in_order(values)
        last = len(ordered) - 1
        tail = min(len(ordered) // 50 + 1, last // 2)
        self.lowest, self.low = float(ordered[0]), float(ordered[tail])
        self.median = float(ordered[len(ordered) // 2])
        self.high, self.highest = float(ordered[last - tail]), float(ordered[last])


def fit_model(values: Floats, start: int, order: int | None, resolution: float) -> Model:
    """Fit `values`, which begin at position `start` and may have gaps."""
    return _fit(values, start, order, resolution, Landmarks(values))


def fit_unskewed_model(values: Floats, start: int, order: int | None, resolution: float) -> Model:
    """`fit_model`, on a log scale where a long upper tail would otherwise bend the filter."""
    marks = Landmarks(values)
    below, above = marks.median - marks.low, marks.high - marks.median
    rounding = resolution + ROUNDING * fabs(marks.median)
    if above > SKEWED * below and below > 1e-6 * above + 100 * rounding:
        # The logarithm that makes both tails equally long, wherever the data's zero lies.
        stretch = below * max(below / (above - below), 0.25)
        model = fit_model(_logged(values, marks.low, stretch), start, order, rounding / stretch)
        if not model.walk and not model.slope:  # those look skewed by chance
            knee, below, above = KNEE * (below + above) / stretch, RANGE * below, RANGE * above
            return model._replace(
                floor=marks.low, stretch=stretch, knee=knee, below=below, above=above
            )
    return _fit(values, start, order, resolution, marks)


def _logged(values: Floats, floor: float, stretch: float) -> Floats:
    logs = result = np.empty(len(values))
    for at in range(len(values)):
        ratio = max(min(values[at] - floor, 1e9 * stretch), -1e9 * stretch) / stretch
        logs[at] = log(1 + ratio) if ratio > 0 else ratio
    return result


def _scaled(values: Floats, median: float, scale: float) -> Floats:
    """In standard deviations from the median, with the wild values left out."""
    scaled, wild = np.empty(len(values)), WILD_SCALES * scale
    for at in range(len(values)):
        distance = values[at] - median
        scaled[at] = distance / scale if fabs(distance) <= wild else MISSING
    return scaled


def _fit(
    values: Floats, start: int, order: int | None, resolution: float, marks: Landmarks
) -> Model:
    lowest, low, median = marks.lowest, marks.low, marks.median
    high, highest = marks.high, marks.highest
    scale = (high - low) / 4.1  # a standard deviation that neither ties nor spikes upset
    resolution += 1e-8 * scale + ROUNDING * abs(median)
    if scale <= resolution:
        return Model(
            start,
            median,
            resolution,
            has_spikes=highest > lowest,
            below=median - lowest,
            above=highest - median,
            coefficients=(0.0,) * (order or 0),
        )
    has_spikes = max(median - lowest, highest - median) > WILD_SCALES * scale
    scaled = _scaled(values, median, scale)
    count, centre, level, slope, leverage = fit_line(scaled)
    max_order = min(BIC_ORDERS, count // 8) if order is None else order

    fit = Filter(len(values), order is None)
    is_discrete = median in (low, high)  # a line would only break its ties
    explained = slope * slope * leverage
    has_trend = not is_discrete and explained > TREND_EVIDENCE / 4
    if has_trend:
        fit.fit(scaled, level - slope * centre, slope, max_order)
    if not (has_trend and _confirms(fit, explained)):
        slope = 0.0
        fit.fit(scaled, level, slope, max_order)

    coefficients, reach = fit.coefficients, math.inf
    deviation = sqrt(fit.variance / fit.unexplained)
    independent = count * fit.worth
    walk = bool(coefficients) and independent < MIN_INDEPENDENT * (1.5 if slope else 1)
    if walk:
        moves = steps(scaled)
        drift = fit_line(moves)[2]
        fit.fit(moves, drift, 0.0, max_order - 1)
        slope = drift if _confirms(fit, count * drift * drift) else 0.0
        coefficients = [this - last for last, this in pairwise([-1.0, *fit.coefficients, 0.0])]
    elif coefficients:
        margin = 1 + 8 / independent + LEAK_MARGIN * min(fit.leak, 1.0)  # a leaky filter hides less
        reach = REACH * margin * deviation
    below, above = RANGE * (median - low) + level * scale, RANGE * (high - median) - level * scale
    if is_discrete:  # its rare values are few, and may well come again
        below, above = (
            max(below, median - lowest + level * scale),
            max(above, highest - median - level * scale),
        )
    if slope:
        below = above = 3 * deviation * scale
    memories = [*fit.reflections, 0.0, 0.0]
    return Model(
        origin=start + centre,
        level=median + level * scale,
        resolution=resolution,
        slope=slope * scale,
        noise=sqrt(fit.variance) * scale,
        reach=reach * scale,
        walk=walk,
        worth=min(fit.worth, 1.0),
        first_memory=memories[0],
        second_memory=memories[1],
        explained=1.0 if walk or slope else 1 - fit.unexplained,
        has_spikes=has_spikes,
        below=max(below, 0.0),
        above=max(above, 0.0),
        coefficients=(*coefficients, *[0.0] * ((order or 0) - len(coefficients))),
    )


def _confirms(fit: Filter, explained: float) -> bool:
    """Whether a slope that explains this sum of squares is more than correlated noise."""
    margin = 1 + TREND_SAMPLES * max(1 - fit.worth, 0.25) / max(fit.count * fit.worth, 1.0)
    return explained * fit.leak * fit.leak >= TREND_EVIDENCE * margin * fit.variance
