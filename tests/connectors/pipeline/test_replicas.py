"""Deploys and scaling, as rates over seeds."""

import numpy as np
import pytest

from tests.support.incidents import START, STEP, feed, pipeline_for, released, story

OPTIONS = {"replica_labels": ["pod"], "kinds": ["level", "variance", "dynamics", "absent"]}
SEEDS, DEPLOY, END = range(12), 1000, 1300
OPENED = 0, "opened"


def latencies(seed, lives):
    """A row for each pod's first minute, last minute and factor. Pods differ by a few percent."""
    random = np.random.default_rng(seed)
    values = np.full((len(lives), END), np.nan)
    for row, (first, last, factor) in zip(values, lives, strict=True):
        row[first:last] = random.normal(40 * factor * random.normal(1, 0.03), 2, last - first)
    return values


def rollout(factor=1, gap=5):
    """Each of four pods is replaced, and its successor begins two minutes before it ends."""
    old = [(0, DEPLOY + gap * pod + 2, 1) for pod in range(4)]
    return old + [(DEPLOY + gap * pod, END, factor) for pod in range(4)]


def shared(seed, lives):
    values = latencies(seed, lives)
    return 4 * values / np.isfinite(values).sum(axis=0)


def after_the_deploy(values, options=OPTIONS):
    feed(pipeline := pipeline_for(options), values)
    alerts = [a for a in pipeline.finish() if a.times.detected_at >= START + STEP * DEPLOY]
    return alerts, [turn for turn in released(pipeline) if turn.time >= START + STEP * DEPLOY]


@pytest.mark.parametrize(
    ("make", "lives"),
    [
        (latencies, rollout()),
        (latencies, rollout(gap=0)),
        (shared, rollout()),
        (shared, [(0, END, 1)] * 4 + [(DEPLOY, END, 1)] * 4),
        (shared, [(0, END, 1)] * 4 + [(DEPLOY + 7 * pod, END, 1) for pod in range(6)]),
        (shared, [(0, END, 1)] * 4 + [(0, DEPLOY, 1)] * 4),
    ],
    ids=["rolling", "all at once", "traffic", "doubled", "one by one", "halved"],
)
def test_a_healthy_rollout_and_shared_traffic_raise_nothing(make, lives):
    assert sum(any(after_the_deploy(make(seed, lives))) for seed in SEEDS) <= 1


@pytest.mark.parametrize("lives", [rollout(2), rollout(2, gap=0), [*rollout()[:4], (1030, END, 2)]])
def test_a_new_pod_with_twice_the_latency_pages_within_minutes(lives):
    born = min(first for first, _, factor in lives if factor == 2)
    for seed in SEEDS:
        _, turns = after_the_deploy(latencies(seed, lives))
        pages = [t for t in turns if t.status == "opened" and "level up" in t.message]
        assert pages[0].time <= START + STEP * (born + 6)
    assert after_the_deploy(latencies(0, lives), {}) == ([], [])


def test_a_bad_release_stays_open_until_it_is_rolled_back():
    lives = [(0, DEPLOY, 1), (DEPLOY, 1080, 2), (1080, 1150, 2), (1150, END, 1)] * 3
    _, turns = after_the_deploy(latencies(0, lives))
    ends = [turn.time for turn in turns if turn.status == "resolved"]
    assert len(ends) == sum(turn.status == "opened" for turn in turns) >= 1
    assert min(ends) > START + STEP * 1150


def test_traffic_that_falls_while_pods_are_added_still_pages():
    values = shared(0, [(0, END, 1)] * 4 + [(DEPLOY, END, 1)] * 2)
    values[:, DEPLOY:] *= 0.3
    assert story(after_the_deploy(values)[1]) == [OPENED]


def test_the_last_pods_to_stop_are_absent():
    values = latencies(0, [(0, DEPLOY, 1)] * 3)
    feed(pipeline := pipeline_for(OPTIONS), values)
    assert pipeline.tick() == pipeline.tick(quiet=60) == []
    assert [alert.change.kinds for alert in pipeline.tick(quiet=900)] == [("absent",)] * 3
