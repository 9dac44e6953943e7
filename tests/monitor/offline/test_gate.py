import numpy as np
import pytest

from monitor.offline.gate import History, judge
from tests.support.histories import HEALTHY, gaussian


@pytest.mark.parametrize(("size", "builds"), [(1, 300), (50, 20)])
@pytest.mark.parametrize("noise", ["Gaussian", "rounded to 2%"])
def test_a_healthy_suite_seldom_fails(noise, size, builds):
    random = np.random.default_rng(0)
    suites = ([History(HEALTHY[noise](random, 60)) for _ in range(size)] for _ in range(builds))
    assert np.mean([any(each.steps for each in judge(suite)) for suite in suites]) <= 0.05


def test_one_result_that_is_a_tenth_slower_fails():
    random, slower = np.random.default_rng(0), np.append(np.ones(99), 1.1)
    verdicts = [judge([History(gaussian(random, 100) * slower)])[0] for _ in range(50)]
    assert np.mean([[step.row for step in each.steps] == [99] for each in verdicts]) >= 0.95


@pytest.mark.parametrize("level", [0.0, 7.0, -7.0])
def test_an_exact_count_fails_at_any_rise(level):
    results = np.full(20, level)
    assert not judge([History(results)])[0].steps
    assert judge([History(np.append(results, level + 1))])[0].steps == [(20, level, level + 1)]
