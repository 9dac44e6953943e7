"""How much larger a series' gains run than theory says: real series wander beyond their model."""

import cython

from monitor.online.buffer import doubles

if not cython.compiled:
    from math import log, log2, sqrt

    from monitor.online.sums import RunningSums

SPANS = 10  # of 4, 8 ... 2,048 samples
MIN_STRETCHES = 2.5  # that a regime must hold for a span to be measured
MEAN_SIGMAS = 0.9
PEAK_MARGIN = 10.0
MIN_CAP = 2.0  # inflation is capped, so that nothing leaves the monitor deaf...
CAP_SPAN = 12.0  # ...and the cap grows by 1 for each this many samples of span
MEMORY = 500.0  # the most samples that earlier regimes count for
MARKED = 2.0

BURST_STEP = 1.4
MAX_BURSTINESS = 12.0
BURST_HALF_LIFE = 40_000.0
BURST_SPAN = 64.0


class Wander:
    """`inflation` has a factor for each span and block. `burstiness` covers the short spans."""

    def __init__(self) -> None:
        self.inflation = doubles(3 * SPANS, 1.0)
        self.inherited = doubles(3 * SPANS, 1.0)
        self.samples = self.inherited_samples = 0.0
        self.burstiness = 1.0

    def at(self, span: float, block: int) -> float:
        """The factor, at least 1, by which to divide a gain."""
        octaves = max(0.0, min(log2(span) - 2, SPANS - 1.001))
        below = int(octaves)
        low, high = self.inflation[3 * below + block], self.inflation[3 * below + 3 + block]
        bursts = 1 + (self.burstiness - 1) * min(1.0, BURST_SPAN / span)
        return max(low + (octaves - below) * (high - low), bursts)

    def learn(self, sums: RunningSums, length: int) -> None:
        """Learn from the running sums of a regime's `length` samples."""
        self.samples = length
        for octave in range(SPANS):
            if length >= MIN_STRETCHES * (4 << octave):
                self.measure(sums, length, octave)
                continue
            for at in range(3 * octave, 3 * octave + 3):  # too long to measure: carry the growth on
                shorter, shortest = self.inflation[at - 3], self.inflation[max(at - 6, at % 3)]
                self.inflation[at] = shorter * max(1.0, shorter / shortest)
        own = max(length / (length + self.inherited_samples), min(length / (2 * MEMORY), 1.0))
        for at in range(3 * SPANS):
            blend = own * self.inflation[at] + (1 - own) * self.inherited[at]
            self.inflation[at] = min(blend, max(MIN_CAP, (4 << (at // 3)) / CAP_SPAN))

    def measure(self, sums: RunningSums, length: int, octave: int) -> None:
        span, stretches = 4 << octave, 0
        level = variance = dynamics = top_level = top_variance = top_dynamics = 0.0
        for step in range(2 * length // span - 1):
            sums.measure(step * span // 2, step * span // 2 + span)
            stretches += sums.samples > 0
            level, top_level = level + sums.level, max(top_level, sums.level)
            variance, top_variance = variance + sums.variance, max(top_variance, sums.variance)
            dynamics, top_dynamics = dynamics + sums.dynamics, max(top_dynamics, sums.dynamics)
        centring = length / float(length - span)  # each stretch is part of its own reference
        self.inflation[3 * octave] = excess(centring * level, top_level, stretches, 1)
        self.inflation[3 * octave + 1] = excess(centring * variance, top_variance, stretches, 1)
        self.inflation[3 * octave + 2] = excess(centring * dynamics, top_dynamics, stretches, 2)

    def hand_over(self) -> None:
        """Keep what was learnt as the next regime's first guess."""
        for at in range(3 * SPANS):
            self.inherited[at] = self.inflation[at]
        self.inherited_samples = min(self.inherited_samples + self.samples, MEMORY)
        self.samples = 0.0

    def note_burst(self) -> None:
        self.burstiness = min(self.burstiness * BURST_STEP, MAX_BURSTINESS)

    def forget_bursts(self, samples: int) -> None:
        self.burstiness **= 0.5 ** (samples / BURST_HALF_LIFE)

    def is_marked(self) -> bool:
        """Whether the series wanders so much that its reference needs regular fits."""
        return max(self.inflation) > MARKED


def excess(total: float, top: float, stretches: int, freedom: int) -> float:
    """How far the mean or the largest of some gains lies beyond what chance explains."""
    if stretches < 2:
        return 1.0
    mean_by_chance = freedom * (1 + MEAN_SIGMAS * sqrt(3.0 / (stretches * freedom)))
    top_by_chance = 2 * log(stretches) + PEAK_MARGIN + 3 * (freedom - 1)
    return max(1.0, total / stretches / mean_by_chance, top / top_by_chance)
