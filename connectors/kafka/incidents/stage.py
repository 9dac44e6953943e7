"""The second stage: a thread that reads this process's share of the signals topic.

Signal partition n goes with partition n of the first input topic, so one group shares out both.
"""

import logging
import math
import threading
import time
from collections.abc import Collection
from contextlib import ExitStack, suppress
from typing import Any

from kafka import TopicPartition, errors

from connectors.alert.wording import printable
from connectors.incidents import Incidents
from connectors.kafka.brokers.clients import open_reader
from connectors.kafka.brokers.internals import CLOSE_SECONDS
from connectors.kafka.brokers.logs import Logs
from connectors.kafka.errors import DISCONNECTIONS, Abandoned, Restart
from connectors.kafka.incidents.desk import Desk
from connectors.kafka.partitions.partition import Partition, Shared

POLL_MS = 200
RETRY_SECONDS = 1.0
PULSES_A_WAIT = 30  # in each incidents_max_wait
RESTORING = "restoring incidents"

log = logging.getLogger(__name__)


class Stage(threading.Thread):
    """It recovers by itself from what the brokers do, so that the monitors need no restore."""

    def __init__(self, shared: Shared) -> None:
        super().__init__(name="incidents", daemon=True)
        self._shared, self._section, self._board = shared, shared.section, shared.context.board
        self._desks: dict[TopicPartition, Desk] = {}  # replaced whole, for other threads
        self._assigned: set[TopicPartition] = set()
        self._shown: set[Incidents] = set()
        self._signal_partitions: Collection[int] = ()
        self._pulse_due = 0.0
        self._closing, self._deadline = threading.Event(), math.inf
        self._trouble: str | None = None
        self._failure: Exception | None = None

    @property
    def problem(self) -> str | None:
        if self._trouble:
            return f"incidents: {self._trouble}; retrying"
        if self._assigned - self._desks.keys():
            return RESTORING
        for desk in self._desks.values():
            if time.monotonic() - desk.heard_at > self._section.incidents_max_wait:
                return f"incidents: nothing comes through {desk.name}"
        return None

    def tend(self, being_read: Collection[Partition]) -> None:
        """The poll loop's part. It may use the partitions that are `being_read`."""
        if self._failure:
            raise self._failure
        section, clients = self._section, self._shared.clients
        owned = self._shared.partitions()
        self._signal_partitions = numbers = clients.producer.partitions_for(section.signals_topic)
        if width := clients.logs.width(first := self._shared.topics[0]):
            hosts = {each.source.partition for each in owned if each.source.topic == first}
            self._assigned = {
                TopicPartition(section.signals_topic, n) for n in numbers if n % width in hosts
            }
        if time.monotonic() >= self._pulse_due:
            self._pulse_due = time.monotonic() + section.incidents_max_wait / PULSES_A_WAIT
            for partition in being_read:
                partition.pulse(numbers)
        charts = {each.courier.charts for each in owned if each.courier and each.restored}
        self._show(charts | {desk.merger.incidents for desk in self._desks.values()})

    def share(self) -> str:
        """Which incidents this process has, for the page."""
        own, every = len(self._desks), len(self._signal_partitions)
        told = f"It has the incidents of {own} of the {every} partitions of"
        return f"{told} {self._section.signals_topic}, which is keyed by group."

    def close(self) -> None:
        self._deadline = time.monotonic() + CLOSE_SECONDS
        self._closing.set()
        self.join(2 * CLOSE_SECONDS)
        self._show(set())

    def run(self) -> None:
        while not self._closing.is_set():
            try:
                with ExitStack() as stack, suppress(Abandoned):
                    stack.callback(self._keep_only, set())
                    self._serve(open_reader(self._section, stack, fetch_max_wait_ms=POLL_MS))
            except (errors.KafkaError, Restart) as error:
                self._trouble = printable(str(error))
                self._closing.wait(RETRY_SECONDS)
            except Exception as error:
                self._failure = error
                return

    def _serve(self, reader: Any) -> None:
        logs = Logs(reader, reader)
        while not self._closing.is_set():
            if self._desks.keys() != (assigned := self._assigned):
                self._change_desks(assigned, reader, logs)
            self._trouble = None
            if not self._desks:
                self._closing.wait(POLL_MS / 1000)
                continue
            try:
                for source, records in reader.poll(timeout_ms=POLL_MS).items():
                    self._desks[source].take(records)
            except (errors.OffsetOutOfRangeError, errors.LogTruncationError):
                for desk in self._desks.values():
                    desk.align(logs)
                self._seek(reader)
            except DISCONNECTIONS:
                self._closing.wait(POLL_MS / 1000)
                self._seek(reader)
            for desk in self._desks.values():
                desk.save_if_due()
        for desk in self._desks.values():
            desk.save()

    def _change_desks(self, assigned: set[TopicPartition], reader: Any, logs: Logs) -> None:
        for source in self._desks.keys() - assigned:
            self._desks[source].save()
        self._keep_only(assigned)
        with ExitStack() as unfinished:
            added = [
                Desk(source, self._shared, self._guard) for source in assigned - self._desks.keys()
            ]
            for desk in added:  # all first, since one's open transaction holds up another's restore
                unfinished.callback(desk.transaction.close)
                desk.transaction.claim()
            for desk in added:
                desk.restore(reader, logs)
                log.info("%s: gathering incidents from offset %d", desk.name, desk.offset)
            unfinished.pop_all()
        self._desks = self._desks | {desk.source: desk for desk in added}
        self._seek(reader)

    def _keep_only(self, kept: set[TopicPartition]) -> None:
        for source in self._desks.keys() - kept:
            self._desks[source].transaction.close()
        self._desks = {source: self._desks[source] for source in self._desks.keys() & kept}

    def _seek(self, reader: Any) -> None:
        reader.assign(list(self._desks))
        for source, desk in self._desks.items():
            reader.seek(source, desk.offset)

    def _guard(self) -> None:
        if time.monotonic() > self._deadline:
            raise Abandoned
        self._shared.guard()

    def _show(self, current: set[Incidents]) -> None:
        for each in current - self._shown:
            self._board.show(each)
        for each in self._shown - current:
            self._board.hide(each)
        self._shown = current
