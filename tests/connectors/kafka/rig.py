"""One test's topics, its services, and a stream with many changes to run through them."""

import json
import uuid
from contextlib import ExitStack, closing
from functools import cached_property

import numpy as np
import pytest
from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer, OffsetAndMetadata, TopicPartition

from connectors.kafka.brokers.internals import unpack_quickly
from tests.support.broker import external_broker, on_tansu
from tests.support.service import Service, until

SERIES, STEPS, PARTITIONS = 6, 900, 2
START = 1_767_225_600
SESSION_SECONDS = 6 if external_broker() else 3  # Apache Kafka refuses less than 6
QUICK_CLIENT = {
    "session_timeout_ms": SESSION_SECONDS * 1000,
    "heartbeat_interval_ms": 200,
    "fetch_max_wait_ms": 50,
    "reconnect_backoff_max_ms": 200,
}

EAGER_COMPACTION = {
    "cleanup.policy": "compact",
    "segment.ms": "200",
    "min.cleanable.dirty.ratio": "0",
    "delete.retention.ms": "0",
}


def _stream():
    """Each series steps every 200 samples. An id covers positions and levels, so one sample
    that is lost or fed twice changes the ids that follow it."""
    noise = np.random.default_rng(3).normal(size=(STEPS, SERIES))
    return [
        {
            "series": f"s{number}",
            "time": START + 60 * step,
            "value": round(50 + 12 * ((step + 15 * number) // 200 % 2) + noise[step, number], 4),
        }
        for step in range(STEPS)
        for number in range(SERIES)
    ]


STREAM = _stream()
THIRDS = [
    STREAM[start : start + len(STREAM) // 3] for start in range(0, len(STREAM), len(STREAM) // 3)
]


def slow(*cases):
    """Parameters that are left to CI."""
    return [pytest.param(case, marks=pytest.mark.kafka_only) for case in cases]


def toml(tables):
    return "".join(
        f"[{name}]\n" + "".join(f"{key} = {json.dumps(value)}\n" for key, value in table.items())
        for name, table in tables.items()
    )


class Rig(ExitStack):
    """`client` holds the settings that the rig's own clients need to reach the broker."""

    forks = True

    def __init__(self, address, folder, layout=None, partitions=PARTITIONS, **client):
        super().__init__()
        self.address, self.folder = address, folder
        self.group = f"test-{uuid.uuid4().hex[:8]}"
        self.input, self.alerts_topic, self.state_topic, self.dead_topic = (
            f"{self.group}-{use}" for use in ("input", "alerts", "state", "dead")
        )
        self.signals_topic = f"{self.group}-signals"
        self.incidents_topic = f"{self.group}-incidents"
        self._client = {"bootstrap_servers": address, "reconnect_backoff_max_ms": 100, **client}
        self.create(self.input, **layout or {"num_partitions": partitions})
        self.sources = [TopicPartition(self.input, number) for number in range(partitions)]

    def create(self, topic, **layout):
        with self.admin() as admin:
            admin.create_topics({topic: layout}, wait_for_metadata=True)

    def grow(self, partitions, *topics):
        with self.admin() as admin:
            admin.create_partitions(dict.fromkeys(topics, partitions))
            until(
                lambda: (
                    {len(t["partitions"]) for t in admin.describe_topics(topics)} == {partitions}
                )
            )
        self.sources = [TopicPartition(self.input, number) for number in range(partitions)]

    def make_input_anew(self):
        with self.admin() as admin:
            admin.delete_topics([self.input])
            until(lambda: self.input not in admin.list_topics())
        self.create(self.input, num_partitions=PARTITIONS)

    def admin(self):
        return KafkaAdminClient(**self._client)

    def producer(self, **settings):
        return KafkaProducer(**self._client, linger_ms=5, **settings)

    def start(
        self, fault=None, client=(), tables=(), environment=(), module="connectors.cli", **kafka
    ):
        section = {
            "bootstrap_servers": self.address,
            "topics": [self.input],
            "group_id": self.group,
            "alerts_topic": self.alerts_topic,
            "state_topic": self.state_topic,
            "signals_topic": self.signals_topic,
            "incidents_topic": self.incidents_topic,
            "incidents_max_wait": 15,
            "checkpoint_seconds": 0.3,
        }
        config = toml(
            {
                "kafka": section | kafka,
                "kafka.client": QUICK_CLIENT | dict(client),
                "metrics": {"port": 0},
                **dict(tables),
            }
        )
        if fault:
            module, environment = "tests.connectors.kafka.faulty", dict(environment, FAULT=fault)
        service = Service(config, self.folder, module, self.forks, **dict(environment))
        return self.enter_context(service)

    def send(self, samples, producer=None, **settings):
        with ExitStack() as stack:
            producer = producer or stack.enter_context(self.producer(**settings))
            for sample in samples:
                partition = int(sample["series"][1:]) % len(self.sources)
                value, key = json.dumps(sample).encode(), sample["series"].encode()
                producer.send(self.input, value, key, partition=partition)
            producer.flush()

    def scatter(self, samples, batch=1, key=lambda: None):
        """As a producer that takes the partitions in turn, `batch` records at a time."""
        with self.producer() as producer:
            for number, sample in enumerate(samples):
                partition = number // batch % len(self.sources)
                producer.send(self.input, json.dumps(sample).encode(), key(), partition=partition)

    def read(self, topic, prepare=id):
        """Every committed record in a topic, each partition in order."""
        settings = {"fetch_max_wait_ms": 10, "isolation_level": "read_committed"}
        with closing(KafkaConsumer(**self._client, **settings)) as consumer:
            prepare(consumer)
            sources = [TopicPartition(topic, n) for n in consumer.partitions_for_topic(topic)]
            if not sources:  # no service has made it yet
                return []
            consumer.assign(sources)
            consumer.seek_to_beginning()
            records, ends = [], consumer.end_offsets(sources)
            while any(consumer.position(source) < ends[source] for source in sources):
                for batch in consumer.poll(timeout_ms=50).values():
                    records += batch
                if on_tansu():  # it lists an end before its last batch
                    ends = {x: max(ends[x], consumer.highwater(x) or 0) for x in sources}
            return records

    def alerts(self):
        return [json.loads(record.value) for record in self.read(self.alerts_topic)]

    def alert_ids(self):
        """No test may see an alert twice."""
        ids = [alert["id"] for alert in self.alerts()]
        assert len(ids) == len(set(ids))
        return set(ids)

    def turns(self):
        return [json.loads(record.value) for record in self.read(self.incidents_topic)]

    def committed(self):
        """The group's offset in each partition of the input."""
        return [self._onlooker.committed(source) or 0 for source in self.sources]

    def commit(self, offset):
        """Move the stopped group's offsets, as an operator would."""
        self._onlooker.commit(dict.fromkeys(self.sources, OffsetAndMetadata(offset, "", -1)))

    @cached_property
    def _onlooker(self):
        consumer = KafkaConsumer(**self._client, group_id=self.group, enable_auto_commit=False)
        return self.enter_context(consumer)

    def compacted(self, topic):
        """Whether the cleaner has left one record of each key. A new segment gives it work."""
        with self.producer() as producer:
            for partition in producer.partitions_for(topic):
                producer.send(topic, b"", key=b"roll", partition=partition).get()
        keys = [record.key for record in self.read(topic, unpack_quickly) if record.key != b"roll"]
        return len(keys) == len(set(keys))

    def until_committed(self, count):
        until(lambda: sum(self.committed()) >= count)

    def run(self, samples, **settings):
        """Send the samples, and run a service until it has committed them. Gives its log."""
        count = sum(self.committed()) + len(samples)
        self.send(samples)
        service = self.start(**settings)
        service.until(lambda: sum(self.committed()) >= count)
        assert service.stop() == 0
        return service.log
