import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.ar.burg import Filter
from monitor.ar.fit import fit_model
from monitor.line import fit_line
from monitor.online.reference.reference import Reference
from monitor.online.report.edges import exact_edge
from monitor.online.saved.codec import Writer
from tests.support.finished_series import autoregression
from tests.support.streams import QUIET


def reference_of(values):
    reference = Reference(10)
    assert reference.fit(Filter(None), values.copy(), 0, 0.0)
    return reference


def state_of(reference):
    out = Writer()
    reference.save(out)
    return out.pieces


@pytest.mark.parametrize("missing", [0, 0.1])
def test_burg_finds_the_order_and_the_filter(missing):
    rng = np.random.default_rng(0)
    y = autoregression(rng, 20_000, 1.2, -0.5, 0.1)
    y[rng.random(len(y)) < missing] = np.nan
    fit = Filter(None)
    fit.fit(y, 0.0, 0.0, 10)
    coefficients = [fit.coefficient(lag + 1) for lag in range(fit.order)]
    assert coefficients == pytest.approx([1.2, -0.5, 0.1], abs=0.03)
    assert fit.variance == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize(
    ("name", "walk", "slope"),
    [("AR(1), 0.9", False, 0), ("trend", False, 0.05), ("random walk", True, 0)],
)
def test_the_model_tells_a_level_from_a_trend_from_a_walk(name, walk, slope):
    models = [fit_model(QUIET[name](np.random.default_rng(s), 2000), 0, None, 0) for s in range(40)]
    assert np.mean([m.walk == walk and abs(m.slope - slope) < 1e-3 for m in models]) >= 0.9


@pytest.mark.parametrize("name", ["Gaussian", "Student's t, 3", "log-normal AR(1)", "1% spikes"])
def test_new_samples_get_standard_scores_whatever_their_distribution(name):
    y = QUIET[name](np.random.default_rng(0), 22_000)
    reference = reference_of(y[:2000])
    sums = reference.rescore(y[2000:], 2000)
    assert (sums.scores / sums.count, sums.squares / sums.count) == pytest.approx((0, 1), abs=0.1)


@given(
    st.sampled_from(list(QUIET)), st.lists(st.integers(0, 300), min_size=3, max_size=3).map(sorted)
)
def test_no_gain_exceeds_the_sum_of_its_parts(name, edges):
    """Skipping searches by a bound is exact only while this holds."""
    y = QUIET[name](np.random.default_rng(0), 500) * 1.0
    reference = reference_of(y[:200])
    sums = reference.rescore(1.5 * y[200:], 200)

    def gains(start, stop):
        sums.measure(start, stop)
        return np.array([sums.level, sums.variance, sums.dynamics])

    start, cut, stop = edges
    assert np.all(gains(start, stop) <= (gains(start, cut) + gains(cut, stop)) * (1 + 1e-7) + 1e-9)


@pytest.mark.parametrize("missing", [0, 0.3])
def test_the_line_is_that_of_least_squares(missing):
    rng = np.random.default_rng(0)
    y = 1e6 + 0.3 * np.arange(500) + rng.normal(size=500)
    y[rng.random(500) < missing] = np.nan
    times = np.flatnonzero(y == y)
    slope, level = np.polyfit(times - times.mean(), y[times], 1)
    expected = (len(times), times.mean(), level, slope, len(times) * times.var())
    assert fit_line(y) == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("gap", [0, 5])
@pytest.mark.parametrize("wakes", [True, False])
def test_the_edge_of_a_constant_is_exact_but_for_a_gap_at_it(wakes, gap):
    varied, constant = np.random.default_rng(0).normal(size=40), np.ones(40)
    before, later = (constant, varied) if wakes else (varied, constant)
    values = np.concatenate([before, np.full(gap, np.nan), later])
    values[10] = np.nan
    assert exact_edge(values, 42 + gap) == (40, 40 + gap, 40 + gap)
    assert exact_edge(np.tile(varied, 2), 42) is None


def test_a_refit_in_place_is_a_new_fit_and_one_of_too_few_values_changes_nothing():
    rng = np.random.default_rng(0)
    first, second = np.exp(autoregression(rng, 500, 0.5, -0.4)), 9 + autoregression(rng, 300, 0.9)
    reference = reference_of(first)
    assert not reference.fit(Filter(None), second[:30].copy(), 0, 0.0)
    assert state_of(reference) == state_of(reference_of(first))
    assert reference.fit(Filter(None), second.copy(), 0, 0.0)
    assert state_of(reference) == state_of(reference_of(second))
