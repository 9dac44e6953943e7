"""Snapshots and tails, through more crashes than real brokers have time for."""

import random

import numpy as np
import pytest
from kafka import TopicPartition
from kafka.errors import ProducerFencedError

from connectors.fleet import Fleet
from connectors.kafka.intake.lane import MAX_TAIL
from connectors.kafka.partitions.checkpoint import checkpoint, publish, write_snapshots
from connectors.kafka.partitions.partition import Partition
from connectors.kafka.partitions.restore import claim, restore
from connectors.kafka.state.store import SAVES_PER_SNAPSHOT
from tests.connectors.kafka.partitions.lists import Lists
from tests.connectors.kafka.rig import START, STREAM
from tests.connectors.kafka.state.test_record import KEY, sample

TAIL = sample(3).with_name("tail_record_v3.bin")
RARE = {"false_alarm_interval": 1e12}


def quiet(steps, series=1):
    values = np.random.default_rng(0).normal(50, 1, (steps, series)).round(3).tolist()
    return [
        {"series": f"api{number or ''}", "time": START + 60 * step, "value": value}
        for step, row in enumerate(values)
        for number, value in enumerate(row)
    ]


def unbroken(samples):
    fleet = Fleet(lambda _: {}, 100)
    return fleet, [alert.id for each in samples if (alert := fleet.feed(*each.values()))]


def is_tail(record):
    return b"+/" in record.key


def of_series(brokers):
    return [record for record in brokers.state if not record.key.endswith(b"/")]


def with_a_tail(brokers):
    """An owner that has saved a snapshot of api at 100 samples, and its tail at 105."""
    owner = brokers.new_owner(**RARE)
    for offset in (100, 105):
        brokers.read_to(owner, offset)
        checkpoint(owner)
    assert [is_tail(record) for record in of_series(brokers)] == [False, True]
    return owner


@pytest.mark.parametrize("seed", range(8))
def test_crashes_compaction_and_late_writes_change_no_monitor_and_no_alert(seed, caplog):
    dice, brokers = random.Random(seed), Lists(STREAM)
    owner = brokers.new_owner()
    for offset in range(30, 2901, 30):
        brokers.read_to(owner, offset)
        dice.choice([checkpoint, checkpoint, publish])(owner)
        if dice.random() < 0.15:
            brokers.read_to(owner, offset + dice.randrange(60))
            if dice.random() < 0.5:
                write_snapshots(owner, sorted(owner.intake.changed)[:2])
                publish(owner)
            owner, ousted = brokers.new_owner(), owner
            brokers.read_to(ousted, ousted.offset + 1)
            with pytest.raises(ProducerFencedError):
                checkpoint(ousted)
            brokers.compact()
    brokers.read_to(owner, 3000)
    publish(owner)
    fleet, ids = unbroken(STREAM[:3000])
    assert brokers.alert_ids() == ids
    assert all(owner.fleet.snapshot(name) == fleet.snapshot(name) for name in fleet)
    assert "reset" not in caplog.text


def test_series_take_turns_at_snapshots_and_a_checkpoint_is_a_fraction_of_their_size():
    series, warm, rounds = 48, 600, 2 * SAVES_PER_SNAPSHOT
    brokers = Lists(quiet(warm + 5 * rounds, series))
    owner, written = brokers.new_owner(**RARE), []
    for step in range(warm, warm + 5 * rounds + 1, 5):
        brokers.read_to(owner, step * series)
        checkpoint(owner)
        written.append(of_series(brokers)[-series:])
    snapshots = [sum(not is_tail(record) for record in each) for each in written]
    sizes = [sum(len(record.value) for record in each) for each in written]
    assert (snapshots[0], sum(snapshots[1:])) == (series, 2 * series)
    assert max(snapshots[1:]) <= series / 4
    assert np.mean(sizes[1:]) < sizes[0] / 4


def test_the_saved_snapshot_and_tail_still_open():
    brokers = Lists(quiet(200), counters="api")
    brokers.send("changemon-state", sample(3).read_bytes(), key=KEY)
    brokers.send("changemon-state", TAIL.read_bytes(), key=KEY.replace(b"/0/", b"/0+/"))
    owner = Partition(TopicPartition("metrics", 0), brokers.new_process())
    claim(owner)
    restore(owner)
    assert (owner.fleet["api"].samples, owner.fleet["api"].last_time) == (102, 6060)
    assert owner.intake.stage_state("api") == {"rate": [6060, 9, 0.25]}


def test_a_long_tail_is_not_kept():
    brokers = Lists(quiet(3 * MAX_TAIL))
    owner = with_a_tail(brokers)
    brokers.read_to(owner, 3 * MAX_TAIL)
    assert len(owner.intake.lanes["api"].tail) <= 2 * MAX_TAIL
    checkpoint(owner)
    assert brokers.new_owner().fleet["api"].samples == 3 * MAX_TAIL


def test_a_restore_raises_no_alert_again():
    brokers = Lists(STREAM[:1500])
    for offset in range(60, 1501, 60):
        brokers.read_to(owner := brokers.new_owner(), offset)
        checkpoint(owner)
    assert brokers.alert_ids() == unbroken(STREAM[:1500])[1] != []


def test_an_alert_that_new_options_find_in_a_tail_is_sent():
    samples = quiet(300)
    brokers = Lists(
        samples[:200] + [each | {"value": each["value"] - 30} for each in samples[200:]]
    )
    owner = brokers.new_owner(direction="up")
    for offset in (200, 230):
        brokers.read_to(owner, offset)
        checkpoint(owner)
    assert (brokers.alert_ids(), is_tail(of_series(brokers)[-1])) == ([], True)
    brokers.new_owner()
    assert len(brokers.alert_ids()) == 1


def test_new_labels_and_a_counters_last_reading_survive():
    samples = [each | {"value": 60 * n} for n, each in enumerate(quiet(110))]
    brokers = Lists([*samples[:-1], samples[-1] | {"labels": {"team": "web"}}], counters="api")
    with_a_tail(brokers)
    brokers.read_to(owner := brokers.new_owner(), 106)
    assert owner.fleet["api"].timeline.state()[0]["last"][1] == 1
    brokers.read_to(owner, 110)
    checkpoint(owner)
    assert brokers.new_owner().fleet["api"].labels == {"team": "web"}


def test_a_tombstone_for_the_snapshot_resets_the_series_tail_and_all():
    brokers = Lists(quiet(110))
    owner = with_a_tail(brokers)
    brokers.read_to(owner, 110)
    write_snapshots(owner, ["api"])
    publish(owner)
    brokers.send("changemon-state", None, key=b"changemon/input/0/api")
    brokers.read_to(owner := brokers.new_owner(), 107)
    checkpoint(owner)
    assert brokers.new_owner().fleet["api"].samples == 2


def test_a_damaged_tail_costs_its_samples_and_is_reported_once(caplog):
    brokers = Lists(quiet(110))
    with_a_tail(brokers)
    of_series(brokers)[-1].value = b"junk"
    assert [brokers.new_owner().fleet["api"].samples for _ in range(2)] == [100, 100]
    assert caplog.text.count("api has a damaged snapshot, and goes on from an earlier one") == 1


def test_a_stale_snapshot_that_compaction_kept_is_reported_with_what_it_misses(caplog):
    brokers = Lists(quiet(300))
    owner, stale = with_a_tail(brokers), of_series(brokers)[0]
    for offset in range(110, 300, 5):
        brokers.read_to(owner, offset)
        checkpoint(owner)
    lost = owner.intake.lanes["api"].before_tail - 100
    brokers.send("changemon-state", stale.value, key=stale.key)
    brokers.compact()
    assert [brokers.new_owner().fleet["api"].samples for _ in range(2)] == [295 - lost] * 2
    assert caplog.text.count(f"api has a stale snapshot, and misses {lost} samples") == 1
