import math
from itertools import pairwise

import numpy as np
import pytest

from monitor.kmeans import Loss, penalised_kmeans, total_cost
from monitor.offline.quadratic_loss import QuadraticLoss


class PlainLoss(Loss):
    """The quadratic loss by its definition, so with no use of Proposition 1."""

    def __init__(self, vectors):
        self.vectors, self.count = vectors, len(vectors)

    def cost(self, start, stop):
        return float(self.vectors[start:stop].var(axis=0).sum()) * (stop - start)


def exact_search(loss, penalty):
    """The least penalised loss over all segmentations, by dynamic programming."""
    least = [-penalty]
    for stop in range(1, loss.count + 1):
        least.append(min(least[start] + loss.cost(start, stop) + penalty for start in range(stop)))
    return least[-1]


def stepped(seed):
    rng = np.random.default_rng(seed)
    vectors = rng.normal(size=(rng.integers(8, 40), rng.integers(1, 4)))
    for change in rng.integers(1, len(vectors), rng.integers(5)):
        vectors[change:] += 2 * rng.normal(size=vectors.shape[1])
    return vectors


def test_it_nearly_always_reaches_the_exact_optimum_and_is_never_far_off():
    ratios = []
    for vectors in map(stepped, range(300)):
        loss, penalty = QuadraticLoss(vectors), vectors.shape[1] * math.log(len(vectors))
        changes = penalised_kmeans(loss, 12, penalty)
        reached = total_cost(loss, [0, *changes, loss.count]) + penalty * len(changes)
        ratios.append(reached / exact_search(loss, penalty))
    assert np.mean(np.isclose(ratios, 1)) >= 0.95
    assert 1 - 1e-9 < min(ratios) <= max(ratios) < 1.1


@pytest.mark.parametrize("seed", range(10))
def test_proposition_1_gives_the_loss_that_a_shift_saves(seed):
    vectors = stepped(seed)
    fast, plain, count = QuadraticLoss(vectors), PlainLoss(vectors), len(vectors)
    for target, change in pairwise(range(1, count, 3)):
        saved = total_cost(plain, [0, change, count]) - total_cost(plain, [0, target, count])
        assert fast.handover(target, change, 0, change, change, count) == pytest.approx(saved)
    assert penalised_kmeans(fast, 6, 3.0) == penalised_kmeans(plain, 6, 3.0)


def test_an_excursion_that_no_single_change_pays_for_is_found():
    loss = QuadraticLoss(np.repeat([0.0, 5, 0], [50, 2, 50])[:, None])
    assert penalised_kmeans(loss, 1, 10.0) == []
    assert penalised_kmeans(loss, 3, 10.0) == [50, 52]


def test_the_search_ends_at_the_first_segment_that_is_too_short():
    loss = QuadraticLoss(np.repeat([0.0, 9, 12], [10, 10, 2])[:, None])
    assert penalised_kmeans(loss, 5, 1.0, 2) == [10, 20]
    assert penalised_kmeans(loss, 5, 1.0, 3) == [10]


@pytest.mark.parametrize("cost", [0.0, math.inf, math.nan])
@pytest.mark.parametrize("count", [1, 2, 9])
def test_a_loss_that_tells_nothing_apart_gives_no_change(cost, count):
    loss = PlainLoss(np.zeros(count))
    loss.cost = lambda start, stop: cost
    assert penalised_kmeans(loss, 5, 1.0) == []
