"""The per-sample path: buffer the sample, take out the season, add its filter vector."""

import cython

from monitor.inputs import LARGEST, MISSING, Floats, Values
from monitor.online.saved.codec import Reader, Writer, check

if not cython.compiled:
    from math import fabs, isfinite

    from monitor.online.memory.penalty import Penalty
    from monitor.online.path.blocks import BlockMeans
    from monitor.online.path.buffer import SlidingBuffer
    from monitor.online.path.levels import Levels
    from monitor.online.path.windows import Windows
    from monitor.online.reference.reference import Reference
    from monitor.seasons.cycle import Cycle
    from monitor.storage import Room

HORIZON = 2048
FIRST_FIT = 50
RECURRENCES = 3  # cycles with the same spike that make it a new shape
SUSPICION = 0.4  # of the evidence that a vote needs
MAX_POSTPONEMENTS = 8


class Stream:
    """Runs until something rarer needs doing: an election, a review, or the next fit.

    The AR blocks are `watching` while the regime has a reference, though they take no samples
    from `rests_at` on. The level blocks always watch.
    """

    reference: Reference

    def __init__(self, room: Room, sizes: tuple[int, ...], penalty: Penalty) -> None:
        self.position = self.seen = 0
        self.buffer = SlidingBuffer(HORIZON)
        self.blocks = BlockMeans()
        self.fine, self.coarse = Cycle(), Cycle()
        self.levels = Levels(room, sizes)
        self.windows = Windows(room, sizes, penalty)
        self.has_reference = False  # it may be the last regime's
        self.recurred_at = -1
        self.levels_are_adjusted = self.watching = self.contested = self.needs_attention = False
        self.review_at = self.levels.extremes.ends_at()
        self.until_fit = FIRST_FIT
        self.postponements = self.calm_until = self.rests_at = 0

    def reserve(self, samples: int) -> None:
        if self.buffer.allocated < self.buffer.capacity:
            self.buffer.reserve(samples)
        if self.blocks.means.allocated < self.blocks.means.capacity:
            self.blocks.means.reserve(samples // self.blocks.width + 1)

    def push(self, value: float) -> None:
        """Take one sample, for which room was reserved."""
        is_present = isfinite(value)
        if is_present:
            value = max(-LARGEST, min(value, LARGEST))
            self.until_fit -= 1
            self.seen += 1
            self.blocks.total += value
            self.blocks.count += 1
        else:
            value = MISSING
        self.position += 1
        self.buffer.append(value)
        if self.position & (self.blocks.width - 1) == 0:
            self.blocks.close()
        adjusted = value - self.fine.advance() if self.fine.period else value
        if is_present:
            has_cycle = self.levels_are_adjusted and not self.levels.is_down(value)
            self.levels.means.add(adjusted if has_cycle else value)
        if self.position == self.levels.due:
            self.contested |= self.levels.close(self.position) >= self.windows.min_score
        if self.watching and self.position <= self.rests_at:
            self.score(adjusted - self.coarse.advance() if self.coarse.period else adjusted)
        self.needs_attention = is_present and (
            self.contested
            or (self.until_fit <= 0 and self.wants_fit())
            or self.position >= self.review_at
        )

    def score(self, value: float) -> None:
        residual = self.reference.predictor.residual(MISSING if self.levels.is_turbulent else value)
        self.reference.add(residual, self.windows.sums)
        if self.fine.period and self.reference.is_wild(residual) and self.recurs(value, residual):
            self.recurred_at = self.position - 1
            self.windows.sums.squares += 1e3  # enough for every size's vote
        if self.position == self.windows.next_due:
            self.contested |= self.windows.advance()

    def recurs(self, value: float, residual: float) -> bool:
        """Whether the last cycles had this wild value too. Then it is no spike, but a new shape."""
        if self.buffer.length < RECURRENCES * self.fine.period:
            return False
        if self.reference.predictor.stretch:  # then the residual is not in the data's units
            residual = value - self.reference.predictor.floor
        for cycle in range(1, RECURRENCES):
            difference = self.buffer.ago(0) - self.buffer.ago(cycle * self.fine.period)
            if not fabs(difference) < 0.3 * fabs(residual):
                return False
        return True

    def is_suspicious(self) -> bool:
        """Whether a change may be under way."""
        return self.watching and self.windows.leader(self.windows.min_score - 1, SUSPICION) >= 0

    def wants_fit(self) -> bool:
        """Put the fit off while a change may be under way, or while a long regime stays calm."""
        if self.is_suspicious():
            if self.postponements < MAX_POSTPONEMENTS:
                self.postponements += 1
                self.until_fit = int(self.reference.count / 16)
                return False
        elif self.watching and self.position < self.calm_until:
            self.until_fit = int(self.reference.count)
        self.postponements = 0
        return self.until_fit <= 0

    def run(self, values: Floats, start: int) -> int:
        """Push `values` from `start`, for which room was reserved, until attention is needed."""
        self.needs_attention = False
        while start < len(values) and not self.needs_attention:
            self.push(float(values[start]))
            start += 1
        return start

    def first_recurrence(self) -> int:
        """The position of the first of the spikes that made a new shape."""
        return self.recurred_at - (RECURRENCES - 1) * self.fine.period

    def skip(self, count: int) -> None:
        """Push `count` missing samples, and leap once they have flushed every buffer."""
        pushes = min(count, self.blocks.reach + self.blocks.width)
        self.reserve(pushes)
        for _ in range(pushes):
            self.push(MISSING)
        if count > pushes:
            self.position += count - pushes
            self.levels.due = self.position + self.levels.width - self.position % self.levels.width
            self.fine.seek(self.position)
            self.coarse.seek(self.position)
            if self.watching and self.position <= self.rests_at:
                self.reference.predictor.age += count - pushes
                self.windows.delay(count - pushes)

    def adjusted(self, count: int) -> Floats:
        """The last `count` samples without the season."""
        values = self.buffer.last(count)
        if self.fine.period or self.coarse.period:
            self.take_out_season(values, self.position - len(values))
        return values

    def adopt(self, reference: Reference) -> None:
        self.reference = self.windows.reference = reference
        self.has_reference = True

    def watch(self) -> None:
        """Score the samples from here on against the reference as it now stands."""
        if not self.watching or self.position > self.rests_at:
            self.windows.start(self.position, self.position)
            self.coarse.seek(self.position)
        self.windows.follow()
        self.watching = True

    def keep_only(self, count: int) -> None:
        """Forget all that came before the last `count` samples."""
        self.blocks.means.refill(self.blocks.means.last(count // self.blocks.width))
        self.buffer.refill(self.buffer.last(count))
        self.levels.extremes.clear(self.position)
        self.seen = min(self.seen, count)

    def take_out_season(self, values: Values, start: int) -> None:
        self.fine.subtract(values, start)
        self.coarse.subtract(values, start)

    def blank_turbulence(self, values: Values) -> None:
        """Drop those of the latest `values` that fall where a recurring event may."""
        start, at = self.position - len(values), 0
        while at < len(values) and self.levels.envelope.phases > 1:
            stop = self.levels.extremes.phase_end(start + at) - start
            if self.levels.is_turbulent_at(start + at):
                for place in range(at, min(stop, len(values))):
                    values[place] = MISSING
            at = stop

    def save(self, out: Writer) -> None:
        out.numbers(self.position, self.seen, self.recurred_at, self.review_at)
        out.numbers(self.until_fit, self.postponements, self.calm_until, self.rests_at)
        out.numbers(self.levels_are_adjusted, self.watching, self.contested, self.has_reference)
        out.arrays(self.buffer.last(HORIZON))
        for part in (self.blocks, self.fine, self.coarse, self.levels):
            part.save(out)
        if self.has_reference:
            self.reference.save(out)
        if self.watching:
            self.windows.save(out)

    def load(self, saved: Reader) -> None:
        self.position, self.seen, self.recurred_at, self.review_at = saved.integers()
        self.until_fit, self.postponements, self.calm_until, self.rests_at = saved.integers()
        flags = map(bool, saved.integers())
        self.levels_are_adjusted, self.watching, self.contested, self.has_reference = flags
        self.buffer.refill(saved.floats())
        check(self.position >= self.buffer.length, "the position")
        check(self.has_reference or not self.watching, "the reference")
        self.blocks.load(saved)
        self.fine.load(saved, self.position)
        self.coarse.load(saved, self.position)
        self.levels.load(saved)
        if self.has_reference:
            self.adopt(Reference.load(saved))
        if self.watching:
            self.windows.load(saved, min(self.position, self.rests_at))
