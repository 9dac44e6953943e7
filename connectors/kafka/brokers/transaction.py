"""Records that readers see together or not at all, from the one writer who may send them."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from typing import Any, NamedTuple

from kafka import TopicPartition, errors

from connectors.kafka.brokers.internals import close_unsent
from connectors.kafka.brokers.outbox import MAX_PENDING_BYTES, TOO_LARGE, Refusal, pending_size
from connectors.kafka.errors import Restart

FRAMING = 100  # bytes that a batch of one record has beside its key and value


class Held(NamedTuple):
    topic: str
    value: bytes | None
    fields: dict[str, Any]

    @property
    def size(self) -> int:
        return len(self.value or b"") + len(self.fields.get("key") or b"") + FRAMING


class Transaction:
    """Holds its records until `commit`, since an open transaction holds up every reader.

    `guard` raises once the writer may no longer write or wait. `patience` is in seconds, and
    `limits` has the largest record that each topic may take.
    """

    def __init__(
        self,
        new_producer: Callable[[], Any],
        group_id: str,
        guard: Callable[[], None],
        patience: float,
        limits: defaultdict[str, int],
    ) -> None:
        self.held: list[Held] = []
        self._new_producer, self._group_id, self._guard = new_producer, group_id, guard
        self._producer: Any = None
        self._patience, self._limits, self._bytes = patience, limits, 0
        self._waiting_since: float | None = None

    @property
    def is_claimed(self) -> bool:
        return self._producer is not None

    @property
    def full(self) -> bool:
        return self._bytes > MAX_PENDING_BYTES

    @property
    def seconds_stalled(self) -> float:
        """How long it has been waiting for one answer of the brokers."""
        since = self._waiting_since
        return 0.0 if since is None else time.monotonic() - since

    def claim(self) -> None:
        """Undo what earlier writers left open, and have the brokers refuse them from now on."""
        self._guard()
        producer = self._new_producer()
        try:
            self.call(producer.init_transactions)
            self._guard()
        except BaseException:
            close_unsent(producer)
            raise
        self._producer = producer

    def close(self) -> None:
        if self._producer:
            close_unsent(self._producer)

    def send(
        self, topic: str, value: bytes | None, refusal: Refusal | None = None, **fields: Any
    ) -> None:
        record = Held(topic, value, fields)
        if refusal and record.size > self._limits[topic]:
            refusal.handle(errors.MessageSizeTooLargeError(f"it has {record.size:,} bytes"))
            return
        self.held.append(record)
        self._bytes += pending_size(value)

    def commit(self, offsets: dict[TopicPartition, Any] | None = None) -> int:
        """Write what is held, and these offsets of the group. Gives the last record's offset."""
        if not (self.held or offsets):
            return -1
        receipts = self._write()
        if offsets:
            self.call(partial(self._producer.send_offsets_to_transaction, offsets, self._group_id))
        self.call(self._producer.commit_transaction)
        self.held, self._bytes = [], 0
        return int(receipts[-1].value.offset) if receipts else -1

    def _write(self) -> list[Any]:
        self._guard()
        self._producer.begin_transaction()
        sent = [(each, self._producer.send(*each[:2], **each.fields)) for each in self.held]
        self.call(self._producer.flush)
        failed = [(record, receipt.exception) for record, receipt in sent if receipt.failed()]
        for record, error in failed:
            if isinstance(error, TOO_LARGE):  # it spoils this transaction, but not the next
                self._limits[record.topic] = min(record.size - 1, self._limits[record.topic])
        if failed:
            raise failed[0][1]
        return [receipt for _, receipt in sent]

    def call(self, request: Callable[[], Any]) -> Any:
        """These get a thread, as kafka-python can wait for ever once a coordinator has died."""
        answer: Future[object] = Future()

        def ask() -> None:
            try:
                answer.set_result(request())
            except Exception as error:
                answer.set_exception(error)

        self._waiting_since = time.monotonic()
        threading.Thread(target=ask, daemon=True).start()
        while not wait([answer], timeout=0.05).done:
            self._guard()
            if self.seconds_stalled > self._patience:
                raise Restart("the brokers do not finish a transaction")
        self._waiting_since = None
        return answer.result()
