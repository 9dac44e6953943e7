import numpy as np
import pytest
from scipy.linalg import solve_toeplitz

from monitor.offline.filters import fit_filters, partial_autocorrelations
from tests.support.finished_series import autoregression

ESTIMATORS = ["least_squares", "yule_walker"]
SERIES = 3 + autoregression(np.random.default_rng(0), 20_000, 0.8, -0.3)


def test_least_squares_is_the_regression_on_the_windows_own_samples():
    y = SERIES[50:100]
    expected = np.linalg.lstsq(np.column_stack([np.ones(48), y[1:-1], y[:-2]]), y[2:])[0]
    assert fit_filters(SERIES, 2, 50, "least_squares")[1] == pytest.approx(expected)


def test_yule_walker_solves_its_equations():
    y = SERIES[:50] - SERIES[:50].mean()
    sums = np.correlate(y, y, "full")[49:52]
    expected = solve_toeplitz(sums[:2], sums[1:])
    assert fit_filters(SERIES, 2, 50, "yule_walker")[0, 1:] == pytest.approx(expected)


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_long_windows_give_the_true_filter_and_missing_ones_none(estimator):
    y = np.append(SERIES, np.full(10_500, np.nan))
    y[::200] = np.nan
    filters = fit_filters(y, 2, 10_000, estimator)
    assert filters[:2] == pytest.approx(np.tile([1.5, 0.8, -0.3], (2, 1)), abs=0.08)
    assert np.isnan(filters[2:]).sum() == 3


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_a_flat_window_has_only_an_intercept(estimator):
    assert fit_filters(np.full(10, 0.3), 2, 10, estimator)[0] == pytest.approx(
        [0.3, 0, 0], abs=1e-9
    )


def test_partial_autocorrelations_end_at_the_order():
    assert partial_autocorrelations(SERIES, 4) == pytest.approx([0.8 / 1.3, -0.3, 0, 0], abs=0.03)
