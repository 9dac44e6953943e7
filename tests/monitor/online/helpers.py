import numpy as np

from monitor import Monitor
from tests.support.finished_series import autoregression
from tests.support.service_metrics import request_rate

SEEDS = range(30)
DAY = 1440


def steady(rng, n):
    return 100 + 2 * autoregression(rng, n, 0.6)


def daily(rng, n):
    return request_rate(rng, np.zeros(n), DAY)


def watch(y, day=0, **options):
    m = Monitor(**options)
    m.set_day(day)
    return m.update_many(y)


def runs(draw, seeds=SEEDS, since=0, **options):
    """For each seed, the changes detected from `since` on."""
    watched = (watch(draw(np.random.default_rng(seed)), **options) for seed in seeds)
    return [[change for change in changes if change.detected_at >= since] for changes in watched]


def share(outcomes):
    return np.mean(list(outcomes))


def found_once(changes, at, within=3):
    return len(changes) == 1 and abs(changes[0].index - at) <= within
