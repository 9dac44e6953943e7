"""A real partition, whose brokers are lists."""

import json
import threading
from collections import defaultdict
from types import SimpleNamespace

from kafka import TopicPartition
from kafka.errors import ProducerFencedError
from kafka.future import Future
from prometheus_client import CollectorRegistry

from connectors.kafka.brokers.clients import Clients
from connectors.kafka.brokers.logs import Log
from connectors.kafka.brokers.wire import Record
from connectors.kafka.config import KafkaSection
from connectors.kafka.intake.reader import RecordReader
from connectors.kafka.partitions.partition import Partition, Shared
from connectors.kafka.partitions.restore import claim, restore
from connectors.kafka.partitions.tally import Tally
from connectors.source.board import Board
from connectors.source.metrics import ServiceMetrics, SourceMetrics
from connectors.source.protocol import Context

TOPIC = "input"


class Writer:
    """A transactional producer. Only the latest of a name can commit."""

    _sender = SimpleNamespace(force_close=lambda: None, join=id)

    def __init__(self, lists, name):
        self._lists, self._name = lists, name

    def init_transactions(self):
        self._lists.writers[self._name] = self

    def begin_transaction(self):
        self._records, self._offsets = [], {}

    def send(self, *record, **fields):
        receipt = Future().success(SimpleNamespace(offset=None))
        self._records.append((record, fields, receipt))
        return receipt

    def send_offsets_to_transaction(self, offsets, group_id):
        self._offsets = offsets

    def commit_transaction(self):
        if self._lists.writers[self._name] is not self:
            raise ProducerFencedError
        for record, fields, receipt in self._records:
            receipt.value.offset = self._lists.send(*record, **fields).value.offset
        self._lists.offsets |= self._offsets

    def flush(self, timeout=None):
        """Nothing is on its way."""

    close = flush


class Lists:
    """Stands for every client. `inputs` are each partition's samples. Other topics have one."""

    def __init__(self, *inputs, board=None, **settings):
        self.section = KafkaSection(bootstrap_servers="127.0.0.1", topics=TOPIC, **settings)
        self.inputs = [
            [Record(n, 0, b"key", json.dumps(sample).encode()) for n, sample in enumerate(samples)]
            for samples in inputs
        ]
        self.board = board or Board()
        self.topics, self.offsets, self.writers = defaultdict(list), {}, {}
        self.state = self.topics[self.section.state_topic]
        self.config = {"request_timeout_ms": 60_000}

    def new_process(self, **options):
        metrics = SourceMetrics(ServiceMetrics(CollectorRegistry()), "kafka")
        context = Context("kafka", lambda _: options, 100, 1e9, metrics, id, threading.Event())
        context.board = self.board
        return Shared(
            section=self.section,
            context=context,
            readers={TOPIC: RecordReader(self.section, print)},
            tally=Tally(self.section, context),
            clients=Clients(self, self, self, self, lambda name: Writer(self, name)),
            partitions=list,
            guard=lambda: None,
        )

    def new_owner(self, number=0, **options):
        partition = Partition(TopicPartition(TOPIC, number), self.new_process(**options))
        claim(partition)
        restore(partition)
        partition.restored = True
        return partition

    def read_to(self, partition, offset):
        if records := self.inputs[partition.source.partition][partition.offset : offset]:
            partition.feed(records)

    def alert_ids(self):
        return [json.loads(each.value)["id"] for each in self.topics[self.section.alerts_topic]]

    def compact(self):
        self.state[:] = {record.key: record for record in self.state}.values()
        self.state.sort(key=lambda record: record.offset)

    def send(self, topic, value, key=None, partition=0):
        log = self.topics[topic]
        offset = log[-1].offset + 1 if log else 0
        log.append(SimpleNamespace(offset=offset, key=key, value=value))
        return Future().success(log[-1])

    def poll(self, timeout_ms):
        return {TopicPartition(self.section.state_topic, 0): list(self.state)}

    def committed(self, source, **_):
        return self.offsets.get(source)

    def current(self, source):
        return Log("id", 0)

    def span(self, source, expected_end):
        is_signals = source.topic == self.section.signals_topic
        return 0, len(self.topics[source.topic] if is_signals else self.inputs[source.partition])

    def width(self, topic):
        return len(self.inputs)

    def current_width(self, topic):
        return 1

    def current_widths(self, topics):
        return [len(self.inputs), 0]

    def assign(self, sources):
        """Every poll begins at the beginning."""

    seek_to_beginning = assign
