"""Each window size's buffer of filter vectors, and the search for a change as its windows close."""

from array import array
from itertools import pairwise

import cython

from monitor.online.buffer import PADDING, doubles

if not cython.compiled:
    from monitor.online.penalty import Penalty
    from monitor.online.reference import Reference
    from monitor.online.sums import RunningSums
    from monitor.online.wander import Wander

MARKS = 16  # a power of 2: the edges of a size's last 15 windows
MIN_SAMPLES = 4.0  # anything shorter is a spike
UNKNOWN = 1e300


class Windows:
    """The running sums at the edges of each size's latest windows, which began at `origin`.

    Evidence is a gain over its penalty, so above 1 a change pays for itself. A new window adds at
    most its own gain to any segment that ends with it. Adding these up bounds the evidence, and
    lets most searches be skipped without changing an answer.
    """

    def __init__(self, sizes: tuple[int, ...], origin: int, position: int) -> None:
        self.origin = origin
        self.count = len(sizes)
        self.sizes = array("q", sizes)
        padded = sizes + (1,) * PADDING
        self.closed = array("q", [(position - origin) // size for size in padded])
        self.due = array("q", [position + size - (position - origin) % size for size in padded])
        self.sums = RunningSums(MARKS * self.count)
        self.weights = doubles(3 * MARKS * self.count)
        self.bounds = doubles(3 * self.count + PADDING, UNKNOWN)
        self.nested = all(larger % size == 0 for size, larger in pairwise(sizes))
        self.best_windows = 0

    def set_bars(self, penalty: Penalty, wander: Wander, reference: Reference) -> None:
        """Set the weights that turn gains into evidence."""
        self.sums.spread = reference.spread
        for block in range(3):
            samples, doubt = reference.worth(block), reference.doubt()
            for size in range(self.count):
                heaviest = 0.0
                for windows in range(1, MARKS):
                    span = windows * self.sizes[size]
                    weight = (
                        samples
                        / (samples + span)
                        / (doubt * penalty.at(span, block) * wander.at(span, block))
                    )
                    self.weights[3 * (MARKS * size + windows) + block] = weight
                    heaviest = max(heaviest, weight)
                self.weights[3 * MARKS * size + block] = heaviest * (1 + 1e-6)  # rounding
                self.bounds[3 * size + block] = UNKNOWN

    def advance(self, position: int, min_score: int) -> bool:
        """Close the windows that end at `position`. True if enough sizes then hold a change."""
        found = False
        for size in range(self.count):
            if self.due[size] != position:
                if self.nested:  # then no larger window ends here either
                    break
                continue
            self.due[size] += self.sizes[size]
            self.closed[size] += 1
            self.sums.mark(self.row(size, 0))
            if size >= min_score - 1:  # the smallest sizes cannot raise an alert alone
                self.sums.measure(self.row(size, 1), self.row(size, 0))
                self.bounds[3 * size] += self.sums.level
                self.bounds[3 * size + 1] += self.sums.variance
                self.bounds[3 * size + 2] += self.sums.dynamics
                found = self.exceeds(size, 1.0) or found
            else:
                self.bounds[3 * size] = UNKNOWN
        if not found:
            return False
        score = 0
        for size in range(self.count):
            score += self.search(size) > 1
        return score >= min_score

    def exceeds(self, size: int, evidence: float) -> bool:
        at, heaviest = 3 * size, 3 * MARKS * size
        bound = max(
            self.bounds[at] * self.weights[heaviest],
            self.bounds[at + 1] * self.weights[heaviest + 1],
            self.bounds[at + 2] * self.weights[heaviest + 2],
        )
        return bound > evidence and self.search(size) > evidence

    def search(self, size: int) -> float:
        """The best evidence for a last segment. `best_windows` is left at its length."""
        best = level = variance = dynamics = 0.0
        longest = 0
        for windows in range(1, min(self.closed[size], MARKS - 1) + 1):
            evidence = self.evidence(size, windows, 0)
            level = max(level, self.sums.level)
            variance = max(variance, self.sums.variance)
            dynamics = max(dynamics, self.sums.dynamics)
            longest = windows if evidence > best else longest
            best = max(best, evidence)
        self.bounds[3 * size] = level
        self.bounds[3 * size + 1] = variance
        self.bounds[3 * size + 2] = dynamics
        self.best_windows = longest
        return best

    def evidence(self, size: int, start: int, stop: int) -> float:
        """The strongest block's evidence in the segment from `start` to `stop` windows ago."""
        self.sums.measure(self.row(size, start), self.row(size, stop))
        if self.sums.samples < MIN_SAMPLES:
            return 0.0
        at = 3 * (MARKS * size + start - stop)
        return max(
            self.sums.level * self.weights[at],
            self.sums.variance * self.weights[at + 1],
            self.sums.dynamics * self.weights[at + 2],
        )

    def row(self, size: int, ago: int) -> int:
        return MARKS * size + ((self.closed[size] - ago) & (MARKS - 1))

    def buffered(self, size: int) -> int:
        return min(self.closed[size], MARKS - 1)

    def leader(self, min_score: int, evidence: float) -> int:
        """The first size, from the `min_score`th on, that passes `evidence`; or -1."""
        for size in range(min_score - 1, self.count):
            if self.exceeds(size, evidence):
                return size
        return -1

    def strongest(self, min_score: int, evidence: float) -> tuple[int, bool]:
        """The block with the best evidence at the `leader`, and whether it is a rise."""
        size = max(self.leader(min_score, evidence), 0)
        best = self.search(size)
        self.evidence(size, self.best_windows, 0)
        at = 3 * (MARKS * size + self.best_windows)
        if best == self.sums.level * self.weights[at]:
            return 0, self.sums.shift > 0
        return 1 if best == self.sums.variance * self.weights[at + 1] else 2, self.sums.excess > 0

    def delay(self, samples: int) -> None:
        self.origin += samples
        for size in range(self.count):
            self.due[size] += samples
