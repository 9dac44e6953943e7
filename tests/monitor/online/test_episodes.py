"""Routines, moves that add up, spikes, forecasts and new intervals."""

import numpy as np
import pytest

from monitor import Monitor
from tests.monitor.online.helpers import runs, share, steady, watch
from tests.support.finished_series import after, cycle
from tests.support.service_metrics import request_rate, rolling
from tests.support.streams import QUIET

SEEDS = range(20)
DAY = 288


def test_a_nightly_job_that_does_not_come_is_reported_within_the_hour():
    time, missed = np.arange(21 * DAY), 20 * DAY + 24
    job = 300 * (abs(time % DAY - 25) <= 1) * (time < 20 * DAY)
    outcomes = runs(lambda rng: rng.normal(5, 1, len(time)) + job, SEEDS, 4 * DAY, day=DAY)
    assert share(bool(c) and missed <= c[0].detected_at < missed + 12 for c in outcomes) >= 0.9


def test_the_end_of_the_month_is_no_news_once_it_has_come_twice():
    dates = np.arange("2026-01-01", "2026-08-01", dtype="datetime64[h]").astype("datetime64[D]")
    is_last = (dates + 1).astype("datetime64[M]") != dates.astype("datetime64[M]")
    rates = (200 + 120 * np.sin(2 * np.pi * np.arange(len(dates)) / 24)) * (1 + is_last)
    outcomes = runs(lambda rng: rng.poisson(rates), SEEDS, 24 * 20, day=24)
    assert all(changes[0].detected_at < 24 * 31 for changes in outcomes)
    assert np.mean([sum(c.detected_at > 24 * 62 for c in found) for found in outcomes]) <= 0.5


def test_a_routine_that_goes_on_too_long_is_reported():
    time = np.arange(30 * DAY)
    is_on = ((time - 3 * DAY) % (7 * DAY) < 24) | (time >= 24 * DAY)
    outcomes = runs(lambda rng: rng.normal(20 + 40 * is_on), SEEDS, 17 * DAY, day=DAY, period=0)
    assert share(len(c) == 1 and 24 < c[0].detected_at - 24 * DAY < 72 for c in outcomes) >= 0.9


def test_a_success_rate_of_nearly_all_is_as_quiet_as_the_dial_says():
    def rates(rng):
        total = rng.poisson(2300 + 2000 * np.sin(2 * np.pi * np.arange(100_000) / DAY))
        return rng.binomial(total, 0.9998) / total

    assert np.mean([len(changes) for changes in runs(rates, SEEDS, day=DAY)]) <= 1


def test_a_rolling_maximum_of_steady_noise_is_as_quiet_as_the_dial_says():
    outcomes = runs(lambda rng: rolling(rng.normal(size=300_020), 20, np.max)[20:], range(10))
    assert np.mean([len(changes) for changes in outcomes]) / 3 <= 1


def test_a_leak_is_reported_once_as_soon_as_it_adds_up_to_the_least_change():
    memory = np.interp(np.arange(14 * DAY), [10 * DAY, 14 * DAY], [500, 1580])
    outcomes = runs(lambda rng: rng.normal(memory, 3), SEEDS, day=DAY, min_change="10%")
    assert all(550 <= changes[0].after.level <= 580 for changes in outcomes)
    assert all(changes[0].before.level == pytest.approx(500, abs=5) for changes in outcomes)
    assert np.mean([len(changes) for changes in outcomes]) <= 2


@pytest.mark.parametrize("least", [{"min_change": 25}, {"min_change": "25%"}, {"min_effect": 25}])
def test_small_steps_add_up_from_the_level_that_was_last_told(least):
    levels = np.repeat([100, 110, 120, 130, 140], [2000, 700, 700, 700, 700])
    outcomes = runs(lambda rng: rng.normal(levels), SEEDS, **least)
    told = [
        [(c.index, round(c.before.level), round(c.after.level, -1)) for c in f] for f in outcomes
    ]
    assert share(changes == [(3400, 100, 130)] for changes in told) >= 0.9


@pytest.mark.parametrize("width", [1, 2])
@pytest.mark.parametrize("size", [30, -30])
def test_a_spike_is_reported_only_to_one_who_lists_it(size, width):
    def draw(rng):
        return steady(rng, 3100) + size * (after(3000, 3100) - after(3000 + width, 3100))

    listed = runs(draw, SEEDS, 3000, kinds=["level", "spike"])
    assert share([(c.index, c.kinds) for c in f] == [(3000, ("spike",))] for f in listed) >= 0.9
    assert np.median([f[0].after.level for f in listed if f]) == pytest.approx(100 + size, abs=3)
    assert share(not changes for changes in runs(draw, SEEDS, 3000)) >= 0.9


def test_a_step_is_no_spike():
    outcomes = runs(
        lambda rng: steady(rng, 3100) + 30 * after(3000, 3100),
        SEEDS,
        3000,
        kinds=["level", "spike"],
    )
    assert share([c.kinds[0] for c in found] == ["level"] for found in outcomes) >= 0.95


@pytest.mark.parametrize("name", ["Gaussian", "Student's t, 3", "log-normal AR(1)"])
def test_spikes_follow_the_dial(name):
    y = QUIET[name](np.random.default_rng(0), 2_000_000)
    intervals = (1_000, 100_000)
    often, seldom = (len(watch(y, kinds="spike", false_alarm_interval=n)) for n in intervals)
    assert seldom <= 2 * 20
    assert 3 * seldom < often <= 2 * 2000


def test_a_forecast_is_the_next_expected_and_follows_the_cycle():
    y, m = 50 + cycle(11 * DAY, DAY), Monitor()
    assert m.forecast(3) == []
    m.update_many(np.random.default_rng(0).normal(y[: 10 * DAY], 0.3))
    forecast = m.forecast(DAY)
    assert forecast[0] == m.expected
    assert [each.value for each in forecast] == pytest.approx(y[10 * DAY :], abs=0.5)
    assert all(low < value < high for value, low, high in forecast)
    with pytest.raises(ValueError, match="n must be from 0"):
        m.forecast(-1)


def test_during_an_outage_the_forecast_is_what_the_alert_said_was_usual():
    y, m = steady(np.random.default_rng(0), 3300) * (1 - after(3000, 3300)), Monitor()
    change = m.update_many(y)[-1]
    assert m.forecast(1)[0].value == change.usual == pytest.approx(100, abs=1)


@pytest.mark.parametrize(("old", "new"), [(1, 5), (5, 1)])
def test_a_new_interval_keeps_the_cycle_and_raises_no_alert(old, new):
    def outcome(seed):
        y, m = request_rate(np.random.default_rng(seed), np.zeros(17 * 1440), 1440), Monitor()
        m.set_day(1440 // old)
        m.update_many(y[: 16 * 1440 : old])
        m.set_day(1440 // new)
        return not m.update_many(y[16 * 1440 :: new]), bool(m.update_many(np.zeros(6)))

    assert np.all(np.mean([outcome(seed) for seed in SEEDS], axis=0) >= 0.9)
