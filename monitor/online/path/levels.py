"""The level's part of the filter vector: each size's latest mean, and its move from those before.

Unlike the AR part it is neither clipped nor ever restarted, and it is judged by precedent alone.
"""

from array import array

import cython

from monitor.online.memory.ranking import NEVER
from monitor.online.path.buffer import doubles
from monitor.online.saved.codec import Reader, Writer, check

if not cython.compiled:
    from math import fabs, sqrt

    from monitor.online.memory.envelope import Envelope
    from monitor.online.memory.extremes import Extremes
    from monitor.online.path.jolts import Jolts

LEVEL_SIZES = 5  # the smallest sizes have these figures
MEAN, MOVE = 0, 2  # a size's four columns are these two, each followed by its negative
MAX_GAP = 2  # empty windows in a row that the last mean stands in for
TURBULENT = 4  # times the usual reach: a phase that a recurring event falls in
BEYOND = 1.8  # times the largest move within a new regime
FEW = 4.0
COLLAPSE = 4.0  # the evidence of a mean that is under its floor
NEAR = 1.5  # times the floor


class Levels:
    """The means of the smallest windows, from which every size's two figures are taken.

    A running median of three comes first, so that a lone wild sample moves nothing. Means are kept
    as `(mean - origin) / unit`, which lets the long memory hold them in single precision.

    After an alert the series is unsettled: it has moved by `shift` at window `since`, and until
    window `settles_at` its own short past is precedent too.
    """

    def __init__(self, sizes: tuple[int, ...]) -> None:
        self.width = self.due = sizes[0]
        self.count = min(len(sizes), LEVEL_SIZES)
        self.spans = array("q", [round(size / self.width) for size in sizes[: self.count]])
        self.mask = (1 << (8 * self.spans[self.count - 1] - 1).bit_length()) - 1
        self.means = doubles(self.mask + 1)
        self.totals = doubles(self.spans[self.count - 1] + back(self.spans[self.count - 1]) + 1)
        self.extremes = Extremes(4 * self.count, len(sizes), self.width)
        self.envelope = Envelope(self.extremes)
        self.jolts = Jolts(self.spans, self.extremes)
        self.earlier = self.last = self.total = self.steps = self.present = 0.0
        self.origin = self.unit = self.shift = self.least_move = 0.0
        self.has_collapsed = self.is_stirred = False
        self.taken = self.closed = self.unbroken = self.empty = self.since = self.settles_at = 0
        self.enter_phase(0)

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

    def close(self, position: int) -> bool:
        """End the window. True if a figure may be past its limit."""
        self.due += self.width
        if position > self.phase_ends_at:
            self.enter_phase(position - 1)
        if not self.take_mean():
            return False
        if self.has_collapsed and self.closed > self.since + 6:
            self.has_collapsed = self.is_near_floor(self.latest(4))
        found = self.is_stirred
        row = (self.extremes.rows * self.extremes.phases + self.phase) * self.extremes.columns
        limits = self.phase * self.extremes.columns if self.envelope.phases > 1 else 0
        summed = 0
        for size in range(self.count):
            span, column = self.spans[size], 4 * size
            windows = span + back(span)
            # A larger size is looked at twice a window, and no more often than a smaller one.
            if self.unbroken < windows or self.closed & ((1 << size >> 1) - (size > 0)):
                break
            summed = self.add_up(summed, windows)
            mean = self.totals[span] / span
            move = mean - (self.totals[windows] - self.totals[span]) / back(span)
            self.note(row + column + MEAN, mean)
            self.note(row + column + MOVE, move)
            if 0 < size < self.jolts.count:
                found |= self.jolts.note(size, move)
            found |= mean < self.envelope.floors[size] and not self.is_collapse_known()
            if self.closed < self.settles_at:
                found |= self.watch_unsettled(column, mean, move)
            else:
                found |= self.is_passed(limits + column + MEAN, mean)
                found |= self.is_passed(limits + column + MOVE, move)
        return found

    def add_up(self, summed: int, windows: int) -> int:
        """Extend the `totals` of the latest means, which every size shares, to so many windows."""
        total = self.totals[summed]
        for ago in range(summed, windows):
            total += self.means[(self.closed - ago) & self.mask]
            self.totals[ago + 1] = total
        return windows

    def note(self, cell: int, figure: float) -> None:
        """Put a figure in the long memory, and its negative in the next cell."""
        self.extremes.cells[cell] = max(self.extremes.cells[cell], figure)
        self.extremes.cells[cell + 1] = max(self.extremes.cells[cell + 1], -figure)
        self.extremes.is_blank = False

    def is_passed(self, at: int, figure: float) -> bool:
        distance = figure - self.envelope.centres[at >> 1]
        return distance > self.envelope.limits[at] or -distance > self.envelope.limits[at + 1]

    def enter_phase(self, position: int) -> None:
        self.phase = self.extremes.phase_at(position)
        self.phase_ends_at = self.extremes.phase_end(position)
        self.is_turbulent = self.is_turbulent_at(position)

    def turbulence_at(self, position: int) -> float:
        if self.envelope.phases == 1:
            return 1.0
        return self.envelope.turbulence[self.extremes.phase_at(position)]

    def is_turbulent_at(self, position: int) -> bool:
        return self.turbulence_at(position) > TURBULENT

    def take_mean(self) -> bool:
        """Append the window's mean. False in a gap, across which no move is measured."""
        if self.present:
            mean = self.total / self.present
            if not self.unit:
                self.choose_units(mean)
            mean = max(-1e30, min((mean - self.origin) / self.unit, 1e30)) if self.unit else 0.0
            if self.unit:
                self.jolts.add(min(self.steps / (2 * self.present * self.unit), 1e30))
            self.total, self.steps, self.present, self.empty = 0.0, 0.0, 0.0, 0
        elif self.unbroken and self.empty < MAX_GAP:
            mean = self.means[self.closed & self.mask]
            self.empty += 1
        else:
            if self.unbroken:
                self.unbroken = self.taken = 0
            return False
        self.closed += 1
        self.unbroken += 1
        self.means[self.closed & self.mask] = mean
        return True

    def choose_units(self, mean: float) -> None:
        if not self.closed:
            self.origin = mean
        elif fabs(mean - self.origin) > 1e-14 * fabs(mean):
            self.unit = fabs(mean - self.origin)

    def mean(self, ago: int, windows: int) -> float:
        """The mean of so many windows, the last of which closed `ago` windows back."""
        total = 0.0
        for window in range(windows):
            total += self.means[(self.closed - ago - window) & self.mask]
        return total / windows

    def watch_unsettled(self, column: int, mean: float, move: float) -> bool:
        """Stay unsettled for a row after any unusual figure. True if the move may be news."""
        first = self.envelope.place(self.phase, column)
        has_moved = self.is_passed(first + MOVE, move)
        if has_moved or self.is_passed(first + MEAN, mean):
            self.settles_at = self.closed + self.extremes.length // self.width
        return has_moved

    def is_collapse_known(self) -> bool:
        return self.has_collapsed and self.closed < self.settles_at

    def poll(self) -> int:
        """The most votes for any change. While there is one, every size looks at each window."""
        score = max(self.votes(1), self.votes(-1), self.votes(0))
        self.is_stirred = score > 0
        return score

    def votes(self, sign: int) -> int:
        """How many sizes hold a rise (`sign` 1), a fall (-1) or new noise (0)."""
        score = 0
        for size in range(self.count):
            score += (self.evidence(size, sign) if sign else self.noise_evidence(size)) > 1
        return score

    def noise_evidence(self, size: int) -> float:
        """How many times its limit a change of noise is, once the last regime's has faded."""
        if min(self.closed - self.since, self.unbroken) < 32:
            return 0.0
        return self.jolts.noise_evidence(size)

    def evidence(self, size: int, sign: int) -> float:
        """How many times its limit a size's rise or fall is."""
        span, known = self.spans[size], min(self.closed - self.since, self.mask + 1)
        is_settled = self.closed >= self.settles_at
        if not is_settled and known < 3 * span:  # then it sees what a smaller size does
            return self.evidence(size - 1, sign) if size else 0.0
        if self.unbroken < span + back(span):
            return 0.0
        mean = self.mean(0, span)
        move = mean - self.mean(span, back(span))
        evidence = self.envelope.excess(self.phase, 4 * size + MOVE, sign, move)
        evidence = max(evidence, sign * self.jolts.step_evidence(size, move))
        if sign < 0 and mean < self.envelope.floors[size] and not self.is_collapse_known():
            return max(evidence, COLLAPSE)
        if is_settled:
            return max(evidence, self.envelope.excess(self.phase, 4 * size + MEAN, sign, mean))
        if evidence <= 1 or not move:
            return 0.0
        return evidence * min(self.further_move(span, known, sign) / fabs(move), 1.0)

    def further_move(self, span: int, known: int, sign: int) -> float:
        """The move since the last alert's, or 0 if the regime's `known` windows have made such."""
        blocks = known // span
        latest, last, before = self.mean(0, span), self.mean(span, span), self.mean(2 * span, span)
        # The block before the latest may be part of this move.
        largest = self.largest_move(span, 2, blocks) if blocks > 3 else fabs(last - before)
        largest = max(largest, self.largest_move(1, span + 1, known) / sqrt(span))
        move = sign * (latest - (before if sign * (last - before) > largest else last))
        margin = 1 + FEW / max(blocks - 3, 1)
        least = self.least_move / self.unit * min(16.0 / known, 1.0) if self.unit else 0.0
        return move if move > max(BEYOND * largest * margin, least) else 0.0

    def largest_move(self, span: int, first: int, stop: int) -> float:
        """The most that the mean has moved between the blocks from `first` to `stop` spans back."""
        largest, later = 0.0, self.mean(first * span, span)
        for block in range(first + 1, stop):
            earlier = self.mean(block * span, span)
            largest, later = max(largest, fabs(later - earlier)), earlier
        return largest

    def begin_regime(self, age: int, shift: float, least_move: float, has_collapsed: bool) -> None:
        """The last `age` samples are a new regime's, which lies `shift` from the old.

        Until it has shown its own moves, one under `least_move` is no news.
        """
        self.since = self.closed - max(age - 1, 0) // self.width
        self.settles_at = self.closed + self.extremes.length // self.width
        self.has_collapsed = has_collapsed
        self.shift, self.least_move = shift, least_move

    def end_excursion(self, age: int) -> None:
        """The move that began `age` samples ago is over. For a while, its like is no news."""
        self.since, self.shift, self.has_collapsed = self.closed - age // self.width - 2, 0.0, False

    def is_near_floor(self, level: float) -> bool:
        """Whether a level in the data's units is a small fraction of the lowest that is usual."""
        floor = -NEVER
        for size in range(self.count):
            floor = max(floor, self.envelope.floors[size])
        return floor > -NEVER and level < NEAR * (self.origin + self.unit * floor)

    def latest(self, windows: int) -> float:
        """The mean of the latest windows, in the data's units."""
        return self.origin + self.unit * self.mean(0, windows)

    def erase_spike(self, age: int) -> None:
        """Level out the last `age` samples, or larger windows would go on voting for them."""
        windows = min(age // self.width + 1, self.mask // 2)
        level = self.mean(windows, 2)
        for ago in range(windows):
            self.means[(self.closed - ago) & self.mask] = level

    def is_unprecedented(self, move: float) -> bool:
        """Whether a move in the data's units is past the limit of a middling size."""
        column, sign = 4 * (self.count // 2) + MOVE, 1 if move > 0 else -1
        return (
            bool(self.unit) and self.envelope.excess(self.phase, column, sign, move / self.unit) > 1
        )

    def save(self, out: Writer) -> None:
        out.numbers(self.earlier, self.last, self.total, self.present)
        out.numbers(self.origin, self.unit, self.shift, self.least_move)
        out.numbers(self.taken, self.closed, self.unbroken, self.empty, self.since, self.settles_at)
        out.numbers(self.due, self.phase, self.phase_ends_at, self.is_turbulent, self.has_collapsed)
        out.arrays(self.means)
        self.extremes.save(out)
        self.envelope.save(out)
        out.numbers(self.steps, self.is_stirred)
        self.jolts.save(out)

    def load(self, saved: Reader) -> None:
        self.earlier, self.last, self.total, self.present = saved.numbers()
        self.origin, self.unit, self.shift, self.least_move = saved.numbers()
        counts = saved.integers()
        self.taken, self.closed, self.unbroken, self.empty, self.since, self.settles_at = counts
        self.due, self.phase, self.phase_ends_at, is_turbulent, has_collapsed = saved.integers()
        self.is_turbulent, self.has_collapsed = bool(is_turbulent), bool(has_collapsed)
        saved.into(self.means)
        self.extremes.load(saved)
        self.envelope.load(saved)
        if saved.version > 2:  # an earlier one learns its jolts from here on
            self.steps, is_stirred = saved.numbers()
            self.is_stirred = bool(is_stirred)
            self.jolts.load(saved)
        check(0 <= self.phase < self.extremes.phases and self.due > 0, "the phase")


def back(span: int) -> int:
    """How many windows a move is measured from."""
    return max(2 * span, 4)
