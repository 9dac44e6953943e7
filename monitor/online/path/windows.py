"""Each window size's buffer of filter vectors, and the search for a change as its windows close."""

from array import array
from math import gcd

import cython

from monitor.inputs import Values
from monitor.online.saved.codec import Reader, Writer

if not cython.compiled:
    from monitor.online.memory.extremes import Extremes
    from monitor.online.memory.penalty import Penalty
    from monitor.online.memory.ranking import BY_CHANCE, NEVER
    from monitor.online.path.sums import RunningSums
    from monitor.online.reference.predictor import predictor_from
    from monitor.online.reference.reference import Reference
    from monitor.storage import Room, take

MARKS = 16  # a power of 2: the edges of a size's last 15 windows
MIN_SAMPLES = 4.0  # anything shorter is a spike
MAX_GAIN = 14.0  # that one window adds to the totals


class Windows:
    """The running sums at the edges of each size's latest windows, which began at `origin`.

    Evidence is a gain over its penalty, so above 1 a change pays for itself. A size has a column
    for each block. A new window adds at most its own gain to any segment that ends with it. Adding
    these up `bounds` a column's gains, so its search waits until it can find a change or a record.

    With a `sign` of 1 only rises are precedent, and with -1 only falls.
    """

    reference: Reference

    def __init__(self, room: Room, sizes: tuple[int, ...], penalty: Penalty) -> None:
        self.penalty, self.count, self.stride = penalty, len(sizes), gcd(*sizes)
        counters = array("q", sizes * 3)
        self.sizes, self.closed = counters[: self.count], counters[self.count : 2 * self.count]
        self.due = counters[2 * self.count :]
        self.is_nested = True
        for size in range(1, self.count):
            self.is_nested &= self.sizes[size] % self.sizes[size - 1] == 0
        self.sums = RunningSums(MARKS * self.count)
        columns = 3 * self.count
        self.shares = take(room, columns)  # from a window's gain to a mean of 1
        self.least_bars = take(room, columns)  # no smaller gain is a change
        self.least_standards = take(room, columns)  # and none a record of 1
        self.bounds, self.triggers = take(room, columns), take(room, columns)
        self.records, self.totals = take(room, columns), take(room, 4 * self.count)
        self.gains = take(room, MARKS)  # of the column just surveyed, from each of its size's rows
        self.origin = self.next_due = self.sign = 0
        self.min_score = 1

    def configure(self, min_score: int, sign: int) -> None:
        self.min_score, self.sign = min_score, sign
        self.forget_bounds()

    def start(self, origin: int, position: int) -> None:
        """Begin again at `origin`, dropping the gains that were not handed over."""
        self.origin = origin
        self.next_due = position + self.stride - (position - origin) % self.stride
        self.sums.clear()
        self.forget()
        self.forget_bounds()
        for size in range(self.count):
            self.closed[size] = (position - origin) // self.sizes[size]
            self.due[size] = origin + (self.closed[size] + 1) * self.sizes[size]

    def follow(self) -> None:
        """Follow the reference as it now stands."""
        if self.reference.spread != self.sums.spread:
            self.sums.spread = self.reference.spread
            self.forget_bounds()

    def set_bars(self) -> None:
        """Follow the penalty as it now stands."""
        for size in range(self.count):
            width = self.sizes[size]
            for block in range(3):
                column, share = 3 * size + block, self.reference.share(block, width)
                self.shares[column] = share / (2 if block == 2 else 1)
                # The standard penalty is least at the longest span, and all else at the shortest.
                standard = self.penalty.standard(block, (MARKS - 1) * width)
                bar = self.penalty.bar(column, standard, width, self.reference.memory)
                discount = self.reference.inflation / share * (1 - 1e-6)  # for rounding
                self.least_bars[column] = bar * discount
                self.least_standards[column] = standard * discount
                self.set_trigger(column)

    def set_trigger(self, column: int) -> None:
        record = self.records[column] * self.least_standards[column]
        self.triggers[column] = min(record, self.least_bars[column])

    def advance(self) -> bool:
        """Close the windows that end at `next_due`. True if enough sizes then hold a change."""
        position, is_found = self.next_due, False
        self.next_due += self.stride
        for size in range(self.count):
            if self.due[size] == position:
                self.due[size] += self.sizes[size]
                self.closed[size] += 1
                self.sums.mark(self.row(size, 0))
                # The smallest sizes cannot raise an alert alone, so their bounds stay unknown.
                if size >= self.min_score - 1 and self.add_window(size):
                    is_found |= self.survey(size)
            elif self.is_nested:  # then no larger window ends here either
                break
        return is_found and self.votes() >= self.min_score

    def votes(self) -> int:
        score = 0
        for size in range(self.count):
            score += self.search(size, 1.0) > 1
        return score

    def add_window(self, size: int) -> bool:
        """Add the latest window's gains to the totals and bounds. True if a search is due."""
        self.sums.measure(self.row(size, 1), self.row(size, 0))
        level, variance, dynamics = self.sums.level, self.sums.variance, self.sums.dynamics
        at, total, by_shift, by_excess = 3 * size, 4 * size, 1.0, 1.0
        if self.sign:  # a window stands for two, as those that move the other way do not count
            by_shift = 2.0 * (self.sign * self.sums.shift > 0)
            by_excess = 2.0 * (self.sign * self.sums.excess > 0)
        self.totals[total] += by_shift * min(level * self.shares[at], MAX_GAIN)
        self.totals[total + 1] += by_excess * min(variance * self.shares[at + 1], MAX_GAIN)
        self.totals[total + 2] += by_shift * min(dynamics * self.shares[at + 2], MAX_GAIN)
        self.totals[total + 3] += self.sums.samples > 0
        self.bounds[at] += level
        self.bounds[at + 1] += variance
        self.bounds[at + 2] += dynamics
        return self.is_triggered(at) or self.is_triggered(at + 1) or self.is_triggered(at + 2)

    def is_triggered(self, column: int) -> bool:
        return self.bounds[column] > self.triggers[column]

    def survey(self, size: int) -> bool:
        """Bring the bounds down to the largest gains, and note any records. True for a change."""
        is_found, newest = False, self.row(size, 0)
        for block in range(3):
            column = 3 * size + block
            if self.is_triggered(column):
                self.bounds[column] = self.sums.largest_gain(
                    block, MARKS * size, newest, self.gains
                )
            if self.is_triggered(column):
                self.note_record(size, block)
                is_found |= self.search_block(size, block, 1.0) > 1
        return is_found

    def note_record(self, size: int, block: int) -> None:
        column, newest = 3 * size + block, self.row(size, 0)
        least = self.records[column] * self.least_standards[column]
        for windows in range(1, self.buffered(size) + 1):
            start, span = self.row(size, windows), windows * self.sizes[size]
            gain = self.gains[start & (MARKS - 1)]
            if gain > least and (
                not self.sign or self.sign * self.sums.between(start, newest, 1) >= 0
            ):
                gain *= self.reference.share(block, span) / self.reference.inflation
                record = gain / self.penalty.standard(block, span)
                self.records[column] = max(self.records[column], record)
        self.set_trigger(column)

    def search(self, size: int, least: float) -> float:
        """The best evidence for a last segment, or `least` if that is more."""
        for block in range(3):
            least = self.search_block(size, block, least)
        return least

    def search_block(self, size: int, block: int, least: float) -> float:
        column = 3 * size + block
        if self.bounds[column] > least * self.least_bars[column]:
            for windows in range(1, self.buffered(size) + 1):
                least = self.evidence(size, block, windows, 0, least)
        return least

    def evidence(self, size: int, block: int, start: int, stop: int, least: float) -> float:
        """A block's evidence from `start` to `stop` windows ago, or `least` if that is more."""
        column, first, last = 3 * size + block, self.row(size, start), self.row(size, stop)
        gain = self.sums.gain(block, first, last)
        if gain <= least * self.least_bars[column]:
            return least
        if self.sums.between(first, last, 0) < MIN_SAMPLES:
            return least
        span = (start - stop) * self.sizes[size]
        standard = self.penalty.standard(block, span)
        bar = self.penalty.bar(column, standard, span, self.reference.memory)
        return max(
            gain * self.reference.share(block, span) / (self.reference.inflation * bar), least
        )

    def row(self, size: int, ago: int) -> int:
        return MARKS * size + ((self.closed[size] - ago) & (MARKS - 1))

    def buffered(self, size: int) -> int:
        return min(self.closed[size], MARKS - 1)

    def leader(self, smallest: int, evidence: float) -> int:
        """The first size, from the `smallest` on, that passes `evidence`; or -1."""
        for size in range(smallest, self.count):
            if self.search(size, evidence) > evidence:
                return size
        return -1

    def strongest(self, size: int) -> tuple[int, bool]:
        """The block with a size's best evidence, and whether it is a rise."""
        best, strongest, start = 0.0, 0, 1
        for windows in range(1, self.buffered(size) + 1):
            for block in range(3):
                if (evidence := self.evidence(size, block, windows, 0, best)) > best:
                    best, strongest, start = evidence, block, windows
        self.sums.measure(self.row(size, start), self.row(size, 0))
        return strongest, (self.sums.excess if strongest else self.sums.shift) > 0

    def hand_over(self, past: Extremes) -> None:
        """Move the records and totals to the long memory's open row."""
        for column in range(3 * self.count):
            at = 3 * self.count * past.rows + column
            past.records[at] = max(past.records[at], self.record(column))
        for column in range(4 * self.count):
            past.totals[4 * self.count * past.rows + column] += self.totals[column]
        self.forget()

    def rehearse(self, reference: Reference, values: Values, start: int) -> None:
        """Run past `values`, which begin at `start`, for the records and totals that they set."""
        self.reference = reference
        self.start(0, 0)
        self.follow()
        self.set_bars()
        predictor = predictor_from(reference.model, start)
        with cython.nogil:
            for at in range(len(values)):
                reference.add(predictor.residual(float(values[at])), self.sums)
                if at + 1 == self.next_due:
                    self.advance()

    def cap(self, past: Extremes) -> None:
        """Lower the long memory's records and mean gains to these windows' own."""
        for at in range(len(past.records)):
            past.records[at] = min(past.records[at], self.record(at % (3 * self.count)))
        for at in range(len(past.totals)):
            own = at % (4 * self.count)
            mean = self.totals[own] / self.totals[own | 3] if self.totals[own | 3] else 1.0
            past.totals[at] = min(past.totals[at], mean * past.totals[at | 3])

    def record(self, column: int) -> float:
        """The smallest sizes keep none, and share those of the first that does."""
        return self.records[max(column, 3 * (self.min_score - 1) + column % 3)]

    def forget(self) -> None:
        for column in range(3 * self.count):
            self.records[column] = BY_CHANCE
            self.set_trigger(column)
        for column in range(4 * self.count):
            self.totals[column] = 0.0

    def forget_bounds(self) -> None:
        for column in range(3 * self.count):
            self.bounds[column] = NEVER

    def delay(self, samples: int) -> None:
        self.origin += samples
        self.next_due += samples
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
