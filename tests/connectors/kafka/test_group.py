"""Processes come, go and stall, and the series carry on."""

import signal
import time

import pytest
from kafka import KafkaConsumer

from tests.connectors.kafka.rig import PARTITIONS, SERIES, SESSION_SECONDS, STREAM, THIRDS
from tests.support.proxy import SYNC_GROUP
from tests.support.service import until


def samples(*services):
    return sum(service.metric("changemon_samples_total") for service in services)


def test_a_second_process_joins_and_then_leaves(rig, watched_ids):
    first = rig.start(checkpoint_seconds=3600)
    rig.send(THIRDS[0])
    first.until(lambda: samples(first) == len(THIRDS[0]))

    second = rig.start(checkpoint_seconds=3600)
    rig.send(THIRDS[1][:600])
    share = SERIES / PARTITIONS
    second.until(
        lambda: second.metric("changemon_series") == first.metric("changemon_series") == share
    )
    assert first.get("/metrics").data.count(b"\nchangemon_warming_up{") == share
    assert first.log.count("restored") == PARTITIONS  # the one it kept was not read again
    rig.send(THIRDS[1][600:])
    until(lambda: samples(first, second) == 2 * len(THIRDS[0]))
    assert (taken := samples(second)) > 0

    second.process.terminate()
    rig.send(THIRDS[2])
    assert second.wait() == 0
    first.until(lambda: first.metric("changemon_series") == SERIES)
    first.until(lambda: rig.alert_ids() >= watched_ids)
    assert samples(first) <= len(STREAM) - taken
    assert sorted(alert["id"] for alert in rig.alerts()) == sorted(watched_ids)


@pytest.mark.kafka_only
def test_a_process_frozen_in_a_transaction_wakes_and_cannot_commit_it(rig, watched_ids):
    rig.send(THIRDS[0])
    frozen = rig.start("in_transaction SIGSTOP alerts")
    frozen.until_logged("SIGSTOP in a transaction")
    rig.send(THIRDS[1])
    other = rig.start()
    rig.until_committed(2 * len(THIRDS[0]))
    assert other.stop() == 0

    frozen.process.send_signal(signal.SIGCONT)
    frozen.until_logged("(?s)in a transaction.*not ready.*restored.*restored")
    rig.send(THIRDS[2])
    rig.until_committed(len(STREAM))
    assert rig.alert_ids() == watched_ids


def test_partitions_that_stay_are_read_while_another_is_handed_on(rig, tmp_path):
    rig.send(STREAM[:120])
    gate = tmp_path / "gate"
    first = rig.start(f"hold_checkpoints {gate}", checkpoint_seconds=3600)
    first.until(lambda: samples(first) == 120)
    second = rig.start()
    first.until_logged("handing on")
    rig.send(THIRDS[0][120:])
    first.until(lambda: len(rig.alerts()) >= SERIES / PARTITIONS)
    assert "assigned" not in second.log
    gate.touch()
    second.until_logged("restored 3 series.* offset 60")


@pytest.mark.kafka_only
def test_topics_of_one_partition_are_shared_out(rig):
    topics = [f"{rig.input}-{number}" for number in range(4)]
    for topic in topics:
        rig.create(topic, num_partitions=1)
    services = [rig.start(topics=topics) for _ in range(2)]

    def partitions(service):
        return service.get("/metrics").data.count(b"\nchangemon_kafka_lag_records{")

    until(lambda: list(map(partitions, services)) == [2, 2])


@pytest.mark.kafka_only
def test_it_waits_for_the_last_process_of_a_release_that_rebalanced_eagerly(rig, watched_ids):
    rig.send(STREAM)
    settings = {"bootstrap_servers": rig.address, "enable_auto_commit": False}
    with KafkaConsumer(rig.input, group_id=rig.group, **settings) as earlier:
        until(lambda: earlier.poll(timeout_ms=5000) or earlier.assignment())
        service = rig.start()
        service.until_logged("still has a process of an earlier release")
    rig.until_committed(len(STREAM))
    assert rig.alert_ids() == watched_ids


@pytest.mark.kafka_only
def test_a_frozen_process_writes_nothing_for_the_partitions_it_lost(rig):
    rig.send(THIRDS[0][:120])
    frozen = rig.start(checkpoint_seconds=SESSION_SECONDS)
    frozen.until(lambda: samples(frozen) == 120)
    frozen.process.send_signal(signal.SIGSTOP)
    rig.send(THIRDS[0][120:])
    other = rig.start()
    rig.until_committed(len(THIRDS[0]))
    assert other.stop() == 0

    def snapshots():
        return sum(not record.key.endswith(b"/") for record in rig.read(rig.state_topic))

    before = snapshots()
    frozen.process.send_signal(signal.SIGCONT)
    frozen.until_logged("(?s)lost its partitions.*restored.*restored.*kafka is ready")
    assert snapshots() == before
    assert sum(rig.committed()) == len(THIRDS[0])


@pytest.mark.kafka_only
def test_a_slow_restore_or_checkpoint_keeps_the_process_in_its_group(rig, watched_ids):
    patience = {"max_poll_interval_ms": SESSION_SECONDS * 1000}
    log = rig.run(STREAM, fault=f"slow {SESSION_SECONDS + 1}", client=patience)
    assert log.count("assigned") == 1
    assert sorted(alert["id"] for alert in rig.alerts()) == sorted(watched_ids)


@pytest.mark.kafka_only
def test_a_handover_too_slow_for_the_group_is_cut_short(rig, watched_ids):
    patience = {"max_poll_interval_ms": SESSION_SECONDS * 1000}
    rig.send(THIRDS[0][:120])
    first = rig.start(f"slow {SESSION_SECONDS}", patience, checkpoint_seconds=3600)
    first.until(lambda: samples(first) == 120)
    rig.start(client=patience)
    first.until_logged("before their checkpoint is complete")
    rig.send(STREAM[120:])
    until(lambda: rig.alert_ids() >= watched_ids)
    assert rig.alert_ids() == watched_ids
    assert "lost" not in first.log


@pytest.mark.kafka_only
def test_partitions_are_added_and_a_poll_ends_during_the_sync(proxied, watched_ids):
    rig, proxy = proxied()
    service = rig.start(client={"metadata_max_age_ms": 300})
    service.until(service.ready)
    proxy.tamper = lambda api, request: time.sleep(0.5 * (api == SYNC_GROUP)) or request
    rig.grow(3, rig.input)
    rig.send(STREAM)
    rig.until_committed(len(STREAM))
    assert rig.alert_ids() == watched_ids


@pytest.mark.parametrize("fault", ["stall_joining", "stall_reading"])
@pytest.mark.kafka_only
def test_a_stall_fails_liveness_until_a_new_session_cures_it(rig, watched_ids, fault):
    rig.send(STREAM)
    service = rig.start(fault, {"max_poll_interval_ms": SESSION_SECONDS * 1000})
    service.until(lambda: service.get("/healthz").status == 503)
    rig.until_committed(len(STREAM))
    service.until(lambda: service.get("/healthz").status == 200)
    assert "stalled" in service.log
    assert rig.alert_ids() == watched_ids


@pytest.mark.kafka_only
def test_of_two_processes_with_one_instance_id_the_fenced_one_exits(rig, watched_ids):
    first = rig.start(client={"group_instance_id": "twin"})
    first.until(first.ready)
    second = rig.start(client={"group_instance_id": "twin"})
    assert first.wait() == 2
    assert "another process has the group_instance_id 'twin'" in first.log
    rig.send(STREAM)
    rig.until_committed(len(STREAM))
    assert second.log.count("assigned") == 1
    assert rig.alert_ids() == watched_ids


def test_an_assignment_that_comes_between_two_polls_is_kept(rig):
    service = rig.start("brief_polls")
    service.until(service.ready)
    assert service.log.count("assigned") == 1
