"""How much larger a series' gains run than theory says, per span and block."""

import cython

from monitor.online.buffer import doubles

if not cython.compiled:
    from math import log, log2, sqrt

    from monitor.online.sums import RunningSums

SPANS = 10  # 4, 8 ... 2,048 samples
MEAN_SIGMAS = 1.5
PEAK_MARGIN = 7.0
MIN_STRETCHES = 2.5
GROWTH = 1.0
MEMORY = 1000.0
MAX_INFLATION = 2.0
CAP_SPAN = 12.0
MARKED = 2.0
BURST_STEP = 1.5
MAX_BURSTINESS = 8.0
BURST_HALF_LIFE = 16000.0
BURST_SPAN = 64.0


class Wander:
    """`inflation` holds three factors per span, each at least 1. They outlast an alert."""

    def __init__(self) -> None:
        self.inflation = doubles(3 * SPANS, 1.0)
        self.inherited = doubles(3 * SPANS, 1.0)
        self.inherited_samples = 0.0
        self.samples = 0.0
        self.burstiness = 1.0

    def note_burst(self) -> None:
        self.burstiness = min(self.burstiness * BURST_STEP, MAX_BURSTINESS)

    def forget_bursts(self, samples: int) -> None:
        self.burstiness **= 0.5 ** (samples / BURST_HALF_LIFE)

    def is_marked(self) -> bool:
        """Whether the series wanders so much that its reference needs regular fits."""
        return max(self.inflation) > MARKED or self.burstiness > MARKED

    def hand_over(self) -> None:
        """Keep what was learnt as the next regime's first guess."""
        for at in range(3 * SPANS):
            self.inherited[at] = self.inflation[at]
        self.inherited_samples = min(self.inherited_samples + self.samples, MEMORY)
        self.samples = 0.0

    def learn(self, sums: RunningSums, length: int) -> None:
        """Learn from a regime's `length` samples."""
        self.samples = length
        own = length / (length + self.inherited_samples)
        if length > MEMORY:
            own = max(own, min(length / (2 * MEMORY), 1.0))
        measured = doubles(3 * SPANS, 1.0)
        for octave in range(SPANS):
            span, at = 4 << octave, 3 * octave
            if length < MIN_STRETCHES * span:
                for block in range(at, at + 3):
                    measured[block] = (
                        measured[block - 3]
                        * max(1.0, measured[block - 3] / measured[max(block - 6, block % 3)])
                        ** GROWTH
                    )
                continue
            stretches = 0
            level = variance = dynamics = top_level = top_variance = top_dynamics = 0.0
            for start in range(0, length - span + 1, span // 2):
                sums.measure(start, start + span)
                stretches += sums.samples > 0
                level += sums.level
                variance += sums.variance
                dynamics += sums.dynamics
                top_level = max(top_level, sums.level)
                top_variance = max(top_variance, sums.variance)
                top_dynamics = max(top_dynamics, sums.dynamics)
            centring = length / (length - span + 0.0)
            measured[at] = excess(centring * level, top_level, stretches, 1)
            measured[at + 1] = excess(centring * variance, top_variance, stretches, 1)
            measured[at + 2] = excess(centring * dynamics, top_dynamics, stretches, 2)
        for at in range(3 * SPANS):
            self.inflation[at] = min(
                own * measured[at] + (1 - own) * self.inherited[at],
                max(MAX_INFLATION, (4 << (at // 3)) / CAP_SPAN),
            )

    def at(self, span: float, block: int) -> float:
        octaves = max(0.0, min(log2(span) - 2, SPANS - 1.001))
        below = int(octaves)
        low, high = self.inflation[3 * below + block], self.inflation[3 * below + 3 + block]
        bursts = 1 + (self.burstiness - 1) * min(1.0, BURST_SPAN / span)
        return max(low + (octaves - below) * (high - low), bursts)


def excess(total: float, top: float, stretches: int, freedom: int) -> float:
    """How far the mean or the largest of some gains lies beyond what chance explains."""
    if stretches < 2:
        return 1.0
    mean = total / (stretches * freedom)
    chance = MEAN_SIGMAS * sqrt(3.0 / (stretches * freedom))
    return max(
        1.0, mean / (1 + chance), top / (2 * log(stretches) + PEAK_MARGIN + 3 * (freedom - 1))
    )
