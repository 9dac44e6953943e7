"""Each window size's buffer of filter vectors, and the search for a change as its windows close."""

from array import array
from itertools import pairwise

import cython

from monitor.inputs import Floats
from monitor.online.memory.ranking import BY_CHANCE, NEVER
from monitor.online.path.buffer import PADDING, doubles, singles
from monitor.online.reference.predictor import Predictor
from monitor.online.saved.codec import Reader, Writer

if not cython.compiled:
    from monitor.online.memory.extremes import Extremes
    from monitor.online.memory.penalty import Penalty
    from monitor.online.path.sums import RunningSums
    from monitor.online.reference.reference import Reference

MARKS = 16  # a power of 2: the edges of a size's last 15 windows
MIN_SAMPLES = 4.0  # anything shorter is a spike
MAX_GAIN = 14.0  # that one window adds to the totals


class Windows:
    """The running sums at the edges of each size's latest windows, which began at `origin`.

    Evidence is a gain over its penalty, so above 1 a change pays for itself. A new window adds at
    most its own gain to any segment that ends with it. Adding these up bounds the gains, and lets
    a search be skipped unless it could find a change or a record.

    With a `sign` of 1 only rises are precedent, and with -1 only falls.
    """

    def __init__(self, sizes: tuple[int, ...], sign: int) -> None:
        self.sign = sign
        self.count = len(sizes)
        self.sizes = array("q", sizes)
        self.nested = all(larger % size == 0 for size, larger in pairwise(sizes))
        self.closed = array("q", [0]) * (self.count + PADDING)
        self.due = array("q", [0]) * (self.count + PADDING)
        self.sums = RunningSums(MARKS * self.count)
        self.weights = singles(3 * MARKS * self.count)  # from a gain to evidence
        self.standard_weights = singles(3 * MARKS * self.count)  # and to a record
        self.allocate(3 * self.count)
        self.origin = 0

    def allocate(self, columns: int) -> None:
        """One array is smaller than five, and quicker to make."""
        store = doubles(4 * columns + 4 * self.count + PADDING)
        self.shares = store[:columns]  # from a window's gain to a mean of 1
        self.bounds = store[columns : 2 * columns]
        self.triggers = store[2 * columns : 3 * columns]  # the bounds that call for a search
        self.records = store[3 * columns : 4 * columns]
        self.totals = store[4 * columns :]

    def start(self, origin: int, position: int) -> None:
        """Begin again at `origin`, dropping the gains that were not handed over."""
        self.origin = origin
        self.sums.clear()
        self.forget()
        for size in range(self.count):
            self.closed[size] = (position - origin) // self.sizes[size]
            self.due[size] = origin + (self.closed[size] + 1) * self.sizes[size]

    def set_bars(self, penalty: Penalty, reference: Reference) -> None:
        self.sums.spread = reference.spread
        for size in range(self.count):
            for block in range(3):
                column, worth, width = 3 * size + block, reference.worth(block), self.sizes[size]
                self.shares[column] = worth / (worth + width) / (2 if block == 2 else 1)
                self.bounds[column] = NEVER  # unknown, until the next search
                penalty.weigh(self.weights, self.standard_weights, column, width, worth, reference)
            self.set_triggers(size)

    def set_triggers(self, size: int) -> None:
        for block in range(3):
            at, heaviest = 3 * size + block, 3 * MARKS * size + block
            record = self.records[at] / self.standard_weights[heaviest]
            trigger = min(record, 1 / float(self.weights[heaviest]))
            self.triggers[at] = trigger * (1 - 1e-6)  # for rounding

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
            # The smallest sizes cannot raise an alert alone, so their bounds stay unknown.
            if size >= min_score - 1 and self.add_window(size):
                found |= self.survey(size) > 1
        if not found:
            return False
        score = 0
        for size in range(self.count):
            score += self.search(size) > 1
        return score >= min_score

    def add_window(self, size: int) -> bool:
        """Add the latest window's gains to the totals and bounds. True if a search is due."""
        self.sums.measure(self.row(size, 1), self.row(size, 0))
        at, total = 3 * size, 4 * size
        by_shift, by_excess = self.counts_as(self.sums.shift), self.counts_as(self.sums.excess)
        self.totals[total] += by_shift * min(self.sums.level * self.shares[at], MAX_GAIN)
        self.totals[total + 1] += by_excess * min(
            self.sums.variance * self.shares[at + 1], MAX_GAIN
        )
        self.totals[total + 2] += by_shift * min(self.sums.dynamics * self.shares[at + 2], MAX_GAIN)
        self.totals[total + 3] += self.sums.samples > 0
        self.bounds[at] += self.sums.level
        self.bounds[at + 1] += self.sums.variance
        self.bounds[at + 2] += self.sums.dynamics
        return (
            self.bounds[at] > self.triggers[at]
            or self.bounds[at + 1] > self.triggers[at + 1]
            or self.bounds[at + 2] > self.triggers[at + 2]
        )

    def counts_as(self, move: float) -> float:
        """How many windows one stands for, where those that move the other way do not count."""
        return 2.0 * (self.sign * move > 0) if self.sign else 1.0

    def search(self, size: int) -> float:
        """The best evidence for a last segment."""
        best = 0.0
        for windows in range(1, self.buffered(size) + 1):
            best = max(best, self.evidence(size, windows, 0))
        return best

    def survey(self, size: int) -> float:
        """`search`, which also notes any records, and resets the bounds to the largest gains."""
        best = level = variance = dynamics = 0.0
        first = 3 * size
        for windows in range(1, self.buffered(size) + 1):
            best = max(best, self.evidence(size, windows, 0))
            level = max(level, self.sums.level)
            variance = max(variance, self.sums.variance)
            dynamics = max(dynamics, self.sums.dynamics)
            if self.sign * self.sums.shift >= 0:
                at = 3 * (MARKS * size + windows)
                self.note(first, self.sums.level * self.standard_weights[at])
                self.note(first + 1, self.sums.variance * self.standard_weights[at + 1])
                self.note(first + 2, self.sums.dynamics * self.standard_weights[at + 2])
        self.bounds[first], self.bounds[first + 1] = level, variance
        self.bounds[first + 2] = dynamics
        self.set_triggers(size)
        return best

    def note(self, column: int, gain: float) -> None:
        self.records[column] = max(self.records[column], gain)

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
            at, heaviest = 3 * size, 3 * MARKS * size
            bound = max(
                self.bounds[at] * self.weights[heaviest],
                self.bounds[at + 1] * self.weights[heaviest + 1],
                self.bounds[at + 2] * self.weights[heaviest + 2],
            )
            if bound > evidence * (1 - 1e-6) and self.search(size) > evidence:
                return size
        return -1

    def strongest(self, min_score: int, evidence: float) -> tuple[int, bool]:
        """The block with the best evidence at the `leader`, and whether it is a rise."""
        size = max(self.leader(min_score, evidence), 0)
        best, windows = self.search(size), 1
        while self.evidence(size, windows, 0) < best:
            windows += 1
        at = 3 * (MARKS * size + windows)
        if best == self.sums.level * self.weights[at]:
            return 0, self.sums.shift > 0
        return 1 if best == self.sums.variance * self.weights[at + 1] else 2, self.sums.excess > 0

    def hand_over(self, past: Extremes, min_score: int) -> None:
        """Move the records and totals to the long memory's open row."""
        for column in range(3 * self.count):
            at = 3 * self.count * past.rows + column
            past.records[at] = max(past.records[at], self.record(column, min_score))
        for column in range(4 * self.count):
            past.totals[4 * self.count * past.rows + column] += self.totals[column]
        self.forget()

    def rehearse(self, reference: Reference, values: Floats, start: int, min_score: int) -> None:
        """Run past `values`, which begin at `start`, for the records and totals that they set."""
        residuals = Predictor(reference.model, start).residuals(values)
        for at in range(len(residuals)):
            reference.add(float(residuals[at]), self.sums)
            self.advance(at + 1, min_score)

    def cap(self, past: Extremes, min_score: int) -> None:
        """Lower the long memory's records and mean gains to these windows' own."""
        for at in range(len(past.records)):
            past.records[at] = min(past.records[at], self.record(at % (3 * self.count), min_score))
        for at in range(len(past.totals)):
            own = at % (4 * self.count)
            mean = self.totals[own] / self.totals[own | 3] if self.totals[own | 3] else 1.0
            past.totals[at] = min(past.totals[at], mean * past.totals[at | 3])

    def record(self, column: int, min_score: int) -> float:
        """The smallest sizes keep none, and share those of the first that does."""
        return self.records[max(column, 3 * (min_score - 1) + column % 3)]

    def forget(self) -> None:
        for column in range(3 * self.count):
            self.records[column], self.triggers[column] = BY_CHANCE, 0.0
        for column in range(4 * self.count):
            self.totals[column] = 0.0

    def delay(self, samples: int) -> None:
        self.origin += samples
        for size in range(self.count):
            self.due[size] += samples

    def save(self, out: Writer) -> None:
        out.numbers(self.origin)
        out.arrays(self.records, self.totals)
        self.sums.save(out)

    def load(self, saved: Reader, position: int) -> None:
        (origin,) = saved.integers()
        self.start(min(origin, position), position)
        saved.into(self.records, self.totals)
        self.sums.load(saved)
