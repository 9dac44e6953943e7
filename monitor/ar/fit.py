"""Fits a model to a regime's samples."""

import cython

from monitor.ar.model import WILD_SCALES
from monitor.inputs import MISSING, Floats, Values

if not cython.compiled:
    from math import fabs, log, sqrt

    from monitor.ar.burg import Filter
    from monitor.ar.model import Model
    from monitor.gaps import doubles, in_order
    from monitor.line import fit_line

LEAK_MARGIN = 0.6
REACH = 2.9  # standard deviations of the series
TREND_EVIDENCE = 12.0  # the squared t statistic that a slope needs
MIN_INDEPENDENT = 10.0  # worth fewer independent samples than this, a regime has no known level
SKEWED = 2.01  # times the lower tail's length; off 2, where counts would sit on the edge
TREND_SAMPLES = 45.0  # independent samples at which a slope in correlated noise needs twice that
RANGE = 1.45  # from the 2nd and 98th percentiles to three standard deviations
ROUNDING = 2e-15

# The least value, the 2nd percentile, the median, the 98th percentile and the greatest.
Landmarks = tuple[float, float, float, float, float]


def fit_model(values: Floats, start: int, order: int | None, resolution: float) -> Model:
    """Fit `values`, which begin at position `start` and may have gaps."""
    fit = Filter(order)
    model = Model(fit.lags)
    _fit(model, fit, values, _landmarks(in_order(values)), start, resolution)
    return model


def fit_unskewed_model(
    model: Model, fit: Filter, values: Values, start: int, resolution: float
) -> None:
    """`fit_model`, on a log scale where a long upper tail would otherwise bend the filter."""
    marks = _landmarks(in_order(values))
    lowest, low, median, high, highest = marks
    below, above = median - low, high - median
    rounding = resolution + ROUNDING * fabs(median)
    is_skewed = above > SKEWED * below and below > 1e-6 * above + 100 * rounding
    if is_skewed:
        # The logarithm that makes both tails equally long, wherever the data's zero lies.
        stretch = below * max(below / (above - below), 0.25)
        logs = doubles(len(values))
        for at in range(len(values)):
            logs[at] = _logged(float(values[at]) - low, stretch)
        least, middle = _logged(lowest - low, stretch), _logged(below, stretch)
        logged = least, 0.0, middle, _logged(high - low, stretch), _logged(highest - low, stretch)
        _fit(model, fit, logs, logged, start, rounding / stretch)
        model.floor, model.stretch = low, stretch
        model.below, model.above = RANGE * below, RANGE * above
    if not is_skewed or model.walk or model.slope:  # those look skewed by chance
        _fit(model, fit, values, marks, start, resolution)


def _landmarks(ordered: Values) -> Landmarks:
    last = len(ordered) - 1
    tail = min(len(ordered) // 50 + 1, last // 2)
    low, median, high = ordered[tail], ordered[len(ordered) // 2], ordered[last - tail]
    return ordered[0], low, median, high, ordered[last]


def _logged(height: float, stretch: float) -> float:
    ratio = max(min(height, 1e9 * stretch), -1e9 * stretch) / stretch
    return log(1 + ratio) if ratio > 0 else ratio


def _fit(
    model: Model, fit: Filter, values: Values, marks: Landmarks, start: int, resolution: float
) -> None:
    lowest, low, median, high, highest = marks
    scale = (high - low) / 4.1  # a standard deviation that neither ties nor spikes upset
    model.reset(start, median, resolution + (1e-8 * scale + ROUNDING * fabs(median)))
    if scale <= model.resolution:
        model.has_spikes, model.below, model.above = (
            highest > lowest,
            median - lowest,
            highest - median,
        )
    else:
        is_discrete = median in (low, high)  # a line would only break its ties
        scaled = doubles(len(values))
        for at in range(len(values)):
            distance = values[at] - median
            scaled[at] = distance / scale if fabs(distance) <= WILD_SCALES * scale else MISSING
        deviation = _fit_filter(model, fit, scaled, scale, not is_discrete)
        model.has_spikes = max(median - lowest, highest - median) > WILD_SCALES * scale
        below, above = RANGE * (median - low), RANGE * (high - median)
        if is_discrete:  # its rare values are few, and may well come again
            below, above = max(below, median - lowest), max(above, highest - median)
        model.below = 3 * deviation if model.slope else max(below + (model.level - median), 0.0)
        model.above = 3 * deviation if model.slope else max(above - (model.level - median), 0.0)
    if not fit.by_bic:
        for lag in range(model.order, fit.lags):
            model.taps[lag] = 0.0
        model.order = fit.lags


def _fit_filter(model: Model, fit: Filter, scaled: Values, scale: float, may_trend: bool) -> float:
    """Give a constant `model` its line, and `fit` its filter. Returns the deviation about the line.

    The values are `scaled` distances from the model's level.
    """
    count, centre, level, slope, leverage = fit_line(scaled)
    max_order = min(fit.lags, count // 8) if fit.by_bic else fit.lags
    explained = slope * slope * leverage
    has_trend = may_trend and explained > TREND_EVIDENCE / 4
    if has_trend:
        fit.fit(scaled, level - slope * centre, slope, max_order)
    if not (has_trend and _confirms(fit, explained)):
        slope = 0.0
        fit.fit(scaled, level, slope, max_order)

    independent = count * fit.worth
    deviation = sqrt(fit.variance / fit.unexplained) * scale
    model.walk = fit.order > 0 and independent < MIN_INDEPENDENT * (1.5 if slope else 1)
    if model.walk:
        for at in range(len(scaled) - 1):
            scaled[at] = scaled[at + 1] - scaled[at]
        moves = scaled[: len(scaled) - 1]
        drift = fit_line(moves)[2]
        fit.fit(moves, drift, 0.0, max_order - 1)
        slope = drift if _confirms(fit, count * drift * drift) else 0.0
    elif fit.order:
        margin = 1 + 8 / independent + LEAK_MARGIN * min(fit.leak, 1.0)  # a leaky filter hides less
        model.reach = REACH * margin * deviation
    model.order = fit.order + model.walk
    for lag in range(model.order):  # a filter of the steps becomes the series' own
        model.taps[lag] = fit.coefficient(lag + 1) - (fit.coefficient(lag) if model.walk else 0.0)
    model.origin += centre
    model.level += level * scale
    model.slope, model.noise = slope * scale, sqrt(fit.variance) * scale
    model.first_memory, model.second_memory = fit.reflection(1), fit.reflection(2)
    model.worth = min(fit.worth, 1.0)
    model.explained = 1.0 if model.walk or slope else 1 - fit.unexplained
    return deviation


def _confirms(fit: Filter, explained: float) -> bool:
    """Whether a slope that explains this sum of squares is more than correlated noise."""
    margin = 1 + TREND_SAMPLES * max(1 - fit.worth, 0.25) / max(fit.count * fit.worth, 1.0)
    return explained * fit.leak * fit.leak >= TREND_EVIDENCE * margin * fit.variance
