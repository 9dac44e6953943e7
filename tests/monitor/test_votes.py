from hypothesis import given
from hypothesis import strategies as st

from monitor.votes import ballot, tally


def test_a_change_votes_for_the_window_on_either_side():
    assert ballot([100, 30], 10) == [(20, 39), (90, 109)]


@given(st.dictionaries(st.integers(1, 20), st.lists(st.integers(20, 100), max_size=5)))
def test_a_samples_score_is_the_number_of_sizes_with_a_change_near_it(changes):
    plateaus = tally(ballot(boundaries, window) for window, boundaries in changes.items())
    scores = {at: score for first, last, score in plateaus for at in range(first, last + 1)}
    for at in range(125):
        near = [any(b - w <= at < b + w for b in boundaries) for w, boundaries in changes.items()]
        assert scores.get(at, 0) == sum(near)
