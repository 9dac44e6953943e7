"""Every use of a private name of kafka-python, each with its reason."""

import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any

from kafka import codec
from kafka.consumer.fetcher import Fetcher
from kafka.coordinator.assignors.cooperative_sticky import CooperativeStickyAssignor
from kafka.errors import CorruptRecordError

from connectors.kafka.brokers.wire import Record, read_records

CLOSE_SECONDS = 2
_DECOMPRESS = (bytes, codec.gzip_decode, codec.snappy_decode, codec.lz4_decode, codec.zstd_decode)
_ABORT = b"\0\0"  # a marker's key is a version, and then this type


def close_unsent(producer: Any) -> None:
    """With records queued, `close` alone raises and leaves the sender retrying them."""

    def close() -> None:
        producer._sender.join(CLOSE_SECONDS)
        producer.close(timeout=CLOSE_SECONDS)

    producer._sender.force_close()
    threading.Thread(target=close, daemon=True).start()


def ask(consumer: Any, broker: int, request: Any) -> Any:
    """No client has a method for OffsetForLeaderEpoch, or for sending a request of one's own."""
    network = consumer._manager
    return network.run(network.send, request, broker, consumer.config["request_timeout_ms"])


class Assignor(CooperativeStickyAssignor):  # type: ignore[misc]
    """Tells of each rebalance's end. A listener hears only of those that move its partitions."""

    on_joined: Callable[[], None]

    def on_assignment(self, assignment: Any, generation: int) -> None:
        super().on_assignment(assignment, generation)
        self.on_joined()


class Membership:
    """A consumer's place in its group, of which kafka-python shows little."""

    def __init__(self, consumer: Any) -> None:
        self.settled = False
        self.may_rejoin = True  # the library rejoins at once, and reads nothing until it has
        self._joined_at = 0.0
        self._unclaimed: bytes | None = None
        self._coordinator = coordinator = consumer._coordinator
        self._join, needs_rejoin = coordinator._do_join_and_sync_async, coordinator.need_rejoin
        coordinator._do_join_and_sync_async = self._join_once
        coordinator.need_rejoin = lambda: self.may_rejoin and needs_rejoin()
        consumer.config["partition_assignment_strategy"][0].on_joined = self._joined

    @property
    def has_coordinator(self) -> bool:
        return self._coordinator.coordinator_id is not None

    @property
    def seconds_unheard(self) -> float:
        """Since the last heartbeat. There are none during a rebalance."""
        heard_at = max(self._joined_at, self._coordinator.heartbeat.last_receive)
        return float(time.monotonic() - heard_at) if self.settled else 0.0

    @property
    def is_fenced(self) -> bool:
        """kafka-python only stops its heartbeats, and joining again would fence the other."""
        coordinator = self._coordinator
        stopped = coordinator.stable() and not coordinator._heartbeat_enabled
        return bool(self.settled and stopped and not coordinator.rejoining)

    async def _join_once(self) -> bytes | None:
        """kafka-python drops an assignment that comes between two polls, and rebalances again."""
        self.settled = False
        # When new partitions are the cause, it also forgets a join that outlasts its poll.
        self._coordinator.request_rejoin()
        if self._unclaimed is None or not self._coordinator.rebalance_in_progress():
            self._unclaimed = await self._join()
        return self._unclaimed

    def _joined(self) -> None:
        self._joined_at, self._unclaimed, self.settled = time.monotonic(), None, True


def unpack_quickly(consumer: Any) -> None:
    """kafka-python unpacks records at about twice the cost of all else that the service does.

    It also fails at a transaction's marker that compaction has emptied.
    """
    consumer._fetcher.PartitionRecords = QuickRecords


class QuickRecords(Fetcher.PartitionRecords):  # type: ignore[misc]
    """One partition's part of a fetch."""

    def _unpack_records(self, source: Any, fetched: Any, *deserializers: Any) -> Iterator[Any]:
        for batch in iter(fetched.next_batch, None):
            if batch.magic < 2:
                yield from self._unpack_old(source, batch, *deserializers)
                continue
            self.leader_epoch = batch.leader_epoch
            records = self._records_in(batch)
            if not self._is_left_out(batch, records):
                for record in records:
                    self.next_fetch_offset = record.offset + 1
                    yield record
            self.next_fetch_offset = batch.next_offset  # compaction may have taken the last ones
        self.bytes_read = fetched.size_in_bytes()
        self.drain()

    def _unpack_old(self, source: Any, batch: Any, *deserializers: Any) -> Iterator[Any]:
        alone = SimpleNamespace(next_batch=partial(next, iter([batch]), None))
        part = Fetcher.PartitionRecords(0, source, alone, *deserializers, self.check_crcs)
        for record in part.take():
            self.next_fetch_offset = record.offset + 1
            yield record

    def _is_left_out(self, batch: Any, records: list[Record]) -> bool:
        """Markers and aborted records are. Compaction can leave a marker's batch empty."""
        if self.aborted_transactions:
            self._consume_aborted_transactions_up_to(batch.last_offset)
        if batch.is_control_batch:
            if records and (records[0].key or b"")[2:4] == _ABORT:
                self.aborted_producer_ids.discard(batch.producer_id)
            return True
        return bool(self.aborted_producer_ids and self._is_batch_aborted(batch))

    def _records_in(self, batch: Any) -> list[Record]:
        own_times = batch.timestamp_type == batch.CREATE_TIME
        base_time = batch.first_timestamp if own_times else batch.max_timestamp
        try:
            if self.check_crcs and not batch.validate_crc():
                raise ValueError("its checksum is wrong")
            if not batch.records_count:
                return []
            body = bytes(batch._buffer[batch.HEADER_STRUCT.size :])
            body = bytes(_DECOMPRESS[batch.compression_type](body))
            return read_records(body, batch.base_offset, base_time, own_times)
        except Exception as error:  # each codec has errors of its own
            topic, partition = self.topic_partition
            place = f"{topic}[{partition}] at offset {batch.base_offset}"
            raise CorruptRecordError(f"the batch in {place} is damaged: {error}") from error
