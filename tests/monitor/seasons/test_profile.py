import numpy as np
import pytest

from monitor.seasons.profile import fit_profile
from monitor.storage import Room


def cycle(period):
    return 5 * np.sin(2 * np.pi * np.arange(period) / period)


@pytest.mark.parametrize("period", [7, 24, 100])
@pytest.mark.parametrize("start", [0, 5])
def test_the_profile_is_by_position_and_leaves_the_trend(period, start):
    positions = start + np.arange(8 * period + 3)
    trend = 100 + 0.01 * positions
    values = trend + cycle(period)[positions % period]
    profile = fit_profile(Room(0), values, start, period)
    assert np.asarray(profile) == pytest.approx(cycle(period), abs=1e-6)
    assert values == pytest.approx(trend, abs=1e-6)


def test_a_spike_is_left_in_the_values_and_hardly_enters_the_profile():
    values = np.tile(cycle(24), 40) + np.random.default_rng(0).normal(size=960)
    values[500] += 100
    assert np.asarray(fit_profile(Room(0), values, 0, 24)) == pytest.approx(cycle(24), abs=0.6)
    assert values[500] > 90


def test_a_phase_that_was_never_seen_lies_between_its_neighbours():
    values = np.tile(cycle(24), 8)
    values[3::24] = np.nan
    profile = fit_profile(Room(0), values, 0, 24)
    assert profile[3] == pytest.approx((profile[2] + profile[4]) / 2)
