"""The jolts in the filter vector: moves of level and of noise, in units of the noise just before.

They need no model and no time of day. So they see new noise where the AR blocks are muted, and a
step in a quiet spell that would have passed unseen in a noisy one.
"""

from array import array

import cython

from monitor.online.saved.codec import Reader, Writer, check

if not cython.compiled:
    from math import fabs, log

    from monitor.online.memory.extremes import Extremes
    from monitor.online.memory.ranking import NEVER, NOTHING, PRECISION
    from monitor.online.path.means import ring_length
    from monitor.storage import Room, take

JOLT_SIZES = 3  # after the smallest, which would only measure spikes
RECENT = 24  # windows
LONG_RUN = 1000
SHARE = 0.15  # of the long run's mean step, added to a roughness, which may be small by chance
MARGIN = 1.3  # over the records


class Jolts:
    """A window's `roughness` is the median of the last five windows' mean steps.

    A spike or a step touches two windows at most, and so leaves it alone. Jolts are measured
    against the `recent` roughness, as it stood before them.
    """

    def __init__(self, room: Room, spans: "array[int]", extremes: Extremes) -> None:
        self.spans, self.extremes = spans, extremes
        self.ranking = self.extremes.ranking
        self.count = min(len(spans), JOLT_SIZES + 1)
        self.mask = ring_length(max(2 * self.spans[self.count - 1], 8)) - 1
        self.roughness, self.recent = take(room, self.mask + 1), take(room, self.mask + 1)
        self.limits = take(room, 2 * self.count, NEVER)
        self.first = self.second = self.third = self.fourth = 0.0  # the last windows' mean steps
        self.long_run, self.stillness, self.closed = 1.0, 0.0, 0

    def add(self, step: float) -> None:
        """Take a window's mean step."""
        now = self.closed = self.closed + 1
        step += PRECISION
        low = max(min(self.first, self.second), min(self.third, self.fourth))
        high = min(max(self.first, self.second), max(self.third, self.fourth))
        self.fourth, self.third, self.second = self.third, self.second, self.first
        self.first = step
        self.roughness[now & self.mask] = rough = max(min(low, high), min(step, max(low, high)))
        recent = self.recent[(now - 1) & self.mask]
        self.recent[now & self.mask] = recent + (rough - recent) * (1.0 / min(now, RECENT))
        rate = 1.0 / min(now, LONG_RUN)
        self.long_run += rate * (min(step, LONG_RUN * self.long_run) - self.long_run)
        self.stillness += rate * ((step < 2 * PRECISION) - self.stillness)

    def measure(self, size: int) -> tuple[float, float, float]:
        """A size's unit for a jolt of level, and its change of noise with the unit for that."""
        span = self.spans[size]
        if self.closed < span + RECENT:
            return NEVER, 0.0, NEVER
        # The median lags by two windows.
        before, since = self.recent[(self.closed - span - 2) & self.mask], 0.0
        for ago in range(span - 1, -1, -1):
            since += self.roughness[(self.closed - ago) & self.mask]
        since, floor = since * (1.0 / span), SHARE * self.long_run
        # A count of rare events falls silent by chance, so less noise must be plainer than more.
        change = max(since - before, 0.6 * (before - since))
        return before + floor, change, min(since, before) + floor

    def note(self, sizes: int, moves: "array[float]") -> bool:
        """Put the first sizes' jolts in the long memory. True if any is past its limit."""
        row, is_passed = (self.extremes.columns >> 1) * self.extremes.rows, False
        for size in range(1, min(sizes, self.count)):
            unit, change, noise_unit = self.measure(size)
            is_passed |= self.note_one(row, 2 * size, fabs(moves[size]), unit)
            is_passed |= self.note_one(row, 2 * size + 1, change, noise_unit)
        return is_passed

    def note_one(self, row: int, column: int, move: float, unit: float) -> bool:
        if move > self.extremes.jolts[row + column] * unit:  # dividing is slow
            self.extremes.jolts[row + column] = move / unit
        return move > self.limits[column] * unit

    def step_evidence(self, size: int, move: float) -> float:
        if not 0 < size < self.count:
            return 0.0
        return move / self.measure(size)[0] / self.limits[2 * size]

    def noise_evidence(self, size: int) -> float:
        if not 0 < size < self.count:
            return 0.0
        _, change, unit = self.measure(size)
        return change / unit / self.limits[2 * size + 1]

    def learn(self, interval: float, with_noise: bool) -> None:
        """Set each limit past the record of all rows but one, and an exponential tail's."""
        with_noise &= self.stillness < 0.5  # one that mostly holds still has only jumps
        width = self.extremes.columns // 2
        for at in range(self.extremes.rows * width):
            # A row that held still says nothing of the jolts in others.
            record = self.extremes.jolts[at]
            self.ranking.table[at] = record if record > SHARE else NOTHING
        self.ranking.sort(self.extremes.rows, width)
        for column in range(2, 2 * self.count):
            self.limits[column] = NEVER
            if self.ranking.count(column) >= 3 and (with_noise or column % 2 == 0):
                span = self.spans[column // 2] * self.extremes.window
                rarity = log(interval / span + 2) / log(1 + 4.0 * self.extremes.length / span)
                tail = max(self.ranking.top(column, 0.25), 1.0) * max(rarity, 1.0)
                self.limits[column] = MARGIN * max(tail, self.ranking.second(column))

    def save(self, out: Writer) -> None:
        out.numbers(self.closed, self.long_run, self.stillness)
        out.numbers(self.first, self.second, self.third, self.fourth)
        out.arrays(self.roughness, self.recent, self.limits, self.extremes.jolts)

    def load(self, saved: Reader) -> None:
        closed, self.long_run, self.stillness = saved.numbers()
        self.first, self.second, self.third, self.fourth = saved.numbers()
        check(0 <= closed < 2**53 and self.long_run > 0, "the roughness")
        self.closed = int(closed)
        saved.into(self.roughness, self.recent, self.limits, self.extremes.jolts)
