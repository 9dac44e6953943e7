"""Brings a newly assigned partition back to where its last owner saved it."""

import logging
import time

from kafka import TopicPartition

from connectors.alert.wording import printable
from connectors.kafka.partitions.align import align
from connectors.kafka.partitions.checkpoint import write_snapshots
from connectors.kafka.partitions.layout import check_layout
from connectors.kafka.partitions.partition import Partition
from connectors.kafka.partitions.saved_series import load_series
from connectors.kafka.state.bookmark import Bookmark
from connectors.kafka.state.record import StateRecord
from connectors.kafka.state.store import SavedState, Shelf
from connectors.source.bounded_log import BoundedLog
from monitor import StateError

log = logging.getLogger(__name__)
bounded_log = BoundedLog(log, burst=20)


def claim(partition: Partition) -> None:
    """Before anything of it is read, so that no earlier owner can add to that."""
    partition.transaction.claim()


def restore(partition: Partition) -> None:
    began = time.monotonic()
    partition.log = partition.shared.clients.logs.current(partition.source)
    bookmark = partition.committed = _committed(partition, partition.source)
    # A partition that is new knows that only from the first one's notes.
    notes = bookmark or _committed(partition, TopicPartition(partition.source.topic, 0))
    if notes and not partition.log.is_other_topic(notes.topic_id or ""):
        partition.width = notes.width
    check_layout(partition)
    saved = _find_state(partition, bookmark)
    if bookmark and bookmark.offset and not saved.used_before:
        _reset(partition, "the state topic has nothing for it, so its series warm up again")
    _place(partition, bookmark, saved)

    _load_all(partition, saved)
    partition.pipeline.set_clock()
    if partition.courier:
        partition.courier.drop_hints()
    _repair(partition, saved)
    if bookmark:
        partition.intake.advance(bookmark.clock)
        partition.pipeline.silent_since = bookmark.silent_since
    align(partition)
    log.info(
        "%s: restored %d series in %.2f s, reading from offset %d",
        *(partition.name, len(partition.fleet), time.monotonic() - began, partition.offset),
    )


def _committed(partition: Partition, source: TopicPartition) -> Bookmark | None:
    consumer = partition.shared.clients.consumer
    timeout_ms = consumer.config["request_timeout_ms"]
    committed = consumer.committed(source, metadata=True, timeout_ms=timeout_ms)
    return committed and Bookmark.decode(committed)


def _find_state(partition: Partition, bookmark: Bookmark | None) -> SavedState:
    """State stays in the partition that the bookmark names, however the state topic grows."""
    clients, number = partition.shared.clients, partition.source.partition
    count = clients.logs.current_width(partition.shared.section.state_topic)

    def load(home: int) -> SavedState:
        partition.store.home = home
        return partition.store.load(clients.reader, partition.log.topic_id, partition.guard)

    if bookmark and bookmark.home is not None and bookmark.home < count:
        return load(bookmark.home)
    saved = load(number % count)
    if bookmark and bookmark.offset and not saved.snapshots.records:
        # With no note of its place, it may lie where a narrower state topic had it.
        earlier_homes = dict.fromkeys(number % fewer for fewer in range(count, 0, -1))
        for home in list(earlier_homes)[1:]:
            if (found := load(home)).snapshots.records:
                return found
        partition.store.home = number % count
    return saved


def _place(partition: Partition, bookmark: Bookmark | None, saved: SavedState) -> None:
    """Set the offset, and the log that it is in. `align` sees whether that log still stands."""
    logs = partition.shared.clients.logs
    oldest, end = logs.span(partition.source, bookmark.offset if bookmark else 0)
    records = list(map(saved.latest, saved.snapshots.records))
    partition.era = max((record.era for record in records), default=0)
    places = [(record.tag + 1, record.epoch) for record in records if record.era == partition.era]
    furthest, epoch = max(places, default=(0, -1))
    if bookmark and _of_an_earlier_topic(bookmark, partition, end, bool(places) and not furthest):
        log.warning("%s: its topic was made anew, and is read from the start", partition.name)
        partition.offset = oldest
    elif bookmark:
        partition.offset = bookmark.offset
        furthest, epoch = max((furthest, epoch), (bookmark.offset, bookmark.epoch))
    elif (
        partition.shared.section.client.get("auto_offset_reset") == "latest"
        and not partition.is_copy
    ):
        partition.offset = max(oldest, min(places)[0]) if places else end
    else:
        partition.offset = oldest
    partition.log = partition.log._replace(epoch=epoch)

    if partition.offset < furthest and (bookmark is None or bookmark.topic_id is None):
        log.warning(
            "%s: the group's offset, %d, may have been moved back. Its series have seen the records"
            " up to %d, and skip them. To replay, use a new group_id",
            *(partition.name, partition.offset, furthest - 1),
        )


def _of_an_earlier_topic(
    bookmark: Bookmark, partition: Partition, end: int, only_void_tags: bool
) -> bool:
    if bookmark.topic_id is None:
        return bookmark.offset > end and only_void_tags
    return partition.log.is_other_topic(bookmark.topic_id)


def _load_all(partition: Partition, saved: SavedState) -> None:
    snapshots, left_out = saved.snapshots, 0
    for name in list(snapshots.records):
        partition.guard()
        latest = saved.latest(name)
        snapshot = snapshots.records.pop(name)  # frees each as its monitor is built
        saved.tails.records.pop(name, None)
        is_watched = partition.intake.wants(name)
        if not (is_watched and partition.shared.has_room()):
            for shelf in (snapshots, saved.tails):
                shelf.buried.discard(name)
                shelf.damaged.pop(name, None)
            left_out += is_watched
            continue
        if latest.tag >= partition.offset and latest.era == partition.era:
            partition.intake.tags[name] = latest.tag
        _load_one(partition, name, snapshot, latest, snapshots)
    if left_out:
        _reset(partition, f"{left_out} series would pass series.max_series, and stay out", left_out)


def _load_one(
    partition: Partition, name: str, snapshot: StateRecord, latest: StateRecord, shelf: Shelf
) -> None:
    try:
        lost = load_series(partition, name, snapshot, latest)
    except StateError as error:
        shelf.damaged[name] = error.with_traceback(None)
    except ValueError as change:
        _reset(partition, f"{printable(name)} warms up again: {change}")
        shelf.buried.add(name)
    else:
        if lost and name not in shelf.damaged:
            _reset(partition, f"{printable(name)} has a stale snapshot, and misses {lost} samples")
            shelf.buried.add(name)


def _repair(partition: Partition, saved: SavedState) -> None:
    """Compaction keeps a key's last record, so make that the right one."""
    snapshots, tails = saved.snapshots, saved.tails
    damaged = tails.damaged | snapshots.damaged
    for name, error in damaged.items():
        outcome = "goes on from an earlier one" if name in partition.fleet else "warms up again"
        _reset(partition, f"{printable(name)} has a damaged snapshot, and {outcome}: {error}")
    amiss = snapshots.buried | tails.buried | damaged.keys() | tails.records.keys()
    for name in amiss & partition.intake.lanes.keys():
        partition.intake.lanes[name].tails_left = 0
    write_snapshots(partition, amiss)
    for name in amiss:
        partition.store.erase(name, only_tail=True)


def _reset(partition: Partition, message: str, count: int = 1) -> None:
    partition.shared.context.metrics.resets.inc(count)
    bounded_log.warning("reset", "%s: state reset: %s", partition.name, message)
