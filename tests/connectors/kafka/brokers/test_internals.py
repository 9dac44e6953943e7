"""The compiled reader gives what kafka-python's own gives."""

import struct
from contextlib import suppress
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from kafka import IsolationLevel, TopicPartition
from kafka.consumer.fetcher import Fetcher
from kafka.errors import CorruptRecordError
from kafka.record import MemoryRecords
from kafka.record.default_records import DefaultRecordBatchBuilder
from kafka.record.legacy_records import LegacyRecordBatchBuilder

from connectors.kafka.brokers.internals import QuickRecords
from connectors.kafka.brokers.wire import read_records

LOG_APPEND_TIME, CONTROL = 0x08, 0x20


def batch(records, base=100, codec=0, producer=-1, flags=0):
    """`records` are (gap before it, timestamp, key, value, headers)."""
    epoch = -1 if producer < 0 else 0
    builder = DefaultRecordBatchBuilder(2, codec, producer >= 0, producer, epoch, epoch, 2**20)
    place = -1
    for gap, *record in records:
        place += 1 + gap
        builder.append(place, *record)
    data = builder.build()
    struct.pack_into(">q", data, 0, base)
    data[22] |= flags
    return bytes(data)


def unpack(reader, data, start=100, **options):
    part = reader(start, TopicPartition("in", 0), MemoryRecords(data), **options)
    return [(r.offset, r.timestamp, r.key, r.value) for r in part.take()], part.next_fetch_offset


fields = st.none() | st.binary() | st.just(b"long" * 99)
headers = st.lists(st.tuples(st.text(), fields), max_size=2)
records = st.tuples(st.integers(0, 3), st.integers(0, 2**42), fields, fields, headers)


@given(
    st.lists(records, min_size=1, max_size=6),
    st.integers(0, 4),
    st.sampled_from([0, LOG_APPEND_TIME]),
    st.integers(100, 104),
)
def test_any_batch_with_any_codec_gaps_and_a_start_inside_it(records, codec, flags, start):
    data = batch(records, codec=codec, flags=flags) + batch(records, base=2**40)
    expected = unpack(Fetcher.PartitionRecords, data, start, check_crcs=False)
    assert unpack(QuickRecords, data, start, check_crcs=False) == expected


def test_control_batches_and_aborted_transactions_are_left_out():
    kept, aborted = (0, 5, None, b"kept", []), (0, 5, None, b"aborted", [])
    marker = batch([(0, 5, b"\0\0\0\0", b"", [])], base=102, producer=7, flags=CONTROL)
    options = {"check_crcs": False, "isolation_level": IsolationLevel.READ_COMMITTED}
    assert unpack(QuickRecords, batch([kept]) + marker, **options) == (
        [(100, 5, None, b"kept")],
        103,
    )
    data = batch([kept]) + batch([aborted], base=101, producer=7) + marker
    undone = [SimpleNamespace(producer_id=7, first_offset=101)]
    assert unpack(QuickRecords, data, aborted_transactions=undone, **options) == (
        [(100, 5, None, b"kept")],
        103,
    )


@pytest.mark.parametrize("codec", [0, 1])
def test_a_marker_that_compaction_emptied_beside_an_aborted_transaction(codec):
    empty = bytearray(batch([], producer=7, flags=CONTROL | codec))
    struct.pack_into(">i", empty, 23, 0)  # it keeps its one offset
    data = empty + batch([(0, 5, None, b"aborted", [])], base=101, producer=8)
    data += batch([(0, 5, b"\0\0\0\0", b"", [])], base=102, producer=8, flags=CONTROL)
    data += batch([(0, 5, None, b"kept", [])], base=103, producer=8)
    options = {"check_crcs": False, "isolation_level": IsolationLevel.READ_COMMITTED}
    undone = [SimpleNamespace(producer_id=8, first_offset=101)]
    found = unpack(QuickRecords, bytes(data), aborted_transactions=undone, **options)
    assert found == ([(103, 5, None, b"kept")], 104)


def test_the_old_message_format():
    builder = LegacyRecordBatchBuilder(1, 0, 2**20)
    builder.append(100, 5, b"key", b"1")
    assert unpack(QuickRecords, bytes(builder.build())) == ([(100, 5, b"key", b"1")], 101)


def test_a_damaged_batch_is_named():
    data = batch([(0, 5, None, b"41.2", [])]).replace(b"41.2", b"91.2")
    with pytest.raises(CorruptRecordError, match=r"in\[0\] at offset 100 is damaged"):
        unpack(QuickRecords, data)


def test_every_truncation_is_refused():
    body = batch([(0, 5, b"key", b"value" * 30, [])])[61:]
    for size in range(1, len(body)):
        with pytest.raises(ValueError, match=r"cut short|out of range"):
            read_records(body[:size], 0, 0, True)


@given(st.binary())
def test_no_bytes_make_it_read_outside_them(data):
    with suppress(ValueError):
        assert all((record.value or b"") in data for record in read_records(data, 0, 0, True))
