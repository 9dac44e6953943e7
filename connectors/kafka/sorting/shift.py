"""Copies one input topic, by series and in time order, exactly once."""

import logging
import time
from collections import defaultdict
from contextlib import ExitStack
from dataclasses import replace
from operator import itemgetter
from typing import Any

from kafka import OffsetAndMetadata, TopicPartition

from connectors.alert.wording import printable
from connectors.formats.reading import EVERYWHERE, BadRecord, Reading, read_each
from connectors.formats.scalars import check_labels, check_name, plain_labels
from connectors.kafka.brokers.clients import open_reader
from connectors.kafka.brokers.outbox import Outbox
from connectors.kafka.errors import Restart
from connectors.kafka.health import MAX_REJECTED_IN_A_ROW
from connectors.kafka.partitions.lag import Lag
from connectors.kafka.partitions.partition import Shared
from connectors.kafka.sorting.handover import hand_over
from connectors.kafka.sorting.order import Entry, Merge
from connectors.kafka.sorting.records import Place, dump_places, encode, load_places, place_of
from connectors.kafka.state.record import StateRecord, pack
from connectors.kafka.state.store import StateStore

NAME = "sorter"  # stands where a series' name would, in the state topic
SETTLE_SECONDS = 0.3  # by which one record of a producer may overtake another
POLL_MS = 100

log = logging.getLogger(__name__)


class Shift:
    """The work from one restore on. Its offsets are in one transaction with what it has copied."""

    def __init__(self, topic: str, shared: Shared, stack: ExitStack) -> None:
        self.problem: str | None = None
        self._topic, self._copy, self._shared = topic, shared.sorted_as[topic], shared
        self._transaction = shared.transaction(f"{self._copy}/{NAME}", shared.guard)
        stack.callback(self._transaction.close)
        self._transaction.claim()
        self._outbox, self._rejected = Outbox(shared.clients.producer, shared.guard), 0
        self._store = StateStore(shared.section, TopicPartition(self._copy, -1), self._transaction)
        self._copy_id = shared.clients.logs.current(TopicPartition(self._copy, 0)).topic_id
        self._width = shared.clients.logs.current_width(self._copy)
        count = shared.clients.logs.current_width(topic)
        if not (count and self._width):
            raise Restart(f"the topic {self._copy if count else topic!r} is missing")
        self._sources = [TopicPartition(topic, number) for number in range(count)]
        self.lags, self._merge = {source: Lag() for source in self._sources}, Merge(count)
        level = shared.clients.consumer.config["isolation_level"]
        self._reader = open_reader(shared.section, stack, isolation_level=level)
        self._reader.assign(self._sources)
        with ExitStack() as restoring:
            self._restore(open_reader(shared.section, restoring, auto_offset_reset="earliest"))
        log.info("%s: sorting its %d partitions into %s", topic, count, self._copy)

    def copy_some(self) -> bool:
        """False if the input has gained partitions, or is another topic now."""
        self._poll()
        if not self._merge:
            return self._is_same_topic()
        settled_at, ends = (
            time.monotonic() - SETTLE_SECONDS,
            self._reader.end_offsets(self._sources),
        )
        while not all(map(self._merge.is_full, behind := self._behind(ends))):
            self._poll()
        if self._shared.clients.logs.current_width(self._topic) != len(self._sources):
            return False
        if any(taken := self._merge.take(settled_at, behind)):
            self._write(taken)
        for source, place in zip(self._sources, self._places, strict=True):
            self.lags[source].update(place.offset, ends[source], ends[source])
        return self._is_same_topic()

    def _restore(self, reader: Any) -> None:
        shared = self._shared
        self._logs = logs = shared.clients.logs.through(self._reader, reader)
        self._topic_id = logs.current(self._sources[0]).topic_id
        record = self._store.load(reader, self._copy_id, shared.guard).snapshots.records.get(NAME)
        if record and record.tag == 0:  # else it is of an earlier copy
            self._places = load_places(record.contents()[0], self._topic_id)
        else:
            own = replace(shared, clients=shared.clients._replace(reader=reader, logs=logs))
            self._places = hand_over(self._sources, own, self._transaction)
        self._places += [Place() for _ in self._sources[len(self._places) :]]
        del self._places[len(self._sources) :]
        for source, place in zip(self._sources, self._places, strict=True):
            oldest, end = logs.span(source, place.offset)
            if not oldest <= place.offset <= end and place.offset:
                log.warning("%s[%d]: offset %d is gone from its log", *source, place.offset)
                shared.tally.rejects.count_deleted(max(oldest - place.offset, 0))
            place.offset = min(max(place.offset, oldest), end)
            self._reader.seek(source, place.offset)
        self._commit()

    def _is_same_topic(self) -> bool:
        known = self._logs.known(self._sources[0])
        is_wider = self._logs.width(self._topic) > len(self._sources)
        return not (is_wider or (known and known.is_other_topic(self._topic_id)))

    def _behind(self, ends: dict[TopicPartition, int]) -> list[int]:
        return [x.partition for x in self._sources if self._reader.position(x) < ends[x]]

    def _poll(self) -> None:
        self._shared.guard()
        full = [source for source in self._sources if self._merge.is_full(source.partition)]
        self._reader.pause(*full)
        self._reader.resume(*set(self._sources).difference(full))
        for source, records in self._reader.poll(timeout_ms=POLL_MS).items():
            now = time.monotonic()
            for record in records:
                self._merge.add(source.partition, Entry(record, *self._read(record), now))

    def _read(self, record: Any) -> tuple[list[Reading], BadRecord | None]:
        fault = None
        try:
            readings = self._shared.readers[self._topic].read(record)
        except BadRecord as error:
            readings, fault = error.readings, error
        try:
            return read_each(readings, _checked), fault
        except BadRecord as error:
            return error.readings, error

    def _write(self, taken: list[list[Entry]]) -> None:
        readings: list[Reading] = []
        for source, place, entries in zip(self._sources, self._places, taken, strict=True):
            for record, own, fault, _ in entries:
                readings += [x for x in own if record.offset > place.tags.get(x[0], -1)]
                self._note(source, record, fault, bool(own))
            waiting = self._merge.queues[source.partition].entries
            place.offset = waiting[0].record.offset if waiting else self._reader.position(source)
            place.tags = {name: tag for name, tag in place.tags.items() if tag >= place.offset}
        by_place: defaultdict[int, list[Reading]] = defaultdict(list)
        for reading in sorted(readings, key=itemgetter(1)):
            is_for_all = reading[4] == EVERYWHERE
            for number in range(self._width) if is_for_all else [place_of(reading[0], self._width)]:
                by_place[number].append(reading)
        timestamp = max(entry.record.timestamp for entries in taken for entry in entries)
        for number, own in by_place.items():
            for value in encode(own, timestamp):
                self._transaction.send(self._copy, value, partition=number)
        self._commit()

    def _note(self, source: TopicPartition, record: Any, fault: Any, is_of_use: bool) -> None:
        self._rejected = self._rejected + 1 if fault and not is_of_use else 0
        self.problem = None
        if fault:
            self._shared.tally.rejects.reject(source, record, fault, self._outbox)
        if self._rejected >= MAX_REJECTED_IN_A_ROW:
            self.problem = (
                f"every record of {self._topic} is being rejected: {printable(str(fault))}"
            )

    def _commit(self) -> None:
        """The group's offsets are only for those who watch its lag."""
        self._outbox.flush()
        state = dump_places(self._places, self._topic_id)
        self._store.write(NAME, StateRecord(0, time.time(), pack(state)), self._copy_id)
        offsets = (OffsetAndMetadata(place.offset, "", -1) for place in self._places)
        self._transaction.commit(dict(zip(self._sources, offsets, strict=True)))


def _checked(reading: Reading) -> list[Reading]:
    """Within the limits of a series, and in plain types."""
    name, when, value, labels, kind = reading
    check_name(name)
    if labels is not None:
        check_labels(labels := plain_labels(labels))
    return [(name, when, value, labels, kind)]
