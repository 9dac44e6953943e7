"""The series that the penalty is fitted to, with what is known to have happened in each."""

from typing import NamedTuple

import numpy as np

from tests.support.data import DATA
from tests.support.recordings import GRACE, SHORTEST, recordings
from tests.support.service_metrics import METRICS, rolling
from tests.support.streams import QUIET, RESTLESS
from tests.training.metrics import metric, spread_out

LABELLED = ("asd", "smd", "mscloud", "aiops18")
GENERATED, STEADY = 3600, 1000  # series
DAYS = (24, 96, 288, 288, 288, 1440, 1440, 1440)  # samples in one


class Series(NamedTuple):
    """An alert is false where it `is_calm`. The monitor is told the `day` unless that is 0.

    `incidents` are a name, which an incident's series share, a first sample and a deadline.
    The level moves between each pair of `edges`, and the first alert after one is not false.
    """

    source: str
    values: np.ndarray
    day: int
    is_calm: np.ndarray
    incidents: tuple[tuple[str, int, int], ...] = ()
    edges: tuple[tuple[int, int], ...] = ()


def generated(number):
    rng = np.random.default_rng([1, number])
    day = int(rng.choice(DAYS))
    n = int(day * rng.uniform(8, 26 if day > 96 else 60))
    n = n if number % 2 else max(n // 5, 400)  # youth is short, and must be seen as often
    shapes = list(METRICS.values())
    if day >= 288 and rng.random() < 0.15:
        y = shapes[rng.integers(len(shapes))](rng, np.zeros(n), day)
    else:
        y = metric(rng, n, day)
    edges = [at for _ in range(rng.choice([0, 0, 1, 2, 4])) for at in _add_episode(rng, y, day)]
    if rng.random() < 0.15:
        start = rng.integers(n)
        y[start : start + int(day * spread_out(rng, 0.05, 3))] = np.nan
    if rng.random() < 0.08:
        y[rng.random(n) < rng.uniform(0.05, 0.95)] = np.nan
    return Series("generated", y, day * (rng.random() < 0.6), np.ones(n, bool), edges=tuple(edges))


def _add_episode(rng, y, day):
    """A fault of the past, which is brief, long or lasting. Returns its two edges."""
    start, length = rng.integers(day, len(y)), int(day * spread_out(rng, 0.02, 20)) + 4
    ramp = int(rng.choice([1, 1, 5, day // 8]))
    is_on = rolling((abs(np.arange(len(y)) - start - length / 2) < length / 2) * 1.0, ramp)
    y *= 1 + is_on * (rng.choice([0, rng.uniform(0.05, 0.5), spread_out(rng, 2, 8)]) - 1)
    return [(edge, edge + ramp + 10) for edge in (start, start + length)]


def _rolled(rng, n):
    summary = (np.mean, np.median, np.max, np.max)[rng.integers(4)]
    smoothed = rolling(rng.normal(size=n + 60), int(spread_out(rng, 5, 60)), summary)
    return rng.choice([0, 20]) + smoothed[60:]


def _trend(rng, n):
    slope = rng.choice([-1, 1, 1]) * spread_out(rng, 0.003, 5)
    return slope * (np.arange(n) - rng.choice([0, 2 * n])) + rng.normal(size=n)


def _flips(rng, n):
    is_on = (rng.random(n) < 1 / spread_out(rng, 15, 80)).cumsum() % 2
    return rng.choice([0, 2]) + is_on + spread_out(rng, 0.01, 0.15) * rng.normal(size=n)


def steady(number):
    """Young and old series on which the dial must keep its promise, before a step and after."""
    rng = np.random.default_rng([2, number])
    draws = [*QUIET.values(), *RESTLESS.values(), *[_rolled] * 9, *[_trend] * 3, _flips]
    n = 150_000 if number < 3 * len(draws) else int(rng.choice([2500, 2500, 8000]))
    y = np.array(draws[number % len(draws)](rng, n), float)
    noise = np.nanstd(np.diff(y))
    starts = np.sort(rng.integers(100, min(n, 8000), rng.choice([0, 0, 1, 3])))
    for start in starts:
        y[start:] += rng.choice([-1, 1]) * spread_out(rng, 2.5, 30) * noise
    if rng.random() < 0.3:
        wild = rng.choice([-1, 1], 2) * spread_out(rng, 10, 1e6) * np.nanstd(y)
        y[rng.integers(n, size=2)] += wild
    return Series("steady", y, 0, np.ones(n, bool), edges=tuple((at, at + 10) for at in starts))


def labelled(source):
    for number, (labels, times, columns) in enumerate(recordings(DATA / source)):
        step = labels["step_seconds"]
        places = np.append(0, np.maximum(np.diff(times) // step, 1).cumsum()).astype(int)
        is_calm = np.zeros(places.max() + 1, bool)
        is_calm[places[labels["labelled_from"]] :] = True
        spans = [
            (places[event["start"]], places[min(event["end"] + GRACE, len(places) - 1)] + 1, event)
            for event in labels["events"]
        ]
        for start, stop, _ in spans:
            is_calm[start:stop] = False
        for name, column in columns.items():
            values = np.full(len(is_calm), np.nan)
            values[places] = column
            incidents = tuple(
                (f"{source} {number} {start}", start, stop)
                for start, stop, event in spans
                if event["end"] - event["start"] + 1 >= SHORTEST
                and name in (event.get("columns") or columns)
            )
            if np.nanstd(values):
                yield Series(source, values, 86400 // step, is_calm, incidents)


def corpus():
    made = [*map(generated, range(GENERATED)), *map(steady, range(STEADY))]
    return made + [series for source in LABELLED for series in labelled(source)]


def plain_fault(rng, past, coming, is_on):
    """An outage or a surge that anyone would see, if the series is well clear of zero."""
    low, middle = np.nanpercentile(past, [2, 50])
    is_steady = np.nanmedian(abs(np.diff(past[np.isfinite(past)]))) < 0.12 * middle
    factor = rng.choice([0, rng.uniform(0.1, 0.4), rng.uniform(0.1, 0.4), rng.uniform(3, 8)])
    return coming * (1 + (factor - 1) * is_on) if is_steady and low > 0.2 * middle > 0 else None


def fault(rng, past, coming, is_on):
    """The `coming` samples, had something gone wrong. Its size is set by the `past` ones."""
    low, middle, high = np.nanpercentile(past, [2, 50, 98])
    if np.nanmin(np.diff(past), initial=0) >= 0 and high > low:  # it only grows, and now faster
        growth = np.nan_to_num(np.diff(coming, prepend=coming[0]))
        return coming + spread_out(rng, 1, 10) * growth.cumsum()
    if low > 0.05 * middle > 0 and rng.random() < 0.6:
        factor = rng.choice(
            [0, rng.uniform(0.1, 0.85), rng.uniform(0.1, 0.85), 1 + spread_out(rng, 0.2, 5)]
        )
        return coming * (1 + (factor - 1) * is_on)
    reach = high - low or np.nanmax(past) - low or 1.0
    sign = 1 if rng.random() < 0.7 or low < 0.5 * middle else -1
    return coming + sign * reach * spread_out(rng, 0.3, 4) * is_on
