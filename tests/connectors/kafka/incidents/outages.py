"""Two services whose pods each fail together once and recover, and the incidents that they are."""

import numpy as np

from connectors.fleet import Fleet
from connectors.incidents import Incidents, Settings
from connectors.pipeline import Pipeline
from tests.connectors.kafka.rig import START
from tests.support.incidents import released

PODS, STEPS = 12, 600
OUTAGES = {"checkout": (200, 260), "search": (400, 450)}
RARE = {"false_alarm_interval": 1e9}
SETTINGS = Settings(group_by=("service",))
TABLES = {"incidents": {"group_by": ["service"]}, "monitor": RARE}


def _samples():
    noise = np.random.default_rng(1).normal(40, 1, (STEPS, PODS))
    for step in range(STEPS):
        for pod in range(PODS):
            service = list(OUTAGES)[pod // (PODS // 2)]
            start, end = OUTAGES[service]
            is_out = start + (PODS - pod) % 4 <= step < end
            yield {
                "series": f"p{pod}",
                "time": START + 60 * step,
                "value": round(noise[step, pod] + 30 * is_out, 3),
                "labels": {"service": service},
            }


SAMPLES = list(_samples())


def up_to(step):
    return SAMPLES[: step * PODS]


def between(first, last):
    return SAMPLES[first * PODS : last * PODS]


def unbroken_turns(topic):
    """As one process finds them with every sample in order."""
    pipeline = Pipeline(Fleet(lambda _: RARE, PODS), topic, Incidents(SETTINGS))
    for sample in SAMPLES:
        lane = pipeline.lane(sample["series"])
        lane.labels = sample["labels"]
        lane.feed(float(sample["time"]), sample["value"])
    return [turn.to_dict() for turn in released(pipeline)]


def endings(turns):
    """For each id: its group, whether it was opened, and its last status, series and alerts."""
    opened = {turn["id"] for turn in turns if turn["status"] == "opened"}
    last = {turn["id"]: turn for turn in sorted(turns, key=lambda turn: turn["time"])}
    return sorted(
        (t["group"]["service"], id in opened, t["status"], sorted(t["series"]), sorted(t["alerts"]))
        for id, t in last.items()
    )
