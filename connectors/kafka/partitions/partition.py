"""One input partition that this process owns: its series, and what is still to be saved."""

import logging
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from kafka import TopicPartition

from connectors.alert.wording import printable
from connectors.fleet import Fleet
from connectors.formats.reading import BadRecord
from connectors.kafka.brokers.clients import Clients
from connectors.kafka.brokers.logs import Log
from connectors.kafka.brokers.outbox import Outbox, alert_key
from connectors.kafka.brokers.transaction import Transaction
from connectors.kafka.config import KafkaSection
from connectors.kafka.errors import Abandoned, Scattered
from connectors.kafka.incidents.courier import Courier
from connectors.kafka.incidents.messages import Pulse
from connectors.kafka.intake.events import new_intake
from connectors.kafka.intake.lane import Watched
from connectors.kafka.intake.reader import RecordReader
from connectors.kafka.partitions.lag import Lag
from connectors.kafka.partitions.tally import Tally
from connectors.kafka.state.bookmark import Bookmark
from connectors.kafka.state.store import StateStore
from connectors.pipeline import Pipeline
from connectors.pipeline.replicas import family_key
from connectors.source.bounded_log import BoundedLog
from connectors.source.protocol import Context

OTLP_OPTIONS = {"replica_labels": ["service.instance.id"]}  # which is new at each restart
MAX_ALERTED = 500  # series, whose snapshots wait in memory for one transaction

log = logging.getLogger(__name__)
bounded_log = BoundedLog(log)


@dataclass(frozen=True)
class Shared:
    """What the partitions of one session have in common."""

    section: KafkaSection
    context: Context
    readers: dict[str, RecordReader]  # by topic
    tally: Tally
    clients: Clients
    partitions: Callable[[], Collection["Partition"]]
    guard: Callable[[], None]
    sorted_as: dict[str, str] = field(default_factory=dict)  # the inputs that are read from a copy

    @property
    def topics(self) -> list[str]:
        """Those that the group reads."""
        return [self.sorted_as.get(topic, topic) for topic in self.section.topics]

    def options_for(self, name: str) -> Mapping[str, Any]:
        options = self.context.options_for(name)
        return {**OTLP_OPTIONS, **options} if self.section.format == "otlp" else options

    def has_room(self) -> bool:
        return sum(len(each.fleet) for each in self.partitions()) < self.context.max_series

    def transaction(self, name: str, guard: Callable[[], None]) -> Transaction:
        """Of all that have one name, only the last to `claim` can write."""
        patience = self.clients.consumer.config["request_timeout_ms"] / 1000 / 2
        return Transaction(
            partial(self.clients.new_writer, name),
            self.section.group_id,
            guard,
            patience,
            self.tally.size_limits,
        )


class Partition:
    """Used by one thread at a time: the poll loop pauses it while a worker has it."""

    def __init__(self, source: TopicPartition, shared: Shared) -> None:
        self.source, self.shared = source, shared
        self.name = f"{source.topic}[{source.partition}]"
        inputs = {copy: topic for topic, copy in shared.sorted_as.items()}
        self.topic, self.is_copy = inputs.get(source.topic, source.topic), source.topic in inputs
        self.width = 0  # of its topic, when its series were learnt
        self.fleet = Fleet(shared.options_for, shared.context.max_series)
        self.intake = new_intake(shared.section, self)
        self.outbox = Outbox(shared.clients.producer, self.guard)
        self.transaction = shared.transaction(f"{source.topic}/{source.partition}", self.guard)
        self.store = StateStore(shared.section, source, self.transaction)
        self.lag = Lag()
        charts = shared.context.board.new() if shared.context.board.is_asked_for else None
        place = TopicPartition(self.topic, source.partition)
        self.courier = Courier(shared.section, charts, place, self.transaction) if charts else None
        self.pipeline = Pipeline(self.fleet, self.topic, charts, (), shared.context.idle_seconds)

        self.owned = True
        self.restored = False
        self.aligned = False  # whether `offset` is known to be in the log that the leader has
        self.log = Log("", -1)
        self.offset = 0  # of the next record to read
        self.era = 0  # how often its log has been cut back
        self.committed: Bookmark | None = None
        self.saves = 0  # of all its series
        self.checkpointed_at: float | None = None
        self.checkpoint_due = time.monotonic() + shared.section.checkpoint_seconds
        self.publish_due = 0.0
        self.alerted: set[str] = set()  # or told their group of a return
        self.quiet_since = time.time()
        self.rejected_in_a_row: int | None = None  # None before the first record
        self.first_fault = ""  # of those

    def guard(self) -> None:
        """Raise unless this process may still write for the partition."""
        if not self.owned:
            raise Abandoned
        self.shared.guard()

    def give_up(self) -> None:
        self.owned = False
        self.transaction.close()

    @property
    def full(self) -> bool:
        """Whether it must publish before it reads on."""
        return self.outbox.full or self.transaction.full or len(self.alerted) > MAX_ALERTED

    def feed(self, records: Sequence[Any]) -> None:
        """If this raises, `offset` is that of the record which it did not take."""
        record, has_one = records[0], self.width == 1
        # A copy brings replicas together by their names.
        has_labels = self.shared.section.has_labels_in_names
        self.pipeline.has_all_replicas = has_labels if self.is_copy else has_one
        try:
            for record in records:
                try:
                    self.take(record)
                    self.rejected_in_a_row = 0
                except BadRecord as fault:
                    self._reject(record, fault)
        finally:
            self.offset, self.quiet_since = record.offset, time.time()
            self.tick()
        self.offset += 1

    def take(self, record: Any) -> None:
        """Raises `BadRecord`, once its good parts are taken."""
        try:
            readings = self.shared.readers[self.topic].read(record)
        except BadRecord as fault:
            self.intake.take(record, fault.readings)
            raise
        self.intake.take(record, readings)
        lane = self.intake.lanes.get(readings[-1][0]) if readings and self.width > 1 else None
        if lane and (lane.key != record.key or lane.key is None):
            if record.key is None or lane.key is not None:
                sign = "no key" if record.key is None else "keys that vary within a series"
                raise Scattered(self.topic, f"its records have {sign}")
            lane.key = record.key

    @property
    def seconds_quiet(self) -> float:
        return max(0.0, self.lag.caught_up_at - self.quiet_since)

    def tick(self) -> None:
        """Let its time pass, and queue what comes of it. In silence it goes by the wall clock."""
        alerts = self.pipeline.tick(self.seconds_quiet)
        if not self.shared.has_room():  # for the other partitions too
            self.pipeline.make_room()
        for alert in alerts + self.pipeline.take_alerts():
            topic = self.shared.section.alerts_topic
            self.transaction.send(topic, alert.to_json(), key=alert_key(alert))
            self.shared.tally.announce(alert)
            if alert.series in self.fleet:
                self.alerted.add(alert.series)
            else:  # only the offset can keep a replay from raising it again
                self.checkpoint_due = 0.0
        self._bury()
        if self.courier:
            self.alerted |= self.courier.tell() & self.pipeline.lanes.keys()
        self.shared.tally.collect(self.intake, self.pipeline)

    def pulse(self, signal_partitions: Collection[int]) -> None:
        """Tell every group how far it has read."""
        width = self.shared.clients.logs.width(self.source.topic)
        if self.courier and width and not self.full:
            self.tick()
            is_silent = self.seconds_quiet > self.shared.section.incidents_max_wait
            voters = 0 if is_silent else self.pipeline.clock.voters
            pulse = Pulse(time.time(), self.lag.caught_up_at, self.pipeline.now, width, voters)
            # It must not overtake the signals, and is otherwise not worth a transaction.
            route = self.transaction if self.transaction.held else self.outbox
            self.courier.pulse(pulse, signal_partitions, route)

    def watch(self, name: str) -> Watched:
        if name not in self.fleet:
            self.check_room()
            for other in self.shared.partitions() if self._may_scatter else ():
                if other.topic == self.topic and other.restored and name in other.fleet:
                    raise Scattered(self.topic, f"{name} arrives on {other.name} and {self.name}")
        lane = self.pipeline.lane(name)
        if self._may_scatter and lane.series.replica_labels and family_key(lane):
            raise Scattered(self.topic, f"{name} has replicas, which may be on other partitions")
        return lane

    def warn(self, kind: str, message: str) -> None:
        bounded_log.warning(kind, "%s", printable(message))

    def _bury(self) -> None:
        """A series that was forgotten gets its tombstones at the next save."""
        if gone := self.pipeline.take_forgotten():
            for name in gone:
                self.intake.drop(name)
            self.intake.changed.update(gone)
            self.shared.context.metrics.expired.inc(len(gone))
            log.info("%s: %d idle series expired", self.name, len(gone))
            if self.courier:
                self.courier.bid_farewell(gone)

    def _reject(self, record: Any, fault: BadRecord) -> None:
        self.shared.tally.rejects.reject(self.source, record, fault, self.outbox)
        understood = fault.readings or fault.reason == "series_cap"
        self.rejected_in_a_row = 0 if understood else (self.rejected_in_a_row or 0) + 1
        if self.rejected_in_a_row == 1:
            self.first_fault = str(fault)

    @property
    def _may_scatter(self) -> bool:
        return self.width > 1 and not self.is_copy

    def check_room(self) -> None:
        if not self.shared.has_room():
            self.pipeline.make_room()
            self._bury()
        if not self.shared.has_room():
            self.shared.context.dropped_at = time.monotonic()
            limit = self.shared.context.max_series
            raise BadRecord("series_cap", f"a new series would pass series.max_series ({limit:,})")
