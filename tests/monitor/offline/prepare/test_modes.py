import numpy as np
import pytest

from monitor import segment


def runs(seed, share=0.25, factor=1.5):
    random = np.random.default_rng(seed)
    return random.normal(1, 0.02, 300) * np.where(random.random(300) < share, factor, 1)


@pytest.mark.parametrize("factor", [1.5, 0.6])
def test_a_step_among_runs_on_two_kinds_of_machine(factor):
    stepped = (runs(seed, factor=factor) * np.repeat([1, 1.2], 150) for seed in range(100, 120))
    found = ([change.index for change in segment(y)] for y in stepped)
    assert sum(each == [pytest.approx(150, abs=3)] for each in found) >= 19


def test_more_runs_on_the_slow_machine_are_a_change():
    shares = np.repeat([0.02, 0.6], 150)
    found = (segment(runs(seed, shares)) for seed in range(20))
    assert sum(any(abs(change.index - 150) < 20 for change in each) for each in found) >= 15
