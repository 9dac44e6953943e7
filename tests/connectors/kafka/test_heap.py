import gc
import weakref

import pytest

from connectors.kafka import heap
from connectors.kafka.partitions.checkpoint import checkpoint
from connectors.source.board import Board
from tests.connectors.kafka.partitions.lists import Lists
from tests.connectors.kafka.rig import STREAM


@pytest.fixture
def lists(monkeypatch):
    monkeypatch.setattr(heap, "SERIES_PER_FREEZE", 3)
    samples = [{"series": f"s{number}", "value": 1} for number in range(3)]
    yield Lists(samples, samples)
    gc.unfreeze()


def full_partition(lists, number):
    partition = lists.new_owner(number)
    lists.read_to(partition, 3)
    return partition


def is_collected_with_the_rest(thing):
    return any(each is thing for each in gc.get_objects())


def test_the_collector_passes_over_series_and_still_frees_a_partition_that_was_handed_on(lists):
    kept, lost, tended = full_partition(lists, 0), full_partition(lists, 1), heap.Heap()
    tended.tend([kept, lost])
    assert not is_collected_with_the_rest(kept.fleet["s0"])

    lost.owned = False
    tended.tend([kept])  # while a job or the probe still has it
    lost = weakref.ref(lost)
    gc.collect()
    assert lost() is None

    tended.tend([kept])
    assert not is_collected_with_the_rest(kept.fleet["s0"])


def test_a_series_has_no_cycles_so_one_that_expires_needs_no_collector():
    lists = Lists(STREAM, board=Board(is_asked_for=True))
    partition = lists.new_owner()
    lists.read_to(partition, len(STREAM))
    checkpoint(partition)
    partition.lag.caught_up_at = 1e12
    gc.collect()
    gc.disable()
    try:
        partition.tick()
        assert (len(partition.fleet), gc.collect()) == (0, 0)
    finally:
        gc.enable()
