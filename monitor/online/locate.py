"""Where a change began: the posterior of its first sample, from the gain at every cut."""

import numpy as np

from monitor.inputs import Floats

TEMPER = 0.9
TAIL = 0.04
LEVEL_PRIOR = 4.0  # the variance of a likely level shift
NOISE_PRIOR = 2.0  # how many samples' worth the old noise counts for
LAG_PRIOR = 4.0
STUCK = 8


def locate(sums: Floats, values: Floats, spread: float, inflation: float) -> tuple[int, int, int]:
    """The earliest, likeliest and latest start of the last segment of `values`.

    `sums` are their running sums, with a row before each value and one after the last.
    """
    likelihood = _evidence(sums[-1] - sums[:-1], spread) * TEMPER / inflation
    likelihood[np.diff(sums[:, 0]) == 0] = -np.inf  # a missing sample starts nothing
    likelihood[-1] = -np.inf
    best = int(likelihood.argmax())
    weight = np.cumsum(np.exp(likelihood - likelihood[best]))
    earliest, latest = np.searchsorted(
        weight, [TAIL * weight[-1], (1 - TAIL) * weight[-1]]
    ).tolist()
    # Scores cannot tell a stuck value from a calm one, but the values can.
    moving = np.flatnonzero(values != values[-1])
    if len(moving) and len(values) - moving[-1] > max(STUCK, (len(values) - best) / 2):
        best = int(moving[-1]) + 1
    return min(earliest, best), best, max(latest, best)


def _evidence(tails: Floats, spread: float) -> Floats:
    """The log marginal likelihood of each tail, over a new level, noise, both, or dynamics."""
    count, scores, squares, first, second, first_squares, products, second_squares = tails.T
    level_cost = np.log1p(LEVEL_PRIOR * count * spread)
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
        scores**2 / (np.minimum(count, count * spread + 0.6 * np.abs(scores)) + 1 / LEVEL_PRIOR)
        - level_cost,
        with_free_noise(0.0),
        with_free_noise(scores**2 / (count + 0.1)) - level_cost - 4,
        with_free_noise(dynamics) - np.log(determinant / LAG_PRIOR**2),
    ]
    return np.asarray(np.logaddexp.reduce(np.array(gains) / 2))
