"""A whole topic that falls silent. The owner of its first partition watches all of them."""

import math
import time
from collections.abc import Collection

from connectors.kafka.partitions.partition import Partition
from connectors.pipeline.absence import LONGEST_WAIT, Silences

SHORTEST = 60.0  # seconds: producers commonly gather their records for up to as long


class TopicWatch:
    """Told the sum of the topic's end offsets, whenever the brokers give it."""

    def __init__(self) -> None:
        self._end: int | None = None
        self._moved_at, self._pauses = time.time(), Silences()
        self._quiet, self._has_moved = 0.0, False

    def hear(self, end: int) -> None:
        now = time.time()
        if self._end is not None and end != self._end:
            self._pauses.note(now, now - self._moved_at, SHORTEST)
            self._moved_at, self._has_moved = now, True
        self._end, self._quiet = end, now - self._moved_at

    def excuse(self) -> None:
        """Producers were cut off too, so their silence says nothing."""
        self._moved_at, self._quiet = time.time(), 0.0

    def report(self, first: Partition, owned: Collection[Partition]) -> None:
        pipeline, has_moved, self._has_moved = first.pipeline, self._has_moved, False
        was, now = pipeline.silent_since, pipeline.now if pipeline.now > -math.inf else time.time()
        if has_moved:
            pipeline.speak_again(now)
        elif was is None and self._end and self._is_overdue(first, owned):
            pipeline.fall_silent(now - self._quiet, now)
        if pipeline.silent_since != was:
            first.tick()
            first.checkpoint_due = 0.0
        if not first.courier:
            is_silent = pipeline.silent_since is not None
            first.shared.context.metrics.show_silence(first.topic, is_silent)

    def _is_overdue(self, first: Partition, owned: Collection[Partition]) -> bool:
        if self._quiet < max(SHORTEST, self._pauses.patience(1.0, time.time())):
            return False
        own = [each for each in owned if each.source.topic == first.source.topic]
        lanes = (lane for each in own for lane in list(each.pipeline.lanes.values()))
        soonest = min((lane.patience() for lane in lanes), default=LONGEST_WAIT)
        return self._quiet > soonest and not any(each.lag.records for each in own)
