"""Finds a partition's place in its log, which retention, an election or a person may have cut."""

import logging

from connectors.kafka.partitions.checkpoint import save, write_snapshots
from connectors.kafka.partitions.partition import Partition

log = logging.getLogger(__name__)


def align(partition: Partition) -> None:
    """`partition.log` is the log that its offsets are in. Make it the one that the leader has."""
    logs, tags = partition.shared.clients.logs, partition.intake.tags
    before, now = partition.log, logs.current(partition.source)
    reach = max(partition.offset, max(tags.values(), default=-1) + 1)
    oldest, end = logs.span(partition.source, reach)
    anew = now.is_other_topic(before.topic_id)
    if anew:
        log.warning("%s: its topic was made anew, and is read from the start", partition.name)
        partition.offset = oldest
        tags.clear()
    else:
        if 0 <= before.epoch < now.epoch:
            common = logs.end_of_epoch(partition.source, before.epoch)
            end = end if common is None else common
        if end < reach:
            log.warning(
                "%s: its log was cut back from offset %d to %d. The series go on from there",
                *(partition.name, reach, end),
            )
    partition.log = now
    if anew or end < reach:
        _begin_era(partition, end)
    if partition.offset < oldest:
        _skip_deleted(partition, oldest)
    save(partition)


def _begin_era(partition: Partition, end: int) -> None:
    """Offsets from `end` on will hold other records, so no snapshot may claim to include them."""
    tags = partition.intake.tags
    partition.era += 1
    partition.offset = min(partition.offset, end)
    tags.update({name: min(tag, end - 1) for name, tag in tags.items()})
    write_snapshots(partition, partition.fleet.keys() | tags.keys())


def _skip_deleted(partition: Partition, oldest: int) -> None:
    log.warning(
        "%s: offsets %d to %d were deleted unread", partition.name, partition.offset, oldest - 1
    )
    partition.shared.tally.rejects.count_deleted(oldest - partition.offset)
    partition.offset = oldest
