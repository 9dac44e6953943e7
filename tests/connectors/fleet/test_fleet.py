import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from connectors.alert import positions
from connectors.fleet import Fleet, FleetFull
from connectors.fleet.options import check_options
from connectors.fleet.periods import PeriodError
from monitor import Monitor
from tests.support.fleets import START, every, fleet, steps


@pytest.mark.parametrize("times", [None, every(15, 1200), START + steps(0, 0, 0).cumsum()])
def test_without_gaps_the_changes_are_the_monitors_own(times):
    values = steps(0, 8, 0)
    values[::50] = math.nan
    alerts = fleet().feed_many("a", times, values)
    assert len(alerts) >= 2
    own = Monitor().update_many(values)
    assert [(a.change.index, a.change.kinds) for a in alerts] == [(c.index, c.kinds) for c in own]
    assert [a.change for a in fleet().feed_many("a", None, values)] == own


def test_after_gaps_positions_count_samples_and_times_are_theirs():
    times = every(60, 800) - 5e9
    for gap_at in (100, 390, 402):
        times[gap_at:] += 600
    [alert] = fleet().feed_many("a", times, steps(0, 20))
    assert alert.change.earliest <= 400 <= alert.change.latest
    assert alert.times == tuple(times[list(positions(alert.change))])


def test_a_gap_is_the_same_as_missing_values():
    times, values = every(60, 1200), steps(0, 8, 0)
    values[[*range(200, 260), 398, 403, 405]] = math.nan
    present = ~np.isnan(values)
    with_gaps = fleet().feed_many("a", times[present], values[present])
    filled = fleet().feed_many("a", times, values)
    assert filled
    assert [(a.times.detected_at, a.change.after) for a in with_gaps] == [
        (a.times.detected_at, a.change.after) for a in filled
    ]


def test_a_daily_cycle_keeps_its_phase_over_a_gap():
    values = 10 * np.sin(np.arange(4800) * 2 * np.pi / 96) + steps(0, 0, 0, 4, length=1200)
    kept = np.delete(np.arange(4800), range(2000, 2040))
    watched = fleet(period="1d")
    alerts = watched.feed_many("a", every(900, 4800)[kept], values[kept])
    assert watched["a"].monitor.period == 96
    assert [a.change.index for a in alerts if a.change.index > 2 * 96] == [
        pytest.approx(3560, abs=5)
    ]


def test_redeliveries_and_a_wild_timestamp_change_no_id():
    times, values = every(60, 800), steps(0, 8)
    [clean] = fleet().feed_many("a", times, values)
    times[200] = 9e9
    rows = np.sort([*range(800), 100, 100, 399, 401])
    watched = fleet()
    assert watched.feed_many("a", times[rows], values[rows]) == [clean]
    assert (watched.oddities.redelivered, watched.oddities.late) == (4, 1)


@given(st.integers(0, 1000), st.lists(st.integers(0, 1200), max_size=6))
def test_single_samples_batches_and_restarts_give_the_same_alerts(seed, cuts):
    random = np.random.default_rng(seed)
    intervals = random.choice([60, 180, 0, -60, 60.25], 1200, p=[0.85, 0.1, 0.01, 0.01, 0.03])
    times, values = START + intervals.cumsum(), steps(0, 8, 0, seed=seed)
    times[random.integers(1200)] = math.nan
    one_by_one, batched, alerts = fleet(period="1h"), fleet(period="1h"), []
    singles = [one_by_one.feed("a", *sample) for sample in zip(times, values, strict=True)]
    for rows in np.split(np.arange(1200), sorted(cuts)):
        numbered = batched.feed_numbered("a", times[rows], values[rows])
        alerts += [(rows[at], alert) for at, alert in numbered]
        if "a" in batched:
            saved, batched = batched.snapshot("a"), fleet(period="1h")
            batched.restore("a", saved)
    assert alerts
    assert alerts == [(row, alert) for row, alert in enumerate(singles) if alert]
    assert batched.snapshot("a") == one_by_one.snapshot("a")


def test_each_series_has_its_own_options_labels_and_counts():
    watched = Fleet(lambda name: {"direction": name}, 2)
    watched.watch("up").labels = {"team": "db"}
    [alert] = watched.feed_many("up", every(60, 800), steps(0, 8))
    assert watched.feed_many("down", None, steps(0, 8)) == []
    assert alert.labels == {"team": "db"}
    assert watched["up"].last_alert == alert
    assert watched["up"].changes == {
        "level": 1,
        "variance": 0,
        "dynamics": 0,
        "spike": 0,
        "absent": 0,
    }
    assert [series.last_time for series in watched.values()] == [START + 60 * 799, None]
    watched["up"].forget_alerts()
    assert watched["up"].last_alert is None
    assert not any(watched["up"].changes.values())


def test_the_cap_refuses_only_new_series():
    watched = fleet(max_series=1)
    watched.feed("a", None, 1)
    with pytest.raises(FleetFull, match="b is past the limit of 1 series"):
        watched.feed("b", None, 1)
    with pytest.raises(FleetFull):
        watched.restore("b", watched.snapshot("a"))
    watched.restore("a", watched.snapshot("a"))
    watched.drop("a")
    watched.feed("b", None, 1)
    assert list(watched) == ["b"]


def test_a_series_that_begins_again_gets_new_ids():
    watched = fleet()
    [first] = watched.feed_many("a", None, steps(0, 50))
    watched.drop("a")
    [second] = watched.feed_many("a", None, steps(0, 50) + 1)
    assert positions(first.change) == positions(second.change)
    assert first.id != second.id


def test_times_and_values_must_match():
    with pytest.raises(ValueError, match="times"):
        fleet().feed_many("a", [1.0], [1.0, 2.0])


def test_a_duration_follows_the_cadence():
    watched = fleet(period="1d")
    watched.feed_many("a", every(300, 100), np.zeros(100))
    assert watched["a"].monitor.options.period == 288
    watched.feed_many("a", 30_000 + every(60, 100), np.zeros(100))
    assert watched["a"].monitor.options.period == 1440


@pytest.mark.parametrize(
    ("times", "reason"),
    [
        (None, "its samples have no times"),
        (np.random.default_rng(0).exponential(60, 800).cumsum(), "not evenly spaced"),
        (every(86400, 800), "every 86,400 s that is 1.00 samples"),
        (every(7 * 3600, 800), "3.43 samples"),
        (every(0.01, 800), "8,640,000.00 samples"),
    ],
)
def test_a_duration_that_cannot_work_is_raised_or_logged_once(times, reason, caplog):
    with pytest.raises(PeriodError, match=f"period 1d does not fit a: .*{reason}"):
        fleet(period="1d").feed_many("a", times, steps(0, 8))
    assert len(fleet(period="1d", strict=False).feed_many("a", times, steps(0, 8))) == 1
    assert [reason in message for message in caplog.messages] == [True]


@pytest.mark.parametrize("options", [{"period": "daily"}, {"period": 1}, {"order": -1}])
def test_bad_options_name_themselves(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        check_options({"period": "1d"} | options)


def test_times_tell_the_monitor_how_long_a_day_is():
    def is_caught(seed, step):
        y = np.random.default_rng(seed).normal(100, 2, 1100)
        y[1000:1002] = 0  # a change only where two samples cover two hours
        alerts = fleet().feed_many("a", step and every(step, len(y)), y)
        return any(alert.change.index == 1000 for alert in alerts)

    timed, untimed = (sum(is_caught(seed, step) for seed in range(20)) for step in (3600, None))
    assert timed >= 16 > 4 >= untimed
