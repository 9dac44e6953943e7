"""One stay in the consumer group.

The poll loop feeds the monitors and never waits for the brokers otherwise, so the process stays in
its group. The rest are jobs on other threads, each with its one partition paused.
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
from connectors.kafka.errors import (
    DISCONNECTIONS,
    Abandoned,
    RegistryUnavailable,
    Restart,
    Scattered,
)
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
    publish,
)
from connectors.kafka.partitions.partition import Partition, Shared
from connectors.kafka.partitions.restore import claim, restore
from connectors.kafka.partitions.tally import Tally
from connectors.kafka.probe import PROBE_SECONDS, Probe
from connectors.kafka.sorting.partition import SortedPartition
from connectors.kafka.sorting.sorter import Sorter
from connectors.source.protocol import Context

IDLE_POLL_MS, BUSY_POLL_MS = 200, 10
REGISTRY_RETRY_SECONDS = 1.0
QUICK_WORKERS = 8
LONG_WORK = (restore, align, checkpoint)  # one at a time, and no alert waits for it
STALL_SECONDS = 5.0  # without an acknowledgement: not ready, and no last checkpoint

log = logging.getLogger(__name__)


Work = Callable[[Partition], None]


class Job(NamedTuple):
    work: Work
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
        scattered: Collection[str],
        stack: ExitStack,
    ) -> None:
        with_incidents = context.board.is_asked_for
        copies = prepare_topics(section, with_incidents, scattered)
        self._context = context
        self._jobs: dict[Partition, Job] = {}
        self._registry_problem: str | None = None
        self._tick_due = 0.0
        self._worker = ThreadPoolExecutor(1, "checkpoints")
        self._quick_workers = ThreadPoolExecutor(QUICK_WORKERS, "alerts")
        for pool in (self._worker, self._quick_workers):
            stack.callback(pool.shutdown, cancel_futures=True)
        clients = open_clients(section, with_incidents, tally.size_limits, stack)
        self._consumer, self._logs = clients.consumer, clients.logs

        self.group = Group(self._consumer, self._new_partition, self._start_last_checkpoint)
        self._shared = Shared(
            section,
            context,
            readers,
            tally,
            clients,
            self._partitions,
            self.group.check_lease,
            copies,
        )
        self._health = Health(self._shared, self.group)
        stack.callback(self.group.give_up_all)
        unsorted = {
            topic: section.copy_of(topic) for topic in section.topics if topic not in copies
        }
        first = self._shared.topics[0]
        self._probe = Probe(
            self._consumer, lambda: self.group.restored, first, self._logs, unsorted
        )
        self._probe.start()
        stack.callback(self._probe.closed.set)
        self.stage = Stage(self._shared) if with_incidents else None
        if self.stage:
            self.stage.start()
            stack.callback(self.stage.close)
        self.sorters = [Sorter(topic, self._shared) for topic in copies]
        for sorter in self.sorters:
            sorter.start()
            stack.callback(sorter.close)
        self._consumer.subscribe(self._shared.topics, listener=self.group)

    def run(self, heap: Heap) -> None:
        """Until the service stops, and then a last checkpoint."""
        try:
            self._read(heap)
        except Scattered:  # a transaction that was left open would hold up the next restore
            wait([job.future for job in self._jobs.values()], STALL_SECONDS)
            raise
        self._last_checkpoint()

    def _read(self, heap: Heap) -> None:
        while self._context.wait():
            if topic := self._probe.newly_sorted:
                raise Scattered(topic, "another process has begun that")
            heap.tend(self._partitions())
            self.group.tend()
            self._finish_jobs()
            self._start_jobs()
            polled = self._poll()
            self._notice_other_logs()
            self._feed(polled)
            self._hold_back_full_partitions()
            self._let_silence_count()
            if self.stage:
                self.stage.tend(self._being_read() if self.group.settled else ())
            self._report()

    def share(self) -> list[str]:
        """Which part of the fleet this process has, for the page."""
        topics = self._shared.topics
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
        if not self._jobs:
            return IDLE_POLL_MS
        spent_ms = 1000 * (time.monotonic() - max(job.began for job in self._jobs.values()))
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
        is_copy = source.topic in self._shared.sorted_as.values()
        return (SortedPartition if is_copy else Partition)(source, self._shared)

    def _partitions(self) -> Collection[Partition]:
        return self.group.partitions.values()

    def _being_read(self) -> list[Partition]:
        return [each for each in self.group.restored if each.aligned and each not in self._jobs]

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

    def _start_jobs(self) -> None:
        is_at_work = any(job.work in LONG_WORK for job in self._jobs.values())
        has_worker = not (is_at_work or self.group.leaving)
        for partition in sorted(self._partitions(), key=lambda p: (p.aligned, p.checkpoint_due)):
            if partition not in self._jobs and (work := self._work_due(partition, has_worker)):
                pool = self._worker if work in LONG_WORK else self._quick_workers
                has_worker = has_worker and work not in LONG_WORK
                self._consumer.pause(partition.source)
                self._jobs[partition] = Job(work, pool.submit(work, partition), time.monotonic())

    def _work_due(self, partition: Partition, has_worker: bool) -> Work | None:
        now = time.monotonic()
        if not partition.transaction.is_claimed:
            return claim
        if has_worker and not partition.aligned and self._logs.known(partition.source):
            return align if partition.restored else restore
        if not partition.restored:
            return None
        if has_worker and partition.checkpoint_due <= now:
            return checkpoint
        if partition.full or (partition.transaction.held and partition.publish_due <= now):
            return publish
        return let_time_pass if has_been_quiet(partition) else None

    def _finish_jobs(self) -> None:
        for partition in [each for each, job in self._jobs.items() if job.future.done()]:
            job = self._jobs.pop(partition)
            if partition not in self._partitions():
                continue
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
        for partition in (each for each in self._being_read() if not each.full):
            partition.tick()
            watch = self._probe.watches.get(partition.source.topic)
            if watch and not (partition.source.partition or self._shared.section.may_be_empty):
                watch.report(partition, self.group.restored)

    def _hold_back_full_partitions(self) -> None:
        for partition in self.group.restored:
            if partition.full:
                self._consumer.pause(partition.source)

    def _start_last_checkpoint(self, partitions: list[Partition]) -> Future[None]:
        for partition in partitions:
            partition.aligned = False  # no offset may move now
            if not partition.restored:
                partition.give_up()
        restored = [each for each in partitions if each.restored]
        under_way = [self._jobs[each].future for each in restored if each in self._jobs]

        def checkpoint_each() -> None:
            for job in under_way:
                job.result()
            for partition in restored:
                checkpoint(partition)

        return self._worker.submit(checkpoint_each)

    def _last_checkpoint(self) -> None:
        saving = self._start_last_checkpoint(list(self._partitions()))
        while not wait([saving], timeout=0.05).done:
            if problem := self._outage():
                raise Restart(problem)
            self._consumer.pause(*self._consumer.assignment())
            self._poll()  # only to stay in the group
        with suppress(Abandoned):
            saving.result()
            log.info("checkpointed %d partitions", len(self.group.restored))

    def _outage(self) -> str | None:
        writers = [w for each in self.group.restored for w in (each.outbox, each.transaction)]
        if any(writer.seconds_stalled > STALL_SECONDS for writer in writers):
            return "the brokers do not acknowledge writes"
        return self._probe.problem

    def _report(self) -> None:
        sorting = (sorter.problem for sorter in self.sorters)
        problem = self._outage() or self._registry_problem or next(filter(None, sorting), None)
        for partition in self._partitions():
            if self.group.settled and not self._logs.known(partition.source):
                problem = f"{partition.name} has no leader"
        if problem:  # producers were cut off too, so their silence says nothing
            for partition in self._partitions():
                partition.quiet_since = time.time()
            for watch in self._probe.watches.values():
                watch.excuse()
        lag = max((x.seconds for sorter in self.sorters for x in sorter.lags.values()), default=0)
        self._health.report(problem, self._jobs, self.stage.problem if self.stage else None, lag)
