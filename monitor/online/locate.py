"""Where a change began: the posterior of its first sample."""

import numpy as np

from monitor.inputs import Floats

TEMPER = 0.8
TAIL = 0.03
PRIOR = 2.0


def locate(sums: Floats, spread: float, inflation: float) -> tuple[int, int, int]:
    """The earliest, likeliest and latest start of a last segment, from a stretch's running sums."""
    count, scores, squares, first, second, first_squares, products, second_squares = (
        sums[-1] - sums[:-1]
    ).T
    first_squares, second_squares = first_squares + 4, second_squares + 4
    determinant = first_squares * second_squares - products**2
    level = scores**2 / (count * spread + 1)
    level_cost = np.log1p(count * spread)
    dynamics = (
        first**2 * second_squares - 2 * first * second * products + second**2 * first_squares
    ) / determinant
    dynamics_cost = np.log(determinant / 16)

    def with_free_noise(explained: Floats | float) -> Floats:
        left = np.maximum(squares - explained, 0.0) + PRIOR
        fitted = (count + PRIOR) * np.log(left / (count + PRIOR)) + count
        return squares - fitted - np.log1p(count / PRIOR)  # type: ignore[no-any-return]

    gains = [
        level - level_cost,
        with_free_noise(0.0),
        with_free_noise(scores**2 / (count + 0.1)) - level_cost - 4,
        with_free_noise(dynamics) - dynamics_cost,
    ]
    likelihood = np.logaddexp.reduce(np.array(gains) / 2) * TEMPER / inflation
    likelihood[np.diff(sums[:, 0]) == 0] = -np.inf  # a missing sample starts nothing
    weight = np.cumsum(np.exp(likelihood - likelihood.max()))
    earliest, latest = np.searchsorted(weight, [TAIL * weight[-1], (1 - TAIL) * weight[-1]])
    best = int(likelihood.argmax())
    return min(int(earliest), best), best, max(int(latest), best)
