"""The means of blocks of samples, which reach back far enough to show a long cycle."""

import cython

from monitor.inputs import MISSING
from monitor.online.saved.codec import Reader, Writer, check

if not cython.compiled:
    from math import isnan

    from monitor.online.path.buffer import SlidingBuffer

FIRST_WIDTH = 32  # a power of 2
KEPT = 960  # three weeks of minutes


class BlockMeans:
    """Blocks end at the multiples of `width`, and the `means` kept cover `reach` samples.

    The open block has `count` samples, which add up to `total`.
    """

    def __init__(self) -> None:
        self.means = SlidingBuffer(KEPT)
        self.width, self.reach = FIRST_WIDTH, FIRST_WIDTH * KEPT
        self.total = self.count = 0.0

    def close(self) -> None:
        self.means.append(self.total / self.count if self.count else MISSING)
        self.total = self.count = 0.0

    def widen(self, position: int) -> None:
        """Merge the blocks in pairs, to reach twice as far back."""
        means = self.means.last(KEPT)
        if position & self.width and len(means):  # the last has no partner yet
            means, last = means[: len(means) - 1], means[len(means) - 1]
            if not isnan(last):
                self.total += last * self.width
                self.count += self.width
        self.means.refill(means[len(means) % 2 :].reshape(-1, 2).mean(axis=1))
        self.means.reserve(KEPT)  # a run of samples may be under way
        self.width, self.reach = 2 * self.width, 2 * self.reach

    def save(self, out: Writer) -> None:
        out.numbers(self.width, self.total, self.count)
        out.arrays(self.means.last(KEPT))

    def load(self, saved: Reader) -> None:
        width, self.total, self.count = saved.numbers()
        check(FIRST_WIDTH <= width < 2**20 and int(width).bit_count() == 1, "a block's width")
        self.width, self.reach = int(width), int(width) * KEPT
        self.means.refill(saved.floats())
