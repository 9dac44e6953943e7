"""Where a change began: the posterior of its first sample, from the gain at every cut."""

import numpy as np

from monitor.inputs import Floats
from monitor.online.spread import spread

TEMPER = 0.9
TAIL = 0.04
LEVEL_PRIOR = 4.0  # the variance of a likely level shift
NOISE_PRIOR = 2.0  # how many samples' worth the old noise counts for
LAG_PRIOR = 4.0
STUCK = 8
HUGE = 3.5  # standard deviations of a usual step


def locate(
    sums: Floats, values: Floats, score_variance: float, inflation: float
) -> tuple[int, int, int]:
    """The earliest, likeliest and latest start of the last segment of `values`.

    `sums` are their running sums, with a row before each value and one after the last.
    """
    likelihood = _evidence(sums[-1] - sums[:-1], score_variance) * TEMPER / inflation
    likelihood[np.diff(sums[:, 0]) == 0] = -np.inf  # a missing sample starts nothing
    likelihood[-1] = -np.inf
    best = int(likelihood.argmax())
    weight = np.cumsum(np.exp(likelihood - likelihood[best]))
    earliest, latest = np.searchsorted(
        weight, [TAIL * weight[-1], (1 - TAIL) * weight[-1]]
    ).tolist()
    if latest - earliest > 8 * (len(values) - best):  # a lucky end, in a wide and flat posterior
        best = int(np.searchsorted(weight, weight[-1] / 2))
    known = np.flatnonzero(values == values)
    if edge := _plain_edge(values[known], int(known.searchsorted(best))):  # which ranks blur
        return int(known[edge - 1]) + 1, int(known[edge]), int(known[edge])
    return min(earliest, best), best, max(latest, best)


def _plain_edge(values: Floats, near: int) -> int:
    """Where the values stick, or make one huge jump, from about `near` on; else 0."""
    moving = np.flatnonzero(values != values[-1])
    edge = int(moving[-1]) + 1 if len(moving) else 0
    is_stuck = len(values) - edge >= max(STUCK, (len(values) - near) / 2)
    if (
        is_stuck and len(set(values[:edge].tolist())) > edge / 2
    ):  # few distinct values run by chance
        return edge
    first = max(near - 4, 4)
    jumps = np.diff(values[first - 1 : -1])
    if not len(jumps):
        return 0
    edge = first + int(np.abs(jumps).argmax())
    jump, before = jumps[edge - first], values[max(edge - 32, 0) : edge]
    kept = np.sign(jump) * (values[edge:] - np.median(before[-4:]))
    return edge if kept.min() > max(HUGE * spread(np.diff(before)), 0.4 * abs(jump)) else 0


def _evidence(tails: Floats, score_variance: float) -> Floats:
    """The log marginal likelihood of each tail, over a new level, noise, both, or dynamics."""
    count, scores, squares, first, second, first_squares, products, second_squares = tails.T
    level_cost = np.log1p(LEVEL_PRIOR * count * score_variance)
    first_squares, second_squares = first_squares + LAG_PRIOR, second_squares + LAG_PRIOR
    determinant = first_squares * second_squares - products**2
    dynamics = (
        first**2 * second_squares - 2 * first * second * products + second**2 * first_squares
    ) / determinant

    def with_free_noise(explained: Floats | float) -> Floats:
        left = np.maximum(squares - explained, 0.0) + NOISE_PRIOR
        fitted = (count + NOISE_PRIOR) * np.log(left / (count + NOISE_PRIOR)) + count
        return np.asarray(squares - fitted - np.log1p(count / NOISE_PRIOR))

    gains = [
        scores**2
        / (np.minimum(count, count * score_variance + 0.6 * np.abs(scores)) + 1 / LEVEL_PRIOR)
        - level_cost,
        with_free_noise(0.0),
        with_free_noise(scores**2 / (count + 0.1)) - level_cost - 4,
        with_free_noise(dynamics) - np.log(determinant / LAG_PRIOR**2),
    ]
    return np.asarray(np.logaddexp.reduce(np.array(gains) / 2))
