"""Incidents in real processes, whose series lie on every partition."""

import json
import signal

import pytest

from tests.connectors.kafka.incidents.outages import (
    PODS,
    STEPS,
    TABLES,
    between,
    endings,
    unbroken_turns,
    up_to,
)
from tests.support.service import until


def resolved(rig):
    return len({turn["id"] for turn in rig.turns() if turn["status"] == "resolved"})


def open_in(*services):
    return sum(service.metric("changemon_incident_open") for service in services)


def page(service):
    return json.loads(service.get("/api/overview").data)


def test_a_backlog_gives_the_turns_of_one_process_each_once_and_keyed_by_id(rig):
    rig.send(up_to(STEPS))
    service = rig.start(tables=TABLES)
    service.until(lambda: service.ready() and resolved(rig) == 2)
    assert sorted(map(json.dumps, rig.turns())) == sorted(
        map(json.dumps, unbroken_turns(rig.input))
    )
    records = rig.read(rig.incidents_topic)
    assert all(record.key.decode() == json.loads(record.value)["id"] for record in records)
    assert service.metric("changemon_incident_turns_total", status="opened") == 2
    assert (len(page(service)["incidents"]), len(page(service)["series"])) == (2, PODS)
    assert service.stop() == 0
    assert "Traceback" not in service.log


def test_a_crash_amid_a_turn_and_another_amid_a_checkpoint_open_nothing_twice(rig):
    rig.send(up_to(230))
    assert rig.start("in_transaction SIGKILL incidents", tables=TABLES).wait() == -signal.SIGKILL
    rig.send(between(230, 420))
    assert rig.start("die_after write_snapshots", tables=TABLES).wait() == -signal.SIGKILL
    rig.send(between(420, STEPS))
    rig.start(tables=TABLES).until(lambda: resolved(rig) == 2)
    assert endings(rig.turns()) == endings(unbroken_turns(rig.input))
    assert sum(turn["status"] == "opened" for turn in rig.turns()) == 2


@pytest.mark.kafka_only
def test_an_open_incident_is_handed_on_as_processes_come_and_go(rig):
    rig.send(up_to(230))
    first = rig.start(tables=TABLES)
    first.until(lambda: open_in(first) == 1)
    second = rig.start(tables=TABLES)
    until(lambda: all(len(page(each)["series"]) == PODS / 2 for each in (first, second)))
    until(lambda: first.ready() and second.ready() and open_in(first, second) == 1)
    assert "the series of 1 of the 2 partitions" in page(second)["notes"][0]
    rig.send(between(230, 430))
    until(lambda: resolved(rig) == 1 and len({turn["id"] for turn in rig.turns()}) == 2)
    assert first.stop() == 0
    second.until(lambda: len(page(second)["incidents"]) == 2 and open_in(second) == 1)
    rig.send(between(430, STEPS))
    second.until(lambda: resolved(rig) == 2)
    assert endings(rig.turns()) == endings(unbroken_turns(rig.input))


def test_without_the_table_no_topic_is_made_and_the_page_says_why_it_is_empty(rig):
    service = rig.start()
    service.until(service.ready)
    assert "an [incidents] table" in page(service)["notes"][0]
    with rig.admin() as admin:
        assert not {rig.signals_topic, rig.incidents_topic} & set(admin.list_topics())


@pytest.mark.kafka_only
def test_a_frozen_process_wakes_and_opens_nothing_twice(rig):
    rig.send(up_to(190))
    frozen = rig.start(tables=TABLES)
    frozen.until(lambda: frozen.ready() and sum(rig.committed()) == len(up_to(190)))
    frozen.process.send_signal(signal.SIGSTOP)
    rig.send(between(190, 420))
    other = rig.start(tables=TABLES)
    other.until(lambda: resolved(rig) == 1)
    frozen.process.send_signal(signal.SIGCONT)
    rig.send(between(420, STEPS))
    frozen.until(lambda: resolved(rig) == 2 and frozen.ready())
    assert endings(rig.turns()) == endings(unbroken_turns(rig.input))


@pytest.mark.kafka_only
def test_an_outage_of_the_brokers_loses_no_turn(proxied):
    rig, proxy = proxied()
    service = rig.start(tables=TABLES)
    service.until(service.ready)
    rig.send(up_to(230))
    proxy.down = True
    service.until_logged("WARNING kafka is not ready")
    proxy.down = False
    rig.send(between(230, STEPS))
    service.until(lambda: resolved(rig) == 2 and service.ready())
    assert endings(rig.turns()) == endings(unbroken_turns(rig.input))
