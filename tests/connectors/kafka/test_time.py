"""A topic goes by its samples' time, and one that falls silent is an outage."""

import time

import numpy as np
import pytest

from connectors.kafka import silence
from connectors.kafka.partitions.checkpoint import checkpoint
from connectors.source.board import Board
from tests.connectors.kafka.partitions.lists import Lists
from tests.connectors.kafka.rig import START
from tests.support.incidents import pods


def test_an_outage_in_a_topic_that_is_five_hours_behind_opens_and_stays_open(rig):
    values, first = pods(4, 330).round(3), time.time() - 5 * 3600 - 330 * 60
    values[0, 300:] = 0
    rig.send(
        {"series": f"s{pod}", "time": first + 60 * at, "value": values[pod, at]}
        for at, pod in np.ndindex(330, 4)
    )
    service = rig.start(tables={"incidents": {"settle_after": "1h"}})
    service.until(lambda: service.ready() and service.metric("changemon_incident_open") == 1)
    service.until(rig.turns)  # the gauge can move before the transaction is committed
    assert [turn["status"] for turn in rig.turns()] == ["opened"]


def test_pods_that_come_and_go_in_a_backlog_do_not_fill_the_cap_and_live_ones_that_do_show(rig):
    rig.send(
        {"series": f"s{4 * (at // 30) + slot}", "time": START + 60 * at, "value": 1}
        for at, slot in np.ndindex(900, 4)
    )
    service = rig.start(tables={"series": {"max_series": 70}}, client={"max_poll_records": 500})
    rig.until_committed(3600)
    assert service.metric("changemon_rejected_total") == 0
    assert service.metric("changemon_expired_series_total") >= 50
    rig.send({"series": f"s{1000 + n}", "time": START + 60 * 900, "value": 1} for n in range(99))
    service.until(lambda: b"dropping live series" in service.get("/readyz").data)


@pytest.mark.parametrize("with_incidents", [False, True])
def test_a_topic_that_falls_silent_alerts_once_across_a_restart(monkeypatch, with_incidents):
    samples = [{"series": "a", "time": START + 60 * at, "value": 1} for at in range(100)]
    brokers = Lists(samples, board=Board(is_asked_for=with_incidents))
    brokers.read_to(owner := brokers.new_owner(), 100)
    watch, began, counts = silence.TopicWatch(), time.time(), []

    def after(seconds, end):
        monkeypatch.setattr(time, "time", lambda: began + seconds)
        watch.hear(end)
        watch.report(owner, [owner])
        checkpoint(owner)
        counts.append(len(brokers.alert_ids()))

    for seconds in (0, 300, 700, 800):
        after(seconds, 100)
    owner, watch = brokers.new_owner(), silence.TopicWatch()
    for seconds, end in (900, 100), (2000, 100), (2001, 101):
        after(seconds, end)
    assert counts == [0, 0, 1, 1, 1, 1, 2]
    signals = b"".join(each.value for each in brokers.topics[brokers.section.signals_topic])
    assert (b'"absent"' in signals and b'"return"' in signals) == with_incidents


@pytest.mark.kafka_only
def test_a_real_topic_that_falls_silent_pages_and_is_heard_again(rig):
    def send(count):
        now = time.time()
        rig.send({"series": "s1", "time": now - count + at, "value": 1} for at in range(count))

    send(100)
    service = rig.start("impatient", tables={"incidents": {}})
    service.until(lambda: service.ready() and service.metric("changemon_incident_open") == 1)
    assert rig.turns()[0]["message"].startswith(f"{rig.input}: no samples, since ")
    send(2)
    service.until(lambda: [alert["is_return"] for alert in rig.alerts()][:2] == [False, True])
