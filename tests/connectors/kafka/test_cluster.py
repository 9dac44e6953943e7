"""Brokers die and come back, and the alert ids are still those of an unbroken run."""

import re
from contextlib import suppress

import pytest
from kafka import errors

from tests.connectors.kafka.rig import PARTITIONS, STREAM, THIRDS, Rig
from tests.support.service import until

pytestmark = pytest.mark.kafka_only

THIRD = len(THIRDS[0])
PATIENT = {"session_timeout_ms": 20_000}


@pytest.fixture
def three(new_cluster):
    with new_cluster(brokers=3) as cluster:
        yield cluster


def partitions(rig, topic):
    def ask():
        with suppress(errors.KafkaConnectionError), rig.admin() as admin:  # it may pick a dead one
            return admin.describe_topics([topic])[0]["partitions"]

    return sorted(until(ask), key=lambda partition: partition["partition_index"])


def test_the_only_broker_is_killed_and_restarted(new_cluster, tmp_path, watched_ids):
    with new_cluster() as cluster, Rig(cluster.address, tmp_path) as rig:
        service = rig.start()
        service.until(service.ready)
        rig.send(THIRDS[0])
        cluster.kill(1)
        service.until(lambda: not service.ready())
        assert service.get("/healthz").status == 200
        cluster.start(1)
        rig.send(THIRDS[1] + THIRDS[2])
        rig.until_committed(len(STREAM))
        assert rig.alert_ids() == watched_ids
        assert "cut back" not in service.log


def test_three_brokers_lose_a_leader_and_then_the_coordinator(three, tmp_path, watched_ids):
    layout = {"num_partitions": PARTITIONS, "replication_factor": 3}
    with Rig(three.address, tmp_path, layout) as rig:
        services = [rig.start(client=PATIENT) for _ in range(2)]
        until(lambda: all(service.ready() for service in services))
        for topic in (rig.state_topic, rig.alerts_topic):
            assert len(partitions(rig, topic)[0]["replica_nodes"]) == 3

        def leaders(topic):
            return {partition["leader_id"] for partition in partitions(rig, topic)}

        rig.send(THIRDS[0])
        leader = min(leaders(rig.input) - leaders("__consumer_offsets"))
        three.kill(leader)
        rig.send(THIRDS[1][:900])
        rig.until_committed(THIRD + 900)
        three.start(leader)
        until(lambda: len(partitions(rig, "__consumer_offsets")[0]["isr_nodes"]) == 3)
        rig.send(THIRDS[1][900:])
        three.kill(*leaders("__consumer_offsets"))
        rig.send(THIRDS[2])
        rig.until_committed(len(STREAM))
        assert rig.alert_ids() == watched_ids
        until(lambda: all(service.ready() for service in services))
        assert not any("cut back" in service.log for service in services)


@pytest.mark.parametrize("meanwhile", ["running", "stopped"])
def test_an_unclean_election_cuts_the_log_back(three, tmp_path, watched_ids, meanwhile):
    """The new leader lacks 900 records of each partition, which the service has read. It then
    takes 300 new ones or, while the service is stopped, enough to pass the old end."""
    layout = {
        "assignments": {0: [2, 3], 1: [2, 3]},
        "configs": {"unclean.leader.election.enable": "true"},
    }
    with Rig(three.address, tmp_path, layout) as rig:
        service = rig.start(client=PATIENT)
        service.until(service.ready)
        rig.send(THIRDS[0][:600])
        three.kill(3)
        rig.send(THIRDS[0][600:] + THIRDS[1][:600])
        rig.until_committed(THIRD + 600)
        if meanwhile == "stopped":
            assert service.stop() == 0
        three.kill(2)
        three.start(3)
        later = THIRDS[1][600:] + THIRDS[2]
        count = 600 if meanwhile == "running" else 2400
        rig.send(later[:count])
        if meanwhile == "stopped":
            service = rig.start(client=PATIENT)
        service.until(lambda: sum(rig.committed()) == 600 + count)
        assert service.stop() == 0
        rig.run(later[count:], client=PATIENT)
        assert rig.alert_ids() == watched_ids
        cut = re.findall(r"(\d)\]: its log was cut back from offset 1200 to 300", service.log)
        assert set(cut) == {"0", "1"}


def test_a_dead_letter_partition_with_no_leader_blocks_nothing(three, tmp_path, watched_ids):
    with Rig(three.address, tmp_path, {"assignments": {0: [1], 1: [1]}}) as rig:
        rig.create(rig.dead_topic, assignments={0: [1], 1: [3]})
        rig.create(rig.alerts_topic, assignments={0: [1]})
        rig.committed()  # makes the offsets' topic while all three brokers are there
        three.kill(3)
        until(lambda: partitions(rig, rig.dead_topic)[1]["leader_id"] == -1)
        with rig.producer() as producer:
            for key in range(20):
                producer.send(rig.input, b"?", key=b"%d" % key, partition=0)
        rig.send(STREAM)
        service = rig.start(client=PATIENT, dead_letter_topic=rig.dead_topic)
        rig.until_committed(len(STREAM) + 20)
        assert rig.alert_ids() == watched_ids
        assert f"{rig.alerts_topic} has one replica" in service.log
        three.start(3)
        until(lambda: partitions(rig, rig.dead_topic)[1]["leader_id"] == 3)
        assert len(rig.read(rig.dead_topic)) == 20
