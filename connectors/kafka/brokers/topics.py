"""Checks the topics and the rights to them at the start of a session, and creates those missing."""

import logging
import time
from collections.abc import Collection, Iterator
from typing import Any

from kafka import KafkaAdminClient, errors

from connectors.alert.wording import printable
from connectors.errors import InputError
from connectors.kafka.brokers.clients import connect, new_writer, topic_setting
from connectors.kafka.brokers.internals import close_unsent
from connectors.kafka.client_settings import MAX_SNAPSHOT_BYTES
from connectors.kafka.config import KafkaSection
from connectors.kafka.errors import Restart
from connectors.source.section import nearest

REPLICAS = 3
SIGNAL_PARTITIONS = 4  # few, since every input partition sends its pulses to each
APPEAR_SECONDS = 10.0
COMPACT = {"cleanup.policy": "compact"}
SHORT_SEGMENTS = {"segment.ms": "600000"}  # the open one is never compacted, and a restore reads it
LARGE_RECORDS = {"max.message.bytes": str(MAX_SNAPSHOT_BYTES)}
# Hosted brokers bound these settings, so each refusal is answered by asking for less.
STATE_CONFIGS = [COMPACT | SHORT_SEGMENTS | LARGE_RECORDS, COMPACT | SHORT_SEGMENTS, COMPACT]
REFUSED_SETTINGS = (
    errors.InvalidConfigurationError,
    errors.InvalidReplicationFactorError,
    errors.InvalidRequestError,
    errors.PolicyViolationError,
)

log = logging.getLogger(__name__)


def prepare_topics(
    section: KafkaSection, with_incidents: bool = False, scattered: Collection[str] = ()
) -> dict[str, str]:
    """Gives each input that has a copy by series, with its name. The `scattered` ones get one."""
    with connect(KafkaAdminClient, section) as admin:
        existing = admin.list_topics()
        check_inputs(section, existing)
        widest = max(len(topic["partitions"]) for topic in admin.describe_topics(section.topics))
        brokers = len(admin.describe_cluster()["brokers"])
        own = [*section.output_topics(with_incidents), section.state_topic]
        copies = {topic: section.copy_of(topic) for topic in section.topics}
        copies = {x: copy for x, copy in copies.items() if x in scattered or copy in existing}
        own += copies.values()
        for topic in own:
            if topic not in existing:
                _create(admin, topic, list(_layouts(section, topic, widest, brokers)))
        described = _describe(admin, [*section.topics, *own])
        rights = [(right, copy) for copy in copies.values() for right in ("Read", "Write")]
        _check_rights(_rights_needed(section, with_incidents, described) + rights, described)
        _check_compacted(admin, section.state_topic)
    _check_transactions(section)

    for topic in own:
        if brokers > 1 or topic not in existing:
            _check_replicas(described[topic])
    if (count := len(described[section.state_topic]["partitions"])) < widest:
        log.warning(
            "%s has %d partitions for the input's %d, which slows restores",
            *(section.state_topic, count, widest),
        )
    return copies


def prepare_outputs(section: KafkaSection, topics: list[str]) -> None:
    """For a process that only writes to these."""
    with connect(KafkaAdminClient, section) as admin:
        existing, brokers = admin.list_topics(), len(admin.describe_cluster()["brokers"])
        for topic in set(topics) - set(existing):
            _create(admin, topic, list(_layouts(section, topic, 1, brokers)))
        described = _describe(admin, topics)
    _check_rights([("Write", topic) for topic in topics], described)
    for topic in topics:
        if brokers > 1 or topic not in existing:
            _check_replicas(described[topic])


def check_inputs(section: KafkaSection, existing: list[str]) -> None:
    for topic in section.topics:
        if topic not in existing:
            others = set(existing) - {*section.topics, section.state_topic}
            hint = f"; {nearest(topic, others)}" if others else ""
            raise Restart(f"the input topic {topic!r} does not exist or may not be read{hint}")


def _layouts(
    section: KafkaSection, topic: str, widest: int, brokers: int
) -> Iterator[dict[str, Any]]:
    """Ways to create a topic, the best first. -1 replicas are the brokers' default."""
    chosen = section.replication_factor
    for replicas in [chosen] if chosen else [min(REPLICAS, brokers), -1]:
        if topic == section.state_topic:
            for configs in STATE_CONFIGS:
                yield {"replication_factor": replicas, "num_partitions": widest, "configs": configs}
        elif topic in map(section.copy_of, section.topics):
            for configs in LARGE_RECORDS, {}:
                yield {"replication_factor": replicas, "num_partitions": widest, "configs": configs}
        elif topic == section.signals_topic:
            yield {"replication_factor": replicas, "num_partitions": min(widest, SIGNAL_PARTITIONS)}
        else:
            yield {"replication_factor": replicas}


def _create(admin: Any, topic: str, layouts: list[dict[str, Any]]) -> None:
    refusals: list[str] = []
    for layout in layouts:
        error = _try_creating(admin, topic, layout)
        if isinstance(error, errors.TopicAlreadyExistsError):
            log.debug("another process has just created %s", topic)
            return
        if error is None:
            log.info("created the topic %s", topic)
            for refusal in dict.fromkeys(refusals):
                log.warning("%s lacks a setting that the brokers refused: %s", topic, refusal)
            return
        if isinstance(error, errors.RetriableError):
            raise error
        refusals.append(printable(str(error)))
        if not isinstance(error, REFUSED_SETTINGS):
            break
    needs = f" with {layout.get('num_partitions')} partitions"
    needs += " and cleanup.policy=compact" * ("cleanup.policy" in layout.get("configs", ()))
    raise InputError(
        f"kafka: the topic {topic!r} is missing or may not be used, and creating it failed with"
        f" {refusals[-1].rstrip('.')}. Create it{needs if 'configs' in layout else ''}"
    )


def _try_creating(admin: Any, topic: str, layout: dict[str, Any]) -> Exception | None:
    try:
        (answer,) = admin.create_topics({topic: layout}, raise_errors=False)["topics"]
    except errors.IncompatibleBrokerVersion as error:
        return error  # type: ignore[no-any-return]
    code = answer["error_code"]
    return errors.for_code(code)(answer.get("error_message") or "") if code else None


def _describe(admin: Any, topics: list[str]) -> dict[str, Any]:
    """Waits for new topics to appear, but not for leaders: one that is lost may not be needed."""
    deadline = time.monotonic() + APPEAR_SECONDS
    while True:
        described = {topic["name"]: topic for topic in admin.describe_topics(topics)}
        absent = [
            name
            for name, topic in described.items()
            if not topic["partitions"] and not _is_hidden(topic)
        ]
        if not absent:
            return described
        if time.monotonic() > deadline:
            raise Restart(f"the topic {absent[0]!r} has not appeared")
        time.sleep(0.1)


def _is_hidden(topic: dict[str, Any]) -> bool:
    return bool(topic["error_code"] == errors.TopicAuthorizationFailedError.errno)


def _check_replicas(topic: dict[str, Any]) -> None:
    if min(len(each["replica_nodes"]) for each in topic["partitions"]) == 1:
        log.warning("%s has one replica, and would not outlive its broker's disk", topic["name"])


def _rights_needed(
    section: KafkaSection, with_incidents: bool, described: dict[str, Any]
) -> list[tuple[str, str]]:
    read, written = (
        [*section.topics, section.state_topic],
        [section.state_topic, section.alerts_topic],
    )
    if with_incidents:
        read.append(section.signals_topic)
        written += [section.signals_topic, section.incidents_topic]
    if (dead := section.dead_letter_topic) and _is_hidden(described[dead]):
        written.append(dead)
    return [*(("Read", topic) for topic in read), *(("Write", topic) for topic in written)]


def _check_rights(needed: list[tuple[str, str]], described: dict[str, Any]) -> None:
    """Before joining, since a process that cannot work would only unsettle its group."""

    def lacks(right: str, topic: str) -> bool:
        granted = described[topic].get("authorized_operations") or ()  # not all brokers tell
        denied = "DESCRIBE" in granted and right.upper() not in granted
        return denied or _is_hidden(described[topic])

    missing = [f"{right} on the topic {topic!r}" for right, topic in needed if lacks(right, topic)]
    if missing:
        raise Restart(f"it lacks the right to {', and to '.join(missing)}")


def _check_transactions(section: KafkaSection) -> None:
    producer = new_writer(section, "start", max_block_ms=round(1000 * APPEAR_SECONDS))
    try:
        producer.init_transactions()
    except errors.TransactionalIdAuthorizationFailedError:
        ids = f"the transactional ids that begin with {section.group_id + '/'!r}"
        raise Restart(f"it lacks the right to Write on {ids}") from None
    except errors.KafkaTimeoutError:
        raise Restart(
            "the brokers begin no transaction. If there are fewer than three, lower their"
            " transaction.state.log.replication.factor and transaction.state.log.min.isr"
        ) from None
    finally:
        close_unsent(producer)


def _check_compacted(admin: Any, topic: str) -> None:
    policy = topic_setting(admin, topic, "cleanup.policy")
    if not policy:
        log.warning("cannot read the cleanup.policy of %s. Make sure it is compact", topic)
    elif "compact" not in policy:
        raise InputError(
            f"kafka.state_topic: {topic!r} has cleanup.policy={policy}, so the brokers would"
            " delete saved state. Set it to compact"
        )
    elif "delete" in policy:
        log.warning("%s has cleanup.policy=%s, so an idle series may lose its state", topic, policy)
