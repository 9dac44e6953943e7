"""One stay in the consumer group.

The poll loop feeds the monitors and never waits for the brokers otherwise, so the process stays in
its group. Restores and checkpoints run on a worker thread, each with its one partition paused.
"""

import logging
import time
from collections.abc import Callable, Collection
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from typing import Any, NamedTuple

from kafka import TopicPartition, errors

from connectors.kafka.brokers.clients import open_clients
from connectors.kafka.brokers.topics import prepare_topics
from connectors.kafka.config import KafkaSection
from connectors.kafka.errors import DISCONNECTIONS, Abandoned, RegistryUnavailable, Restart
from connectors.kafka.group import Group
from connectors.kafka.health import Health
from connectors.kafka.heap import Heap
from connectors.kafka.incidents.stage import Stage
from connectors.kafka.intake.reader import RecordReader
from connectors.kafka.partitions.align import align
from connectors.kafka.partitions.checkpoint import (
    checkpoint,
    has_been_quiet,
    let_time_pass,
    save_alerted,
)
from connectors.kafka.partitions.partition import Partition, Shared
from connectors.kafka.partitions.restore import restore
from connectors.kafka.partitions.tally import Tally
from connectors.kafka.probe import PROBE_SECONDS, Probe
from connectors.source.protocol import Context

IDLE_POLL_MS, BUSY_POLL_MS = 200, 10
REGISTRY_RETRY_SECONDS = 1.0
STALL_SECONDS = 5.0  # without an acknowledgement: not ready, and no last checkpoint

log = logging.getLogger(__name__)


class Job(NamedTuple):
    partition: Partition
    work: Callable[[Partition], None]
    future: Future[None]
    began: float


class Session:
    """Connects when made. `stack` closes it."""

    def __init__(
        self,
        section: KafkaSection,
        context: Context,
        readers: dict[str, RecordReader],
        tally: Tally,
        stack: ExitStack,
    ) -> None:
        with_incidents = context.board.is_asked_for
        prepare_topics(section, with_incidents)
        self._context = context
        self._job: Job | None = None
        self._registry_problem: str | None = None
        self._tick_due = 0.0
        self._worker = ThreadPoolExecutor(1, "checkpoints")
        stack.callback(self._worker.shutdown, cancel_futures=True)
        clients = open_clients(section, with_incidents, stack)
        self._consumer, self._logs = clients.consumer, clients.logs

        self.group = Group(self._consumer, self._new_partition, self._checkpoint_all)
        self._shared = Shared(
            section, context, readers, tally, clients, self._partitions, self.group.check_lease
        )
        self._health = Health(self._shared, self.group)
        stack.callback(self.group.keep_only, [])
        self._probe = Probe(
            self._consumer, lambda: self.group.restored, section.topics[0], self._logs.width
        )
        self._probe.start()
        stack.callback(self._probe.closed.set)
        self.stage = Stage(self._shared) if with_incidents else None
        if self.stage:
            self.stage.start()
            stack.callback(self.stage.close)
        self._consumer.subscribe(section.topics, listener=self.group)

    def run(self, heap: Heap) -> None:
        """Until the service stops, and then a last checkpoint."""
        while self._context.wait():
            heap.tend(self._partitions())
            if self.group.settled:
                self.group.check_not_fenced()
                self.group.check_lease()
            if self._job and self._job.future.done():
                self._finish(self._job)
            if not self._job and self.group.settled:
                self._start_next_job()
            polled = self._poll()
            self._notice_other_logs()
            self._feed(polled)
            self._hold_back_full_outboxes()
            self._let_silence_count()
            if self.stage:
                self.stage.tend(self._being_read() if self.group.settled else ())
            self._report()
        self._last_checkpoint()

    def share(self) -> list[str]:
        """Which part of the fleet this process has, for the page."""
        topics = self._shared.section.topics
        own, every = len(self.group.restored), sum(map(self._logs.width, topics))
        series = f"This process has the series of {own} of the {every} partitions of"
        told = [f"{series} {', '.join(topics)}."]
        return [*told, self.stage.share()] if self.stage and own < every else told

    def _poll(self) -> dict[TopicPartition, list[Any]]:
        try:
            self._pass_markers()
            return dict(self._consumer.poll(timeout_ms=self._poll_ms()))
        except errors.OffsetOutOfRangeError as error:
            self._set_aside(error.args[0])
        except errors.LogTruncationError as error:
            self._set_aside(error.divergent_offsets)
        except DISCONNECTIONS:
            self._context.wait(IDLE_POLL_MS / 1000)
        self._rewind()
        return {}

    def _poll_ms(self) -> float:
        """A job's end is seen within a fifth of its time. Looking more often would slow it."""
        if not self._job:
            return IDLE_POLL_MS
        spent_ms = 1000 * (time.monotonic() - self._job.began)
        return min(max(BUSY_POLL_MS, spent_ms / 5), IDLE_POLL_MS)

    def _feed(self, polled: dict[TopicPartition, list[Any]]) -> None:
        try:
            for source, records in polled.items():
                if (partition := self.group.partitions[source]).aligned:
                    partition.feed(records)
        except RegistryUnavailable as error:
            self._registry_problem = str(error)
            self._rewind()
            self._context.wait(REGISTRY_RETRY_SECONDS)
        else:
            if polled or not any(each.lag.readable for each in self._partitions()):
                self._registry_problem = None

    def _rewind(self) -> None:
        """The consumer may have moved past records that were never fed."""
        for partition in self.group.restored:
            self._consumer.seek(partition.source, partition.offset)

    def _new_partition(self, source: TopicPartition) -> Partition:
        return Partition(source, self._shared)

    def _partitions(self) -> Collection[Partition]:
        return self.group.partitions.values()

    def _being_read(self) -> list[Partition]:
        at_work = self._job and self._job.partition
        return [each for each in self.group.restored if each.aligned and each is not at_work]

    def _pass_markers(self) -> None:
        """Transactions leave offsets that hold no sample, and these are no lag."""
        for partition in self._being_read() if self.group.settled else ():
            if partition.lag.records:
                position = self._consumer.position(partition.source, timeout_ms=0)
                partition.offset = max(partition.offset, position or 0)

    def _notice_other_logs(self) -> None:
        """Brokers serve no fetch that names an old leader, so this comes before its records."""
        reading = self._being_read()
        self._set_aside(
            [
                each.source
                for each in reading
                if self._logs.known(each.source) not in (None, each.log)
            ]
        )

    def _set_aside(self, sources: Collection[TopicPartition]) -> None:
        for source in self.group.partitions.keys() & sources:
            self.group.partitions[source].aligned = False
            self._consumer.pause(source)

    def _start_next_job(self) -> None:
        now = time.monotonic()
        for partition in self._partitions():
            if not partition.aligned and self._logs.known(partition.source):
                return self._start(align if partition.restored else restore, partition)
        partitions = sorted(self.group.restored, key=lambda each: each.checkpoint_due)
        for partition in partitions:
            if partition.checkpoint_due <= now:
                return self._start(checkpoint, partition)
        for partition in sorted(partitions, key=lambda each: each.alerts_due):
            if partition.outbox.full or (partition.alerted and partition.alerts_due <= now):
                return self._start(save_alerted, partition)
            if has_been_quiet(partition):
                return self._start(let_time_pass, partition)
        return None

    def _start(self, work: Callable[[Partition], None], partition: Partition) -> None:
        self._consumer.pause(partition.source)
        self._job = Job(partition, work, self._worker.submit(work, partition), time.monotonic())

    def _finish(self, job: Job) -> None:
        self._job, partition = None, job.partition
        if not partition.owned:
            return
        job.future.result()
        if job.work in (restore, align):
            self._consumer.seek(partition.source, partition.offset)
            partition.restored = partition.aligned = True
        if partition.aligned:
            self._consumer.resume(partition.source)

    def _let_silence_count(self) -> None:
        if not self.group.settled or time.monotonic() < self._tick_due:
            return
        self._tick_due = time.monotonic() + PROBE_SECONDS
        for partition in (each for each in self._being_read() if not each.outbox.full):
            partition.tick()
            watch = self._probe.watches.get(partition.source.topic)
            if watch and not (partition.source.partition or self._shared.section.may_be_empty):
                watch.report(partition, self.group.restored)

    def _hold_back_full_outboxes(self) -> None:
        for partition in self.group.restored:
            if partition.outbox.full:
                self._consumer.pause(partition.source)

    def _checkpoint_all(self) -> Future[None]:
        def checkpoint_each(partitions: list[Partition]) -> None:
            for partition in partitions:
                checkpoint(partition)

        return self._worker.submit(checkpoint_each, self.group.restored)

    def _last_checkpoint(self) -> None:
        self.group.keep_only(self.group.restored)
        self.group.settled = False  # no offset may move now
        saving = self._checkpoint_all()
        while not wait([saving], timeout=0.05).done:
            if problem := self._outage():
                raise Restart(problem)
            self._consumer.pause(*self._consumer.assignment())
            self._poll()  # only to stay in the group
        with suppress(Abandoned):
            saving.result()
            log.info("checkpointed %d partitions", len(self.group.restored))

    def _outage(self) -> str | None:
        if any(each.outbox.seconds_stalled > STALL_SECONDS for each in self._partitions()):
            return "the brokers do not acknowledge writes"
        return self._probe.problem

    def _report(self) -> None:
        problem = self._outage() or self._registry_problem
        for partition in self._partitions():
            if self.group.settled and not self._logs.known(partition.source):
                problem = f"{partition.name} has no leader"
        if problem:  # producers were cut off too, so their silence says nothing
            for partition in self._partitions():
                partition.quiet_since = time.time()
            for watch in self._probe.watches.values():
                watch.excuse()
        at_work = self._job.partition if self._job else None
        self._health.report(problem, at_work, self.stage.problem if self.stage else None)
