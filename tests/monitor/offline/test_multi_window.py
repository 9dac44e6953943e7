import numpy as np
import pytest

from monitor.offline import multi_window
from monitor.offline.multi_window import pruned_peaks
from tests.support.finished_series import piecewise_ar, random_filters

WINDOWS = [1000, 500, 200, 100]
SERIES = piecewise_ar(
    np.random.default_rng(0), [(1000, (0.8, -0.3)), (2000, (-0.5, 0.1)), (7000, (0.5, -0.5))]
)


@pytest.mark.parametrize("estimator", ["least_squares", "yule_walker"])
def test_the_papers_random_filter_experiment(estimator):
    rng = np.random.default_rng(1)
    found = [
        multi_window(random_filters(rng, 10_000), 2, WINDOWS, 4, "bic", 2, None, estimator).ranges
        for _ in range(100)
    ]
    counts = list(map(len, found))
    narrow = [any(a <= at <= b < a + 200 for a, b in one) for one in found for at in (1000, 3000)]
    assert np.mean(counts) == pytest.approx(1.98, abs=0.12)
    assert np.std(counts) <= 0.45
    assert np.mean(narrow) >= 0.9


def test_the_result_shows_each_step():
    result = multi_window(SERIES)
    assert result.ranges == [(900, 1099), (2900, 3099)]
    assert result.changes == {window: [1000, 3000] for window in WINDOWS}
    assert [result.filters[window].shape for window in WINDOWS] == [
        (n, 3) for n in (10, 20, 50, 100)
    ]
    assert len(result.scores) == len(SERIES)
    assert result.scores[[0, 500, 800, 900, 1099, 1100, 4000]].tolist() == [1, 2, 3, 4, 4, 3, 0]


@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (-1e200, 0), (1, 1e9)])
def test_units_change_nothing(scale, offset):
    assert multi_window(scale * SERIES + offset).changes == multi_window(SERIES).changes


def test_a_gap_keeps_its_positions():
    y = SERIES.copy()
    y[1500:2100] = np.nan
    assert multi_window(y).ranges == multi_window(SERIES).ranges


def test_the_limits_on_changes_and_segments_reach_the_kmeans():
    assert len(multi_window(SERIES, max_changes=1).ranges) == 1
    assert 1000 not in multi_window(SERIES, min_size=2).changes[1000]


def test_tolerance_admits_lower_peaks_and_pruning_drops_the_smallest_windows():
    ballots = [[(0, 39)], [(10, 29), (110, 129)], [(15, 24), (215, 224)]]
    assert pruned_peaks(ballots, tolerance=1, max_changes=3) == [(15, 24, 3)]
    assert len(pruned_peaks(ballots, tolerance=2, max_changes=3)) == 3
    assert pruned_peaks(ballots, tolerance=2, max_changes=2) == [(10, 29, 2), (110, 129, 1)]


@pytest.mark.parametrize("y", [[], [1, 2, 3], [0.1] * 500, [None] * 500])
def test_no_change_is_no_range(y):
    result = multi_window(y)
    assert result.ranges == []
    assert result.scores.tolist() == [0] * len(y)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("order", -1),
        ("windows", [100, 4]),
        ("windows", []),
        ("windows", 100),
        ("max_changes", "5"),
        ("penalty", "mdl"),
        ("tolerance", -1),
        ("min_size", 0),
        ("estimator", "burg"),
        ("y", np.zeros((9, 2))),
    ],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises((TypeError, ValueError), match=f"{name} must"):
        multi_window(**{"y": SERIES, name: value})
