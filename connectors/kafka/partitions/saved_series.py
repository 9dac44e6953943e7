"""One series into the state topic and back: a snapshot now and then, and between them its tail."""

import logging
import time
import zlib
from functools import partial
from typing import Any

import numpy as np

from connectors.alert.wording import printable
from connectors.incidents import saved
from connectors.kafka.brokers.outbox import TOO_LARGE, Refusal
from connectors.kafka.intake.lane import Lane, Watched
from connectors.kafka.partitions.partition import Partition
from connectors.kafka.state.record import StateRecord, pack
from connectors.kafka.state.store import SAVES_PER_SNAPSHOT
from connectors.source.bounded_log import BoundedLog
from monitor import StateError

bounded_log = BoundedLog(logging.getLogger(__name__))


def write_state(partition: Partition, name: str) -> None:
    """Queue a series' snapshot or tail, or its tombstones if it is not watched.

    One that has alerted gets a snapshot, or each restore would raise the alert again.
    """
    intake = partition.intake
    lane = intake.lanes.get(name)
    if lane is None:
        partition.store.erase(name)
    elif lane.tails_left and name not in partition.alerted:
        samples = np.asarray(lane.tail, "<f8").tobytes()
        _write(partition, name, pack(samples, intake.stage_state(name)), lane.fed, is_tail=True)
        lane.tails_left -= 1
    else:
        _write(partition, name, snapshot_of(partition, name), lane.fed)
        lane.cut_tail(_saves_until_turn(name, partition.saves + 1))


def snapshot_of(partition: Partition, name: str) -> bytes:
    notes = (partition.intake.stage_state(name) or {}) | _notes(partition, name)
    return pack(partition.fleet.snapshot(name), notes)


def load_series(partition: Partition, name: str, snapshot: StateRecord, latest: StateRecord) -> int:
    """`latest` is the tail, or the snapshot again. Gives the samples lost between the two.

    Raises `StateError` for damage, and `ValueError` if its readings are now taken another way.
    """
    data, notes = snapshot.contents()
    own, told = ((notes or {}).pop(key, None) for key in ("lane", "incidents"))
    tail, notes = (b"", notes or None) if latest is snapshot else latest.contents()
    stage = partition.intake.restored_stage(name, notes)
    partition.fleet.restore(name, data)
    lane = Lane(_resume(partition, name, own, told or {}), stage)
    partition.intake.lanes[name] = lane
    samples, lacking = np.frombuffer(tail, "<f8").reshape(-1, 2).tolist(), latest.fed - snapshot.fed
    samples = samples[max(0, len(samples) - lacking) :]
    lane.before_tail, lane.tails_left = latest.fed - len(samples), _saves_until_turn(name, 0)
    for when, value in samples:
        lane.feed(when, value)
    return max(0, lacking - len(samples))


def _notes(partition: Partition, name: str) -> dict[str, Any]:
    """A series keeps the group of its first labels, or a replay would tell another group."""
    lane, incidents = partition.pipeline.lanes[name], partition.pipeline.incidents
    notes: dict[str, Any] = {"lane": lane.state()}
    if incidents and lane.lookout:
        told = {"group": lane.lookout.group, "group_by": incidents.settings.group_by}
        notes["incidents"] = told | {"lookout": saved.dump_lookout(lane.lookout)}
    return notes


def _resume(partition: Partition, name: str, state: Any, told: dict[str, Any]) -> Watched:
    incidents = partition.pipeline.incidents
    is_grouped_alike = incidents and told.get("group_by") == list(incidents.settings.group_by)
    lane = partition.pipeline.restore(name, state, told["group"] if is_grouped_alike else "")
    if incidents and lane.lookout:
        try:
            saved.load_lookout(told.get("lookout"), lane.lookout, incidents)
        except StateError as error:
            bounded_log.warning(
                "lookout", "%s may not be seen to come back: %s", printable(name), error
            )
    return lane


def _saves_until_turn(name: str, saves: int) -> int:
    """Series take turns, so that each checkpoint has an even share of the snapshots."""
    return (zlib.crc32(name.encode(errors="surrogatepass")) - saves) % SAVES_PER_SNAPSHOT


def _write(partition: Partition, name: str, data: bytes, fed: int, is_tail: bool = False) -> None:
    tag = max(partition.offset - 1, partition.intake.tags.get(name, -1))
    record = StateRecord(tag, time.time(), data, partition.era, partition.log.epoch, fed)
    refusal = Refusal(TOO_LARGE, partial(_too_large, partition, name, len(data)))
    partition.store.write(name, record, partition.log.topic_id, refusal, is_tail)


def _too_large(partition: Partition, name: str, size: int, _error: Exception) -> None:
    partition.shared.context.metrics.resets.inc()
    bounded_log.warning(
        "too_large",
        "%s cannot be saved: %d bytes is over the state topic's max.message.bytes",
        *(printable(name), size),
    )
