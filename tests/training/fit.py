"""Fits the network, so that each fault has two sizes that pass and no calm stretch has."""

import numpy as np
from scipy.special import expit

from tests.training.examples import INPUTS

SIZES, UNITS, LOWERING = 3, 24, 12
LEAST_STEEPNESS = 2.5
STEPS, BATCH, RATE, DECAY = 1000, 1024, 0.007, 1.3e-4
HOPELESS = 0.03  # some faults cannot be seen and some calm is not, so no one bag may cost much

# What a false alert costs, and what a miss does.
CALM = {"generated": 7.0, "steady": 40.0, "asd": 4.0, "smd": 3.0, "mscloud": 5.0, "aiops18": 8.0}
FAULT = {"generated": 0.7, "steady": 0.1}
REAL_FAULT = 0.1
PLAIN = 6.0  # times another fault
INCIDENT = {"asd": 40.0, "smd": 25.0, "mscloud": 25.0, "aiops18": 8.0}


def cost(bag):
    if bag.truth in ("fault", "plain"):
        return FAULT.get(bag.source, REAL_FAULT) * (PLAIN if bag.truth == "plain" else 1)
    return (CALM if bag.truth == "calm" else INCIDENT)[bag.source]


def unpack(weights):
    """Each input's weight in each unit, the units' biases, their weights in the score, its bias."""
    table = weights[:-1].reshape(INPUTS + 2, -1)
    return table[:INPUTS], table[INPUTS], table[INPUTS + 1], weights[-1]


def first_guess(seed=0):
    """About: a move that is three times a typical day's."""
    weights = np.random.default_rng(seed).normal(0, 0.08, (INPUTS + 2) * UNITS + 1)
    weights[-1] = -3.0
    keep_monotone(weights)
    unpack(weights)[2][:] = np.where(np.arange(UNITS) < UNITS - LOWERING, 0.05, -0.05)
    return weights


def averaged(fits):
    """One wide network, whose score is the mean of theirs."""
    table = np.hstack([weights[:-1].reshape(INPUTS + 2, UNITS) for weights in fits])
    table[INPUTS + 1] /= len(fits)
    return np.append(table, np.mean([weights[-1] for weights in fits]))


def scores(weights, inputs):
    inner, biases, outer, bias = unpack(weights.astype(inputs.dtype))
    parts = np.array_split(inputs, len(inputs) // BATCH + 1)  # which stay in the cache
    return np.concatenate(
        [np.maximum(part @ inner + biases, 0) @ outer + bias + _by_size(part) for part in parts]
    )


def _by_size(inputs):
    return LEAST_STEEPNESS * np.maximum(np.maximum(inputs[:, 0], inputs[:, 1]), inputs[:, 2])


def keep_monotone(weights):
    """The score must not fall as a move grows, so a unit that lowers it shrinks with size."""
    inner, _, outer, _ = unpack(weights)
    signs = np.where(np.arange(UNITS) < UNITS - LOWERING, 1, -1)
    inner[:SIZES] = signs * np.maximum(signs * inner[:SIZES], 0)
    outer[:] = signs * np.maximum(signs * outer, 0)


class Examples:
    """The rows of many bags, by stretch and then by size. An incident's series make one event."""

    def __init__(self, bags):
        bags = sorted((bag for bag in bags if len(bag.rows)), key=lambda bag: bag.name)
        rows = np.concatenate([bag.rows[np.lexsort(bag.rows[:, 1::-1].T)] for bag in bags])
        self.inputs = np.ascontiguousarray(rows[:, 2:])
        self.bag = np.repeat(np.arange(len(bags)), [len(bag.rows) for bag in bags])
        self.is_true = np.array([bag.truth != "calm" for bag in bags])
        self.costs = np.array([cost(bag) for bag in bags])
        self.floors = np.float32([1e-3 if bag.truth == "plain" else HOPELESS for bag in bags])
        self.stretch = _numbered(self.bag, rows[:, 0])
        self.size = _numbered(self.stretch, rows[:, 1])
        names = np.unique([bag.name for bag in bags], return_inverse=True)[1]
        is_named = np.array([bool(bag.name) for bag in bags])
        self.event = _numbered(names[self.bag], self.stretch * ~is_named[self.bag])

    def deciding(self, weights):
        """The row on which each event's alert hangs: the best of its second best size."""
        score = scores(weights, self.inputs)
        by_size = _best(self.size, score, np.arange(len(score)))
        leaders = _best(self.stretch, score, by_size)
        score[leaders] -= 1000
        rows = _best(self.stretch, score, by_size)
        rows = rows[self.is_true[self.bag[rows]] | (score[rows] > -500)]
        return _best(self.event, score, rows)


def _numbered(outer, inner):
    """Counts the runs in which neither changes."""
    return np.append(0, ((np.diff(outer) != 0) | (np.diff(inner) != 0)).cumsum())


def _best(groups, score, rows):
    """Of these `rows`, the one with the highest score in each run of a group."""
    starts = np.flatnonzero(np.diff(groups[rows], prepend=-1))
    highest = np.repeat(np.maximum.reduceat(score[rows], starts), np.diff(starts, append=len(rows)))
    rows = rows[score[rows] == highest]
    return rows[np.flatnonzero(np.diff(groups[rows], prepend=-1))]


def gradient(weights, inputs, signs, floors, counts):
    """Of the mean of -log(floor + the chance of being right)."""
    inner, biases, outer, bias = unpack(weights.astype(np.float32))
    units = np.maximum(inputs @ inner + biases, 0)
    right = expit(signs * (units @ outer + bias + _by_size(inputs)))
    slopes = -counts * signs * right * (1 - right) / (right + floors) / len(signs)
    through = slopes[:, None] * outer * (units > 0)
    parts = [(inputs.T @ through).ravel(), through.sum(0), slopes @ units, [slopes.sum()]]
    return np.concatenate(parts)


def fit(examples, rounds, seed):
    """Adam, on the rows that decide, which are chosen again in each round."""
    rng, weights = np.random.default_rng(seed), first_guess(seed)
    mean, square = np.zeros_like(weights), np.full_like(weights, 1e-4)
    for turn in range(rounds):
        rows = examples.deciding(weights)
        inputs, bag = examples.inputs[rows], examples.bag[rows]
        signs, floors = np.float32(2) * examples.is_true[bag] - 1, examples.floors[bag]
        # Most calm is far from passing, and a few of those rows can stand for the rest.
        stands_for = np.where((signs < 0) & (scores(weights, inputs) < -6), 20, 1).astype(
            np.float32
        )
        odds = examples.costs[bag] / stands_for
        rate = RATE * (1 - turn / rounds)
        for batch in rng.choice(len(rows), (STEPS, BATCH), p=odds / odds.sum()):
            slope = gradient(weights, inputs[batch], signs[batch], floors[batch], stands_for[batch])
            slope[:-1] += DECAY * weights[:-1]
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope * slope - square)
            weights -= rate * mean / (np.sqrt(square) + 1e-8)
            keep_monotone(weights)
    return weights
