"""One partition of the signals topic: its groups, their turns, and how they are saved.

Its state is one record with its own offset, written in one transaction with the turns that it made.
"""

import json
import logging
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from kafka import TopicPartition

from connectors.incidents import Turn
from connectors.kafka.brokers.logs import Logs
from connectors.kafka.brokers.outbox import TOO_LARGE, Refusal
from connectors.kafka.incidents.merger import Merger
from connectors.kafka.incidents.messages import decode
from connectors.kafka.incidents.turns import encode_turn
from connectors.kafka.partitions.partition import Shared
from connectors.kafka.state.record import StateRecord, pack
from connectors.kafka.state.store import StateStore
from connectors.source.bounded_log import BoundedLog
from monitor import StateError

NAME = "incidents"  # stands where a series' name would, in the state topic
VERSION = 2
REST = 10  # times as long as a save took must pass before the next

log = logging.getLogger(__name__)
bounded_log = BoundedLog(log)


class Desk:
    def __init__(self, source: TopicPartition, shared: Shared, guard: Callable[[], None]) -> None:
        self.source, self.name = source, f"{source.topic}[{source.partition}]"
        self.offset = 0  # of the next record to read
        self.heard_at = time.monotonic()
        self._shared, self._section, self._guard = shared, shared.section, guard
        self.merger = self._new_merger()
        self.transaction = shared.transaction(f"{source.topic}/{source.partition}", guard)
        self._store = StateStore(shared.section, source, self.transaction)
        self._topic_id, self._era = "", 0
        self._due, self._rested = time.monotonic() + shared.section.checkpoint_seconds, 0.0

    def restore(self, reader: Any, logs: Logs) -> None:
        reader.assign([self.source])  # so that it asks for this topic's metadata
        self._topic_id = logs.current(self.source).topic_id
        shelf = self._store.load(reader, self._topic_id, self._guard).snapshots
        record, fault = shelf.records.get(NAME), shelf.damaged.get(NAME)
        if record:
            self._era = record.era
            try:
                self.load(record.contents()[0])
                self.offset = record.tag + 1
            except StateError as error:
                self.merger, fault = self._new_merger(), error
        if fault:
            self._shared.context.metrics.resets.inc()
            log.warning("%s: its saved incidents are damaged, so it replays: %s", self.name, fault)
        for topic in self.merger.incidents.keep_only(self._section.topics):
            log.warning("%s: %s is no longer read, so its incidents are dropped", self.name, topic)
        self.align(logs)

    def align(self, logs: Logs) -> None:
        """Retention or an election may have taken its offset out of the log."""
        oldest, end = logs.span(self.source, self.offset)
        offset = min(max(self.offset, oldest), end)
        if self.offset and offset != self.offset:
            self._shared.context.metrics.resets.inc()
            told = "%s: offset %d is gone, so it reads from %d, and may have missed signals"
            log.warning(told, self.name, self.offset, offset)
            self._era, self._due = self._era + 1, 0.0
        self.offset = offset

    def take(self, records: Sequence[Any]) -> None:
        for record in records:
            try:
                sender, messages = decode(record.value)
            except StateError as error:
                told = "%s: the record at offset %d is skipped: %s"
                bounded_log.warning("skipped", told, self.name, record.offset, error)
                continue
            if (
                sender.group_id != self._section.group_id
                or sender.topic not in self._section.topics
            ):
                continue
            group = (record.key or b"").decode(errors="replace")
            for message in messages:
                for turn in self.merger.take(sender, group, message):
                    self._send(turn)
        self.offset, self.heard_at = records[-1].offset + 1, time.monotonic()

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        began = time.monotonic()
        record = StateRecord(self.offset - 1, time.time(), pack(self.dump()), self._era)
        refusal = Refusal(TOO_LARGE, partial(self._too_large, "its state, so a restart replays"))
        self._store.write(NAME, record, self._topic_id, refusal)
        ended = time.monotonic()
        self.transaction.commit()
        self._rested = ended + REST * (ended - began)
        self._due = max(self._rested, ended + self._section.checkpoint_seconds)

    def dump(self) -> bytes:
        return json.dumps([VERSION, self.merger.state()]).encode()

    def load(self, data: bytes) -> None:
        version, state = json.loads(data)
        if version == VERSION:
            self.merger.restore(state)
        elif version == 1:
            for topic, own in state.items():
                self.merger.take_up(topic, own)
        else:
            raise StateError(f"they have version {version}, and need a newer changemon")

    def _send(self, turn: Turn) -> None:
        refusal = Refusal(TOO_LARGE, partial(self._too_large, f"a turn of incident {turn.id}"))
        topic, key = self._section.incidents_topic, turn.id.encode()
        self.transaction.send(topic, encode_turn(turn), refusal, key=key)
        self._shared.tally.announce_turn(turn)
        self._due = min(self._due, self._rested)

    def _new_merger(self) -> Merger:
        incidents = self._shared.context.board.new()
        return Merger(incidents, self._section.topics, self._section.incidents_max_wait)

    def _too_large(self, what: str, error: Exception) -> None:
        bounded_log.warning("too_large", "%s: the brokers refuse %s: %s", self.name, what, error)
