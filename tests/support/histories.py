"""Generated histories of a healthy benchmark that takes about 1 second, with about 1% of noise."""

import numpy as np

from tests.support.finished_series import autoregression


def gaussian(rng, n):
    return 1 + 0.01 * rng.normal(size=n)


HEALTHY = {
    "Gaussian": gaussian,
    "Student's t, 3": lambda rng, n: np.exp(0.01 * rng.standard_t(3, n)),
    "skewed (exponential)": lambda rng, n: 1 + 0.01 * rng.exponential(size=n),
    "2% of runs 10 to 50% slower": lambda rng, n: (
        gaussian(rng, n) * (1 + (rng.random(n) < 0.02) * rng.uniform(0.1, 0.5, n))
    ),
    "a quarter on a machine 50% slower": lambda rng, n: (
        gaussian(rng, n) * (1 + 0.5 * (rng.random(n) < 0.25))
    ),
    "rounded to 2%": lambda rng, n: np.round(50 * gaussian(rng, n)) / 50,
    "AR(1), 0.5": lambda rng, n: 1 + 0.01 * autoregression(rng, n, 0.5),
    "AR(1), 0.8": lambda rng, n: 1 + 0.01 * autoregression(rng, n, 0.8),
}
