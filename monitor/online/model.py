"""The AR model of a regime: around a level, around a trend, or on its steps if it wanders off."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from monitor.inputs import Floats
from monitor.online.burg import burg, to_coefficients

BIC_ORDERS = 12
WILD_SCALES = 6.0
TREND_EVIDENCE = 12.0
MIN_INDEPENDENT = 10.0


class Model(NamedTuple):
    """An autoregression around `level + slope * (position - origin)`.

    `resolution` is the difference below which two residuals are equal but for rounding.
    `reflections` are the first two partial autocorrelations, of the steps if it is a `walk`.
    """

    origin: float
    level: float
    slope: float
    noise: float
    resolution: float
    walk: bool
    reflections: tuple[float, float]
    coefficients: tuple[float, ...]


class _Fit(NamedTuple):
    reflections: list[float]
    coefficients: list[float]
    variance: float

    @property
    def independent_share(self) -> float:
        """How much a sample tells of the mean, next to an independent one."""
        unexplained = math.prod([1 - reflection**2 for reflection in self.reflections])
        return (1 - sum(self.coefficients)) ** 2 / unexplained

    @property
    def long_run_variance(self) -> float:
        return self.variance / max((1 - sum(self.coefficients)) ** 2, 1e-12)


def fit_model(values: Floats, start: int, order: int | None, magnitude: float) -> Model:
    """Fit `values`, which begin at position `start` and may have gaps."""
    ordered = np.sort(values)
    count = int(ordered.searchsorted(np.inf))
    median, tail = ordered.item(count // 2), (count + 49) // 50
    scale = (ordered.item(count - 1 - tail) - ordered.item(tail)) / 4.1
    resolution = 1e-8 * scale + 2e-15 * max(abs(median), magnitude)
    if scale <= resolution:
        return Model(start, median, 0.0, 0.0, resolution, False, (0.0, 0.0), (0.0,) * (order or 0))

    scaled = (values - median).clip(-1e9 * scale, 1e9 * scale) / scale
    if max(median - ordered.item(0), ordered.item(count - 1) - median) > WILD_SCALES * scale:
        scaled[np.abs(scaled) > WILD_SCALES] = np.nan
    origin, level, slope, leverage = _line(scaled)
    max_order = min(BIC_ORDERS, count // 8) if order is None else order
    fit = None
    if slope**2 * leverage > TREND_EVIDENCE / 4:
        around_line = scaled - level - slope * (np.arange(len(values)) - origin)
        fit = _fit(around_line, max_order, order is None)
    if fit is None or slope**2 * leverage < TREND_EVIDENCE * fit.long_run_variance:
        fit, slope = _fit(scaled - level, max_order, order is None), 0.0

    coefficients = fit.coefficients
    walk = bool(coefficients) and count * fit.independent_share < MIN_INDEPENDENT
    if walk:
        steps = np.diff(scaled)
        slope = _line(steps)[1]
        fit = _fit(steps - slope, max_order - 1, order is None)
        coefficients = [this - last for last, this in pairwise([-1.0, *fit.coefficients, 0.0])]
    first, second, *_ = [*fit.reflections, 0.0, 0.0]
    return Model(
        origin=start + origin,
        level=median + level * scale,
        slope=slope * scale,
        noise=math.sqrt(fit.variance) * scale,
        resolution=resolution,
        walk=walk,
        reflections=(first, second),
        coefficients=(*coefficients, *[0.0] * ((order or 0) - len(coefficients))),
    )


def _fit(centred: Floats, max_order: int, by_bic: bool) -> _Fit:
    reflections, variance = burg(centred, max_order, by_bic)
    return _Fit(reflections, to_coefficients(reflections), variance)


def _line(values: Floats) -> tuple[float, float, float, float]:
    """The least-squares line: its centre in time, level there, slope, and the times' leverage."""
    present = np.flatnonzero(values == values)
    centre = float(present.sum()) / len(present)
    times, known = present - centre, values[present]
    leverage = float(times @ times)
    return centre, float(known.sum()) / len(known), float(times @ known) / leverage, leverage
