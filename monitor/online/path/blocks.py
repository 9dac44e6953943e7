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

    The open block has `count` of the `samples` before the position `taken`.
    """

    def __init__(self, samples: SlidingBuffer) -> None:
        self.samples, self.means = samples, SlidingBuffer(KEPT)
        self.width, self.reach = FIRST_WIDTH, FIRST_WIDTH * KEPT
        self.total = self.count = 0.0
        self.taken = 0

    def catch_up(self, position: int) -> None:
        """Take the samples before `position`. It must be called at each multiple of FIRST_WIDTH."""
        if position > self.taken:
            total, count = self.samples.add_up(position - self.taken, self.total, self.count)
            if position & (self.width - 1) == 0:
                self.means.append(total / count if count else MISSING)
                total = count = 0.0
            self.total, self.count, self.taken = total, count, position

    def widen(self, position: int) -> None:
        """Merge the blocks in pairs, to reach twice as far back."""
        self.catch_up(position)
        means = self.means.last(KEPT)
        if position & self.width and len(means):  # the last has no partner yet
            means, last = means[: len(means) - 1], means[len(means) - 1]
            if not isnan(last):
                self.total += last * self.width
                self.count += self.width
        self.means.refill(means[len(means) % 2 :].reshape(-1, 2).mean(axis=1))
        self.width, self.reach = 2 * self.width, 2 * self.reach

    def save(self, out: Writer, position: int) -> None:
        self.catch_up(position)
        out.numbers(self.width, self.total, self.count)
        out.arrays(self.means.last(KEPT))

    def load(self, saved: Reader, position: int) -> None:
        width, self.total, self.count = saved.numbers()
        check(FIRST_WIDTH <= width < 2**20 and int(width).bit_count() == 1, "a block's width")
        self.width, self.reach, self.taken = int(width), int(width) * KEPT, position
        self.means.refill(saved.floats())
