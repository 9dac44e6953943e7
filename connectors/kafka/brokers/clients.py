"""Opens and closes kafka-python's clients, each with the same brokers, TLS and SASL."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any, NamedTuple

from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer, errors
from kafka.admin import ConfigResource
from kafka.net.compat import KafkaNetClient
from kafka.partitioner import DefaultPartitioner

from connectors.kafka.brokers.internals import CLOSE_SECONDS, Assignor, close_unsent, unpack_quickly
from connectors.kafka.brokers.logs import Logs
from connectors.kafka.client_settings import MAX_SNAPSHOT_BYTES, settings_for
from connectors.kafka.config import KafkaSection
from connectors.kafka.errors import Restart


class Clients(NamedTuple):
    consumer: Any  # of the input, in the group
    reader: Any  # of the state topic
    producer: Any  # of dead letters and pulses, which need no transaction
    logs: Logs
    new_writer: Callable[[str], Any]  # a producer with this transactional id


class AnyLeaderForLetters(DefaultPartitioner):  # type: ignore[misc]
    """Dead letters need no order, so they do not wait for a partition that has no leader."""

    def __init__(self, dead_letter_topic: str | None) -> None:
        self._topic = dead_letter_topic

    def partition(self, topic: str, *record_and_cluster: Any) -> Any:
        chosen, cluster = super().partition(topic, *record_and_cluster), record_and_cluster[-1]
        if topic != self._topic or chosen in (led := cluster.available_partitions_for_topic(topic)):
            return chosen
        cluster.request_update()
        if not led:
            raise errors.LeaderNotAvailableError(topic)
        return sorted(led)[chosen % len(led)]


def open_clients(
    section: KafkaSection, with_incidents: bool, limits: dict[str, int], stack: ExitStack
) -> Clients:
    """The state topic's limit on a record goes into `limits`."""
    # An offset that is not in the log is for the service to deal with, and to report.
    settings = {"auto_offset_reset": "none", "partition_assignment_strategy": [Assignor()]}
    consumer = connect(KafkaConsumer, section, group_id=section.group_id, **settings)
    stack.callback(consumer.close, timeout_ms=CLOSE_SECONDS * 1000)
    unpack_quickly(consumer)
    # Snapshots have checksums of their own, so one bad batch need not stop a restore.
    reader = open_reader(section, stack, auto_offset_reset="earliest", check_crcs=False)
    producer = open_producer(section, stack)
    for topic in section.output_topics(with_incidents):
        producer.partitions_for(topic)  # or the first `send` would block
    admin = stack.enter_context(connect(KafkaAdminClient, section))
    logs = Logs(consumer, reader, admin)
    # Within a transaction, kafka-python fails at splitting a batch that a topic finds too large.
    limit = topic_setting(admin, section.state_topic, "max.message.bytes") or MAX_SNAPSHOT_BYTES
    limits[section.state_topic] = limit = min(int(limit), limits[section.state_topic])
    batch_size = min(producer.config["batch_size"], limit)
    return Clients(
        consumer, reader, producer, logs, partial(new_writer, section, batch_size=batch_size)
    )


def topic_setting(admin: Any, topic: str, name: str) -> Any:
    """None without the right to DescribeConfigs."""
    described = admin.describe_configs([ConfigResource("topic", topic)], config_filter="all")
    return described["topic"][topic].get(name, {}).get("value")


def open_reader(section: KafkaSection, stack: ExitStack, **own_settings: Any) -> Any:
    """A consumer of the service's own topics, in no group."""
    settings = {
        "group_instance_id": None,
        "auto_offset_reset": "none",
        "isolation_level": "read_committed",
        "fetch_max_wait_ms": 20,
        "max_partition_fetch_bytes": 4 * 2**20,
    }
    reader = connect(KafkaConsumer, section, **settings | own_settings)
    stack.callback(reader.close, timeout_ms=CLOSE_SECONDS * 1000)
    unpack_quickly(reader)
    return reader


def open_producer(section: KafkaSection, stack: ExitStack) -> Any:
    producer = connect(
        KafkaProducer,
        section,
        max_in_flight_requests_per_connection=1,  # keeps records in order through retries
        partitioner=AnyLeaderForLetters(section.dead_letter_topic),
    )
    stack.callback(close_unsent, producer)
    return producer


def new_writer(section: KafkaSection, name: str, **own_settings: Any) -> Any:
    return connect(
        KafkaProducer,
        section,
        transactional_id=f"{section.group_id}/{name}",
        enable_idempotence=True,
        retry_backoff_ms=20,  # spent whenever a transaction follows closely on the last
        **own_settings,
    )


def connect(client: Any, section: KafkaSection, **own_settings: Any) -> Any:
    """A connected `KafkaConsumer`, `KafkaProducer` or `KafkaAdminClient`.

    It gets a `cluster`: the metadata by which it routes its requests.
    """
    networks = []

    def network(**settings: Any) -> Any:
        networks.append(KafkaNetClient(**settings))
        return networks[-1]

    settings = settings_for(client, section.client) | own_settings
    try:
        made = client(bootstrap_servers=section.bootstrap_servers, kafka_client=network, **settings)
    except BaseException as error:
        # A client that fails to connect would leave its thread and sockets behind at each retry.
        for each in networks:
            each.close()
        if isinstance(error, errors.KafkaTimeoutError) and settings.get("sasl_mechanism"):
            # Kafka hangs up as it refuses a login, and kafka-python then misses the refusal.
            raise Restart(f"{error}: they are out of reach, or refuse the SASL login") from None
        raise
    made.cluster = networks[0].cluster
    return made
