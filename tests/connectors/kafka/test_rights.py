"""SASL/SCRAM, and exactly the ACLs that the docs list."""

import pytest
from kafka.admin import (
    ACL,
    ACLOperation,
    ACLPermissionType,
    ACLResourcePatternType,
    ResourcePattern,
    ResourceType,
)

from tests.connectors.kafka.rig import STREAM, THIRDS, Rig

pytestmark = pytest.mark.kafka_only

PASSWORD = "open-sesame"
LOGIN = {
    "security_protocol": "SASL_PLAINTEXT",
    "sasl_mechanism": "SCRAM-SHA-512",
    "sasl_plain_username": "changemon",
    "sasl_plain_password": PASSWORD,
}
NEEDED = [
    ("group", "READ"),
    ("transactions", "WRITE"),
    ("input", "READ"),
    ("state_topic", "READ"),
    ("state_topic", "WRITE"),
    ("alerts_topic", "WRITE"),
]
TO_CREATE = [("state_topic", "CREATE"), ("alerts_topic", "CREATE")]


@pytest.fixture(scope="module")
def cluster(new_cluster):
    with new_cluster(users={"changemon": PASSWORD}) as cluster:
        yield cluster


@pytest.fixture
def rig(cluster, tmp_path):
    with Rig(cluster.address, tmp_path) as rig:
        yield rig


@pytest.fixture
def start(cluster, rig):
    return lambda client=LOGIN, **kafka: rig.start(
        client=client, bootstrap_servers=cluster.sasl_address, **kafka
    )


def resource(rig, use):
    if use == "transactions":
        prefixed = ACLResourcePatternType.PREFIXED
        return ResourcePattern(ResourceType.TRANSACTIONAL_ID, f"{rig.group}/", prefixed)
    return ResourcePattern(ResourceType["GROUP" if use == "group" else "TOPIC"], getattr(rig, use))


def acls(rig, rights):
    allowed = ACLPermissionType.ALLOW
    return [
        ACL("User:changemon", "*", ACLOperation[operation], allowed, resource(rig, use))
        for use, operation in rights
    ]


def allow(rig, *rights):
    with rig.admin() as admin:
        assert not admin.create_acls(acls(rig, rights))["failed"]


def test_the_listed_rights_are_enough_and_the_password_reaches_no_log(rig, start, watched_ids):
    allow(rig, *NEEDED, *TO_CREATE, ("state_topic", "DESCRIBE_CONFIGS"))
    refused = start(LOGIN | {"sasl_plain_password": "shut-sesame"})
    refused.until_logged("not ready: .*refuse the SASL login")
    assert refused.stop() == 0
    rig.send(STREAM)
    service = start(tables={"log": {"level": "debug"}})
    rig.until_committed(len(STREAM))
    assert rig.alert_ids() == watched_ids
    assert "cleanup.policy" not in service.log
    assert "sesame" not in refused.log + service.log


@pytest.mark.parametrize(("use", "operation"), NEEDED)
def test_a_missing_right_is_named_and_waited_for(rig, start, watched_ids, use, operation):
    allow(rig, *set(NEEDED) - {(use, operation)}, *TO_CREATE, (use, "DESCRIBE"))
    rig.send(STREAM)
    service = start()
    name = resource(rig, use).resource_name
    service.until_logged(f"not ready: .*{operation.title()} on the .* '{name}'")
    assert "assigned" not in service.log
    allow(rig, (use, operation))
    rig.until_committed(len(STREAM))
    assert rig.alert_ids() == watched_ids


def test_the_right_to_write_alerts_is_taken_away_and_each_alert_counts_once(
    rig, start, watched_ids
):
    allow(rig, *NEEDED, *TO_CREATE, ("alerts_topic", "DESCRIBE"))
    service = start()
    service.until(service.ready)
    with rig.admin() as admin:
        admin.delete_acls(acls(rig, [("alerts_topic", "WRITE")]))
    rig.send(THIRDS[0])
    service.until_logged("not ready: .*Write on the topic")
    assert service.log.count("assigned") == 1
    allow(rig, ("alerts_topic", "WRITE"))
    rig.send(THIRDS[1] + THIRDS[2])
    rig.until_committed(len(STREAM))
    assert rig.alert_ids() == watched_ids
    assert service.metric("changemon_alerts_total") == len(watched_ids)


def test_a_size_limit_that_it_may_not_read_is_learnt_from_a_refusal(rig, start, watched_ids):
    allow(rig, *NEEDED, *TO_CREATE)
    configs = {"cleanup.policy": "compact", "max.message.bytes": "9000"}
    rig.create(rig.state_topic, num_partitions=2, configs=configs)
    rig.send(STREAM)
    service = start(LOGIN | {"batch_size": 1000})
    rig.until_committed(len(STREAM))
    assert "cannot be saved" in service.log
    assert rig.alert_ids() == watched_ids


def test_incidents_need_three_more_rights_and_name_them(rig, start):
    topics = ("signals_topic", "incidents_topic")
    allow(rig, *NEEDED, *TO_CREATE, *((use, op) for use in topics for op in ("CREATE", "DESCRIBE")))
    rig.send(STREAM)
    service = start(tables={"incidents": {}})
    service.until_logged(
        "lacks the right to Read .*-signals.* Write .*-signals.* Write .*-incidents"
    )
    allow(rig, ("signals_topic", "READ"), *((use, "WRITE") for use in topics))
    service.until(rig.turns)


def test_without_the_right_to_create_it_says_which_topic_to_make(rig, start):
    allow(rig, *NEEDED)
    service = start()
    assert service.wait() == 2
    assert f"the topic '{rig.alerts_topic}' is missing" in service.log
