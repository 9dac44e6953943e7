"""Records that go out at once, in no transaction, until the brokers acknowledge them."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from kafka import errors

from connectors.alert import Alert

MAX_PENDING_BYTES = 8 * 2**20  # kafka-python 3 queues without limit
TOO_LARGE = (errors.MessageSizeTooLargeError, errors.RecordListTooLargeError)


def pending_size(value: bytes | None) -> int:
    return len(value or b"") + 1024  # roughly what the library keeps beside it


@dataclass(frozen=True, slots=True)
class Refusal:
    """Errors that retrying cannot cure and the service can live with, and what to do on one."""

    errors: tuple[type[Exception], ...]
    handle: Callable[[Exception], None]


class Outbox:
    """`guard` raises once the partition may no longer write or wait."""

    def __init__(self, producer: Any, guard: Callable[[], None]) -> None:
        self._producer, self._guard = producer, guard
        self._pending: deque[tuple[Any, int, Refusal | None]] = deque()
        self._pending_bytes = 0
        self._waiting_since: float | None = None

    @property
    def full(self) -> bool:
        return self._pending_bytes > MAX_PENDING_BYTES

    @property
    def seconds_stalled(self) -> float:
        """How long `flush` has been waiting for one acknowledgement."""
        since = self._waiting_since
        return 0.0 if since is None else time.monotonic() - since

    def send(
        self, topic: str, value: bytes | None, refusal: Refusal | None = None, **record: Any
    ) -> None:
        self._guard()
        try:
            receipt = self._producer.send(topic, value, **record)
        except errors.KafkaError as error:
            _settle(error, refusal)
            return
        size = pending_size(value)
        self._pending.append((receipt, size, refusal))
        self._pending_bytes += size

    def flush(self) -> None:
        """Wait for every acknowledgement. A failed record fails each later flush too."""
        while self._pending:
            receipt, size, refusal = self._pending[0]
            self._await(receipt)
            if receipt.failed():
                _settle(receipt.exception, refusal)
            self._pending.popleft()
            self._pending_bytes -= size

    def _await(self, receipt: Any) -> None:
        self._waiting_since = time.monotonic()
        while not receipt.is_done:
            self._guard()
            time.sleep(0.002)
        self._waiting_since = None


def _settle(error: Exception, refusal: Refusal | None) -> None:
    if refusal is None or not isinstance(error, refusal.errors):
        raise error
    refusal.handle(error)


def alert_key(alert: Alert) -> bytes:
    return alert.series.encode(errors="backslashreplace")
