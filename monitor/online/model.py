"""The AR model of a regime: around a level, around a trend, or on its steps if it wanders off."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from monitor.inputs import Floats
from monitor.online.burg import burg, to_coefficients
from monitor.online.line import fit_line

BIC_ORDERS = 12
WILD_SCALES = 6.0
TREND_EVIDENCE = 12.0  # the squared t statistic that a slope needs
MIN_INDEPENDENT = 10.0  # worth fewer independent samples than this, a regime has no known level
REACH = 3.3
TREND_FACTOR = 1.5
SKEWED = 2.01  # how much longer the upper tail must be than the lower


class Model(NamedTuple):
    """An autoregression around `level + slope * (position - origin)`.

    Where `stretch` is not 0, it models `(value - floor) / stretch`, on a log scale above the floor.
    Residuals within `resolution` of each other differ only by rounding. The two `memory` figures
    are the first partial autocorrelations, of the steps if it is a `walk`.
    """

    origin: float
    level: float
    resolution: float
    slope: float = 0.0
    noise: float = 0.0
    reach: float = math.inf
    floor: float = 0.0
    stretch: float = 0.0
    walk: bool = False
    worth: float = 1.0
    first_memory: float = 0.0
    second_memory: float = 0.0
    coefficients: tuple[float, ...] = ()


def fit_unskewed_model(values: Floats, start: int, order: int | None, resolution: float) -> Model:
    """`fit_model`, on a log scale where a long upper tail would otherwise bend the filter."""
    _, low, median, high, _ = landmarks = _landmarks(values)
    below, above = median - low, high - median
    if above > SKEWED * below and below > 1e-6 * above + 100 * resolution + 2e-13 * abs(median):
        # The logarithm that makes both tails equally long, wherever the data's zero lies.
        stretch = below * max(below / (above - below), 0.25)
        ratios = (values - low).clip(-1e9 * stretch, 1e9 * stretch) / stretch
        logs = np.log1p(np.maximum(ratios, 0)) + np.minimum(ratios, 0)
        model = fit_model(logs, start, order, (resolution + 2e-15 * abs(median)) / stretch)
        if not model.walk and not model.slope:  # those look skewed by chance
            return model._replace(floor=low, stretch=stretch)
    return _fit_model(values, start, order, resolution, landmarks)


def fit_model(values: Floats, start: int, order: int | None, resolution: float) -> Model:
    """Fit `values`, which begin at position `start` and may have gaps."""
    return _fit_model(values, start, order, resolution, _landmarks(values))


def _landmarks(values: Floats) -> list[float]:
    """The least value, the 2nd percentile, the median, the 98th percentile and the greatest."""
    ordered = np.sort(values)
    count = int(ordered.searchsorted(np.inf))
    tail = min(count // 50 + 1, (count - 1) // 2)
    return [ordered.item(rank) for rank in (0, tail, count // 2, count - 1 - tail, count - 1)]


def _fit_model(
    values: Floats, start: int, order: int | None, resolution: float, landmarks: list[float]
) -> Model:
    lowest, low, median, high, highest = landmarks
    scale = (high - low) / 4.1  # a standard deviation that neither ties nor spikes upset
    resolution += 1e-8 * scale + 2e-15 * abs(median)
    if scale <= resolution:
        return Model(start, median, resolution, coefficients=(0.0,) * (order or 0))
    if max(median - lowest, highest - median) > WILD_SCALES * scale:
        values = np.where(np.abs(values - median) > WILD_SCALES * scale, np.nan, values)
    scaled = (values - median) / scale
    count, centre, level, slope, leverage = fit_line(scaled)
    max_order = min(BIC_ORDERS, count // 8) if order is None else order
    fit = None
    if slope**2 * leverage > TREND_EVIDENCE / 4:
        fit = _Fit(scaled - level - slope * (np.arange(len(values)) - centre), max_order, order)
    if fit is None or slope**2 * leverage * fit.leak**2 < TREND_EVIDENCE * fit.variance:
        fit, slope = _Fit(scaled - level, max_order, order), 0.0

    coefficients = fit.coefficients
    walk = bool(coefficients) and count * fit.worth() < MIN_INDEPENDENT * (
        TREND_FACTOR if slope else 1
    )
    if walk:
        steps = scaled[1:] - scaled[:-1]
        slope = fit_line(steps)[2]
        fit = _Fit(steps - slope, max_order - 1, order)
        if count * slope**2 * fit.leak**2 < TREND_EVIDENCE * fit.variance:
            slope = 0.0
        coefficients = [this - last for last, this in pairwise([-1.0, *fit.coefficients, 0.0])]
    first_memory, second_memory, *_ = [*fit.reflections, 0.0, 0.0]
    return Model(
        origin=start + centre,
        level=median + level * scale,
        resolution=resolution,
        slope=slope * scale,
        noise=math.sqrt(fit.variance) * scale,
        reach=math.inf if walk else REACH * fit.deviation() * scale,
        walk=walk,
        worth=min(fit.worth(), 1.0),
        first_memory=first_memory,
        second_memory=second_memory,
        coefficients=(*coefficients, *[0.0] * ((order or 0) - len(coefficients))),
    )


class _Fit:
    def __init__(self, centred: Floats, max_order: int, order: int | None) -> None:
        self.reflections, self.variance = burg(centred, max_order, order is None)
        self.coefficients = to_coefficients(self.reflections)
        self.leak = 1 - sum(self.coefficients)  # the share of a level shift left in the residuals

    def deviation(self) -> float:
        return math.sqrt(
            self.variance / math.prod([1 - reflection**2 for reflection in self.reflections])
        )

    def worth(self) -> float:
        """How much one sample tells of the level, next to an independent one."""
        return self.leak**2 / math.prod([1 - reflection**2 for reflection in self.reflections])
