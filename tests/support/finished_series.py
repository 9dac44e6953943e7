"""Generated finished series with known changes. Each takes a random generator and a length."""

import numpy as np
from scipy.signal import lfilter, lfiltic

BURN_IN = 300


def autoregression(rng, n, *coefficients):
    return piecewise_ar(rng, [(BURN_IN + n, coefficients)])[BURN_IN:]


def piecewise_ar(rng, pieces):
    """The paper's model: each (length, coefficients) goes on from the samples before it."""
    y = np.zeros(0)
    for length, coefficients in pieces:
        poles = [1, *(-c for c in coefficients or [0])]
        state = lfiltic([1], poles, y[: -len(poles) : -1])
        y = np.append(y, lfilter([1], poles, rng.normal(size=length), zi=state)[0])
    return y


def random_filters(rng, n):
    """Three AR(2) filters, uniform over the stable triangle, that change at 0.1 n and 0.3 n."""
    pieces = []
    for length in (n // 10, n // 5, n - n // 10 - n // 5):
        second = 1 - 2 * np.sqrt(rng.random())
        pieces.append((length, ((1 - second) * rng.uniform(-1, 1), second)))
    return piecewise_ar(rng, pieces)


def after(at, n):
    """0 before `at`, and 1 from there on."""
    return (np.arange(n) >= at) * 1.0


def cycle(n, period):
    angle = 2 * np.pi * np.arange(n) / period
    return 4 * np.sin(angle) + np.cos(3 * angle)


def many_changes(rng, n, shortest=300):
    """Level, noise and dynamics take turns to change. Returns the series and its changes."""
    level, noise, memory, parts = 0.0, 1.0, 0.0, []
    while n > 0:
        length = n if n < 4 * shortest else int(rng.integers(shortest, 3 * shortest))
        parts.append(level + noise * autoregression(rng, length, memory))
        n -= length
        if len(parts) % 3 == 0:
            level += rng.choice([-3, 3]) * noise
        elif len(parts) % 3 == 1:
            noise = 4 - noise
        else:
            memory = -0.4 if memory > 0 else 0.5
    return np.concatenate(parts), np.cumsum([len(part) for part in parts[:-1]])


CALM = {
    "Gaussian": lambda rng, n: rng.normal(size=n),
    "AR(1), 0.9": lambda rng, n: autoregression(rng, n, 0.9),
    "AR(2), oscillating": lambda rng, n: autoregression(rng, n, 1.3, -0.7),
    "Student's t, 3": lambda rng, n: rng.standard_t(3, n),
    "log-normal AR(1)": lambda rng, n: np.exp(0.6 * autoregression(rng, n, 0.5)),
    "Poisson, 2": lambda rng, n: rng.poisson(2, n),
    "0 or 1, 5% ones": lambda rng, n: rng.random(n) < 0.05,
    "1% spikes": lambda rng, n: autoregression(rng, n, 0.4) + 15 * (rng.random(n) < 0.01),
    "trend": lambda rng, n: 0.05 * np.arange(n) + autoregression(rng, n, 0.4),
    "random walk": lambda rng, n: rng.normal(size=n).cumsum(),
    "8 cycles": lambda rng, n: cycle(n, n / 8) + autoregression(rng, n, 0.4),
    "8 cycles of counts": lambda rng, n: rng.poisson(60 + 10 * cycle(n, n / 8)),
    "5 columns": lambda rng, n: rng.normal(size=(n, 5)) + rng.normal(size=(n, 1)),
}

# Each takes the position of its change too, and comes with the kind that should be named first.
CHANGED = {
    "level, 1 sd": ("level", lambda rng, n, at: rng.normal(size=n) + after(at, n)),
    "level, 1.8 sd, AR(1) 0.8": (
        "level",
        lambda rng, n, at: autoregression(rng, n, 0.8) + 3 * after(at, n),
    ),
    "level, 2 sd, under a cycle": (
        "level",
        lambda rng, n, at: cycle(n, 48) + rng.normal(size=n) + 2 * after(at, n),
    ),
    "error rate 0.1 to 0.3": (
        "level",
        lambda rng, n, at: rng.random(n) < 0.1 + 0.2 * after(at, n),
    ),
    "trend begins": (
        "level",
        lambda rng, n, at: rng.normal(size=n) + 0.05 * after(at, n).cumsum(),
    ),
    "noise doubles": ("variance", lambda rng, n, at: rng.normal(size=n) * (1 + after(at, n))),
    "Student's t noise halves": (
        "variance",
        lambda rng, n, at: rng.standard_t(3, n) * (2 - after(at, n)),
    ),
    "AR(1) 0 to 0.6": (
        "dynamics",
        lambda rng, n, at: piecewise_ar(rng, [(at, ()), (n - at, (0.6,))]),
    ),
    "AR(2) period moves": (
        "dynamics",
        lambda rng, n, at: piecewise_ar(rng, [(at, (1.0, -0.6)), (n - at, (0.4, -0.6))]),
    ),
}
