"""The jolts in the filter vector: moves of level and of noise, in units of the noise just before.

They need no model and no time of day. So they see new noise where the AR blocks are muted, and a
step in a quiet spell that would have passed unseen in a noisy one.
"""

from array import array

import cython

from monitor.online.memory.ranking import NEVER, ROUNDING
from monitor.online.path.buffer import doubles
from monitor.online.saved.codec import Reader, Writer

if not cython.compiled:
    from math import fabs, log

    from monitor.online.memory.extremes import Extremes
    from monitor.online.memory.ranking import Ranking

JOLT_SIZES = 3  # after the smallest, which would only measure spikes
RECENT = 16  # windows
LONG_RUN = 1000
SHARE = 0.2  # of the long run's mean step, added to a roughness, which may be small by chance
STEP_MARGIN = 1.2
NOISE_MARGIN = 1.5


class Jolts:
    """A window's `roughness` is the median of the last five windows' mean steps.

    A spike or a step touches two windows at most, and so leaves it alone.
    """

    def __init__(self, spans: "array[int]", extremes: Extremes) -> None:
        self.spans, self.count, self.extremes = spans, len(spans), extremes
        self.mask = (1 << (2 * spans[self.count - 1] - 1 | 7).bit_length()) - 1
        self.steps, self.roughness = doubles(8), doubles(self.mask + 1)
        self.recent = doubles(self.mask + 1, ROUNDING)
        self.limits = doubles(2 * self.count, NEVER)
        self.ranking = Ranking()
        self.long_run, self.closed = 1.0, 0

    def add(self, step: float) -> None:
        """Take a window's mean step."""
        now = self.closed = self.closed + 1
        self.steps[now & 7] = step = step + ROUNDING
        first, second = self.steps[(now - 1) & 7], self.steps[(now - 2) & 7]
        third, fourth = self.steps[(now - 3) & 7], self.steps[(now - 4) & 7]
        low = max(min(first, second), min(third, fourth))
        high = min(max(first, second), max(third, fourth))
        self.roughness[now & self.mask] = rough = max(min(low, high), min(step, max(low, high)))
        recent = self.recent[(now - 1) & self.mask]
        self.recent[now & self.mask] = recent + (rough - recent) / min(now, RECENT)
        # Of the steps themselves, as a series that mostly holds still has no roughness.
        self.long_run += (min(step, LONG_RUN * self.long_run) - self.long_run) / min(now, LONG_RUN)

    def measure(self, size: int, move: float) -> None:
        """Set the size's `step`, from its `move`, and its `noise`."""
        span = self.spans[size]
        if self.closed < span + RECENT or not 0 < size <= JOLT_SIZES:
            self.step = self.noise = 0.0
            return
        # The median lags by two windows.
        before, since = self.recent[(self.closed - span - 2) & self.mask], 0.0
        for ago in range(span):
            since += self.roughness[(self.closed - ago) & self.mask]
        since, floor = since / span, SHARE * self.long_run
        self.step = move / (before + floor)
        # A count of rare events falls silent by chance, so less noise must be plainer than more.
        self.noise = max(since - before, 0.6 * (before - since)) / (min(since, before) + floor)

    def note(self, size: int, move: float) -> bool:
        """Put a size's jolts in the long memory. True if either is past its limit."""
        self.measure(size, move)
        at = 2 * (self.count * self.extremes.rows + size)
        self.extremes.jolts[at] = max(self.extremes.jolts[at], fabs(self.step))
        self.extremes.jolts[at + 1] = max(self.extremes.jolts[at + 1], self.noise)
        return fabs(self.step) > self.limits[2 * size] or self.noise > self.limits[2 * size + 1]

    def step_evidence(self, size: int, move: float) -> float:
        self.measure(size, move)
        return self.step / self.limits[2 * size]

    def noise_evidence(self, size: int) -> float:
        self.measure(size, 0.0)
        return self.noise / self.limits[2 * size + 1]

    def learn(self, interval: float) -> None:
        """Set each limit past the record of all rows but one, and an exponential tail's."""
        for column in range(2, 2 * min(self.count, JOLT_SIZES + 1)):
            self.ranking.count = 0
            for row in range(self.extremes.rows):
                record = self.extremes.jolts[2 * self.count * row + column]
                if record > SHARE:  # a row that held still says nothing of the jolts in others
                    self.ranking.add(record)
            self.limits[column] = NEVER
            if self.ranking.count >= 3:
                span = self.spans[column // 2] * self.extremes.window
                rarity = log(interval / span + 2) / log(1 + 4.0 * self.extremes.length / span)
                tail = max(self.ranking.top(0.25), 1.0) * max(rarity, 1.0)
                margin = NOISE_MARGIN if column % 2 else STEP_MARGIN
                self.limits[column] = margin * max(tail, self.ranking.second())

    def save(self, out: Writer) -> None:
        out.numbers(self.closed, self.long_run)
        out.arrays(self.steps, self.roughness, self.recent, self.limits, self.extremes.jolts)

    def load(self, saved: Reader) -> None:
        closed, self.long_run = saved.numbers()
        self.closed = max(int(closed), 0)
        saved.into(self.steps, self.roughness, self.recent, self.limits, self.extremes.jolts)
