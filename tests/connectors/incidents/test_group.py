"""On made-up alerts, so that the weighing is tested apart from the monitor."""

from dataclasses import replace

import numpy as np
import pytest

from connectors.alert import Movement
from connectors.incidents import Settings
from connectors.incidents.group import Group
from connectors.incidents.signals import CLEAR
from tests.support.incidents import START, STEP, departure

NAME = Settings().group_name("", {})


def hear(size, alerts, **settings):
    group = Group(NAME, {f"s{number}": {} for number in range(size)})
    return [turn for alert in alerts for turn in group.hear([alert], Settings(**settings))]


def pages(size, alerts, **settings):
    return sum(turn.status == "opened" for turn in hear(size, alerts, **settings))


def chance_alerts(size, samples, tail=12):
    """As quiet series raise them: one in 1e5 samples each, and great surprises more rarely."""
    random = np.random.default_rng(0)
    count = random.poisson(size * samples / 1e5)
    times = np.sort(random.integers(samples, size=count)).tolist()
    surprises = 1 + random.pareto(tail, count)
    names = (f"s{number}" for number in random.integers(size, size=count))
    return list(map(departure, names, times, surprises))


@pytest.mark.parametrize("size", [10, 1000])
def test_a_quiet_group_pages_about_as_often_as_one_series(size):
    assert pages(size, with_hints(size, chance_alerts(size, 300_000))) <= 3 * 3


def test_a_bursty_group_learns_that_its_alerts_are_often_large():
    """Plain ones page whatever the group, so they are left out."""
    alerts = [each for each in chance_alerts(1000, 300_000, tail=4) if each.surprise < CLEAR]
    assert pages(1000, with_hints(1000, alerts)) <= 3 * 3


def hint(series, at, surprise=0.8):
    return replace(departure(series, at, surprise), alert="", is_brief=True)


def with_hints(size, alerts):
    """A tenth of those that come with them, which leaves the alerts more weight."""
    hints = background(size, round((alerts[-1].time - START) / STEP), every=5000)
    return sorted(alerts + hints, key=lambda move: move.time)


def background(size, samples, every=500):
    """As healthy series hint: each once in about 500 samples."""
    random = np.random.default_rng(1)
    times = np.sort(random.integers(samples, size=size * samples // every)).tolist()
    return [hint(f"s{random.integers(size)}", at, random.uniform(0.45, 0.7)) for at in times]


@pytest.mark.parametrize(
    ("size", "together", "expected"), [(20, 1, 0), (20, 6, 1), (1000, 6, 0), (1000, 80, 1)]
)
def test_series_that_each_fall_short_of_an_alert_page_together(size, together, expected):
    hints = [hint(f"s{number}", 5001) for number in range(together)]
    assert pages(size, background(size, 5000) + hints) == expected


def test_copies_of_one_metric_count_once():
    group, pages = Group(NAME, {f"s{number}": {} for number in range(20)}), 0
    for at in range(0, 50_000, 400):
        copies = [hint(name, at, 0.5 + at % 7 / 15) for name in group.roster]
        pages += sum(turn.status == "opened" for turn in group.hear(copies, Settings()))
    assert pages <= 1


def test_the_dial_sets_a_groups_false_pages():
    alerts = chance_alerts(100, 2_000_000)
    often, seldom = (pages(100, alerts, false_page_interval=n) for n in (1e3, 1e7))
    assert often > 10 * max(seldom, 1)


@pytest.mark.parametrize(
    ("after", "size", "expected"), [(60, 30, 0), (60, 1, 1), (140, 30, 1), (20, 30, 1), (0, 30, 1)]
)
def test_one_series_that_comes_part_of_the_way_back_pages_no_group(after, size, expected):
    move = {"movement": Movement("level", 100, after), "percent": after - 100, "usual": 30}
    assert pages(size, [replace(departure("s0", 100, surprise=CLEAR), **move)]) == expected


def test_a_marginal_alert_pages_alone_only_in_a_group_of_one():
    alert = [departure("s0", 100, surprise=1.0)]
    assert (pages(1, alert, false_page_interval=1e12), pages(1000, alert)) == (1, 0)


def test_a_large_move_pages_alone_in_a_small_group_where_a_slight_one_does_not():
    large, slight = (replace(departure("s0", 100), effect=effect) for effect in (12, 2))
    assert [pages(8, [large]), pages(8, [slight]), pages(1000, [large])] == [1, 0, 0]


@pytest.mark.parametrize("after", [0, 12, 200])
def test_a_plain_fault_pages_in_any_group_though_it_is_reported_before_its_surprise_has_grown(
    after,
):
    move = {"movement": Movement("level", 40, after), "effect": 8, "percent": 2.5 * after - 100}
    assert pages(20_000, [replace(departure("s0", 100), **move)], false_page_interval=1e100) == 1


def test_a_plain_outage_pages_in_any_group():
    assert pages(20_000, [departure("s0", 100, surprise=20)], false_page_interval=1e100) == 1


def test_marginal_alerts_page_together_and_none_is_left_out():
    alerts = [departure(f"s{number}", 100 + number // 3) for number in range(30)]
    turns = hear(1000, alerts)
    assert [turn.status for turn in turns].count("opened") == 1
    assert len(turns[0].series) > 1
    assert len(turns[-1].series) == 30


def test_stray_alerts_do_not_keep_an_incident_growing():
    strays = [departure(f"s{number}", 100 + 14 * number, 1.0) for number in range(1, 50)]
    turns = hear(10_000, [departure("s0", 100, surprise=20), *strays])
    assert len(turns[-1].series) == 2


def test_a_stray_series_does_not_hide_what_the_others_share():
    labels = [{"app": "cart", "pod": f"p{number}"} for number in range(12)] + [{"app": "mail"}]
    group = Group(NAME, {f"s{number}": each for number, each in enumerate(labels)})
    alerts = [departure(f"s{n}", 100, 20, labels[n]) for n in (*range(10), 12)]
    [turn] = group.hear(alerts, Settings())
    assert turn.message.startswith("10 of 12 pods of cart and 1 other series, first s0: level up")
    assert turn.group == {}


def test_a_series_counts_once_however_many_metrics_it_has():
    labels = [{"app": "cart", "pod": f"p{number % 4}"} for number in range(8)]
    group = Group(NAME, {f"s{number}": each for number, each in enumerate(labels)})
    [turn] = group.hear([departure(f"s{n}", 100, 20, labels[n]) for n in range(3)], Settings())
    assert turn.message.startswith("3 of 4 pods of cart")


def test_a_weak_fault_that_spreads_through_a_large_group_is_one_incident():
    alerts = [departure(f"s{number}", 100 + number // 2) for number in range(200)]
    assert pages(1000, alerts) == 1


def test_an_old_drift_that_alerts_with_the_others_joins_last_and_moves_no_start():
    first, drift = departure("s0", 1000, surprise=20), departure("s1", 1003, 20, delay=500)
    _, grown = hear(10, [first, drift])
    assert (grown.status, grown.series, grown.since) == ("grew", ["s0", "s1"], first.start)


@pytest.mark.parametrize(("later", "expected"), [(12, 1), (25, 2)])
def test_a_change_that_begins_just_after_a_slow_page_does_not_page_again(later, expected):
    slow, then = departure("s0", 1000, 5, delay=14), departure("s1", 1005 + later, 5)
    assert pages(10, [slow, then]) == expected


def outage(series, at):
    return replace(departure(series, at, 20), movement=Movement("level", 40, 2), effect=38)


def test_an_outage_well_after_a_mild_change_of_its_series_pages_again():
    mild = departure("s0", 90)
    assert [pages(1, [mild, then]) for then in (outage("s0", 150), departure("s0", 150))] == [2, 1]


def test_a_mild_beginning_does_not_hide_the_outage_that_follows():
    *_, grown = hear(1, [departure("s0", 90, delay=0), outage("s1", 110)])
    assert "first s0: level up 40.0 → 42.0" in grown.message
    assert grown.message.endswith("; worst s1: level down 40.0 → 2.0")


def test_thousands_that_join_one_by_one_share_their_turns():
    group = Group(NAME)
    alerts = [departure(f"s{number}", 100 + number / 3000, 20) for number in range(2000)]
    turns = [turn for alert in alerts for turn in group.hear([alert], Settings())]
    turns += group.pass_time(alerts[-1].time + STEP, Settings())
    assert len(turns) < 150
    assert len(turns[-1].series) == 2000
    assert [turn.time for turn in turns] == sorted(turn.time for turn in turns)


def test_a_like_move_is_not_called_the_worst_for_its_surprise_alone():
    *_, grown = hear(1, [departure("s0", 90), replace(departure("s1", 92, 20), effect=2.5)])
    assert (grown.series, "worst" in grown.message) == (["s0", "s1"], False)
