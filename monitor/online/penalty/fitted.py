"""The fitted penalty: a small network that says whether a move is too large for its series.

`make train` fits the weights. Its score never falls as any of the first `SIZES` inputs grows.
"""

import json
from array import array
from importlib.resources import files

import cython

if not cython.compiled:
    from math import exp, log

    from monitor.gaps import doubles

SIZES = 3
INPUTS = 49
UNITS = 96
LEAST_INPUT = -4.0
MOST_INPUT = 4.0  # but for the sizes: further out, the fit has seen too few to know
LEAST_STEEPNESS = 2.5  # what the score surely gains as a move grows e times
STEEPNESS = 4.0  # and about what it does gain
DIAL = 0.7  # the score that makes false alarms e times rarer

# Each input's weight in each unit, the units' biases, their weights in the score, and its bias.
WEIGHTS = array(
    "d", json.loads(files("monitor.online.penalty").joinpath("weights.json").read_text())
)
_WEIGHTS = WEIGHTS


class Network:
    """`put` the inputs in their order, then `weigh` them. Training reads the `examples`."""

    def __init__(self) -> None:
        self.inputs, self.units = doubles(INPUTS), doubles(UNITS)
        self.count, self.threshold = 0, 0.0
        self.examples: array[float] | None = None

    def set_dial(self, rarity: float) -> None:
        self.threshold = DIAL * rarity

    def put(self, value: float) -> None:
        most = 100.0 if self.count < SIZES else MOST_INPUT
        self.inputs[self.count] = max(LEAST_INPUT, min(value, most))
        self.count += 1

    def put_ratio(self, value: float, unit: float) -> None:
        self.put(log(max(value / unit, 0.0) + 0.05))

    def weigh(self, position: int, size: int) -> float:
        """The move over the least one that would pass."""
        self.count = 0
        if self.examples is not None:
            with cython.gil:
                self.examples.extend((position, size))
                self.examples.extend(self.inputs)
        for first in range(0, UNITS, 16):  # the processor keeps so many totals in its registers
            totals = [0.0] * 16
            for at in range(INPUTS):
                for unit in range(16):
                    totals[unit] += self.inputs[at] * _WEIGHTS[at * UNITS + first + unit]
            for unit in range(16):
                self.units[first + unit] = totals[unit] + _WEIGHTS[INPUTS * UNITS + first + unit]
        if (score := self.score(0.0)) <= 0:
            return exp(score / STEEPNESS)
        passes, fails = 0.0, max(self.largest(), 0.1)
        for _ in range(12):
            if self.score((passes + fails) / 2) > 0:
                passes = (passes + fails) / 2
            else:
                fails = (passes + fails) / 2
        return exp(fails)

    def score(self, shrinking: float) -> float:
        """Of the same move, were the logs of its sizes so much smaller."""
        score = _WEIGHTS[(INPUTS + 2) * UNITS] - self.threshold
        for unit in range(UNITS):
            total = self.units[unit]
            for at in range(SIZES if shrinking else 0):
                total -= shrinking * _WEIGHTS[at * UNITS + unit]
            score += max(total, 0.0) * _WEIGHTS[(INPUTS + 1) * UNITS + unit]
        return float(score) + LEAST_STEEPNESS * (self.largest() - shrinking)

    def largest(self) -> float:
        return max(self.inputs[0], self.inputs[1], self.inputs[2])
