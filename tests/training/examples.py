"""Runs the monitor over a series, and keeps the inputs of each split that its penalty weighed."""

from array import array
from typing import NamedTuple

import numpy as np

from monitor import Monitor
from tests.training.corpus import fault, plain_fault

INPUTS = 49
STRETCH = 32  # samples: false votes this close together make one alert
LONGEST = 240  # samples of an incident that are looked at
RAMPS = (1, 1, 1, 1, 1, 2, 3, 5, 5, 5, 12, 36, 180, 600, 2000)  # samples
CHANCES = (5, 12, 28)  # samples after the ramp
MOST_ROWS = 40  # of one fault: those with the largest moves
SPACING, MOST_FAULTS = 500, 24  # samples between the faults put into a series, and their number


class Bag(NamedTuple):
    """The splits of one fault, or of a series' calm: rows of a stretch, a size and the inputs."""

    source: str
    truth: str  # "calm", "fault", "plain" or "incident"
    name: str
    rows: np.ndarray


def listen(monitor, values):
    """The changes, and the rows of a position, a size and the inputs."""
    network = monitor._tracker.stream.election.network
    network.examples = array("f")
    changes = monitor.update_many(values)
    return changes, np.array(network.examples, np.float32).reshape(-1, INPUTS + 2)


def overhear(monitor, values):
    """What a copy would weigh, if no alert cut it short."""
    twin = Monitor.from_bytes(monitor.to_bytes())
    twin._tracker.stream.election.is_deaf = True
    return listen(twin, values)[1]


def bags(series, seed):
    """The monitor acts on its own alerts, so it is also seen in the states that they leave."""
    rng, y, monitor = np.random.default_rng(seed), series.values, Monitor()
    monitor.set_day(series.day)
    # Faults come at random, some soon after another, and some a day or a week after one.
    count = rng.poisson(min(len(y) / SPACING, MOST_FAULTS))
    faults = [("", int(at), 0) for at in rng.uniform(60, len(y) - 40, count)]
    faults += [
        ("", at, 0) for _, stop in series.edges if (at := int(stop + rng.uniform(0, 80))) < len(y)
    ]
    again = [start + days * series.day for start, _ in series.edges[::2] for days in (1, 7)]
    faults += [("", int(at), 0) for at in again if series.day and at < len(y)]
    heard, found = [], []
    for name, start, stop in sorted([*faults, *series.incidents], key=lambda event: event[1]):
        heard.append(listen(monitor, y[monitor.position : start]))
        if name:
            rows = overhear(monitor, y[start : min(stop, start + LONGEST)])
            found.append(Bag(series.source, "incident", name, _as_one(rows)))
        else:
            found += _made_up(rng, series, monitor)
    heard.append(listen(monitor, y[monitor.position :]))
    rows = np.concatenate([rows for _, rows in heard])
    alerts = [change.detected_at for changes, _ in heard for change in changes]
    rows = rows[_calm(series, alerts)[rows[:, 0].astype(int) - 1]]
    rows[:, 0] //= STRETCH
    return [*found, Bag(series.source, "calm", "", rows)]


def _made_up(rng, series, monitor):
    """A fault should be heard soon after its ramp, and failing that a little later."""
    y, start = series.values, monitor.position
    past = y[max(start - max(series.day, 288), 0) : start]
    present = np.flatnonzero(np.isfinite(y[start : start + 4000]))
    ramp = rng.choice(RAMPS)
    if np.isfinite(past).sum() < 12 or len(present) <= ramp + CHANCES[-1]:
        return []
    deadlines = start + present[ramp + np.array(CHANCES) - 1] + 1
    coming = y[start : deadlines[-1]]
    is_on = np.minimum(np.arange(1, len(coming) + 1) / (present[ramp - 1] + 1), 1)
    values = plain_fault(rng, past, coming, is_on) if rng.random() < 0.35 else None
    truth = "fault" if values is None else "plain"
    rows = overhear(monitor, fault(rng, past, coming, is_on) if values is None else values)
    chance = deadlines.searchsorted(rows[:, 0])
    chosen = [rows[chance == at] for at in range(len(CHANCES))] if ramp < 12 else [rows] * 2
    truths = [truth] + ["fault"] * (len(CHANCES) - 1)
    return [
        Bag(series.source, truth, "", _as_one(rows))
        for truth, rows in zip(truths, chosen, strict=False)
    ]


def _as_one(rows):
    rows[:, 0] = 0
    return rows[np.sort(np.argsort(-rows[:, 2:5].max(axis=1), kind="stable")[:MOST_ROWS])]


def _calm(series, alerts):
    is_calm = series.is_calm.copy()
    for start, stop in series.edges:
        told = min((at for at in alerts if at >= start), default=len(is_calm))
        is_calm[start : max(stop, min(told + 1, stop + 1500))] = False
    return is_calm


def score(labelled):
    """The incidents found, their number, and the other alerts in a week of each series."""
    found, incidents, others, weeks = set(), set(), 0, 0.0
    for series in labelled:
        monitor = Monitor()
        monitor.set_day(series.day)
        raised = [c.detected_at for c in monitor.update_many(series.values) if not c.is_return]
        incidents |= {name for name, _, _ in series.incidents}
        found |= {name for name, a, b in series.incidents if any(a <= at < b for at in raised)}
        others += series.is_calm[raised].sum()
        weeks += (series.is_calm & np.isfinite(series.values)).sum() / (7 * series.day)
    return len(found), len(incidents), others / weeks
