"""Saves a partition, so that a crash may fall anywhere.

An alert is in one transaction with its series' snapshot, whose tag makes a replay skip the samples
that raised it. The other series are saved in any number of transactions, and the offset last.
"""

import math
import time
from collections.abc import Iterable
from typing import Any

from kafka import TopicPartition
from kafka.errors import KafkaError

from connectors.kafka.errors import Restart
from connectors.kafka.partitions.layout import check_layout
from connectors.kafka.partitions.partition import Partition
from connectors.kafka.partitions.saved_series import write_state
from connectors.kafka.state.bookmark import Bookmark

PUBLISH_SECONDS = 0.3  # the least time between two transactions of alerts


def checkpoint(partition: Partition) -> None:
    save(partition)
    partition.checkpointed_at = time.monotonic()
    partition.checkpoint_due = time.monotonic() + partition.shared.section.checkpoint_seconds


def save(partition: Partition, clock: float = -math.inf) -> None:
    partition.tick()
    partition.outbox.flush()
    is_a_save = bool(partition.intake.changed)
    write_snapshots(partition, partition.intake.changed)
    partition.saves += is_a_save
    commit_offset(partition, clock)


def publish(partition: Partition) -> None:
    """Let readers see its alerts."""
    _commit(partition)
    partition.outbox.flush()
    partition.publish_due = time.monotonic() + PUBLISH_SECONDS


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


def write_snapshots(partition: Partition, names: Iterable[str]) -> None:
    for name in list(names):
        _write_snapshot(partition, name)
        if partition.transaction.full:
            _commit(partition)


def commit_offset(partition: Partition, clock: float = -math.inf) -> None:
    intake, (topic_id, epoch) = partition.intake, partition.log
    clock = max(clock, intake.clock)
    notes = partition.store.home, clock, partition.pipeline.silent_since, partition.width
    bookmark, offsets = Bookmark(partition.offset, epoch, topic_id, *notes), None
    if bookmark != partition.committed:
        offsets = {partition.source: bookmark.encode()}
        partition.store.mark()  # Tansu forgets the offsets of a transaction that has no record
    _commit(partition, offsets)
    partition.committed = bookmark
    intake.tags = {name: tag for name, tag in intake.tags.items() if tag >= partition.offset}


def _write_snapshot(partition: Partition, name: str) -> None:
    write_state(partition, name)
    partition.intake.changed.discard(name)
    partition.alerted.discard(name)


def _commit(partition: Partition, offsets: dict[TopicPartition, Any] | None = None) -> None:
    partition.tick()
    for name in list(partition.alerted):
        _write_snapshot(partition, name)
    if offsets or partition.transaction.held:
        check_layout(partition)
    try:
        partition.transaction.commit(offsets)
    except (KafkaError, Restart):
        partition.shared.context.metrics.failed_saves.inc()
        raise
