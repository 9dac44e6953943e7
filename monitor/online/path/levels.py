"""The level's part of the filter vector: each size's latest mean, and its move from those before.

Unlike the AR part it is neither clipped nor ever restarted, and it is judged by precedent alone.
"""

from array import array

import cython

from monitor.online.saved.codec import Reader, Writer, check

if not cython.compiled:
    from math import fabs, sqrt

    from monitor.online.memory.envelope import Envelope
    from monitor.online.memory.extremes import Extremes
    from monitor.online.memory.ranking import NEVER
    from monitor.online.path.jolts import Jolts
    from monitor.online.path.means import WindowMeans
    from monitor.storage import Room, take

LEVEL_SIZES = 5  # the smallest sizes have these figures
TURBULENT = 4  # times the usual reach: a phase that a recurring event falls in
BEYOND = 1.8  # times the largest move within a new regime
FEW = 4.0
FURTHER = 2.5  # times as far out as the user has heard of
COLLAPSE = 4.0  # the evidence of a mean that is under its floor
NEAR = 1.5  # times the floor


class Levels:
    """A size `spans` so many of the smallest windows. Its figures have four columns in the long
    memory: its mean, that negated, its move, and that negated.

    After an alert the series is unsettled: it has moved by `shift` at window `since`, and until
    window `settles_at` its own short past is precedent too. `furthest` is how far out of range its
    means have gone with no further alert due, as all did up to window `heard_until`.
    """

    def __init__(self, room: Room, sizes: tuple[int, ...]) -> None:
        self.width = self.due = sizes[0]
        self.count = min(len(sizes), LEVEL_SIZES)
        self.spans = array("q", [round(size / self.width) for size in sizes[: self.count]])
        self.means = WindowMeans(room, 8 * self.spans[self.count - 1])
        self.extremes = Extremes(room, 4 * self.count, len(sizes), self.width)
        self.envelope = Envelope(room, self.extremes)
        self.jolts = Jolts(room, self.spans, self.extremes)
        self.edges = take(
            room, 4 * self.count
        )  # each figure's highest and lowest that is usual now
        self.envelope.find_edges(0, self.edges)
        self.shift = self.least_move = self.furthest = 0.0
        self.has_collapsed = self.is_stirred = False
        self.since = self.settles_at = self.heard_until = 0
        self.enter_phase(0)

    def close(self, position: int) -> int:
        """End the window, and return the most votes for any change."""
        self.due += self.width
        if position > self.phase_ends_at:
            self.enter_phase(position - 1)
        if not self.means.close():
            return 0
        if self.means.unit and not self.means.empty:
            self.jolts.add(self.means.step)
        if self.has_collapsed and self.means.closed > self.since + 6:
            self.has_collapsed = self.is_near_floor(self.means.latest(4))
        if not (self.look() or self.is_stirred):
            return 0
        score = max(self.votes(1), self.votes(-1), self.votes(0))
        self.is_stirred = score > 0  # then every size is asked at each window
        return score

    def look(self) -> bool:
        """Put the figures that are due in the long memory. True if one may be past its limit."""
        now, mask, sizes = self.means.closed, self.means.mask, self.sizes_due()
        cell = (self.extremes.rows * self.extremes.phases + self.phase) * self.extremes.columns
        total, is_usual = self.means.totals[now & mask], True
        for size in range(sizes):
            span, at = self.spans[size], 4 * size
            start = self.means.totals[(now - span) & mask]
            mean = (total - start) / span
            move = mean - (start - self.means.totals[(now - span - back(span)) & mask]) / back(span)
            self.jolts.moves[size] = move
            self.note(cell + at, mean)
            self.note(cell + at + 2, move)
            if not (self.is_within(at, mean) and self.is_within(at + 2, move)):
                is_usual = False
        if not sizes:
            return False
        self.extremes.is_blank = False
        is_jolted = self.jolts.note(sizes)
        return (not is_usual and self.may_be_news(sizes)) or is_jolted

    def sizes_due(self) -> int:
        """A larger size is looked at twice a window, but at least once a phase."""
        sizes, beat = min(self.count, 2), self.means.closed & (self.rarest_look - 1)
        while sizes < self.count and not beat & ((1 << sizes >> 1) - 1):
            sizes += 1
        while sizes and self.means.unbroken < self.spans[sizes - 1] + back(self.spans[sizes - 1]):
            sizes -= 1
        return sizes

    def may_be_news(self, sizes: int) -> bool:
        """Whether a figure is past its limit. That keeps an unsettled series so for a row more."""
        is_out = has_moved = is_low = False
        for size in range(sizes):
            mean = self.means.mean(0, self.spans[size])
            is_out |= self.envelope.is_passed(self.phase, 4 * size, mean)
            has_moved |= self.envelope.is_passed(self.phase, 4 * size + 2, self.jolts.moves[size])
            is_low |= mean < self.envelope.floors[size]
            if is_out and self.means.closed <= self.heard_until:
                distance = self.envelope.distance(self.phase, 4 * size, mean)
                self.furthest = max(self.furthest, fabs(distance))
        if self.means.closed < self.settles_at and (is_out or has_moved):
            self.settles_at = self.means.closed + self.extremes.length // self.width
        return is_out or has_moved or (is_low and not self.is_collapse_known())

    def note(self, cell: int, figure: float) -> None:
        self.extremes.cells[cell] = max(self.extremes.cells[cell], figure)
        self.extremes.cells[cell + 1] = max(self.extremes.cells[cell + 1], -figure)

    def is_within(self, column: int, figure: float) -> bool:
        return self.edges[column + 1] <= figure <= self.edges[column]

    def enter_phase(self, position: int) -> None:
        self.phase = self.extremes.phase_at(position)
        self.phase_ends_at = self.extremes.phase_end(position)
        self.is_turbulent = self.is_turbulent_at(position)
        self.pace_looks()
        if self.envelope.phases > 1:
            self.envelope.find_edges(self.phase, self.edges)

    def pace_looks(self) -> None:
        """A phase with no record of its own would be judged by its neighbours' alone."""
        windows = self.extremes.length // (self.extremes.phases * self.width)
        self.rarest_look = 8 if windows >= 8 else 4 if windows >= 4 else 2 if windows >= 2 else 1

    def learn(self, position: int, interval: float, memory: float, with_noise: bool) -> None:
        """Set the limits from the long memory."""
        zero = -self.means.origin / self.means.unit if self.means.unit else 0.0
        self.envelope.learn(self.spans, interval, memory, zero)
        self.jolts.learn(interval, with_noise)
        self.enter_phase(position)
        self.envelope.find_edges(self.phase, self.edges)

    def turbulence_at(self, position: int) -> float:
        if self.envelope.phases == 1:
            return 1.0
        return self.envelope.turbulence[self.extremes.phase_at(position)]

    def is_turbulent_at(self, position: int) -> bool:
        return self.turbulence_at(position) > TURBULENT

    def is_collapse_known(self) -> bool:
        return self.has_collapsed and self.means.closed < self.settles_at

    def votes(self, sign: int) -> int:
        """How many sizes hold a rise (`sign` 1), a fall (-1) or new noise (0)."""
        score = 0
        for size in range(self.count):
            score += (self.evidence(size, sign) if sign else self.noise_evidence(size)) > 1
        return score

    def noise_evidence(self, size: int) -> float:
        """How many times its limit a change of noise is, once the last regime's has faded."""
        if min(self.means.closed - self.since, self.means.unbroken) < 32:
            return 0.0
        return self.jolts.noise_evidence(size)

    def evidence(self, size: int, sign: int) -> float:
        """How many times its limit a size's rise or fall is."""
        span, known = self.spans[size], min(self.means.closed - self.since, self.means.mask + 1)
        is_settled = self.means.closed >= self.settles_at
        if not is_settled and known < 3 * span:  # then it sees what a smaller size does
            return self.evidence(size - 1, sign) if size else 0.0
        if self.means.unbroken < span + back(span):
            return 0.0
        mean = self.means.mean(0, span)
        move = mean - self.means.mean(span, back(span))
        evidence = self.envelope.excess(self.phase, 4 * size + 2, sign, move)
        evidence = max(evidence, sign * self.jolts.step_evidence(size, move))
        if sign < 0 and mean < self.envelope.floors[size] and not self.is_collapse_known():
            return max(evidence, COLLAPSE)
        if is_settled:
            return max(evidence, self.envelope.excess(self.phase, 4 * size, sign, mean))
        further = self.further_mean(size, known, sign, mean)
        if evidence <= 1 or not move:
            return further
        return max(evidence * min(self.further_move(span, known, sign) / fabs(move), 1.0), further)

    def further_mean(self, size: int, known: int, sign: int, mean: float) -> float:
        """A mean's evidence, if it is much further out than when the user was told.

        That is the older half of a young regime, in which a steady ramp only doubles.
        """
        evidence = self.envelope.excess(self.phase, 4 * size, sign, mean)
        distance = sign * self.envelope.distance(self.phase, 4 * size, mean)
        if evidence <= 1 or distance * self.means.unit < self.least_move:
            return 0.0
        if self.means.closed > self.heard_until:
            return evidence if distance > FURTHER * self.furthest else 0.0
        limit = distance / evidence
        for ago in range(known - 1, known // 2 - 1, -1):
            phase = self.extremes.phase_at(max(self.due - (ago + 1) * self.width - 1, 0))
            earlier = sign * self.envelope.distance(phase, 0, self.means.ago(ago))
            # A cycle of a new size strays both ways.
            if distance < limit + FURTHER * (fabs(earlier) if self.extremes.is_cycle else earlier):
                return 0.0
        return evidence

    def further_move(self, span: int, known: int, sign: int) -> float:
        """The move since the last alert's, or 0 if the regime's `known` windows have made such."""
        blocks, latest = known // span, self.means.mean(0, span)
        last, before = self.means.mean(span, span), self.means.mean(2 * span, span)
        # The block before the latest may be part of this move.
        largest = self.means.largest_move(span, 2, blocks) if blocks > 3 else fabs(last - before)
        largest = max(largest, self.means.largest_move(1, span + 1, known) / sqrt(span))
        move = sign * (latest - (before if sign * (last - before) > largest else last))
        margin, unit = 1 + FEW / max(blocks - 3, 1), self.means.unit
        least = self.least_move / unit * min(16.0 / known, 1.0) if unit else 0.0
        return move if move > max(BEYOND * largest * margin, least) else 0.0

    def begin_regime(self, age: int, shift: float, least_move: float, has_collapsed: bool) -> None:
        """The last `age` samples are a new regime's, which lies `shift` from the old.

        Until it has shown its own moves, one under `least_move` is no news.
        """
        self.since = self.means.closed - max(age - 1, 0) // self.width
        self.settles_at = self.means.closed + self.extremes.length // self.width
        self.has_collapsed = has_collapsed
        self.shift, self.least_move = shift, least_move
        distance = self.envelope.distance(self.phase, 0, self.means.ago(0))
        self.furthest = max(self.furthest, fabs(distance))

    def note_alert(self) -> None:
        """How far the means go until the ring is full of new ones is part of this alert."""
        self.heard_until, self.furthest = self.since + self.means.mask, 0.0

    def end_excursion(self, age: int) -> None:
        """The move that began `age` samples ago is over. For a while, its like is no news."""
        self.since = self.means.closed - age // self.width - 2
        self.shift, self.has_collapsed = 0.0, False

    def is_near_floor(self, level: float) -> bool:
        """Whether a level in the data's units is a small fraction of the lowest that is usual."""
        floor = -NEVER
        for size in range(self.count):
            floor = max(floor, self.envelope.floors[size])
        return floor > -NEVER and level < NEAR * (self.means.origin + self.means.unit * floor)

    def erase_spike(self, age: int) -> None:
        """Level out the last `age` samples, or larger windows would go on voting for them."""
        self.means.level_out(age // self.width + 1)

    def usual(self, level: float) -> float:
        """The middle of what is usual now, if `level` is far from that; or else `level`."""
        if not self.means.unit:
            return level
        figure = (level - self.means.origin) / self.means.unit
        distance = self.envelope.distance(self.phase, 0, figure)
        is_far = self.envelope.excess(self.phase, 0, 1 if distance > 0 else -1, figure) > 0.7
        return level - distance * self.means.unit if is_far else level

    def is_unprecedented(self, move: float) -> bool:
        """Whether a move in the data's units is past the limit of a middling size."""
        column, sign, unit = 4 * (self.count // 2) + 2, 1 if move > 0 else -1, self.means.unit
        return bool(unit) and self.envelope.excess(self.phase, column, sign, move / unit) > 1

    def save(self, out: Writer) -> None:
        self.means.save(out)
        out.numbers(self.shift, self.least_move, self.furthest)
        out.numbers(self.since, self.settles_at, self.heard_until)
        out.numbers(self.due, self.phase, self.phase_ends_at)
        out.numbers(self.is_turbulent, self.has_collapsed, self.is_stirred)
        for part in (self.extremes, self.envelope, self.jolts):
            part.save(out)

    def load(self, saved: Reader) -> None:
        self.means.load(saved)
        self.shift, self.least_move, self.furthest = saved.numbers()
        self.since, self.settles_at, self.heard_until = saved.integers()
        self.due, self.phase, self.phase_ends_at = saved.integers()
        self.is_turbulent, self.has_collapsed, self.is_stirred = map(bool, saved.integers())
        for part in (self.extremes, self.envelope, self.jolts):
            part.load(saved)
        check(0 <= self.phase < self.extremes.phases and self.due > 0, "the phase")
        self.pace_looks()
        self.envelope.find_edges(self.phase, self.edges)


def back(span: int) -> int:
    """How many windows a move is measured from."""
    return max(2 * span, 4)
