"""Two threads that notice what kafka-python keeps quiet about: an outage and a freeze."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

from kafka import TopicPartition

from connectors.kafka.errors import Restart
from connectors.kafka.partition import Partition

PROBE_SECONDS = 1.0
PROBE_TIMEOUT_MS = 4000
PULSE_SECONDS = 0.1


class Probe(threading.Thread):
    """Asks for the input's end offsets, which shows both the lag and whether the brokers answer."""

    def __init__(
        self,
        consumer: Any,
        partitions: Callable[[], Sequence[Partition]],
        any_topic: str,
        closed: threading.Event,
    ) -> None:
        super().__init__(daemon=True)
        self.problem: str | None = None
        self._consumer, self._partitions, self._closed = consumer, partitions, closed
        self._stand_in = TopicPartition(any_topic, 0)

    def run(self) -> None:
        # The request may queue behind a fetch that is waiting for records.
        timeout_ms = PROBE_TIMEOUT_MS + self._consumer.config["fetch_max_wait_ms"]
        while not self._closed.wait(PROBE_SECONDS):
            partitions = self._partitions()
            sources = [partition.source for partition in partitions] or [self._stand_in]
            try:
                ends = self._consumer.end_offsets(sources, timeout_ms=timeout_ms)
            except Exception as error:
                self.problem = f"the brokers do not answer ({type(error).__name__})"
                continue
            self.problem = None
            for partition in partitions:
                partition.lag.update(partition.offset, ends[partition.source])


class Pulse(threading.Thread):
    """Notices that the whole process stood still, before the group has had time to say so."""

    def __init__(self, session_seconds: float, closed: threading.Event) -> None:
        super().__init__(daemon=True)
        self._limit, self._closed = session_seconds, closed
        self._last_beat = time.monotonic()

    def run(self) -> None:
        # A late beat is never recorded, so `check` goes on failing.
        while not self._closed.wait(PULSE_SECONDS):
            now = time.monotonic()
            if now - self._last_beat > self._limit:
                return
            self._last_beat = now

    def check(self) -> None:
        if time.monotonic() - self._last_beat > self._limit:
            raise Restart(
                "this process was frozen past session_timeout_ms, and lost its partitions"
            )
