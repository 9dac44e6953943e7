import pytest
from kafka import OffsetAndMetadata

from connectors.kafka.state.bookmark import Bookmark

SAVED_SAMPLE = '{"changemon":1,"offset":900,"epoch":4,"topic_id":"id","home":1,"clock":60.5}'


def test_the_saved_sample_still_opens():
    assert Bookmark.decode(OffsetAndMetadata(900, SAVED_SAMPLE, 4)) == (
        900,
        4,
        "id",
        1,
        60.5,
        None,
        0,
    )


@pytest.mark.parametrize("bookmark", [Bookmark(0, -1, "", 0), Bookmark(9, 2, "id", 3, 0.1)])
def test_a_round_trip(bookmark):
    assert Bookmark.decode(bookmark.encode()) == bookmark


@pytest.mark.parametrize("notes", ["", None, "AgAAAYw=", "[7]", "7", '{"offset":7}', SAVED_SAMPLE])
def test_an_offset_from_another_program_has_no_notes(notes):
    assert Bookmark.decode(OffsetAndMetadata(7, notes, -1)) == Bookmark(7)
