"""The pipeline's clock, series that stop, and series that are forgotten."""

import json
import math

import numpy as np
import pytest

from connectors.fleet import Fleet
from connectors.pipeline import Pipeline
from tests.support.incidents import RARE, START, STEP, feed, pipeline_for, pods, released, story

ABSENT = RARE | {"kinds": ["level", "absent"]}
DAY = 86_400


def live(pipeline, values, first=0, size=1):
    """The alerts and turns of batches of `size` minutes."""
    alerts, turns = [], []
    for at in range(0, values.shape[1], size):
        feed(pipeline, values[:, at : at + size], first + at)
        alerts += pipeline.tick()
        turns += pipeline.incidents.release({"": pipeline.now})
    return alerts, turns


def minutes(alerts):
    return [((a.times.detected_at - START) / STEP, a.change.is_return) for a in alerts]


@pytest.mark.parametrize("series", [["new"], [f"new-{n}" for n in range(2000)], ["known"]])
def test_no_single_record_moves_the_clock(series):
    pipeline, values = pipeline_for(ABSENT, settle_after=3600), pods(1, 540)
    values[:, 500:] += 20
    pipeline.lane("known").feed(START, 1.0)
    pipeline.lane("known").feed(START + STEP, 1.0)
    assert story(live(pipeline, values[:, :520])[1]) == [(0, "opened")]
    for name in series:
        pipeline.lane(name).feed(START + DAY, 1.0)
    assert pipeline.tick() == []
    assert live(pipeline, values[:, 520:], 520) == ([], [])
    assert START + 538 * STEP <= pipeline.now <= START + 539 * STEP
    assert released(pipeline) == []


@pytest.mark.parametrize("size", [1, 7, 1000])
def test_a_series_that_stops_alerts_and_returns_the_same_in_batches_of_any_size(size):
    pipeline, values = pipeline_for(ABSENT), pods(3, 700)
    values[0, 400:600] = np.nan
    alerts, turns = live(pipeline, values, size=size)
    assert minutes(alerts) == [(409, False), (600, True)]
    assert story(turns) == [(0, "opened"), (0, "resolved")]
    stop, back = (alert.sentence().partition("}  ")[2] for alert in alerts)
    assert (stop, back) == ("no samples, since 06:40", "back to normal: samples again, since 10:00")
    assert json.loads(alerts[0].to_json())["direction"] == "down"


def test_absence_is_told_only_where_it_is_listed_and_alone_if_it_alone_is():
    values = pods(3, 700)
    values[0, 600:], values[1, 500:] = np.nan, 90
    kinds = [
        [alert.change.kinds for alert in live(pipeline_for(RARE | options), values, size=5)[0]]
        for options in ({}, {"kinds": ["absent"]})
    ]
    assert kinds == [[("level",)], [("absent",)]]


def test_a_series_that_is_silent_each_night_soon_is_so_in_peace_and_an_outage_still_alerts():
    values = pods(3, 8 * 1440)
    values[0, np.arange(8 * 1440) % 1440 >= 1200] = np.nan
    values[1, 3000:3300] = values[1, 9000:9300] = np.nan
    alerts, _ = live(pipeline_for(ABSENT), values, size=30)
    stops = [a.labels["pod"] for a in alerts if not a.change.is_return]
    assert (stops.count("pod-0"), stops.count("pod-1")) == (3, 2)


def test_a_series_that_always_lags_is_not_absent():
    pipeline, values = pipeline_for(ABSENT), pods(4, 400)
    for at in range(400):
        feed(pipeline, values[:3, at : at + 1], at + 300)
        pipeline.lane("behind").feed(START + STEP * at, values[3, at])
        assert pipeline.tick() == []


def test_a_stretch_that_the_source_could_not_read_is_no_absence():
    pipeline, values = pipeline_for(ABSENT), pods(2, 700)
    live(pipeline, values[:, :400], size=50)
    pipeline.blind_until = START + 599 * STEP
    assert pipeline.tick(now=pipeline.blind_until) == []
    assert live(pipeline, values[:, 600:], 600) == ([], [])


@pytest.mark.parametrize(("cap", "idle"), [(10_000, 3600), (30, math.inf)], ids=["idle", "full"])
def test_pods_that_come_and_go_in_a_backlog_leave_room_for_the_living(cap, idle):
    pipeline = Pipeline(Fleet(lambda _: {}, cap), idle_seconds=idle)
    for at in range(3000):
        for slot in range(4):
            pipeline.lane(f"{slot}-{at // 30}").feed(START + STEP * at, 1.0)
        if at % 20 == 0:
            pipeline.tick()
    assert len(pipeline.fleet) <= 30
    assert pipeline.fleet["0-99"].samples == 30


@pytest.mark.parametrize("steps", [(300, 60), (60, 300)])
def test_a_new_sampling_interval_pages_nobody(steps):
    pages = 0
    for seed in range(8):
        gaps = np.concatenate(
            [np.full(days * DAY // s, s) for days, s in zip((8, 2), steps, strict=True)]
        )
        times = START + np.cumsum(gaps).astype(float)
        noise = np.random.default_rng(seed).normal(0, 15, len(times))
        values, pipeline = (
            1000 + 600 * np.sin(2 * np.pi * times / DAY) + noise,
            pipeline_for(ABSENT),
        )
        pipeline.feed([("x", None, np.arange(len(times)))], times, values)
        pages += sum(
            turn.time > START + 8 * DAY for turn in released(pipeline) if turn.status == "opened"
        )
    assert pages == 0


@pytest.mark.parametrize("cut", [405, 450, 603])
def test_a_restored_pipeline_goes_on_as_one_that_was_never_stopped(cut):
    values = pods(3, 700)
    values[0, 400:600] = np.nan
    whole, before = live(pipeline_for(ABSENT), values)[0], pipeline_for(ABSENT)
    alerts, after = live(before, values[:, :cut])[0], pipeline_for(ABSENT)
    for name in before.fleet:
        after.fleet.restore(name, before.fleet.snapshot(name))
    after.resume(after.fleet, json.loads(json.dumps(before.state())))
    alerts += live(after, values[:, cut:], cut)[0]
    assert [alert.to_json() for alert in alerts] == [alert.to_json() for alert in whole]
