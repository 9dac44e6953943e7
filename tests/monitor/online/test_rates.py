"""False alarms, delays, ranges and kinds, over many seeds."""

import numpy as np
import pytest

from tests.monitor.online.helpers import runs, share, watch
from tests.support.finished_series import CHANGED, autoregression
from tests.support.streams import QUIET

MAX_MEAN_DELAY = {
    "level, 1 sd": 35,
    "level, 1.8 sd, AR(1) 0.8": 90,
    "level, 2 sd, under a cycle": 20,
    "error rate 0.1 to 0.3": 150,
    "trend begins": 45,
    "noise doubles": 35,
    "Student's t noise halves": 110,
    "AR(1) 0 to 0.6": 70,
    "AR(2) period moves": 55,
}


@pytest.mark.parametrize("name", QUIET)
def test_at_most_two_false_alarms_in_100_000(name):
    outcomes = runs(lambda rng: QUIET[name](rng, 500_000), range(4))
    assert sum(map(len, outcomes)) <= 2 * 20


@pytest.mark.parametrize("interval", [1_000, 10_000, 100_000])
def test_false_alarms_come_no_more_often_than_asked_nor_far_less(interval):
    outcomes = runs(
        lambda rng: autoregression(rng, 25 * interval, 0.5), range(4), false_alarm_interval=interval
    )
    assert 25 <= sum(map(len, outcomes)) <= 130


@pytest.mark.parametrize("name", CHANGED)
def test_a_change_is_found_soon_once_in_its_range_and_by_its_kind(name):
    kind, draw = CHANGED[name]
    outcomes = runs(lambda rng: draw(rng, 2200, 1500), range(100), since=1500)
    firsts = [changes[0] for changes in outcomes if changes]
    assert len(firsts) >= 97
    assert np.mean([c.detected_at - 1499 for c in firsts]) <= MAX_MEAN_DELAY[name]
    assert share(c.earliest <= 1500 <= c.latest for c in firsts) >= 0.85
    # Over a dozen samples, new memory is hard to tell from a new level.
    assert share(c.kinds[0] == kind for c in firsts) >= (0.6 if name == "AR(1) 0 to 0.6" else 0.85)
    assert share(len(changes) > 1 for changes in outcomes) <= 0.1
    assert all(c.earliest <= c.index <= c.latest <= c.detected_at and c.score >= 2 for c in firsts)


def test_regimes_are_in_the_units_of_the_data():
    def draw(rng):
        return 100 + 3 * autoregression(rng, 1600, 0.6) + 30 * (np.arange(1600) >= 1500)

    firsts = [changes[0] for changes in runs(draw, since=1500)]
    assert np.median([c.before.level for c in firsts]) == pytest.approx(100, abs=0.3)
    assert np.median([c.before.noise for c in firsts]) == pytest.approx(3, abs=0.1)
    assert np.median([c.before.coefficients[0] for c in firsts]) == pytest.approx(0.6, abs=0.03)
    assert np.median([c.after.level for c in firsts]) == pytest.approx(130, abs=2)


def test_a_series_that_keeps_changing_a_little_does_not_make_it_deaf():
    def found(seed):
        rng = np.random.default_rng(seed)
        lengths = rng.integers(300, 900, 200)
        turns = np.arange(len(lengths))
        parts = zip(lengths, (turns + 1) // 2 % 2, turns // 2 % 2, strict=True)
        y = np.concatenate([1.5 * up + autoregression(rng, n, 0.5 * slow) for n, up, slow in parts])
        starts = np.array([change.index for change in watch(y)])
        return share(np.abs(starts - at).min() <= 100 for at in lengths.cumsum()[:-1])

    assert np.mean([found(seed) for seed in range(10)]) >= 0.7
