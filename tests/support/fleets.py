"""Changes and streams that several test modules use."""

from dataclasses import replace

import numpy as np

from connectors.alert import Alert, Times
from connectors.fleet import Fleet
from monitor import Change, Regime

START = 1_772_409_600.0  # 2026-03-02 00:00 UTC


def change(**fields):
    step = Change(847, 838, 835, 841, ("level",), 3, Regime(41.2, 2.0), Regime(63.0, 2.1))
    return replace(step, **fields)


def alert(series="api_latency", **fields):
    times = Times(*(START + 60 * minute for minute in (847, 838, 835, 841)))
    return Alert(series, change(**fields), times)


def fleet(max_series=10, strict=True, **options):
    return Fleet(lambda _: options, max_series, strict)


def steps(*levels, length=400, seed=0):
    return np.repeat(levels, length) + np.random.default_rng(seed).normal(size=len(levels) * length)


def every(seconds, count):
    return START + seconds * np.arange(count)
