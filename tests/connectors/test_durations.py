import pytest

from connectors.durations import parse_duration


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("90s", 90), ("7d", 604_800), (" 1h 30m ", 5400), ("250ms", 0.25), ("1.5w", 907_200)],
)
def test_durations_become_seconds(text, seconds):
    assert parse_duration(text) == seconds


@pytest.mark.parametrize("text", ["", "7", "d", "-1h", "0s", "1M", "1 day", "9" * 400 + "y"])
def test_anything_else_is_refused_with_an_example(text):
    with pytest.raises(ValueError, match=r"is not a duration.*1h30m"):
        parse_duration(text)
