from pathlib import Path

import pytest

from connectors.fleet import Fleet
from connectors.kafka.state import record as state_record
from connectors.kafka.state.record import StateRecord, pack
from connectors.kafka.state.store import Shelf
from monitor import StateError

KEY = b"changemon/metrics/0/api"
RECORD = StateRecord(41, 1.5, pack(b"snapshot"))
RATE = {"rate": [5940, 7, 0.5]}


def sample(version):
    return Path(__file__).with_name(f"state_record_v{version}.bin")


def write_sample():
    snapshot, _ = StateRecord.decode(KEY, sample(1).read_bytes(), "id").contents()
    record = StateRecord(99, 1.5, pack(snapshot, RATE), 3, 4, 100)
    with sample(state_record.VERSION).open("xb") as file:
        file.write(record.encode(KEY, "id"))


@pytest.mark.parametrize(
    ("version", "later_facts"),
    [(1, (0, -1, 0, None)), (2, (3, 4, 0, RATE)), (3, (3, 4, 100, RATE))],
)
def test_the_saved_samples_still_open(version, later_facts):
    record = StateRecord.decode(KEY, sample(version).read_bytes(), "id")
    fleet, (snapshot, stage) = Fleet(lambda _: {}, 1), record.contents()
    fleet.restore("api", snapshot)
    assert (record.tag, record.active_at, fleet["api"].samples) == (99, 1.5, 100)
    assert (record.era, record.epoch, record.fed, stage) == later_facts


def test_a_tail_may_begin_with_any_bytes():
    assert StateRecord(0, 0, pack(b"CMKG\n")).contents() == (b"CMKG\n", None)


def test_a_tag_from_an_earlier_topic_of_the_same_name_is_void():
    record = StateRecord.decode(KEY, RECORD.encode(KEY, "old"), "new")
    assert (record.tag, record.contents()) == (-1, (b"snapshot", None))


def test_any_flipped_bit_any_cut_and_another_key_are_refused():
    value = RECORD.encode(KEY, "id")
    flipped = [value[:at] + bytes([value[at] ^ 1]) + value[at + 1 :] for at in range(len(value))]
    cut = [value[:size] for size in range(len(value))]
    for key, data in [(b"other", value), *((KEY, each) for each in flipped + cut)]:
        with pytest.raises(StateError):
            StateRecord.decode(key, data, "id")


def test_a_later_version_says_so(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(state_record, "VERSION", 99)
        value = RECORD.encode(KEY, "id")
    with pytest.raises(StateError, match="needs a newer changemon"):
        StateRecord.decode(KEY, value, "id")


def test_the_highest_tag_wins_and_is_marked_for_writing_again():
    saved = Shelf()
    saved.add("api", RECORD)
    saved.add("api", StateRecord(40, 9.0, b"stale"))
    assert (saved.records, saved.buried) == ({"api": RECORD}, {"api"})
    saved.add("api", RECORD)
    assert not saved.buried


def test_after_the_log_is_cut_back_a_lower_tag_wins():
    saved, newer = Shelf(), StateRecord(7, 2.0, b"newer", era=1)
    for record in (RECORD, newer, RECORD):
        saved.add("api", record)
    assert saved.records == {"api": newer}
