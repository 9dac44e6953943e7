"""The same samples through a file, Prometheus and Kafka."""

import json

import numpy as np

from connectors.cli import main
from connectors.formats.naming import series_name
from connectors.incidents import Settings
from connectors.source.board import Board
from tests.connectors.kafka.conftest import broker, rig  # noqa: F401
from tests.connectors.prometheus.test_source import Service
from tests.support.incidents import START, STEP, pods
from tests.support.prometheus import ScriptedApi, serving

OPTIONS = {"false_alarm_interval": 1e9, "kinds": ["level", "absent"]}
LABELS = [{"service": "ab"[pod // 3], "pod": f"p{pod}"} for pod in range(6)]
VALUES = pods(6, 1100).round(3)
VALUES[0, 650:700] += 30
VALUES[1, 653:702] += 30
VALUES[3, 800:860] = np.nan
VALUES[4, 1000:] = 0
SAMPLES = [
    {"series": series_name("x", labels), "time": START + STEP * at, "value": v, "labels": labels}
    for at, row in enumerate(VALUES.T.tolist())
    for labels, v in zip(LABELS, row, strict=True)
    if v == v
]


def comparable(alerts, turns):
    """A turn also names its query or topic."""
    alerts = sorted(alerts, key=lambda alert: alert["id"])
    turns = sorted(turns, key=lambda turn: (turn["time"], turn["id"]))
    return alerts, [{key: turn[key] for key in turn.keys() - {"input"}} for turn in turns]


def from_a_file(path, capsys):
    path.write_text("".join(json.dumps(sample) + "\n" for sample in SAMPLES))
    flags = ["--format=jsonl", "--false-alarm-interval=1e9", "--kinds=level,absent"]
    results = []
    for more in ([], ["--incidents", "--group-by=service"]):
        assert main(["watch", str(path), *flags, *more]) == 0
        results.append(list(map(json.loads, capsys.readouterr().out.splitlines())))
    return comparable(*results)


def from_prometheus(path):
    values, turns = {(s["series"], s["time"]): s["value"] for s in SAMPLES}, []
    series = [(x, lambda time, x=x: values.get((series_name("x", x), time))) for x in LABELS]
    with serving(api := ScriptedApi(0, *series)) as url:
        board = Board(Settings(group_by=("service",)), announce=turns.append)
        service = Service(api, url, path).start(options=OPTIONS, board=board)
        for count in [*range(600, 1100, 3), 1100]:
            service.reach(count)
    return comparable([a.to_dict() for a in service.alerts], [t.to_dict() for t in turns])


def test_every_source_gives_the_same_alerts_and_turns(rig, tmp_path, capsys):  # noqa: F811
    alerts, turns = expected = from_a_file(tmp_path / "samples.jsonl", capsys)
    statuses = [turn["status"] for turn in turns if turn["status"] != "grew"]
    assert (len(alerts), statuses) == (7, ["opened", "resolved"] * 2 + ["opened"])
    assert from_prometheus(tmp_path / "state") == expected

    with rig.producer() as producer:
        for sample in SAMPLES:
            producer.send(rig.input, json.dumps(sample).encode(), sample["series"].encode())
    service = rig.start(tables={"incidents": {"group_by": "service"}, "monitor": OPTIONS})
    service.until(lambda: service.ready() and len(rig.turns()) >= len(turns))
    assert comparable(rig.alerts(), rig.turns()) == expected
