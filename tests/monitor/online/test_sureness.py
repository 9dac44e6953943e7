"""A plain fault is heard whatever came before it, and the k-means is what hears it."""

import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import monitor
from monitor import Monitor
from tests.monitor.online.helpers import share, watch
from tests.support.finished_series import after
from tests.support.service_metrics import METRICS, request_rate, rolling, worst_latency
from tests.training.examples import INPUTS, listen
from tests.training.fit import SIZES, scores

DAY = 288
AT = 18 * DAY
TIME = np.arange(AT + 6)


def during(start, hours):
    return (start <= TIME) & (start + hours * 12 > TIME)


def ago(rng, least, most):
    return AT - int(12 * rng.uniform(least, most))


def lasting_fall(rng, y, factor):
    y[ago(rng, 24, 72) :] *= 0.1


def long_outage(rng, y, factor):
    y[during(ago(rng, 29, 50), 26)] = 0


def the_same_thrice(rng, y, factor):
    for day in (1, 4, 9):
        y[during(ago(rng, 24 * day + 3, 24 * day + 21), 1)] *= factor


def the_same_a_week_ago(rng, y, factor):
    y[during(AT - 7 * DAY, 1)] *= factor


def holiday(rng, y, factor):
    y *= 1 - 0.6 * rolling(1.0 * during(ago(rng, 34, 42), 24), 36)


def long_gap(rng, y, factor):
    y[during(ago(rng, 63, 65), 62)] = np.nan


HISTORIES = [lasting_fall, long_outage, the_same_thrice, the_same_a_week_ago, holiday, long_gap]


@pytest.mark.parametrize("factor", [0, 0.3, 5])
@pytest.mark.parametrize("history", HISTORIES)
def test_a_plain_fault_is_told_as_one_within_half_an_hour(history, factor):
    def is_told(seed):
        rng = np.random.default_rng(seed)
        y = request_rate(rng, np.zeros(len(TIME)), DAY)
        history(rng, y, factor)
        y[AT:] *= factor
        changes = [change for change in watch(y, DAY) if change.detected_at >= AT]
        return any(
            c.kinds[0] == "level"
            and not c.is_return
            and (c.after.level > c.before.level) == (factor > 1)
            for c in changes[:1]
        )

    assert share(map(is_told, range(30))) >= 0.9


@pytest.mark.parametrize("history", [long_outage, the_same_thrice, holiday])
def test_what_was_usual_is_never_the_level_of_an_earlier_fault(history):
    def is_right(seed):
        rng = np.random.default_rng(seed)
        y = request_rate(rng, np.zeros(len(TIME)), DAY)
        usual = y[AT:].mean()
        history(rng, y, 0)
        y[AT:] = 0
        return watch(y, DAY)[-1].usual == pytest.approx(usual, rel=0.25)

    assert share(map(is_right, range(30))) >= 0.85


@pytest.mark.parametrize("days", [0.5, 1.7, 2.4])
def test_a_young_series_that_slides_to_zero_is_reported_whatever_it_has_alerted_on(days):
    at = int(days * 1440)

    def is_told(seed):
        y = request_rate(np.random.default_rng(seed), np.zeros(at + 100), 1440)
        changes = watch(y * np.interp(range(len(y)), [at, at + 30], [1, 0]))
        return any(c.detected_at >= at and c.after.level < c.before.level for c in changes)

    assert share(map(is_told, range(200))) >= 0.99


@settings(max_examples=150)
@given(
    st.integers(0, 10_000),
    st.sampled_from(list(METRICS)),
    st.lists(st.sampled_from(HISTORIES), max_size=2),
    st.floats(0.2, 5),
    st.floats(2, 1000),
)
def test_a_larger_fault_never_loses_its_alert(seed, name, histories, size, times):
    """The larger one is given the half hour that its windows may take to close."""
    rng = np.random.default_rng(seed)
    y = METRICS[name](rng, np.zeros(len(TIME) + 12), DAY) * 1.0
    for history in histories:
        history(rng, y[: len(TIME)], 3)
    fault = size * np.nanstd(y) * after(AT, len(y))

    def is_heard(series):
        return any(
            c.index >= AT - 1 and c.after.level > c.before.level and not c.is_return
            for c in watch(series, DAY)
        )

    assert is_heard(y + times * fault) or not is_heard((y + fault)[: AT + 12])


def test_the_fitted_score_grows_without_bound_with_each_size_of_a_move():
    from monitor.online.penalty.fitted import WEIGHTS

    _, rows = listen(Monitor(), worst_latency(np.random.default_rng(0), np.zeros(20_000), DAY))
    weights, inputs = np.array(WEIGHTS), rows[:, 2:].astype(float)
    assert len(inputs) > 100
    for size in range(SIZES):
        grown = [
            scores(weights, inputs + by * (np.arange(INPUTS) == size)) for by in (0, 0.5, 2, 30)
        ]
        assert np.all(np.diff(grown, axis=0) >= -1e-9)
        assert np.all(grown[-1] > 0)


NO_SPLIT = """
import pickle, sys
from monitor import Monitor
from monitor.online.search.moves import MoveSearch
from monitor.online.search.scores import ScoreSearch
y = pickle.load(sys.stdin.buffer)
heard = [[change.index for change in Monitor().update_many(y)]]
ScoreSearch.best_split = lambda self, size, least: least
heard.append([change.index for change in Monitor().update_many(y)])
MoveSearch.best_split = lambda self, size: False
heard.append([change.index for change in Monitor().update_many(y)])
pickle.dump(heard, sys.stdout.buffer)
"""


def test_without_the_splits_of_the_k_means_there_are_no_alerts(tmp_path):
    # Compiled methods cannot be replaced, so this runs the source.
    ignored = shutil.ignore_patterns("*.so", "*.pyd", "__pycache__")
    shutil.copytree(Path(monitor.__file__).parent, tmp_path / "monitor", ignore=ignored)
    y = np.random.default_rng(0).normal(size=2400) + np.repeat([50, 50.7, 0], [1500, 600, 300])
    done = subprocess.run(
        [sys.executable, "-c", NO_SPLIT], cwd=tmp_path, input=pickle.dumps(y), capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    both, plain_half, neither = pickle.loads(done.stdout)
    assert both == pytest.approx([1500, 2100], abs=30)
    assert (plain_half, neither) == ([2100], [])
