import numpy as np
import pytest

from monitor import segment


def part_of_a_cycle(seed, hours):
    random, days = np.random.default_rng(seed), np.arange(60 * hours) / 1440
    return 100 + 40 * np.sin(2 * np.pi * (days + random.random())) + random.normal(0, 2, len(days))


@pytest.mark.parametrize("hours", [12, 33, 72])
def test_too_few_cycles_for_a_season_are_no_change(hours):
    assert sum(bool(segment(part_of_a_cycle(seed, hours))) for seed in range(100, 120)) <= 2


def test_a_step_on_the_curve_is_one_change():
    stepped = (
        part_of_a_cycle(seed, 33) + 10 * (np.arange(1980) >= 1200) for seed in range(100, 120)
    )
    assert sum([change.index for change in segment(y)] == [1200] for y in stepped) >= 17
