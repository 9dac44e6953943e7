import math

import numpy as np
import pytest

from monitor.offline import segment_independent


def three_means(seed, n=1000, columns=1):
    means = np.repeat([-1, 0, 1], [n // 5, 3 * n // 5, n // 5])
    return means[:, None] + np.random.default_rng(seed).normal(size=(n, columns))


@pytest.mark.parametrize("columns", [1, 4])
def test_the_papers_three_means_are_found(columns):
    runs = [three_means(seed, columns=columns) for seed in range(60)]
    found = [segment_independent(x, 10, lambda n: 2 * math.log(n)) for x in runs]
    right = [len(changes) == 2 and np.allclose(changes, [200, 800], atol=30) for changes in found]
    assert np.mean(right) >= 0.9


def test_lighter_penalties_find_more():
    x = three_means(0)
    aic, hq, bic, huge = (len(segment_independent(x, 300, p, 1)) for p in ("aic", "hq", "bic", 1e4))
    assert aic > hq > bic > huge == 0


def test_a_given_variance_is_in_the_datas_units():
    x = 100 * three_means(0)
    assert len(segment_independent(x, penalty=20, variance=100**2)) == 2
    assert segment_independent(x, penalty=20, variance=1000**2) == []


def test_missing_rows_keep_their_positions():
    assert segment_independent([None, 1, 1, math.nan, 1, 1, None, 7, 7, 7, 7]) == [7]


@pytest.mark.parametrize("x", [[], [1], [0.1] * 50, [None] * 5, np.zeros((9, 0))])
def test_nothing_to_segment_gives_no_change(x):
    assert segment_independent(x) == []


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("penalty", "BIC?"),
        ("penalty", -1),
        ("penalty", lambda n: math.nan),
        ("penalty", None),
        ("max_changes", 1.5),
        ("min_size", 0),
        ("variance", "1"),
        ("vectors", np.zeros((2, 2, 2))),
    ],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        segment_independent(**{"vectors": [1, 2, 3], name: value})
