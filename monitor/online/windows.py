"""Each window size's buffer of filter vectors: the running sums of its latest windows."""

from array import array
from math import gcd

import cython

if not cython.compiled:
    from math import fabs

    from monitor.gaps import doubles
    from monitor.online.sums import RunningSums

MARKS = 16  # a power of 2: a size's open window and its last 15
FEWEST_BEFORE = 6  # samples that a split looks back over, and otherwise twice its span
LEVEL, ROUGHNESS, AWAY_SPREAD, MOVE_SPREAD, PARTS = 0, 1, 2, 3, 4


class Split:
    """A size's windows cut in two: the open one and the last `windows`, and the `back` before them.

    `before` and `after` are the two centroids, as distances from the baseline. `bend` is the move
    between them, less what the slope before would have brought. The last segment has `span`
    samples.
    """

    def __init__(self) -> None:
        self.size = self.windows = self.back = 0
        self.span = self.before = self.after = self.bend = 0.0
        self.rough_before = self.rough_after = self.away_spread = self.move_spread = 0.0


class Windows:
    """Windows hold so many samples that are present, however far apart those lie.

    A vector has two halves. The AR `sums` are marked at each window's start. The `totals` are in
    the data's units, and are kept window by window, so that a huge value cannot round later ones
    away. They are of the distance from the baseline, the roughness, and the baseline's two spreads.
    The `pending` totals are those of the samples since the last `stride`.
    """

    SAVED = "taken pending_count last second third fourth last_step second_step origin"
    SAVED += " pending totals starts"

    def __init__(self, sizes: tuple[int, ...]) -> None:
        self.count, self.stride = len(sizes), gcd(*sizes)
        counters = array("q", sizes * 3)
        self.sizes, self.closed = counters[: self.count], counters[self.count : 2 * self.count]
        self.due = counters[2 * self.count :]
        self.sums = RunningSums(MARKS * self.count)
        self.totals, self.pending = doubles(PARTS * MARKS * self.count), doubles(PARTS)
        self.starts = doubles(MARKS * self.count)  # positions
        self.shares = doubles(self.count)  # of a sample in a window
        for size in range(self.count):
            self.shares[size] = 1.0 / sizes[size]
        self.restart(0, 0.0)

    def restart(self, position: int, origin: float) -> None:
        """Begin with no windows, for a series that is at the distance `origin`."""
        self.taken = self.pending_count = 0
        self.origin = self.last = self.second = self.third = self.fourth = origin
        self.last_step = self.second_step = 0.0
        self.sums.clear()
        self.schedule()
        for part in range(PARTS):
            self.pending[part] = 0.0
        for size in range(self.count):
            self.open(size, position)

    def schedule(self) -> None:
        for size in range(self.count):
            self.closed[size] = self.taken // self.sizes[size]
            self.due[size] = (self.closed[size] + 1) * self.sizes[size]

    def add(self, distance: float, step: float, away_spread: float, move_spread: float) -> None:
        """The median of three samples and the least of three steps both pass over a spike."""
        step = min(step, fabs(distance - self.last))  # with the cycle, or without it
        self.fourth = self.third
        self.last, self.second, self.third = distance, self.last, self.second
        self.pending[LEVEL] += self.median()
        self.pending[ROUGHNESS] += min(step, self.last_step, self.second_step)
        self.pending[AWAY_SPREAD] += away_spread
        self.pending[MOVE_SPREAD] += move_spread
        self.last_step, self.second_step = step, self.last_step
        self.pending_count += 1
        self.taken += 1

    def median(self) -> float:
        low, high = min(self.last, self.second), max(self.last, self.second)
        return max(low, min(high, self.third))

    def least(self) -> float:
        """Of the last four distances."""
        return min(self.last, self.second, self.third, self.fourth)

    def most(self) -> float:
        return max(self.last, self.second, self.third, self.fourth)

    def pass_on(self) -> None:
        """Move the pending totals into each size's open window."""
        for size in range(self.count):
            at = PARTS * self.row(size, 0)
            for part in range(PARTS):
                self.totals[at + part] += self.pending[part]
        for part in range(PARTS):
            self.pending[part] = 0.0
        self.pending_count = 0

    def close(self, size: int, position: int) -> None:
        self.closed[size] += 1
        self.due[size] += self.sizes[size]
        self.open(size, position)

    def open(self, size: int, position: int) -> None:
        row = self.row(size, 0)
        self.sums.mark(row)
        self.starts[row] = position
        for part in range(PARTS):
            self.totals[PARTS * row + part] = 0.0

    def row(self, size: int, ago: int) -> int:
        """Where a window is kept. The open one is 0 `ago`."""
        return MARKS * size + ((self.closed[size] - ago) & (MARKS - 1))

    def total(self, size: int, ago: int, part: int) -> float:
        return self.totals[PARTS * self.row(size, ago) + part]

    def buffered(self, size: int) -> int:
        return min(self.closed[size], MARKS - 1)

    def in_open(self, size: int) -> int:
        return self.taken - self.due[size] + self.sizes[size]

    def mean(self, size: int, ago: int) -> float:
        """The mean distance in a closed window."""
        return self.total(size, ago, LEVEL) / self.sizes[size]

    def lately(self, samples: int) -> float:
        """The mean distance over about so many samples."""
        total, count = 0.0, min(samples // self.sizes[0], self.buffered(0))
        for ago in range(1, count + 1):
            total += self.mean(0, ago)
        return total / count if count else self.median()

    def cut(self, size: int, windows: int, split: Split) -> None:
        """Fill in the `split` that puts so many closed `windows` in the last segment."""
        level, rough = self.pending[LEVEL], self.pending[ROUGHNESS]
        away, move = self.pending[AWAY_SPREAD], self.pending[MOVE_SPREAD]
        for ago in range(0 if self.in_open(size) else 1, windows + 1):
            at = PARTS * self.row(size, ago)
            level, rough = level + self.totals[at + LEVEL], rough + self.totals[at + ROUGHNESS]
            away, move = away + self.totals[at + AWAY_SPREAD], move + self.totals[at + MOVE_SPREAD]
        span = windows * self.sizes[size] + self.in_open(size)
        back, each = int(max(2 * span, FEWEST_BEFORE) * self.shares[size] + 0.5), 1 / span
        split.size, split.windows, split.span = size, windows, span
        split.back = min(max(back, 2), self.buffered(size) - windows)
        split.after, split.rough_after = level * each, rough * each
        split.away_spread, split.move_spread = away * each, move * each
        self.look_back(split)

    def look_back(self, split: Split) -> None:
        """Until a regime has two windows before the cut, its origin stands in for them."""
        half, near, far, rough, move = split.back // 2, 0.0, 0.0, 0.0, 0.0
        if not half:
            split.before, split.rough_before = self.origin, split.rough_after
            split.bend = split.after - self.origin
            return
        for ago in range(split.windows + 1, split.windows + half + 1):
            at, far_at = PARTS * self.row(split.size, ago), PARTS * self.row(split.size, ago + half)
            near, far = near + self.totals[at + LEVEL], far + self.totals[far_at + LEVEL]
            rough += self.totals[at + ROUGHNESS] + self.totals[far_at + ROUGHNESS]
            move += self.totals[at + MOVE_SPREAD] + self.totals[far_at + MOVE_SPREAD]
        each = 0.5 / half * self.shares[split.size]
        split.before, split.rough_before = (near + far) * each, rough * each
        split.bend = split.after - split.before - 2 * each * (near - far) * (1 + split.span * each)
        split.move_spread = max(split.move_spread, move * each)

    def shift(self, rise: float) -> None:
        """Measure from a baseline that is so much higher."""
        self.last, self.second, self.third = self.last - rise, self.second - rise, self.third - rise
        self.fourth -= rise
        if self.origin:  # otherwise the regime began on the baseline, wherever that is found to be
            self.origin -= rise
        self.pending[LEVEL] -= rise * self.pending_count
        for size in range(self.count):
            passed_on = self.in_open(size) - self.pending_count
            for ago in range(self.buffered(size) + 1):
                count = self.sizes[size] if ago else passed_on
                self.totals[PARTS * self.row(size, ago) + LEVEL] -= rise * count
