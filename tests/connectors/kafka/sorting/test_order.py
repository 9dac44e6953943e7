import math
import random

import pytest

from connectors.kafka.brokers.wire import Record
from connectors.kafka.sorting import order
from connectors.kafka.sorting.order import Entry, Merge
from connectors.kafka.sorting.records import MAX_BYTES, Place, decode, encode, load_places


def entry(name, time, stamp, at=0.0):
    return Entry(Record(0, stamp, None, None), [(name, time, 0.0, None, False)], None, at)


@pytest.mark.parametrize("seed", range(10))
def test_a_long_backlog_comes_out_in_order_in_bounded_memory(seed, monkeypatch):
    """One producer's clock is five hours ahead, and batches land on any partition."""
    monkeypatch.setattr(order, "MAX_HELD", 1200)
    monkeypatch.setattr(order, "FEWEST_HELD", 1)
    dice, logs, log = random.Random(seed), [[] for _ in range(4)], None
    for number in range(12_000):
        log = dice.choice(logs) if log is None or dice.random() < 0.2 else log
        time = number // 6 + 18_000 * (number % 6 == 0)
        log.append(entry(number % 6, time, 1000 * time))
    merge, latest, count = Merge(4), {}, 0
    while merge or any(logs):
        for number, log in enumerate(logs):
            while log and not merge.is_full(number):
                merge.add(number, log.pop(0))
        assert sum(queue.size for queue in merge.queues) <= 1200
        taken = merge.take(0.0, [number for number, log in enumerate(logs) if log])
        for name, time, *_ in sorted(each.readings[0] for own in taken for each in own):
            assert time > latest.get(name, -1)
            latest[name], count = time, count + 1
    assert count == 12_000


def test_a_new_record_waits_unless_an_older_one_has_overtaken_it():
    merge = Merge(3)
    for partition, each in enumerate(
        [entry("a", 2, 2), entry("a", 1, 1, at=9), entry("b", 1, 1, at=9)]
    ):
        merge.add(partition, each)
    assert list(map(len, merge.take(5.0, []))) == [1, 1, 0]


def test_the_copy_keeps_any_name_and_value_and_fits_a_record():
    readings = [
        (f"\udc80{number}" * 200, 1.5, math.inf, {"a": "b"}, True) for number in range(3000)
    ]
    values = list(encode(readings, 7))
    assert max(map(len, values)) <= MAX_BYTES
    assert [each for value in values for each in decode(value)[0]] == readings


def test_the_first_formats_still_open():
    state = b'[1, "id", [{"offset": 5, "tags": {"a": 9}}]]'
    assert (load_places(state, "id"), load_places(state, "new")) == ([Place(5, {"a": 9})], [])
    assert decode(b'[1,7,[["a",60.0,2.5,null,false]]]') == ([("a", 60.0, 2.5, None, False)], 7)
