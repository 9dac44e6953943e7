"""Whatever the state topic holds, recovery ends and says what it reset."""

import pytest

from tests.connectors.kafka.rig import EAGER_COMPACTION, SERIES, STREAM, THIRDS
from tests.support.proxy import CREATE_TOPICS
from tests.support.service import until

REST = THIRDS[1] + THIRDS[2]


def latest(rig):
    """What compaction would leave."""
    return {record.key: record for record in rig.read(rig.state_topic)}


def copy_state(rig, records, producer):
    topic = f"{rig.group}-other-state"
    with rig.admin() as admin:
        layout = {"num_partitions": 2, "configs": {"cleanup.policy": "compact"}}
        admin.create_topics({topic: layout}, wait_for_metadata=True)
    for record in records:
        producer.begin_transaction()
        producer.send(topic, record.value, key=record.key, partition=record.partition)
        producer.commit_transaction()
    return topic


def test_a_state_topic_that_is_not_compacted_is_refused(rig):
    with rig.admin() as admin:
        admin.create_topics({rig.state_topic: {"configs": {"cleanup.policy": "delete"}}})
    service = rig.start()
    assert service.wait() == 2
    assert "has cleanup.policy=delete" in service.log


@pytest.mark.kafka_only
def test_a_state_topic_with_fewer_partitions_than_the_input_works(rig, watched_ids):
    with rig.admin() as admin:
        layout = {"num_partitions": 1, "configs": {"cleanup.policy": "compact"}}
        admin.create_topics({rig.state_topic: layout})
    log = rig.run(THIRDS[0])
    assert "has 1 partitions for the input's 2" in log
    rig.run(REST)
    assert rig.alert_ids() == watched_ids


@pytest.mark.kafka_only
def test_an_empty_state_topic_is_a_reset_only_if_the_group_has_read_before(rig):
    first_log = rig.run(THIRDS[0])
    assert f"created the topic {rig.state_topic}" in first_log
    assert "cleanup.policy" not in first_log
    assert "reset" not in first_log
    rig.send(REST)
    service = rig.start(state_topic=f"{rig.group}-empty")
    rig.until_committed(len(STREAM))
    assert service.log.count("the state topic has nothing for it") == 2
    assert service.metric("changemon_state_resets_total") == 2
    assert service.metric("changemon_alerts_total") >= SERIES


@pytest.mark.kafka_only
def test_a_compacted_state_topic_with_gaps_in_its_offsets(rig, watched_ids):
    """Each transaction leaves an offset that no reader sees, the last one at the very end."""
    rig.run(THIRDS[0])
    with rig.producer(transactional_id=rig.group) as producer:
        producer.init_transactions()
        topic = copy_state(rig, latest(rig).values(), producer)
    offsets = [record.offset for record in rig.read(topic) if record.partition == 0]
    assert offsets[-1] >= len(offsets)
    assert "reset" not in rig.run(REST, state_topic=topic)
    assert rig.alert_ids() == watched_ids


@pytest.mark.kafka_only
def test_a_damaged_snapshot_resets_its_series_alone_and_once(rig, watched_ids):
    rig.run(THIRDS[0])
    saved = {key[-2:]: record for key, record in latest(rig).items() if b"+/" not in key}
    with rig.producer() as producer:
        lost, spared = saved[b"s0"], saved[b"s1"]
        for record, value in [(lost, None), (lost, lost.value[:-9]), (spared, b"\0junk")]:
            producer.send(rig.state_topic, value, key=record.key, partition=record.partition)
        producer.send(rig.state_topic, b"not ours", key=b"\xff", partition=0)

    service = rig.start()
    service.until(service.ready)
    assert service.metric("changemon_state_resets_total") == 2
    assert service.metric("changemon_series") == SERIES - 1
    assert "s0 has a damaged snapshot, and warms up again" in service.log
    assert "s1 has a damaged snapshot, and goes on from an earlier one" in service.log
    assert service.stop() == 0

    assert "reset" not in rig.run(REST)
    alerts = rig.alerts()
    assert {alert["series"] for alert in alerts if alert["id"] not in watched_ids} == {"s0"}
    assert sum(alert["series"] != "s0" for alert in alerts) >= 3 * (SERIES - 1)


@pytest.mark.kafka_only
def test_real_compaction_keeps_every_series_and_removes_an_expired_one(rig, watched_ids):
    rig.create(rig.state_topic, num_partitions=2, configs=EAGER_COMPACTION)
    idle = [sample | {"series": "s6"} for sample in STREAM[:60:SERIES]]
    rig.send(idle)
    service = rig.start(tables={"series": {"idle_expiry": "1s"}})
    service.until(lambda: service.metric("changemon_expired_series_total") == 1)
    assert service.stop() == 0
    rig.run(THIRDS[0])
    rig.run(THIRDS[1])
    until(lambda: rig.compacted(rig.state_topic) and not any(b"/s6" in key for key in latest(rig)))
    log = rig.run(THIRDS[2])
    assert log.count("restored 3 series") == 2
    assert "reset" not in log
    assert rig.alert_ids() == watched_ids


@pytest.mark.kafka_only
def test_the_input_and_the_state_topic_grow_together_under_a_running_service(rig, watched_ids):
    service = rig.start(client={"metadata_max_age_ms": 300})
    service.until(service.ready)
    rig.grow(4, rig.state_topic, rig.input)
    rig.send(THIRDS[0])
    rig.until_committed(len(THIRDS[0]))
    assert service.stop() == 0
    assert {record.partition for record in rig.read(rig.state_topic)} == {0, 1, 2, 3}
    rig.send(REST)
    service = rig.start()
    service.until(lambda: rig.alert_ids() == watched_ids)
    assert "reset" not in service.log


@pytest.mark.kafka_only
@pytest.mark.parametrize("offsets", ["kept", "rewritten"])
def test_a_narrow_state_topic_grows_and_no_series_is_lost(rig, watched_ids, offsets):
    """Rewritten offsets lack the service's notes, as do those of its first release."""
    rig.create(rig.state_topic, num_partitions=1, configs={"cleanup.policy": "compact"})
    rig.run(THIRDS[0])
    rig.grow(2, rig.state_topic)
    if offsets == "rewritten":
        rig.commit(rig.committed()[0])
    assert "reset" not in rig.run(REST)
    assert rig.alert_ids() == watched_ids


@pytest.mark.kafka_only
def test_a_setting_that_the_brokers_refuse_is_left_out_and_their_reason_logged(
    proxied, watched_ids
):
    rig, proxy = proxied()
    proxy.tamper = lambda api, request: (
        request.replace(b"33554432", b"-3355443") if api == CREATE_TOPICS else request
    )
    log = rig.run(STREAM)
    assert "-3355443 for configuration max.message.bytes" in log
    assert "cleanup.policy" not in log
    assert rig.alert_ids() == watched_ids


@pytest.mark.kafka_only
def test_a_topic_that_cannot_be_created_ends_the_service_with_the_reason(rig):
    service = rig.start(replication_factor=100)
    assert service.wait() == 2
    assert "replication factor of 100 cannot be reached" in service.log
