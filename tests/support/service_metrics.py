"""Generated metrics shaped like a service's. Each takes a generator, a `fault` and a day's length.

`fault` is 0 for each sample while all is well, and 1 where the whole fault is on.
"""

import numpy as np
from scipy.signal import lfilter

from tests.support.finished_series import autoregression


def wander(rng, n, memory, size):
    keep = np.exp(-1 / max(memory, 1))
    return size * np.sqrt(1 - keep**2) * autoregression(rng, n, keep)


def days(rng, n, day):
    return np.arange(n) / day + rng.uniform(0, 7)


def load(rng, time, day, weekend=1.0):
    """About 1, at `time` in days. It is busy by day, and no two days are alike."""
    angle, n = 2 * np.pi * time, len(time)
    shape = 1 + 0.55 * np.sin(angle) + 0.2 * np.sin(2 * angle + rng.uniform(0, 6))
    shape = shape.min() + (shape - shape.min()) * np.where(time % 7 >= 5, weekend, 1)
    return shape * np.exp(wander(rng, n, day / 3, 0.05) + wander(rng, n, day / 100, 0.015))


def rolling(y, width, summary=np.mean):
    padded = np.append(np.full(width - 1, y[0]), y)
    return summary(np.lib.stride_tricks.sliding_window_view(padded, width), axis=1)


def request_rate(rng, fault, day):
    """A counter through a moving window of five samples. The fault halves it."""
    busy = load(rng, days(rng, len(fault), day), day)
    return rolling(rng.poisson(2400 * busy * (1 - 0.5 * fault)) / 60, 5)


def weekday_traffic(rng, fault, day):
    busy = load(rng, days(rng, len(fault), day), day, weekend=0.5)
    return rng.poisson(2000 * busy * (1 - 0.6 * fault)) * 1.0


def office_logins(rng, fault, day):
    time = days(rng, len(fault), day)
    is_open = (time % 1 > 0.35) & (time % 1 < 0.72) & (time % 7 < 5)
    rate = 40 + 200 * rolling(is_open * 1.0, max(day // 72, 1))
    return rng.poisson(rate * np.exp(wander(rng, len(time), day / 14, 0.04)) + 500 * fault) * 1.0


def worst_latency(rng, fault, day):
    busy = load(rng, days(rng, len(fault), day), day)
    latency = rng.lognormal(0, 0.25, len(fault)) * (1 + 0.1 * busy) * (1 + 2 * fault)
    return rolling(latency, 5, np.max)


def replicas(rng, fault, day):
    return np.round(rolling(8 * load(rng, days(rng, len(fault), day), day), 5) + 10 * fault)


def cache_hit_ratio(rng, fault, day):
    total = rng.poisson(2000 * load(rng, days(rng, len(fault), day), day))
    return (
        rng.binomial(total, 0.92 + wander(rng, len(fault), day / 7, 0.006) - 0.12 * fault) / total
    )


def leaking_memory(rng, fault, day):
    """It grows all day, and a restart frees it."""
    return 200 + 300 * (days(rng, len(fault), day) % 1) + rng.normal(0, 3, len(fault)) + 80 * fault


def disk_writes(rng, fault, day, late=0):
    """A nightly job starts up to ten minutes after its time, or `late` samples after that."""
    y, minute = rng.normal(5, 0.5, len(fault)) + 6 * fault, day / 1440
    for night in range(rng.integers(day), len(y), day):
        start = night + round(rng.uniform(0, 10) * minute) + (late[night] if np.ndim(late) else 0)
        y[start : start + round(rng.uniform(25, 40) * minute)] += rng.uniform(18, 22)
    return y


def blips(rng, at, day):
    """A brief job each day, and at the end its like `at` some other hour."""
    time = np.arange(at + 30)
    is_running = (abs(time % day - 0.6 * day) < 3) | (abs(time - at - 2) < 3)
    return wander(rng, len(time), 200, 3) + rng.normal(size=len(time)) + 20 * is_running


def connections(rng, fault, day):
    n = len(fault)
    return np.round(100 + wander(rng, n, day / 24, 8) + rng.normal(size=n) + 60 * fault)


def load_average(rng, fault, day):
    busy = load(rng, days(rng, len(fault), day), day)
    return lfilter([0.3], [1, -0.7], rng.poisson(2 * busy + 10 * fault))


METRICS = {
    metric.__name__.replace("_", " "): metric
    for metric in (
        request_rate,
        weekday_traffic,
        office_logins,
        worst_latency,
        replicas,
        cache_hit_ratio,
        leaking_memory,
        disk_writes,
        connections,
        load_average,
    )
}
