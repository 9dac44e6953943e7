import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from connectors.fleet import Fleet
from connectors.incidents import Incidents, Settings, saved
from connectors.pipeline import Pipeline
from monitor import StateError
from tests.support.incidents import (
    RARE,
    START,
    STEP,
    feed,
    pipeline_for,
    pods,
    released,
    story,
    turns_of,
    watched,
)
from tests.support.service_metrics import METRICS

OPENED, RESOLVED, SETTLED = (0, "opened"), (0, "resolved"), (0, "settled")


def sample(time):
    return (time - START) / STEP


def test_pods_that_step_together_and_recover_are_one_incident():
    values = pods(32, 800)
    values[7, 500:600] += 30
    for pod in set(range(30)) - {7}:
        values[pod, 503 + pod % 6 : 600] += 15
    turns = turns_of(values)
    first, last = turns[0], turns[-1]
    assert story(turns) == [OPENED, RESOLVED]
    assert len(first.series) < len(last.series) == 30 <= len(last.alerts)
    assert sample(first.time) < 510
    assert sample(last.since) == pytest.approx(500, abs=1)
    assert 600 < sample(last.time) < 645
    assert last.group == {"service": "checkout"}
    assert last.message.startswith("30 of 32 pods of checkout, first pod-7: latency level up ")
    assert "back to usual after 1h4" in last.message


def test_changes_hours_apart_are_two_even_in_one_series():
    for second in (0, 1):
        values = pods(2, 1100)
        values[0, 500:] += 20
        values[second, 680:] += 50
        assert story(turns_of(values)) == [OPENED, (1, "opened")]


def test_only_a_slight_change_settles_by_itself():
    values = pods(1, 3600)
    values[0, 500:] += 2.5
    opened, settled = turns_of(values)
    assert (settled.status, settled.time - opened.time) == ("settled", 2 * 86_400)
    values[0, 500:] += 40
    assert story(turns_of(values)) == [OPENED]
    opened, settled = turns_of(values, settle_after=600)
    assert (settled.status, settled.time - opened.time) == ("settled", 600)


@pytest.mark.parametrize("settings", [{}, {"settle_after": 600}])
@pytest.mark.parametrize("direction", ["both", "down"])
def test_a_service_at_zero_stays_open_however_long_and_resolves_when_it_is_back(
    settings, direction
):
    _, values = daily_traffic(20)
    start, end = 5 * 1440, 16 * 1440 + 700
    values[0, start:end] = 0
    turns = turns_of(values, options=RARE | {"direction": direction}, **settings)
    first = next(turn for turn in turns if sample(turn.time) >= start)
    ends = [turn for turn in turns if turn.id == first.id and turn.status != "grew"][1:]
    assert [turn.status for turn in ends] == ["resolved"]
    assert end < sample(ends[0].time) < end + 1440


def test_an_accepted_change_settles_and_its_undoing_pages_nobody():
    values, pipeline = pods(1, 900), pipeline_for()
    values[0, 500:700] = 0
    feed(pipeline, values[:, :600])
    [opened] = released(pipeline)
    pipeline.incidents.settings = Settings(accept=(opened.id[:8],))
    [settled] = released(pipeline)
    assert "; accepted as the new normal after 1h" in settled.message
    feed(pipeline, values[:, 600:], first=600)
    assert story(released(pipeline)) == [RESOLVED]


@pytest.mark.parametrize("series", [0, 1], ids=["the same series", "another"])
def test_a_new_outage_pages_while_an_older_incident_is_open(series):
    values = pods(3, 700)
    values[0, 500:] += 20
    values[series, 540:] = 0
    incidents, turns = watched(values)
    assert story(turns) == [OPENED, (1, "opened")]
    assert [each.slot for each in incidents.recent.values()] == [1, 2]


@pytest.mark.parametrize(("minutes", "expected"), [(6, []), (40, [OPENED, RESOLVED])])
def test_an_incident_pages_only_once_it_has_lasted(minutes, expected):
    values = pods(3, 700)
    values[:2, 500 : 500 + minutes] += 30
    turns = turns_of(values, hold_for=900)
    assert story(turns) == expected
    assert [sample(turn.time) for turn in turns[:1]] == [515] * bool(expected)
    assert story(turns_of(values)) == [OPENED, RESOLVED]


@pytest.mark.parametrize(("group_by", "pages"), [(("service",), 1), ((), 3)])
def test_sources_whose_series_share_their_group_labels_page_once(group_by, pages):
    incidents, clocks = Incidents(Settings(group_by=group_by)), {}
    for seed, source in enumerate(["latency", "errors", "traffic"]):
        values = pods(2, 600, seed)
        values[:, 500 + seed :] += 30
        pipeline = Pipeline(Fleet(lambda _: RARE, 2), source, incidents)
        feed(pipeline, values, name=source)
        pipeline.finish()
        clocks[source] = pipeline.now
    turns = incidents.release(clocks)
    assert len(story(turns)) == pages
    assert len(turns[-1].series) == 6 // pages


def test_replicas_that_began_a_day_apart_agree_on_a_plain_faults_id():
    values, ids = pods(4, 3000), set()
    values[:, 2900:] *= 2
    for first in (0, 1440):
        feed(pipeline := pipeline_for(), values[:, first:], first)
        ids |= {turn.id for turn in released(pipeline)}
    assert len(ids) == 1


def test_the_end_of_a_long_outage_resolves_it_and_pages_nobody():
    values = pods(3, 1200)
    values[:, 500:1000] -= 20
    assert story(turns_of(values)) == [OPENED, RESOLVED]
    values[:, 500:1000] += 10
    assert story(turns_of(values, settle_after=7200)) == [OPENED, SETTLED, RESOLVED]


@pytest.mark.parametrize("way_back", [np.full(8, 25), np.linspace(25, 0, 150)])
def test_a_brief_excursion_and_a_drift_back_resolve(way_back):
    values = pods(1, 900)
    values[0, 500 : 500 + len(way_back)] += way_back
    turns = story(turns_of(values))
    assert (turns[0], turns[-1]) == (OPENED, RESOLVED)
    assert set(turns) == {OPENED, RESOLVED}


@pytest.mark.parametrize("left", [15, -20])
def test_half_a_recovery_or_a_swing_to_the_other_side_is_none(left):
    values = pods(1, 700)
    values[0, 500:560] += 30
    values[0, 560:] += left
    assert story(turns_of(values)) == [OPENED]


def test_a_stop_after_a_surge_pages_again():
    values = pods(1, 700)
    values[0, 500:560] += 30
    values[0, 560:] = 0
    assert story(turns_of(values)) == [OPENED, (1, "opened")]


def test_a_stop_after_half_a_recovery_pages_again():
    values = pods(1, 1200)
    values[0, 500:] *= np.repeat([0.15, 0.6, 0], [200, 200, 300])
    turns = turns_of(values)
    assert [sample(turn.time) // 100 for turn in turns if turn.status == "opened"] == [5, 9]
    assert all(turn.status != "resolved" for turn in turns)


def test_one_pod_that_stays_away_keeps_the_incident_from_resolving():
    values = pods(5, 900)
    values[:4, 500:560] += 20
    values[4, 500:] += 20
    turns = turns_of(values, settle_after=4 * 3600)
    assert story(turns) == [OPENED, SETTLED]
    assert turns[-1].message.endswith(", with 4 of its 5 series back")


def test_noise_that_calms_down_resolves():
    values = pods(1, 900)
    values[0, 500:600] += np.random.default_rng(1).normal(0, 8, 100)
    assert story(turns_of(values)) == [OPENED, RESOLVED]


@pytest.mark.parametrize(("every", "pages"), [(35, 1), (80, 2)])
def test_trouble_that_keeps_coming_back_is_one_flapping_incident(every, pages):
    values = pods(4, 1300)
    for start in range(500, 1000, every):
        values[:, start : start + 20] += 30
    turns = turns_of(values)
    assert story(turns) == [OPENED, RESOLVED] * pages
    assert turns[-1].flapping
    assert not turns[0].flapping


def test_group_by_keeps_incidents_apart():
    values = pods(4, 600)
    values[:, 500:] += 20

    def labels(pod):
        return {"team": "ab"[pod % 2], "pod": str(pod)}

    assert story(turns_of(values, labels=labels)) == [OPENED]
    last = {turn.id: turn for turn in turns_of(values, labels=labels, group_by=("team",))}
    assert sorted(turn.group["team"] for turn in last.values()) == ["a", "b"]


def test_missing_samples_are_no_recovery():
    values = pods(1, 700)
    values[0, 500:] += 20
    values[0, 540:] = np.nan
    assert story(turns_of(values)) == [OPENED]


def test_saved_incidents_come_back_equal_with_their_charts_and_alerts():
    values = pods(3, 700)
    values[:, 500:560] += 20
    values[0, 680:] += 50
    before, _ = watched(values, labels=lambda pod: {"pod": f"\udc80{pod}"})
    after = pipeline_for()
    for name in before.lookouts:
        after.lane(name)
    saved.load(json.loads(json.dumps(saved.dump(before))), after.incidents)
    assert after.incidents.groups == {n: replace(g, roster={}) for n, g in before.groups.items()}
    assert after.incidents.recent == before.recent != {}
    for name, lookout in after.incidents.lookouts.items():
        assert lookout.trips == before.lookouts[name].trips
        assert lookout.trace.alerts == before.lookouts[name].trace.alerts != []
        assert set(range(480, 580)) <= set(sample(lookout.trace.rows(1000)[:, 0]))


@pytest.mark.parametrize("version", [1, 2])
def test_each_saved_format_still_opens(version):
    """Two pods stepped from 40 to 60 at sample 500, and it was saved at 520."""
    state = json.loads(Path(__file__).with_name(f"incidents-{version}.json").read_text())
    values, pipeline = pods(2, 620), pipeline_for()
    values[:, 500:520] += 20
    feed(pipeline, values[:, :520])
    pipeline.incidents.held.clear()
    saved.load(state, pipeline.incidents)
    assert released(pipeline) == []
    feed(pipeline, values[:, 520:], first=520)
    [turn] = released(pipeline)
    assert (turn.status, len(turn.series), sample(turn.since)) == ("resolved", 2, 500)
    assert all(x.trace.rows(1000)[0, 0] == START for x in pipeline.incidents.lookouts.values())


def test_malformed_state_is_refused():
    with pytest.raises(StateError, match="incidents are malformed"):
        saved.load({"groups": 1}, Incidents(Settings()))


def test_a_noisy_series_that_falls_to_nothing_pages_in_any_group():
    values = np.random.default_rng(0).poisson(5, (2, 3000)).astype(float)
    values[0, 2900:] = 0
    [turn] = turns_of(values, options={}, false_page_interval=1e100)
    assert "(-100%" in turn.message


def daily_traffic(days):
    usual = 1000 + 700 * np.sin(2 * np.pi * np.arange(days * 1440) / 1440)
    return usual, usual + 10 * (pods(1, len(usual)) - 40)


@pytest.mark.parametrize("hours", [3, 13])
def test_a_return_that_raises_no_alert_is_judged_by_the_time_of_day(hours):
    """Traffic halves at its peak. By night that is a smaller gap, and still no recovery."""
    _, values = daily_traffic(6)
    start, end = 5 * 1440 + 360, 5 * 1440 + 360 + 60 * hours
    values[0, start:end] /= 2
    options = RARE | {"kinds": ["level"], "direction": "down"}
    turns = [turn for turn in turns_of(values, options=options) if sample(turn.time) >= start]
    resolved = next(turn for turn in turns if turn.status == "resolved")
    assert resolved.id == turns[0].id
    assert end < sample(resolved.time) < end + 45


def test_the_chart_of_a_series_that_is_away_shows_what_would_be_usual():
    usual, values = daily_traffic(6)
    values[0, -180:] -= 300
    [lookout] = watched(values)[0].lookouts.values()
    assert lookout.trace.rows(4000)[-170:, 2] == pytest.approx(usual[-170:], abs=30)


def test_the_end_of_an_outage_that_began_in_history_pages_nobody():
    values, pipeline = pods(1, 700), pipeline_for()
    values[0, 500:620] -= 30
    feed(pipeline, values[:, :600])
    assert pipeline.tick()
    pipeline.incidents.pass_over("")
    feed(pipeline, values[:, 600:], first=600)
    assert pipeline.tick()[-1].change.is_return
    assert released(pipeline) == []


@pytest.mark.parametrize("metric", ["request rate", "replicas", "leaking memory"])
def test_a_page_for_a_cycle_that_was_not_yet_learnt_ends_once_it_is(metric):
    random = np.random.default_rng(0)
    values = np.array([METRICS[metric](random, np.zeros(17 * 1440), 1440) for _ in range(10)])
    turns = turns_of(values, options={}, charts=0)
    early = {turn.id for turn in turns if turn.time < START + 1440 * STEP}
    assert early
    assert early <= {turn.id for turn in turns if turn.status in ("resolved", "settled")}
