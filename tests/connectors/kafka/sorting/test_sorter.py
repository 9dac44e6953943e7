"""Wherever the samples lie, the alerts are those of `changemon watch`."""

import json
import os
import signal

import pytest

from connectors.kafka.brokers.internals import unpack_quickly
from connectors.kafka.state.store import MARKER
from tests.connectors.kafka.incidents.outages import SAMPLES, endings, unbroken_turns
from tests.connectors.kafka.rig import START, STREAM, THIRDS, Rig, slow
from tests.support.service import until


@pytest.fixture
def wide(broker, tmp_path):
    with Rig(broker, tmp_path, partitions=5) as rig:
        yield rig


def finish(rig, service, watched_ids):
    service.until(lambda: rig.alert_ids() >= watched_ids)
    assert rig.alert_ids() == watched_ids


def copies(rig):
    with rig.admin() as admin:
        return [
            topic
            for topic in admin.list_topics()
            if topic.startswith(rig.group) and topic.endswith("by-series")
        ]


@pytest.mark.parametrize("batch", [1, *slow(170)])
def test_a_backlog_with_no_keys(wide, watched_ids, batch):
    wide.scatter(STREAM, batch)
    finish(wide, service := wide.start(), watched_ids)
    service.until(lambda: service.ready() and sum(wide.committed()) == len(STREAM))
    assert service.metric("changemon_odd_times_total") == 0
    assert "as its records have no key" in service.log
    assert len(copies(wide)) == 1


def test_a_topic_that_is_keyed_by_series_gets_no_copy(rig):
    rig.run(THIRDS[0][:60])
    assert copies(rig) == []


@pytest.mark.kafka_only
def test_random_keys_live_with_two_processes(wide, watched_ids):
    services = [wide.start(), wide.start()]
    until(lambda: all(each.ready() and "restored" in each.log for each in services))
    for start in range(0, len(STREAM), 600):
        wide.scatter(STREAM[start : start + 600], 7, key=lambda: os.urandom(8))
    finish(wide, services[0], watched_ids)
    until(lambda: all("by-series[" in each.log for each in services))


@pytest.mark.kafka_only
@pytest.mark.parametrize("meanwhile", ["running", "killed"])
def test_series_that_move_to_new_partitions_go_on(rig, watched_ids, meanwhile):
    rig.send(THIRDS[0])
    service = rig.start(checkpoint_seconds=3600)  # so that only series that alerted are saved
    service.until(lambda: len(rig.alert_ids()) >= 6)
    if meanwhile == "killed":
        service.kill()
    rig.grow(5, rig.input)
    rig.send(THIRDS[1] + THIRDS[2])
    service = service if meanwhile == "running" else rig.start()
    finish(rig, service, watched_ids)
    assert "reset" not in service.log
    latest = {record.key: record.value for record in rig.read(rig.state_topic, unpack_quickly)}
    own = {key: value for key, value in latest.items() if f"/{rig.input}/".encode() in key}
    assert {value for value in own.values() if value} == {MARKER}


@pytest.mark.kafka_only
def test_kills_amid_the_copying_lose_and_repeat_nothing(rig, watched_ids):
    rig.run(THIRDS[0])
    for start in range(0, 1800, 900):
        rig.scatter(THIRDS[1][start : start + 900], 5)
        assert rig.start("in_transaction SIGKILL by-series").wait() == -signal.SIGKILL
    rig.scatter(THIRDS[2], 5)
    finish(rig, rig.start(), watched_ids)


@pytest.mark.kafka_only
def test_incidents_and_bad_records_of_a_sorted_topic(wide):
    wide.scatter([*SAMPLES[:50], {"series": "no value"}, *SAMPLES[50:]], 7)
    tables = {"incidents": {"group_by": "service"}, "monitor": {"false_alarm_interval": 1e9}}
    service = wide.start(tables=tables, dead_letter_topic=wide.dead_topic)
    service.until(
        lambda: service.ready() and sum(x["status"] == "resolved" for x in wide.turns()) == 2
    )
    assert endings(wide.turns()) == endings(unbroken_turns(wide.input))
    [letter] = wide.read(wide.dead_topic)
    assert dict(letter.headers)["changemon.topic"] == wide.input.encode()


@pytest.mark.kafka_only
def test_a_new_pod_on_another_partition_is_compared_with_its_siblings(wide):
    def pod(number, level, steps):
        name = f'latency{{pod="{number}"}}'
        return [
            {"series": name, "time": START + 60 * n, "value": level + n * 7 % 5 / 5} for n in steps
        ]

    for number, samples in enumerate([pod(0, 40, range(300)), pod(1, 80, range(300, 320))]):
        with wide.producer() as producer:
            for sample in samples:
                producer.send(
                    wide.input, json.dumps(sample).encode(), b"%d" % number, partition=number
                )
    service = wide.start(tables={"monitor": {"preset": "latency"}})
    [alert] = service.until(lambda: service.ready() and wide.alerts())
    assert (alert["series"], alert["direction"]) == ('latency{pod="1"}', "up")
