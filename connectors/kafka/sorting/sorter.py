"""The thread that copies a topic, in the process that has the copy's first partition."""

import threading
from contextlib import ExitStack, suppress
from dataclasses import replace

from kafka import TopicPartition, errors

from connectors.alert.wording import printable
from connectors.kafka.brokers.internals import CLOSE_SECONDS
from connectors.kafka.errors import Abandoned, RegistryUnavailable, Restart
from connectors.kafka.partitions.lag import Lag
from connectors.kafka.partitions.partition import Shared
from connectors.kafka.sorting.shift import Shift

IDLE_SECONDS, RETRY_SECONDS = 0.1, 1.0


class Sorter(threading.Thread):
    """Like the incidents' stage, it recovers by itself, so that the monitors need no restore."""

    def __init__(self, topic: str, shared: Shared) -> None:
        super().__init__(name="sorter", daemon=True)
        self.first = TopicPartition(shared.sorted_as[topic], 0)
        self.lags: dict[TopicPartition, Lag] = {}
        self._topic, self._shared = topic, shared
        self._closing = threading.Event()
        self._problem: str | None = None
        self._failure: Exception | None = None

    @property
    def problem(self) -> str | None:
        if self._failure:
            raise self._failure
        return self._problem if self._is_host() else None

    def close(self) -> None:
        self._closing.set()
        self.join(2 * CLOSE_SECONDS)

    def run(self) -> None:
        while not self._closing.wait(IDLE_SECONDS):
            try:
                with ExitStack() as stack, suppress(Abandoned):
                    self._guard()
                    self._problem = self._problem or f"{self._topic} is not being sorted yet"
                    shift = Shift(self._topic, replace(self._shared, guard=self._guard), stack)
                    self.lags = shift.lags
                    while shift.copy_some():
                        self._problem = shift.problem
            except (errors.KafkaError, Restart, RegistryUnavailable) as error:
                self._problem = f"{self._topic} is not being sorted: {printable(str(error))}"
                self._closing.wait(RETRY_SECONDS)
            except Exception as error:
                self._failure = error
                return
            self.lags = {}

    def _is_host(self) -> bool:
        return any(each.source == self.first for each in self._shared.partitions())

    def _guard(self) -> None:
        if self._closing.is_set() or not self._is_host():
            raise Abandoned
        self._shared.guard()
