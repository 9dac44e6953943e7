"""Generated endless streams for the online monitor. Each takes a random generator and a length."""

import numpy as np

from tests.support.finished_series import CALM, autoregression, cycle

DAY = 288


def bursts(rng, n, rate=0.01, length=6):
    """Zeros, but for runs of large and uneven values."""
    y = np.zeros(n)
    for start in np.flatnonzero(rng.random(n) < rate):
        run = y[start : start + rng.geometric(1 / length)]
        run[:] = rng.lognormal(10, 1, len(run))
    return y


def daily(rng, n, period=DAY):
    return cycle(n, period) + autoregression(rng, n, 0.4)


def with_gaps(rng, y):
    """`y` with 5% of its samples missing, and a long gap about every 3,000."""
    y = np.where(rng.random(len(y)) < 0.05, np.nan, y)
    for start in rng.integers(0, len(y), len(y) // 3000):
        y[start : start + rng.integers(10, 500)] = np.nan
    return y


QUIET = {
    name: draw for name, draw in CALM.items() if "cycles" not in name and name != "5 columns"
} | {
    "rounded AR(1)": lambda rng, n: np.round(0.7 * autoregression(rng, n, 0.5)),
    "offset of 1e12": lambda rng, n: 1e12 + 100 * autoregression(rng, n, 0.6),
    "daily cycle": daily,
    "cron spikes": lambda rng, n: rng.normal(size=n) + 20 * (np.arange(n) % 60 == 7),
    "AR(1), 0.9, with gaps": lambda rng, n: with_gaps(rng, autoregression(rng, n, 0.9)),
}

# Harder than the monitor's model: these alert more often than asked.
RESTLESS = {
    "walk under noise": lambda rng, n: 0.2 * rng.normal(size=n).cumsum() + rng.normal(size=n),
    "daily cycle of counts": lambda rng, n: rng.poisson(np.exp(1.5 + 0.35 * cycle(n, DAY))),
    "bursts": bursts,
}


def eventful(rng):
    """A short stream that takes the monitor through most of what it can do."""
    parts = [
        autoregression(rng, 300, 0.5),
        6 + rng.normal(size=25),
        autoregression(rng, 200, 0.5),
        np.full(120, 2.0),
        np.exp(autoregression(rng, 250, 0.3)),
        20 + cycle(500, 24) + 0.5 * rng.normal(size=500),
        40 + 0.1 * np.arange(200) + rng.normal(size=200),
        rng.normal(size=250).cumsum(),
        bursts(rng, 300, 0.03),
    ]
    y = np.concatenate([parts[at] for at in rng.permutation(len(parts))])
    y[rng.integers(0, len(y), 15)] = np.nan
    return y
