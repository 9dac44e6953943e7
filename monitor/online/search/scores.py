"""The ordered k-means on the AR half of the vectors: level, noise and dynamics, by rank."""

import cython

if not cython.compiled:
    from math import inf as INFINITY

    from monitor.gaps import doubles
    from monitor.online.penalty.theory import Theory
    from monitor.online.reference.reference import Reference
    from monitor.online.windows import MARKS, Windows

MIN_SAMPLES = 4.0  # anything shorter is a spike


class ScoreSearch:
    """The first segment is the reference, so a split saves only the last segment's gain.

    Evidence is a gain over its penalty, so above 1 a change pays for itself. A size has a column
    for each block. A new window adds at most its own gain to any segment that ends with it. Adding
    these up `bounds` a column's gains, so its search waits until it can find a change or a record.
    """

    def __init__(self, windows: Windows, reference: Reference, theory: Theory) -> None:
        self.windows, self.sums, self.reference, self.theory = (
            windows,
            windows.sums,
            reference,
            theory,
        )
        columns = 3 * windows.count
        self.shares = doubles(columns)  # from a window's gain to a mean of 1
        self.least_bars = doubles(columns)  # no smaller gain is a change
        self.least_standards = doubles(columns)  # and none a record of 1
        self.bounds, self.gains = doubles(columns, INFINITY), doubles(MARKS)
        self.best_block = self.best_windows = self.sign = 0
        self.is_asked_for = True

    def follow_reference(self) -> None:
        self.sums.spread = self.reference.spread
        for column in range(len(self.bounds)):
            self.bounds[column] = INFINITY
        self.set_bars()

    def set_bars(self) -> None:
        """Follow the penalty as it now stands."""
        for column in range(3 * self.windows.count):
            block, width = column % 3, self.windows.sizes[column // 3]
            share = self.reference.share(block, MIN_SAMPLES)
            self.shares[column] = self.reference.share(block, width) / (2 if block == 2 else 1)
            # The standard penalty is least at the longest span, and all else at the shortest.
            standard = self.theory.standard(block, (MARKS - 1) * width)
            bar = self.theory.penalty(standard, MIN_SAMPLES, self.reference.memory)
            discount = self.reference.inflation / share * (1 - 1e-6)  # for rounding
            self.least_bars[column] = bar * discount
            self.least_standards[column] = standard * discount

    def add_window(self, size: int) -> bool:
        """Take the window that has just closed. True if the size then holds a change."""
        at, is_found = 3 * size, False
        self.sums.measure(self.windows.row(size, 1), self.windows.row(size, 0))
        level, variance, dynamics = self.sums.level, self.sums.variance, self.sums.dynamics
        # A learner that improves is no misfit to one who only asks for rises.
        self.is_asked_for = self.sign * self.sums.shift >= 0
        if self.sums.samples and self.is_asked_for:
            self.theory.note(
                size,
                level * self.shares[at],
                variance * self.shares[at + 1],
                dynamics * self.shares[at + 2],
            )
        self.bounds[at] += level
        self.bounds[at + 1] += variance
        self.bounds[at + 2] += dynamics
        for block in range(3):
            if self.is_due(at + block):
                is_found |= self.survey(size, block)
        return is_found

    def is_due(self, column: int) -> bool:
        record = self.theory.record * self.least_standards[column]
        return self.bounds[column] > min(record, self.least_bars[column])

    def survey(self, size: int, block: int) -> bool:
        """Bring a bound down to the largest gain, and note any record. True for a change."""
        column, newest = 3 * size + block, self.windows.row(size, 0)
        self.bounds[column] = self.sums.largest_gain(block, MARKS * size, newest, self.gains)
        if not self.is_due(column):
            return False
        for windows in range(1, self.windows.buffered(size) + 1):
            first = self.windows.row(size, windows)
            span, gain = self.sums.between(first, newest, 0), self.gains[first & (MARKS - 1)]
            if self.is_asked_for and gain > self.theory.record * self.least_standards[column]:
                record = self.own_part(gain, block, span) / self.theory.standard(block, span)
                self.theory.record = max(self.theory.record, record)
        return self.split_block(size, block, 1.0) > 1

    def best_split(self, size: int, least: float) -> float:
        """The best evidence for a last segment, or `least` if that is more.

        The segment has `best_windows`, and the gain is `best_block`'s.
        """
        for block in range(3):
            least = self.split_block(size, block, least)
        return least

    def split_block(self, size: int, block: int, least: float) -> float:
        column, newest = 3 * size + block, self.windows.row(size, 0)
        if self.bounds[column] <= least * self.least_bars[column]:
            return least
        for windows in range(1, self.windows.buffered(size) + 1):
            first = self.windows.row(size, windows)
            span, gain = self.sums.between(first, newest, 0), self.sums.gain(block, first, newest)
            if gain > least * self.least_bars[column] and span >= MIN_SAMPLES:
                standard = self.theory.standard(block, span)
                penalty = self.theory.penalty(standard, span, self.reference.memory)
                if (evidence := self.own_part(gain, block, span) / penalty) > least:
                    least, self.best_block, self.best_windows = evidence, block, windows
        return least

    def own_part(self, gain: float, block: int, span: float) -> float:
        return gain * self.reference.share(block, span) / self.reference.inflation

    def is_rising(self, size: int) -> bool:
        """Whether the last `best_split` was of a higher level, or of more noise."""
        self.sums.measure(self.windows.row(size, self.best_windows), self.windows.row(size, 0))
        return (self.sums.excess if self.best_block else self.sums.shift) > 0
