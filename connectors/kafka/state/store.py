"""One input partition's share of the compacted state topic."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import quote

from kafka import TopicPartition

from connectors.kafka.brokers.outbox import Refusal
from connectors.kafka.brokers.transaction import Transaction
from connectors.kafka.config import KafkaSection
from connectors.kafka.state.record import StateRecord
from monitor import StateError

MARKER = b"restore"
SAVES_PER_SNAPSHOT = 12  # the others are tails


@dataclass
class Shelf:
    """The best record of one kind for each series, and what the topic holds after it."""

    records: dict[str, StateRecord] = field(default_factory=dict)
    damaged: dict[str, StateError] = field(default_factory=dict)
    buried: set[str] = field(default_factory=set)  # under a stale record, which compaction keeps

    def add(self, series: str, record: StateRecord | None) -> None:
        self.damaged.pop(series, None)
        self.buried.discard(series)
        best = self.records.get(series)
        if record is None:
            self.records.pop(series, None)
        elif best is None or record.recency >= best.recency:
            self.records[series] = record
        else:
            self.buried.add(series)


@dataclass
class SavedState:
    """A tail is the samples since a snapshot, and is far cheaper to save."""

    snapshots: Shelf = field(default_factory=Shelf)
    tails: Shelf = field(default_factory=Shelf)
    used_before: bool = False

    def latest(self, series: str) -> StateRecord:
        snapshot, tail = self.snapshots.records[series], self.tails.records.get(series)
        return tail if tail and tail.goes_beyond(snapshot) else snapshot


class StateStore:
    """Keys are `group/topic/partition/series`, with a `+` after the partition for a tail.

    The marker's key has no series.
    """

    def __init__(
        self, section: KafkaSection, source: TopicPartition, transaction: Transaction
    ) -> None:
        self.home = 0  # the partition of the state topic that has them
        self.records_read = 0
        self._topic = section.state_topic
        self._prefix = f"{quote(section.group_id, '')}/{source.topic}/{source.partition}/".encode()
        self._tail_prefix = self._prefix[:-1] + b"+/"
        self._transaction = transaction

    def write(
        self,
        series: str,
        record: StateRecord,
        topic_id: str,
        refusal: Refusal | None = None,
        is_tail: bool = False,
    ) -> None:
        key = self._key(series, is_tail)
        value = record.encode(key, topic_id)
        self._transaction.send(self._topic, value, refusal, key=key, partition=self.home)

    def erase(self, series: str, only_tail: bool = False) -> None:
        for is_tail in (True,) if only_tail else (False, True):
            key = self._key(series, is_tail)
            self._transaction.send(self._topic, None, key=key, partition=self.home)

    def mark(self) -> None:
        self._transaction.send(self._topic, MARKER, key=self._prefix, partition=self.home)

    def load(self, reader: Any, topic_id: str, guard: Callable[[], None]) -> SavedState:
        saved = SavedState()
        for found in self._read(reader, guard):
            saved.used_before = True
            is_tail = found.key.startswith(self._tail_prefix)
            shelf = saved.tails if is_tail else saved.snapshots
            series = _text(found.key.removeprefix(self._tail_prefix if is_tail else self._prefix))
            if not series:
                continue
            try:
                is_gone = found.value is None
                record = None if is_gone else StateRecord.decode(found.key, found.value, topic_id)
            except StateError as error:
                shelf.damaged[series] = error.with_traceback(None)
            else:
                shelf.add(series, record)
        return saved

    def _key(self, series: str, is_tail: bool) -> bytes:
        prefix = self._tail_prefix if is_tail else self._prefix
        return prefix + series.encode(errors="surrogatepass")

    def _read(self, reader: Any, guard: Callable[[], None]) -> Iterator[Any]:
        """Write a marker, and give this partition's records before it.

        Unlike an end offset, the marker is sure to be a record, whatever gaps compaction left.
        An earlier marker also tells a topic that was emptied from one where all series expired.
        """
        home = TopicPartition(self._topic, self.home)
        self.mark()
        end = self._transaction.commit()
        reader.assign([home])
        reader.seek_to_beginning(home)
        try:
            while True:
                guard()
                for record in reader.poll(timeout_ms=100).get(home, ()):
                    self.records_read += 1
                    if record.offset >= end:
                        return
                    if (record.key or b"").startswith((self._prefix, self._tail_prefix)):
                        yield record
        finally:
            reader.assign([])


def _text(name: bytes) -> str:
    try:
        return name.decode(errors="surrogatepass")
    except UnicodeDecodeError:
        return ""
