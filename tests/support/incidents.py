"""Generated fleets, and their incidents."""

import numpy as np

from connectors.alert import Movement
from connectors.fleet import Fleet
from connectors.formats.naming import series_name
from connectors.incidents import Incidents, Settings, Traces
from connectors.incidents.signals import Departure
from connectors.pipeline import Pipeline

START, STEP = 1_772_409_600, 60
RARE = {"false_alarm_interval": 1e9}


def pods(count, samples, seed=0):
    """A row of quiet latencies for each pod."""
    return np.random.default_rng(seed).normal(40, 1, (count, samples))


def labels_of(pod):
    return {"service": "checkout", "pod": f"pod-{pod}"}


def feed(pipeline, values, first=0, labels=labels_of, step=STEP, name="latency"):
    """A row for each pod, from the sample `first`. Where a row is NaN, its pod has no sample."""
    minutes, pods = np.nonzero(~np.isnan(np.transpose(values)))
    parts = [
        (series_name(name, labels(pod)), labels(pod), rows)
        for pod in range(len(values))
        if len(rows := np.flatnonzero(pods == pod))
    ]
    assert not pipeline.feed(parts, START + step * (first + minutes * 1.0), values[pods, minutes])


def pipeline_for(options=RARE, charts=10_000, **settings):
    incidents = Incidents(Settings(**settings), Traces(charts))
    return Pipeline(Fleet(lambda _: options, 100_000), incidents=incidents)


def released(pipeline):
    """The turns, once the input has ended."""
    pipeline.finish()
    return pipeline.incidents.release({pipeline.source: pipeline.now})


def watched(values, options=RARE, labels=labels_of, step=STEP, **settings):
    """The incidents of these rows, and their turns."""
    pipeline = pipeline_for(options, **settings)
    feed(pipeline, values, labels=labels, step=step)
    return pipeline.incidents, released(pipeline)


def turns_of(values, **settings):
    return watched(values, **settings)[1]


def story(turns):
    """Every turn but the growing, with the incidents numbered."""
    ids = list(dict.fromkeys(turn.id for turn in turns))
    return [(ids.index(turn.id), turn.status) for turn in turns if turn.status != "grew"]


def departure(series, at, surprise=1.1, labels=None, delay=5):
    """An alert at a sample, of a change that began `delay` samples before."""
    time, start = START + STEP * at, START + STEP * (at - delay)
    return Departure(
        series, time, labels or {}, f"{series}@{at}", start, start - STEP, start + STEP, STEP,
        True, Movement("level", 40.0, 42.0), 2.0, surprise, 1e5,
    )  # fmt: skip
