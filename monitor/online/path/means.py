"""The means of the smallest windows, from which every size's level figures are taken."""

import cython

from monitor.online.saved.codec import Reader, Writer

if not cython.compiled:
    from math import fabs

    from monitor.storage import Room, take

MAX_GAP = 2  # empty windows in a row that the last mean stands in for


class WindowMeans:
    """A ring of the latest means, the newest at `closed & mask`, of which `unbroken` have no gap.

    A running median of three comes first, so that a lone wild sample moves nothing. Means are kept
    as `(mean - origin) / unit`, which lets the long memory hold them in single precision. The ring
    of their running `totals` gives any size's mean in one subtraction.
    """

    def __init__(self, room: Room, windows: int) -> None:
        self.mask = ring_length(windows) - 1
        self.ring, self.totals = take(room, self.mask + 1), take(room, self.mask + 1)
        self.earlier = self.last = self.total = self.steps = self.present = 0.0
        self.origin = self.unit = self.per_unit = self.step = 0.0
        self.taken = self.closed = self.unbroken = self.empty = 0

    def add(self, value: float) -> None:
        """Take a sample that is present."""
        if self.taken >= 2:
            low, high = min(self.earlier, self.last), max(self.earlier, self.last)
            self.total += max(low, min(value, high))
            step = fabs(value - self.last)
            self.steps += step + 2 * min(step, high - low)  # a lone jump is less like noise
            self.present += 1
        self.earlier, self.last = self.last, value
        self.taken += 1

    def close(self) -> bool:
        """Append the window's mean, and set its `step`. False in a gap, which no move spans."""
        if self.present:
            mean, step = self.total / self.present, self.steps / (2 * self.present)
            if not self.unit:
                self.choose_units(mean)
            mean = max(-1e30, min((mean - self.origin) * self.per_unit, 1e30))
            self.step = min(step * self.per_unit, 1e30)
            self.total, self.steps, self.present, self.empty = 0.0, 0.0, 0.0, 0
        elif self.unbroken and self.empty < MAX_GAP:
            mean = self.ago(0)
            self.empty += 1
        else:
            if self.unbroken:
                self.unbroken = self.taken = 0
            return False
        total = self.totals[self.closed & self.mask] + mean
        self.closed += 1
        self.unbroken += 1
        self.ring[self.closed & self.mask], self.totals[self.closed & self.mask] = mean, total
        if fabs(total) > 4096 * (fabs(mean) + 1):  # so large a total would round the means away
            self.add_up()
        return True

    def add_up(self) -> None:
        """Set the totals afresh, from 0 at the newest."""
        total = 0.0
        for ago in range(self.mask + 1):
            self.totals[(self.closed - ago) & self.mask] = total
            total -= self.ago(ago)

    def choose_units(self, mean: float) -> None:
        if not self.closed:
            self.origin = mean
        elif fabs(mean - self.origin) > 1e-14 * fabs(mean):
            self.set_unit(fabs(mean - self.origin))

    def set_unit(self, unit: float) -> None:
        self.unit, self.per_unit = unit, min(1 / unit, 1e308) if unit else 0.0

    def ago(self, windows: int) -> float:
        return self.ring[(self.closed - windows) & self.mask]

    def mean(self, ago: int, windows: int) -> float:
        """The mean of so many windows, the last of which closed `ago` windows back."""
        total = 0.0
        for window in range(ago, ago + windows):
            total += self.ago(window)
        return total / windows

    def latest(self, windows: int) -> float:
        """The mean of the latest windows, in the data's units."""
        return self.as_level(self.mean(0, windows))

    def as_level(self, figure: float) -> float:
        """A figure in the data's units."""
        return self.origin + self.unit * figure

    def largest_move(self, span: int, first: int, stop: int) -> float:
        """The most that the mean has moved between the blocks from `first` to `stop` spans back."""
        largest, later = 0.0, self.mean(first * span, span)
        for block in range(first + 1, stop):
            earlier = self.mean(block * span, span)
            largest, later = max(largest, fabs(later - earlier)), earlier
        return largest

    def level_out(self, windows: int) -> None:
        """Give the latest windows the mean of those just before them."""
        windows = min(windows, self.mask // 2)
        level = self.mean(windows, 2)
        for ago in range(windows):
            self.ring[(self.closed - ago) & self.mask] = level
        self.add_up()

    def save(self, out: Writer) -> None:
        out.numbers(self.earlier, self.last, self.total, self.steps, self.present)
        out.numbers(self.origin, self.unit)
        out.numbers(self.taken, self.closed, self.unbroken, self.empty)
        out.arrays(self.ring, self.totals)

    def load(self, saved: Reader) -> None:
        self.earlier, self.last, self.total, self.steps, self.present = saved.numbers()
        self.origin, unit = saved.numbers()
        self.set_unit(unit)
        self.taken, self.closed, self.unbroken, self.empty = saved.integers()
        saved.into(self.ring, self.totals)


def ring_length(least: int) -> int:
    """A power of 2, so that a mask wraps its index."""
    length = 1
    while length < least:
        length *= 2
    return length
