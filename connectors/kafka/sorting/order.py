"""Merges the records of a topic's partitions, so that each series' samples come oldest first."""

import math
import statistics
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from connectors.formats.reading import BadRecord, Reading

MAX_HELD = 200_000  # samples of a topic
FEWEST_HELD = 2000  # samples that a partition may hold, however many share that room


class Entry(NamedTuple):
    """A record, and what it was read as `at` a time of the process's own."""

    record: Any
    readings: list[Reading]
    fault: BadRecord | None
    at: float


@dataclass
class Queue:
    entries: list[Entry] = field(default_factory=list)
    size: int = 0


class Merge:
    """It only ever gives up the front of a partition, so that an offset says how far it has got."""

    def __init__(self, width: int) -> None:
        self.queues = [Queue() for _ in range(width)]
        self._room = max(MAX_HELD // width, FEWEST_HELD)

    def __bool__(self) -> bool:
        return any(queue.entries for queue in self.queues)

    def add(self, partition: int, entry: Entry) -> None:
        self.queues[partition].entries.append(entry)
        self.queues[partition].size += len(entry.readings) or 1

    def is_full(self, partition: int) -> bool:
        return self.queues[partition].size >= self._room

    def take(self, settled_at: float, behind: Collection[int]) -> list[list[Entry]]:
        """For each partition, entries that nothing still unread should come before.

        Those that came after `settled_at` may have overtaken another, and wait. Of the partitions
        that are `behind`, half of what they hold stays, to show what comes next.
        """
        stamps = [[entry.record.timestamp for entry in queue.entries] for queue in self.queues]
        horizon = min((statistics.median_low(stamps[each]) for each in behind), default=math.inf)
        # Counting, rather than stopping at the first that is late, lets no wild stamp hold it up.
        cuts = [
            min(sum(at <= horizon for at in own), sum(x.at <= settled_at for x in queue.entries))
            for own, queue in zip(stamps, self.queues, strict=True)
        ]
        self._widen(cuts)
        taken = [queue.entries[:cut] for queue, cut in zip(self.queues, cuts, strict=True)]
        for queue, entries in zip(self.queues, taken, strict=True):
            del queue.entries[: len(entries)]
            queue.size -= sum(len(entry.readings) or 1 for entry in entries)
        return taken

    def _widen(self, cuts: list[int]) -> None:
        """Move the cuts on, until no series leaves an older sample behind."""
        latest: dict[str, float] = {}
        noted = [0] * len(cuts)
        while noted != cuts:
            for number, queue in enumerate(self.queues):
                for entry in queue.entries[noted[number] : cuts[number]]:
                    for name, time, *_ in entry.readings:
                        latest[name] = max(time, latest.get(name, time))
            noted = list(cuts)
            for number, queue in enumerate(self.queues):
                for at in range(len(queue.entries), cuts[number], -1):
                    if any(x[1] < latest.get(x[0], x[1]) for x in queue.entries[at - 1].readings):
                        cuts[number] = at
                        break
