"""Takes a topic over from the owners of its partitions, and hands their series on to its copy."""

import logging
import time
from contextlib import ExitStack
from dataclasses import replace

from kafka import TopicPartition

from connectors.kafka.brokers.outbox import TOO_LARGE, Refusal
from connectors.kafka.brokers.transaction import Transaction
from connectors.kafka.partitions.partition import Partition, Shared
from connectors.kafka.partitions.restore import claim, restore
from connectors.kafka.partitions.saved_series import snapshot_of
from connectors.kafka.sorting.records import Place, place_of
from connectors.kafka.state.record import StateRecord
from connectors.kafka.state.store import StateStore

log = logging.getLogger(__name__)


def hand_over(sources: list[TopicPartition], shared: Shared, out: Transaction) -> list[Place]:
    """It may be done again until its caller commits, which erases the old state."""
    copy, places = shared.sorted_as[sources[0].topic], []
    left_behind: list[tuple[StateStore, str]] = []
    width = shared.clients.logs.current_width(copy)
    alone = replace(shared, partitions=lambda: partitions[:1])
    partitions = [Partition(source, alone) for source in sources]
    with ExitStack() as stack:
        for partition in partitions:  # all first: one's open transaction holds up another's restore
            stack.callback(partition.transaction.close)
            claim(partition)
        while partitions:
            restore(partition := partitions[0])
            store = StateStore(shared.section, partition.source, out)
            store.home = partition.store.home
            for name, lane in partition.intake.lanes.items():
                left_behind.append((store, name))
                key = name.encode(errors="surrogatepass")
                saved = StateRecord(-1, time.time(), snapshot_of(partition, name), fed=lane.fed)
                place = place_of(partition.intake.read_as(name), width)
                out.send(copy, saved.encode(key, ""), _REFUSAL, key=key, partition=place)
                if out.full:
                    out.commit()
            tags = partition.intake.tags.items()
            places.append(
                Place(partition.offset, {partition.intake.read_as(x): t for x, t in tags})
            )
            del partitions[0]
    for store, name in left_behind:
        store.erase(name)
    return places


_REFUSAL = Refusal(TOO_LARGE, lambda error: log.warning("a series warms up again: %s", error))
