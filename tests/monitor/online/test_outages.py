"""Plain falls and rises are reported, by their name and with their figures, whenever they come."""

import numpy as np
import pytest

from monitor import Monitor
from tests.monitor.online.helpers import DAY, daily, found_once, runs, share, steady, watch
from tests.support.finished_series import after
from tests.support.service_metrics import request_rate, rolling, wander

SEEDS = range(20)


def ramp(at, length, n):
    return np.clip((np.arange(n) - at + 1) / length, 0, 1)


def is_move(change, sign):
    return change.kinds[0] == "level" and sign * (change.after.level - change.before.level) > 0


@pytest.mark.parametrize("length", [1, 5, 30])
@pytest.mark.parametrize("factor", [0, 10])
@pytest.mark.parametrize(
    ("draw", "at"),
    [(steady, 1000), (daily, 700), (daily, 2500), (daily, 9000)],
    ids=["steady", "first day", "second day", "learnt"],
)
def test_a_fall_to_zero_or_a_leap_is_reported_however_long_it_takes(draw, at, factor, length):
    n = at + 100
    outcomes = runs(lambda rng: draw(rng, n) * (1 + (factor - 1) * ramp(at, length, n)), SEEDS, at)
    assert all(c and is_move(c[0], factor - 1) for c in outcomes)
    assert max(c[0].detected_at for c in outcomes) <= at + length + 8
    reaches_zero_later = factor == 0 and length == 30  # which is worth one more alert
    assert np.mean([len(changes) for changes in outcomes]) <= 1.25 + 0.75 * reaches_zero_later


@pytest.mark.parametrize("length", [1, 30])
@pytest.mark.parametrize("pause", [15, 40, 200])
@pytest.mark.parametrize("first", [0.6, 1.5])
@pytest.mark.parametrize("draw", [steady, daily])
def test_a_fall_to_zero_is_reported_right_after_another_alert(draw, first, pause, length):
    at, n = 6000 + pause, 6400

    def outage(rng):
        return draw(rng, n) * (1 + (first - 1) * after(6000, n)) * (1 - ramp(at, length, n))

    falls = ([c for c in changes if is_move(c, -1)] for changes in runs(outage, SEEDS, at))
    assert share(bool(c) and c[0].detected_at <= at + length + 10 for c in falls) >= 0.95


@pytest.mark.parametrize(
    ("pause", "length", "within"), [(10, 1, 11), (20, 30, 40), (60, 150, 160), (400, 150, 300)]
)
@pytest.mark.parametrize("draw", [steady, daily])
def test_a_rise_to_many_times_the_level_is_reported_after_a_milder_one(draw, pause, length, within):
    at, n = 8000 + pause, 8000 + pause + within

    def worsening(rng):
        return draw(rng, n) * (1 + 0.8 * after(8000, n)) * (1 + 5 * ramp(at, length, n))

    assert share(any(is_move(c, 1) for c in found) for found in runs(worsening, SEEDS, at)) >= 0.85


@pytest.mark.parametrize("first", [0.6, 1.5])
@pytest.mark.parametrize("draw", [steady, daily])
def test_a_leap_is_reported_at_the_moment_of_an_alert_or_of_the_fit_after_it(draw, first):
    def is_heard(pause):
        at, n = 6000 + pause, 6040 + pause
        shape = (1 + (first - 1) * after(6000, n)) * (1 + 9 * after(at, n))
        outcomes = runs(lambda rng: draw(rng, n) * shape, range(10), at)
        return share(any(is_move(c, 1) for c in found) for found in outcomes) >= 0.8

    assert [pause for pause in [*range(3, 10), *range(45, 56)] if not is_heard(pause)] == []


@pytest.mark.parametrize("surge", [0, 20, 40, 45, 80])
@pytest.mark.parametrize("rate", [2, 4, 8])
def test_a_small_count_that_falls_to_nothing_is_reported_also_after_a_surge(rate, surge):
    shape = np.repeat([1, 3, 0], [6000 - surge, surge, 400])
    outcomes = runs(lambda rng: rng.poisson(rate, len(shape)) * shape, SEEDS, 6000)
    assert share(bool(c) and is_move(c[0], -1) and c[0].detected_at < 6060 for c in outcomes) >= 0.9
    assert np.mean([len(changes) for changes in outcomes]) <= 1.2


@pytest.mark.parametrize("pause", [60, 150])
@pytest.mark.parametrize(("rate", "trickle"), [(20, 2.4), (50, 2.5), (200, 4), (1000, 5)])
def test_a_collapse_is_told_again_only_if_its_trickle_dries_up(rate, trickle, pause):
    def outcomes(end):
        rates = np.repeat([rate, trickle, end], [6000, pause, 200])
        return runs(lambda rng: rng.poisson(rates), range(30), 6000)

    assert share(len(changes) == 1 for changes in outcomes(trickle)) >= 0.9
    dried_up = [changes[1] for changes in outcomes(0) if len(changes) == 2]
    assert sum(is_move(c, -1) and abs(c.index - 6000 - pause) < 10 for c in dried_up) >= 24


def test_a_leap_whose_noise_leaps_with_it_is_a_change_of_level():
    outcomes = runs(
        lambda rng: rng.normal(10, 3, 3040) * (1 + 9 * after(3000, 3040)), range(100), 3000
    )
    assert share(is_move(changes[0], 1) for changes in outcomes) >= 0.98


def test_a_gentle_ramp_is_a_change_of_level_and_not_of_dynamics():
    outcomes = runs(lambda rng: rng.normal(5, 0.5, 760) * (1 - ramp(700, 30, 760)), range(100), 700)
    assert share(is_move(changes[0], -1) for changes in outcomes) >= 0.95


def test_a_ramp_that_is_dated_long_after_its_alert_is_not_told_again():
    def smoothed(rng):
        return rolling(rng.normal(size=6000) + 8 * after(5000, 6000), 30)

    assert share(len(changes) == 1 for changes in runs(smoothed, range(100), 5000)) >= 0.96


def test_an_error_rate_that_has_often_strayed_is_still_heard_when_nearly_all_fail():
    def flags(rng):
        strays = np.interp(
            np.arange(10_000), range(0, 10_000, 1000), [1, 1, 3, 1, 1, 6, 1, 1, 1, 1]
        )
        return rng.random(10_400) < np.append(0.1 * strays, np.full(400, 0.9))

    assert share(any(is_move(c, 1) for c in found) for found in runs(flags, SEEDS, 10_000)) >= 0.9


def test_a_slow_climb_is_told_again_once_it_is_far_worse_with_what_was_usual():
    n = 10 * DAY + 1200
    climb = (1 + 0.6 * after(10 * DAY, n)) * (1 + 4 * ramp(10 * DAY + 500, 700, n))
    series = [daily(np.random.default_rng(seed), n) for seed in SEEDS]
    told = [(y, watch(y * climb)[-1]) for y in series]
    assert share(c.detected_at > 10 * DAY + 500 for _, c in told) >= 0.9
    assert share(0.6 < c.usual / y[c.index] < 1.6 for y, c in told) >= 0.8


@pytest.mark.parametrize(("day", "is_change"), [(24, True), (288, False), (0, False)])
def test_two_wild_samples_are_a_change_only_where_they_cover_two_hours(day, is_change):
    def alerts(seed):
        m = Monitor()
        m.set_day(day)
        y = steady(np.random.default_rng(seed), 1100)
        y[1000:1002] = 0
        return any(change.index == 1000 for change in m.update_many(y))

    assert share(alerts(seed) == is_change for seed in SEEDS) >= 0.9


def test_a_least_size_that_holds_back_the_start_of_a_fall_does_not_hide_its_end():
    outcomes = runs(lambda rng: steady(rng, 1100) * (1 - ramp(1000, 30, 1100)), min_change="30%")
    assert all(changes and is_move(changes[0], -1) for changes in outcomes)


def test_an_enormous_excursion_does_not_round_away_the_step_after_it():
    shape = 1e18 * (after(3000, 6100) - after(3030, 6100)) + 12 * after(6000, 6100)
    outcomes = runs(lambda rng: steady(rng, 6100) + shape, SEEDS, 3200)
    assert share(found_once(changes, 6000) for changes in outcomes) >= 0.9


@pytest.mark.parametrize("factor", [0, 0.3, 5])
@pytest.mark.parametrize("ago", [20, 300, 1500])
@pytest.mark.parametrize("wild", [1e9, -9999])
def test_a_wild_reading_does_not_hide_the_fault_after_it(wild, ago, factor):
    def draw(rng):
        y = daily(rng, 9015) * (1 + (factor - 1) * after(9000, 9015))
        y[9000 - ago : 9002 - ago] = wild
        return y

    outcomes = runs(draw, SEEDS, 9000, day=DAY)
    assert share(bool(c) and is_move(c[0], factor - 1) for c in outcomes) >= 0.95


def test_a_frozen_reading_is_not_back_to_normal_when_the_cycle_passes_it():
    def draw(rng):
        y = daily(rng, 10 * DAY)
        return np.where(after(9 * DAY, 10 * DAY), y[9 * DAY], y)

    assert not any(c.is_return for found in runs(draw, SEEDS, 9 * DAY + 9, day=DAY) for c in found)


def test_the_first_outage_of_a_service_that_has_gone_live_is_no_return():
    is_up = np.repeat([0, 1, 0], [9000, 2000, 15])
    outcomes = runs(lambda rng: daily(rng, len(is_up)) * is_up, SEEDS, 11_000, day=DAY)
    assert share(bool(c) and is_move(c[0], -1) and not c[0].is_return for c in outcomes) >= 0.95


def test_a_weekend_is_no_excuse_for_an_outage_as_it_begins():
    time = np.arange(17 * 288) / 288
    weekend = 1 - 0.4 * np.interp((time - 2) % 7, [0, 0.1, 1.9, 2], [0, 1, 1, 0])
    at = 16 * 288 + 40

    def draw(rng):
        return steady(rng, at + 12) * weekend[: at + 12] * (1 - 0.6 * after(at, at + 12))

    assert share(map(bool, runs(draw, SEEDS, at, day=288, period=0))) >= 0.95


def test_a_lasting_step_is_not_told_again_while_a_young_memory_learns_it():
    def alerts(seed):
        m, rng = Monitor(), np.random.default_rng(seed)
        m.set_day(DAY)
        y = wander(rng, 6 * DAY, 30, 0.5) + rng.normal(size=6 * DAY) + 8 * after(4170, 6 * DAY)
        return sum(change.detected_at >= 4170 for change in m.update_many(y))

    assert share(alerts(seed) == 1 for seed in SEEDS) >= 0.9


def test_a_second_outage_is_reported_like_the_first():
    is_up = np.repeat([1, 0, 1, 0, 1], [9000, 40, 60, 40, 200])
    outcomes = runs(lambda rng: daily(rng, len(is_up)) * is_up, SEEDS, 9000)
    expected = [(9000, False), (9040, True), (9100, False), (9140, True)]
    assert share([(c.index, c.is_return) for c in found] == expected for found in outcomes) >= 0.9


@pytest.mark.parametrize("left", [0.5, 0])
@pytest.mark.parametrize("days", [0, 8])
def test_a_windowed_rate_that_falls_is_a_fall_in_level_with_its_figures(left, days):
    at, series = 1000 + days * DAY, []

    def draw(rng):
        fault = 2 * (1 - left) * after(at, at + 300)
        steady_rate = rolling(rng.poisson(2400 * (1 - fault / 2)) / 60, 5)
        series.append(request_rate(rng, fault, DAY) if days else steady_rate)
        return series[-1]

    outcomes = runs(draw, SEEDS, at, direction="down")
    assert share(found_once(changes, at, 1) for changes in outcomes) >= 0.95
    for y, (change, *_) in zip(series, outcomes, strict=True):
        level = y[at - 10 : at].mean()
        assert change.kinds[0] == "level"
        assert change.detected_at <= at + 7
        assert change.before.level == pytest.approx(level, rel=0.07)
        assert change.after.level == pytest.approx(left * level, abs=0.07 * level)
        assert change.usual == pytest.approx(level, rel=0.35)
        assert change.percent == pytest.approx(100 * (left - 1), abs=7)


@pytest.mark.parametrize("length", [4, 5, 6])
@pytest.mark.parametrize("at", [600, 601, 602, 2000])
def test_a_short_rise_is_reported_once_as_a_rise(at, length):
    burst = 10 * (after(at, at + 300) - after(at + length, at + 300))
    outcomes = runs(lambda rng: 100 + burst + rng.normal(size=len(burst)), SEEDS, at)
    assert share(found_once(changes, at, 0) for changes in outcomes) >= 0.95
    assert all(is_move(c[0], 1) and abs(c[0].after.level - 110) < 2.5 for c in outcomes)


@pytest.mark.parametrize("length", [4, 5, 6])
def test_a_brief_dip_is_not_learnt_as_usual_by_the_regime_after_it(length):
    shape = 65 - 50 * (after(1500, 1580) - after(1500 + length, 1580))

    def lowest_usual(seed):
        m = Monitor()
        m.update_many(shape + 3 * np.random.default_rng(seed).normal(size=len(shape)))
        return m.expected.low

    assert share(lowest_usual(seed) > 45 for seed in SEEDS) >= 0.9


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize("at", [600, 601, 602])
def test_a_spike_of_two_samples_is_no_change(at, noise):
    spike = 50 * (after(at, 900) - after(at + 2, 900))
    outcomes = runs(lambda rng: spike + noise * rng.normal(size=900), since=at)
    assert share(not changes for changes in outcomes) >= 0.9


@pytest.mark.parametrize("length", [500, 700, 1000, 1500])
@pytest.mark.parametrize("levels", [(0, 1, 2, 3, 4), (0, 1, 0, 1, 0), (2, 1, 0, 1, 2)])
def test_five_levels_give_four_alerts(levels, length):
    outcomes = runs(lambda rng: 4 * np.repeat(levels, length) + rng.normal(size=5 * length), SEEDS)
    assert share([round(c.index / length, 2) for c in f] == [1, 2, 3, 4] for f in outcomes) >= 0.9


def test_a_larger_move_is_a_greater_surprise():
    def surprise(step):
        outcomes = runs(lambda rng: steady(rng, 2100) + step * after(2000, 2100), SEEDS, 2000)
        return np.median([changes[0].surprise for changes in outcomes])

    assert 1 <= surprise(8) < 1.5 < surprise(60) < surprise(600) / 5


def test_a_step_is_reported_though_the_series_had_drifted_further_before():
    at = 8 * DAY

    def draw(rng):
        y = daily(rng, at + 100) * (1 - 0.9 * after(at - 900, at + 100))
        return y * (1 - 0.4 * ramp(at - 800, 700, at + 100)) * (1 - 0.7 * after(at, at + 100))

    assert share(bool(c) and c[0].detected_at < at + 15 for c in runs(draw, SEEDS, at)) >= 0.9


def heap(rng, n):
    """It fills with the load, and is collected when full."""
    return 300 + (rng.gamma(8, 0.03, n) * daily(rng, n)).cumsum() % 500


@pytest.mark.parametrize("length", [20, 600])
@pytest.mark.parametrize("window", [1, 5])
@pytest.mark.parametrize("factor", [0, 0.3])
@pytest.mark.parametrize("draw", [steady, daily, heap])
def test_an_outage_is_one_alert_and_one_return(draw, factor, window, length):
    at, n = 6000, 6000 + length + 300
    is_down = rolling(1.0 * after(at, n) - after(at + length, n), window)
    outcomes = runs(lambda rng: draw(rng, n) * (1 + (factor - 1) * is_down), SEEDS, at)
    assert share([each.is_return for each in c] == [False, True] for c in outcomes) >= 0.8


def test_a_leak_is_not_taken_for_a_change_of_the_clock():
    at, n = 9 * DAY, 11 * DAY

    def first_alert(seed):
        y = daily(np.random.default_rng(seed), n) * (1 + 2 * ramp(at, 2 * DAY, n))
        return next(c for c in watch(y, DAY, min_change="25%") if c.detected_at >= at)

    alerts = list(map(first_alert, range(150)))
    assert all(is_move(each, 1) and not each.is_return for each in alerts)


def test_a_series_that_stays_at_zero_is_told_once_whatever_its_cycle_would_do():
    at, n = 5 * DAY, 7 * DAY
    is_up = rolling(1.0 - after(at, n), 5)
    outcomes = runs(lambda rng: daily(rng, n) * is_up, range(40), at, day=DAY)
    assert {len(changes) for changes in outcomes} == {1}


def test_a_plain_step_is_reported_at_every_sample_of_a_young_series_however_strict_the_dial():
    noise = np.random.default_rng(1).normal(size=400)
    for at in range(60, 300):
        assert found_once(watch(40 + 50 * after(at, 400) + noise, false_alarm_interval=1e9), at)
