"""Both stages, through more crashes than real brokers have time for."""

import json
import random
import time
import zlib
from dataclasses import replace
from pathlib import Path

import pytest
from kafka import TopicPartition

from connectors.kafka.incidents.desk import Desk
from connectors.kafka.partitions.checkpoint import checkpoint, publish
from connectors.source.board import Board
from tests.connectors.kafka.incidents.outages import (
    PODS,
    RARE,
    SAMPLES,
    SETTINGS,
    STEPS,
    endings,
    unbroken_turns,
)
from tests.connectors.kafka.partitions.lists import TOPIC, Lists

SAMPLES_SAVED = [Path(__file__).with_name(f"signals-and-state-{n}.bin") for n in (1, 2)]
WIDTH = 3
EACH = PODS // WIDTH  # records of a partition at each step


class Cluster(Lists):
    """Its owners of the input, and its desk."""

    def __init__(self, samples=SAMPLES, **settings):
        inputs = [[s for s in samples if int(s["series"][1:]) % WIDTH == n] for n in range(WIDTH)]
        super().__init__(*inputs, board=Board(SETTINGS, is_asked_for=True), **settings)
        self.owners = [self.new_owner(number, **RARE) for number in range(WIDTH)]
        self.signals = self.topics[self.section.signals_topic]
        self.new_desk()

    def new_desk(self):
        source = TopicPartition(self.section.signals_topic, 0)
        self.desk = Desk(source, self.new_process(), guard=lambda: None)
        self.desk.transaction.claim()
        self.desk.restore(self, self)

    def pulse(self, number, caught_up=True):
        owner = self.owners[number]
        if caught_up:
            owner.quiet_since = owner.lag.caught_up_at = time.time()
        owner.pulse([0])
        publish(owner)
        self.desk.take(self.signals[self.desk.offset :])

    def reach(self, step):
        for owner in self.owners:
            self.read_to(owner, step * EACH)
        for number in [*range(WIDTH)] * 3:
            self.pulse(number)

    def turns(self):
        self.desk.save()
        return [json.loads(each.value) for each in self.topics[self.section.incidents_topic]]

    def roster(self):
        groups = self.desk.merger.incidents.groups.values()
        return {series for group in groups for series in group.roster}


def write_sample():
    """A desk's state while checkout is out, and the signals that follow it."""
    cluster = Cluster()
    cluster.reach(230)
    state, offset = cluster.desk.dump().decode(), cluster.desk.offset
    cluster.reach(STEPS)
    signals = [[(r.key or b"").decode(), r.value.decode()] for r in cluster.signals[offset:]]
    with SAMPLES_SAVED[-1].open("xb") as file:
        file.write(zlib.compress(json.dumps([state, signals]).encode()))


@pytest.mark.parametrize("sample", SAMPLES_SAVED, ids=["1", "2"])
def test_each_saved_sample_still_opens_and_its_incidents_go_on(sample):
    cluster, (state, signals) = Cluster([]), json.loads(zlib.decompress(sample.read_bytes()))
    cluster.desk.load(state.encode())
    (saved_id,) = cluster.desk.merger.incidents.recent
    for key, value in signals:
        cluster.send(cluster.section.signals_topic, value.encode(), key.encode())
    cluster.desk.take(cluster.signals)
    story = [(t["id"] == saved_id, t["status"]) for t in cluster.turns() if t["status"] != "grew"]
    assert story == [(True, "resolved"), (False, "opened"), (False, "resolved")]
    assert len(cluster.roster()) == PODS


@pytest.fixture(scope="module")
def expected():
    turns = unbroken_turns(TOPIC)
    assert [each[:3] for each in endings(turns)] == [
        ("checkout", True, "resolved"),
        ("search", True, "resolved"),
    ]
    return turns


def test_partitions_that_are_read_one_after_another_give_the_turns_of_one_process(expected):
    cluster = Cluster()
    for number, owner in enumerate(cluster.owners):
        for step in range(50, STEPS + 1, 50):
            cluster.read_to(owner, step * EACH)
            cluster.pulse(number, caught_up=step == STEPS)
    cluster.reach(STEPS)
    assert cluster.turns() == expected


@pytest.mark.parametrize("seed", range(6))
def test_crashes_of_either_stage_lose_no_turn_and_repeat_none(seed, expected):
    dice, cluster = random.Random(seed), Cluster()
    for step in range(10, STEPS + 1, 10):
        cluster.reach(step)
        number = dice.randrange(WIDTH)
        dice.choice([checkpoint, publish])(cluster.owners[number])
        if dice.random() < 0.3:
            number = dice.randrange(WIDTH)
            cluster.owners[number] = cluster.new_owner(number, **RARE)
        if dice.random() < 0.2:
            cluster.desk.save()
        if dice.random() < 0.3:
            cluster.new_desk()
    cluster.reach(STEPS)
    assert cluster.turns() == expected


def test_a_partition_that_is_down_holds_the_others_only_for_the_stated_wait(monkeypatch, expected):
    cluster, began = Cluster(incidents_max_wait=60), time.time()
    cluster.reach(190)
    cluster.read_to(cluster.owners[0], 230 * EACH)
    counts = []
    for seconds in (1, 50, 70, 140):
        monkeypatch.setattr(time, "time", lambda seconds=seconds: began + seconds)
        cluster.pulse(0)
        counts.append(len(cluster.turns()))
    assert counts[1] == 0 < counts[-1]
    cluster.reach(STEPS)
    assert endings(cluster.turns()) == endings(expected)


def test_an_incident_stays_open_when_the_whole_topic_falls_silent(monkeypatch):
    cluster, began = Cluster(), time.time()
    cluster.reach(230)
    for seconds in range(5 * 3600, 5 * 3600 + 3):
        monkeypatch.setattr(time, "time", lambda seconds=seconds: began + seconds)
        for number, owner in enumerate(cluster.owners):
            owner.lag.caught_up_at = time.time()
            cluster.pulse(number, caught_up=False)
    assert cluster.turns()[-1]["status"] == "grew"


@pytest.mark.parametrize(("ahead", "last_status"), [({"p99"}, "grew"), (None, "resolved")])
def test_a_time_in_the_future_is_believed_only_if_most_series_have_it(ahead, last_status):
    shift = time.time() - SAMPLES[230 * PODS]["time"] + (0 if ahead else 86_400)
    samples = [each | {"time": each["time"] + shift} for each in SAMPLES]
    if ahead:
        samples[230 * PODS :] = [{"series": "p99", "time": time.time() + 86_400, "value": 1}]
    cluster = Cluster(samples)
    cluster.reach(350)
    assert cluster.turns()[-1]["status"] == last_status


def test_the_roster_loses_series_that_expire_or_that_a_new_owner_does_not_watch():
    cluster = Cluster()
    cluster.reach(60)
    assert len(cluster.roster()) == PODS
    for owner in cluster.owners:
        checkpoint(owner)
    cluster.owners[0].pipeline.forget(["p0"])
    checkpoint(cluster.owners[0])
    cluster.section = cluster.section.model_copy(update={"exclude": ("p1",)})
    cluster.owners[1] = cluster.new_owner(1)
    cluster.reach(60)
    assert cluster.roster() == {f"p{pod}" for pod in range(2, PODS)}


def test_a_series_whose_labels_change_stays_in_its_group_through_a_crash():
    moved = [s | {"labels": {"service": "moved"}} for s in SAMPLES[100 * PODS :]]
    cluster = Cluster(SAMPLES[: 100 * PODS] + moved)
    cluster.reach(150)
    checkpoint(cluster.owners[0])
    cluster.reach(230)
    cluster.owners[0] = cluster.new_owner(0, **RARE)
    cluster.reach(350)
    assert [each[1:3] for each in endings(cluster.turns())] == [(True, "resolved")]


def test_another_group_by_regroups_the_roster():
    cluster = Cluster()
    cluster.reach(60)
    for owner in cluster.owners:
        checkpoint(owner)
    cluster.board.settings = replace(SETTINGS, group_by=())
    cluster.owners = [cluster.new_owner(number) for number in range(WIDTH)]
    cluster.reach(60)
    assert [len(g.roster) for g in cluster.desk.merger.incidents.groups.values()] == [PODS]


def test_junk_and_another_deployments_signals_are_passed_over(expected, caplog):
    cluster, other = Cluster(), Cluster(group_id="other")
    other.reach(STEPS)
    for value in (None, b"\xff", b"[1,{}]", b"[9,{}]", b"[" * 9999):
        cluster.send(cluster.section.signals_topic, value)
    for record in other.signals:
        cluster.send(cluster.section.signals_topic, record.value, record.key)
    cluster.reach(100)
    assert (cluster.turns(), caplog.text.count("is skipped")) == ([], 5)
    cluster.reach(STEPS)
    assert cluster.turns() == expected


def test_damaged_state_is_rebuilt_from_the_signals_under_the_same_ids(expected, caplog):
    cluster = Cluster()
    cluster.reach(230)
    cluster.desk.save()
    cluster.state[-1].value = b"junk"
    cluster.new_desk()
    cluster.reach(STEPS)
    assert "its saved incidents are damaged" in caplog.text
    assert set(map(json.dumps, cluster.turns())) == set(map(json.dumps, expected))


def test_a_signals_log_that_was_cut_back_is_reported_once_and_its_incidents_go_on(expected, caplog):
    cluster = Cluster()
    cluster.reach(230)
    cluster.desk.save()
    del cluster.signals[3:]
    for _ in range(2):
        cluster.new_desk()
        cluster.desk.save_if_due()
    cluster.reach(STEPS)
    assert caplog.text.count("may have missed signals") == 1
    assert cluster.turns() == expected
