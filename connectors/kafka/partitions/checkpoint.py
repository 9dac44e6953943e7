"""Saves a partition, in an order that lets a crash fall anywhere."""

import logging
import math
import time
from collections.abc import Iterable

from kafka import errors

from connectors.kafka.partitions.partition import Partition
from connectors.kafka.partitions.saved_series import write_state
from connectors.kafka.state.bookmark import Bookmark

COMMIT_TIMEOUT_MS = 10_000
ALERT_SAVE_SECONDS = 1.0  # the least time between two saves after alerts
PASSING_ERRORS = (errors.CommitFailedError, errors.RebalanceInProgressError, errors.RetriableError)

log = logging.getLogger(__name__)


def checkpoint(partition: Partition) -> None:
    """Each step is acknowledged before the next begins."""
    flush_alerts(partition)
    write_changed(partition)
    try:
        commit_offset(partition)
    except PASSING_ERRORS as error:
        # The snapshots are safe, so this costs only a longer replay if a crash comes next.
        log.warning("%s: the offset was not committed: %s", partition.name, error)
        partition.shared.context.metrics.failed_saves.inc()
    else:
        partition.checkpointed_at = time.monotonic()
    partition.checkpoint_due = time.monotonic() + partition.shared.section.checkpoint_seconds


def save(partition: Partition, clock: float = -math.inf) -> None:
    """The same steps, for when the partition cannot go on without its commit."""
    flush_alerts(partition)
    write_changed(partition)
    commit_offset(partition, clock)


def has_been_quiet(partition: Partition) -> bool:
    """Whether it has buckets, and a bucket's width has passed with no record to close them."""
    buckets, quiet = partition.shared.section.buckets, partition.seconds_quiet
    return bool(buckets and partition.aligned and partition.fleet and quiet >= buckets.width)


def let_time_pass(partition: Partition) -> None:
    """The clock's move is committed before it is made, so that a replay makes it too."""
    quiet = partition.seconds_quiet
    clock = partition.intake.clock_after(quiet)
    save(partition, clock)
    partition.quiet_since += quiet
    partition.intake.advance(clock)
    partition.tick()


def save_alerted(partition: Partition) -> None:
    """Save the series that have just alerted, so that a crash seldom repeats an alert."""
    flush_alerts(partition)
    write_snapshots(partition, partition.alerted)
    partition.alerts_due = time.monotonic() + ALERT_SAVE_SECONDS


def flush_alerts(partition: Partition) -> None:
    partition.tick()
    partition.alerts.flush()


def write_changed(partition: Partition) -> None:
    is_a_save = bool(partition.intake.changed)
    write_snapshots(partition, partition.intake.changed)
    partition.saves += is_a_save


def write_snapshots(partition: Partition, names: Iterable[str]) -> None:
    for name in list(names):
        write_state(partition, name)
        partition.intake.changed.discard(name)
        partition.alerted.discard(name)
    partition.outbox.flush()


def commit_offset(partition: Partition, clock: float = -math.inf) -> None:
    partition.guard()
    intake, (topic_id, epoch) = partition.intake, partition.log
    clock = max(clock, intake.clock)
    notes = partition.store.home, clock, partition.pipeline.silent_since
    bookmark = Bookmark(partition.offset, epoch, topic_id, *notes)
    if bookmark != partition.committed:
        offsets = {partition.source: bookmark.encode()}
        partition.shared.clients.consumer.commit(offsets, timeout_ms=COMMIT_TIMEOUT_MS)
        partition.committed = bookmark
    intake.tags = {name: tag for name, tag in intake.tags.items() if tag >= partition.offset}
