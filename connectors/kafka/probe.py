"""A thread that notices an outage, which kafka-python rides out in silence."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import compress
from typing import Any

from kafka import TopicPartition, errors

from connectors.kafka.brokers.logs import Logs
from connectors.kafka.partitions.partition import Partition
from connectors.kafka.silence import TopicWatch

PROBE_SECONDS = 1.0
PROBE_TIMEOUT_MS = 4000


class Probe(threading.Thread):
    """Asks for the input's end offsets, which shows both the lag and whether the brokers answer."""

    def __init__(
        self,
        consumer: Any,
        partitions: Callable[[], Sequence[Partition]],
        any_topic: str,
        logs: Logs,
        copies: dict[str, str],
    ) -> None:
        super().__init__(daemon=True)
        self.problem: str | None = None
        self.closed = threading.Event()
        self._consumer, self._partitions = consumer, partitions
        self._logs, self._copies = logs, copies
        self.newly_sorted: str | None = None  # an input of `copies` whose copy has appeared
        self.watches: dict[str, TopicWatch] = {}  # of the topics whose first partition it has
        self._stand_in = TopicPartition(any_topic, 0)

    def run(self) -> None:
        # The request may queue behind a fetch that is waiting for records.
        timeout_ms = PROBE_TIMEOUT_MS + self._consumer.config["fetch_max_wait_ms"]
        while not self.closed.wait(PROBE_SECONDS):
            partitions = self._partitions()
            sources = [partition.source for partition in partitions] or [self._stand_in]
            self.watches = {
                topic: self.watches.get(topic) or TopicWatch()
                for topic, number in (each.source for each in partitions)
                if number == 0
            }
            wholes = {
                topic: [TopicPartition(topic, n) for n in range(self._logs.width(topic))]
                for topic in self.watches
            }
            try:
                ends = self._consumer.end_offsets(sources, timeout_ms=timeout_ms)
            except Exception as error:
                self.problem = f"the brokers do not answer ({type(error).__name__})"
                continue
            self.problem = None
            for partition in partitions:
                stable_end = ends[partition.source]  # before the first open transaction
                end = max(stable_end, self._high_watermark(partition.source))
                partition.lag.update(partition.offset, end, stable_end)
            for topic, whole in wholes.items():
                self._tell(self.watches[topic], whole, ends, timeout_ms)
            with suppress(Exception):  # an outage shows above
                widths = (
                    self._logs.current_widths(list(self._copies.values())) if self._copies else []
                )
                self.newly_sorted = next(compress(self._copies, widths), None)

    def _tell(self, watch: TopicWatch, whole: list[Any], ends: Any, timeout_ms: int) -> None:
        try:
            if others := [source for source in whole if source not in ends]:
                ends = ends | self._consumer.end_offsets(others, timeout_ms=timeout_ms)
        except Exception:  # another process reports what ails its partition
            watch.excuse()
        else:
            watch.hear(sum(ends[source] for source in whole))

    def _high_watermark(self, source: TopicPartition) -> int:
        try:
            return self._consumer.highwater(source) or 0
        except (errors.IllegalStateError, KeyError):  # it has just been handed on
            return 0
