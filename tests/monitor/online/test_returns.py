"""The return to normal is marked, is as prompt as the change, and comes once."""

import numpy as np
import pytest

from tests.monitor.online.helpers import DAY, daily, runs, share, steady
from tests.support.finished_series import after

SEEDS = range(20)


@pytest.mark.parametrize("lasts", [15, 40, 300, 1500])
@pytest.mark.parametrize("draw", [steady, daily])
def test_the_return_to_normal_is_marked_and_as_prompt_as_the_change(draw, lasts):
    at, back, n = 9000, 9000 + lasts, 9200 + lasts
    outcomes = runs(
        lambda rng: draw(rng, n) * (1 - 0.6 * (after(at, n) - after(back, n))), SEEDS, at
    )
    right = [c for c in outcomes if [change.is_return for change in c] == [False, True]]
    assert len(right) >= 0.9 * len(SEEDS)
    delays = np.mean([(c[0].detected_at - at, c[1].detected_at - back) for c in right], axis=0)
    assert 0 <= delays[1] <= delays[0] + 2


def with_hourly_job(rng, n):
    return daily(rng, n) + 60 * ((np.arange(n) + rng.integers(60)) % 60 < 4)


def counts(rng, n):
    return rng.poisson(10, n)


@pytest.mark.parametrize(
    ("draw", "factor", "lasts"),
    [(steady, 0, 130), (daily, 0, 52), (daily, 0, 53), (with_hourly_job, 0, 40), (counts, 5, 30)],
)
def test_an_excursion_gives_its_alert_and_its_return_and_no_other(draw, factor, lasts):
    shape = np.repeat([1, factor, 1], [15_000, lasts, 60])
    outcomes = runs(lambda rng: draw(rng, len(shape)) * shape, SEEDS, 15_000, day=DAY)
    assert share([c.is_return for c in found] == [False, True] for found in outcomes) >= 0.85


def test_the_return_of_noise_is_marked_and_a_further_step_is_not():
    noise, level = np.repeat([1, 4, 1, 1, 1], 700), np.repeat([0, 0, 0, 6, 12], 700)
    outcomes = runs(lambda rng: level + noise * rng.normal(size=3500), SEEDS)
    assert share([c.is_return for c in f] == [False, True, False, False] for f in outcomes) >= 0.8
