"""What the brokers say of a partition's log."""

import threading
import time
from typing import Any, NamedTuple

from kafka import TopicPartition, errors
from kafka.protocol.consumer import OffsetForLeaderEpochRequest

from connectors.kafka.brokers.internals import ask


class Log(NamedTuple):
    """A topic that is made anew has another id, and each new leader a higher epoch."""

    topic_id: str
    epoch: int

    def is_other_topic(self, topic_id: str) -> bool:
        """Old brokers give no ids, and an upgrade makes no topic anew."""
        return bool(topic_id and self.topic_id) and topic_id != self.topic_id


class Logs:
    """Answers from the consumer's metadata are at once. The others wait, and are for the worker."""

    def __init__(self, consumer: Any, reader: Any, admin: Any = None) -> None:
        self._consumer, self._reader, self._admin = consumer, reader, admin
        self._cluster = consumer.cluster
        self._timeout_ms = consumer.config["request_timeout_ms"]

    def through(self, consumer: Any, reader: Any) -> "Logs":
        """For another thread, which has clients of its own."""
        return Logs(consumer, reader, self._admin)

    def known(self, source: TopicPartition) -> Log | None:
        """None while the partition has no leader."""
        epoch = self._cluster.leader_epoch_for_partition(source)
        if self._cluster.leader_for_partition(source) in (None, -1):
            self._cluster.request_update()
            return None
        return Log(str(self._cluster.topic_id(source.topic) or ""), -1 if epoch is None else epoch)

    def width(self, topic: str) -> int:
        """How many partitions a topic that it reads has, or 0 while that is unknown."""
        return len(self._cluster.partitions_for_topic(topic) or ())

    def current(self, source: TopicPartition) -> Log:
        self._refresh()
        if log := self.known(source):
            return log
        raise errors.LeaderNotAvailableError(f"{source.topic}[{source.partition}]")

    def span(self, source: TopicPartition, expected_end: int) -> tuple[int, int]:
        """The oldest offset, and the end, open transactions included."""
        oldest = self._reader.beginning_offsets([source])[source]
        end = self._reader.end_offsets([source])[source]
        if end < expected_end:  # Tansu lists an end inside its last batch, so ask in another way
            end = self._high_watermark(source, max(oldest, end - 1))
        return oldest, end

    def end_of_epoch(self, source: TopicPartition, epoch: int) -> int | None:
        """Where the log, as an earlier leader had it, ends in that of today's. See KIP-320."""
        topic = OffsetForLeaderEpochRequest.OffsetForLeaderTopic
        asked = topic.OffsetForLeaderPartition(
            partition=source.partition, current_leader_epoch=-1, leader_epoch=epoch
        )
        request = OffsetForLeaderEpochRequest(
            replica_id=-1, topics=[topic(topic=source.topic, partitions=[asked])]
        )
        leader = self._cluster.leader_for_partition(source)
        try:
            response = ask(self._consumer, leader, request)
        except (errors.IncompatibleBrokerVersion, errors.UnsupportedVersionError):
            return None
        answer = response.topics[0].partitions[0]
        if answer.error_code:
            raise errors.for_code(answer.error_code)(f"{source.topic}[{source.partition}]")
        return int(answer.end_offset) if answer.end_offset >= 0 else None

    def current_width(self, topic: str) -> int:
        """How many partitions any topic has now. 0 if it is missing, or hidden."""
        return self.current_widths([topic])[0]

    def current_widths(self, topics: list[str]) -> list[int]:
        found = {x["name"]: len(x["partitions"]) for x in self._admin.describe_topics(topics)}
        return [found.get(topic, 0) for topic in topics]

    def _high_watermark(self, source: TopicPartition, offset: int) -> int:
        deadline = time.monotonic() + self._timeout_ms / 1000
        self._reader.assign([source])
        self._reader.seek(source, offset)
        try:
            while self._reader.highwater(source) is None:
                if time.monotonic() > deadline:
                    raise errors.KafkaTimeoutError(f"{source.topic} could not be fetched")
                self._reader.poll(timeout_ms=100, max_records=1)
            return int(self._reader.highwater(source))
        finally:
            self._reader.assign([])

    def _refresh(self) -> None:
        answered = threading.Event()
        self._cluster.request_update().add_both(lambda _: answered.set())
        if not answered.wait(self._timeout_ms / 1000):
            raise errors.KafkaTimeoutError("the brokers give no metadata")
