"""The level's part of the filter vector: each size's latest mean, and its move from those before.

Unlike the AR part it is neither clipped nor ever restarted, and it is judged by precedent alone.
"""

from array import array

import cython

from monitor.online.saved.codec import Reader, Writer, check

if not cython.compiled:
    from monitor.online.memory.envelope import Envelope
    from monitor.online.memory.extremes import Extremes
    from monitor.online.memory.precedent import Precedent
    from monitor.online.memory.ranking import NEVER
    from monitor.online.path.aftermath import Aftermath
    from monitor.online.path.jolts import Jolts
    from monitor.online.path.means import WindowMeans
    from monitor.storage import Room, take

LEVEL_SIZES = 5  # the smallest sizes have these figures
TURBULENT = 4  # times the usual reach: a phase that a recurring event falls in
COLLAPSE = 4.0  # the evidence of a mean that is under its floor
NEAR = 1.5  # times the floor


class Levels:
    """A size `spans` so many of the smallest windows. Its figures have four columns in the long
    memory: its mean, that negated, its move, and that negated. `edges` holds the highest and the
    lowest value of each that is usual now, and `moves` each size's latest move.
    """

    def __init__(self, room: Room, sizes: tuple[int, ...]) -> None:
        self.width = self.due = sizes[0]
        self.count = min(len(sizes), LEVEL_SIZES)
        self.spans = array("q", [round(size / self.width) for size in sizes[: self.count]])
        self.means = WindowMeans(room, 8 * self.spans[self.count - 1])
        self.extremes = Extremes(4 * self.count, len(sizes), self.width)
        self.envelope = Envelope(room, self.extremes)
        self.precedent = Precedent(room, self.extremes, self.envelope)
        self.jolts = Jolts(room, self.spans, self.extremes)
        self.aftermath = Aftermath(self.means, self.envelope, self.extremes)
        self.moves, self.edges = take(room, self.count), take(room, 4 * self.count)
        self.weights = take(room, 2 * self.count)  # multiplying is quicker than dividing
        for size in range(self.count):
            self.weights[2 * size] = 1.0 / self.spans[size]
            self.weights[2 * size + 1] = 1.0 / back(self.spans[size])
        self.envelope.find_edges(0, self.edges)
        self.is_stirred = False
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
        if self.aftermath.has_collapsed and self.has_recovered():
            self.aftermath.has_collapsed = False
        if not (self.look() or self.is_stirred):
            return 0
        score = max(self.votes(1), self.votes(-1), self.votes(0))
        self.is_stirred = score > 0  # then every size is asked at each window
        return score

    def has_recovered(self) -> bool:
        """Whether the level is twice too high for a collapse, which noise would not keep ending.

        Small counts hover at zero, so only an alert ends theirs.
        """
        if self.aftermath.known() <= 6 or self.envelope.floors[0] == -NEVER:
            return False
        return not self.is_near_floor(self.means.latest(4) / 2)

    def look(self) -> bool:
        """Put the figures that are due in the long memory. True if one may be past its limit."""
        now, mask, sizes = self.means.closed, self.means.mask, self.sizes_due()
        cell = (self.extremes.rows * self.extremes.phases + self.phase) * self.extremes.columns
        total, is_usual = self.means.totals[now & mask], True
        for size in range(sizes):
            span, at = self.spans[size], 4 * size
            start = self.means.totals[(now - span) & mask]
            before = start - self.means.totals[(now - span - back(span)) & mask]
            mean = (total - start) * self.weights[2 * size]
            move = mean - before * self.weights[2 * size + 1]
            self.moves[size] = move
            self.note(cell + at, mean)
            self.note(cell + at + 2, move)
            if not (self.is_within(at, mean) and self.is_within(at + 2, move)):
                is_usual = False
        if not sizes:
            return False
        self.extremes.is_blank = False
        is_jolted = self.jolts.note(sizes, self.moves)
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
        is_out = is_further = has_moved = is_low = False
        for size in range(sizes):
            mean = self.means.mean(0, self.spans[size])
            has_moved |= self.envelope.is_passed(self.phase, 4 * size + 2, self.moves[size])
            if mean < self.envelope.floors[size]:
                is_low, is_further = True, is_further or self.is_collapse_news(size)
            if self.envelope.is_passed(self.phase, 4 * size, mean):
                sign = 1 if self.envelope.distance(self.phase, 4 * size, mean) > 0 else -1
                is_out, is_further = True, is_further or self.mean_evidence(size, sign, mean) > 1
            if is_out and self.means.closed <= self.aftermath.heard_until:
                self.aftermath.note_mean(self.phase, size, mean)
        if (is_out or has_moved or is_low) and not self.aftermath.is_settled():
            self.aftermath.unsettle()
        return is_further or has_moved

    def mean_evidence(self, size: int, sign: int, mean: float) -> float:
        """How many times its limit a mean is, if it is further out than the user has heard of."""
        if not self.aftermath.is_settled():
            return self.aftermath.further_mean(self.due - self.width, size, sign, mean)
        if self.aftermath.explains(self.envelope.distance(self.phase, 4 * size, mean)):
            return 0.0
        return self.envelope.excess(self.phase, 4 * size, sign, mean)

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
        self.precedent.learn(self.spans, interval, memory, zero)
        self.jolts.learn(interval, with_noise)
        self.enter_phase(position)
        self.envelope.find_edges(self.phase, self.edges)

    def turbulence_at(self, position: int) -> float:
        if self.envelope.phases == 1:
            return 1.0
        return self.envelope.turbulence[self.extremes.phase_at(position)]

    def is_turbulent_at(self, position: int) -> bool:
        return self.turbulence_at(position) > TURBULENT

    def votes(self, sign: int) -> int:
        """How many sizes hold a rise (`sign` 1), a fall (-1) or new noise (0)."""
        score = 0
        for size in range(self.count):
            score += (self.evidence(size, sign) if sign else self.noise_evidence(size)) > 1
        return score

    def noise_evidence(self, size: int) -> float:
        """How many times its limit a change of noise is, once the last regime's has faded."""
        if min(self.means.closed - self.aftermath.since, self.means.unbroken) < 32:
            return 0.0
        return self.jolts.noise_evidence(size)

    def evidence(self, size: int, sign: int) -> float:
        """How many times its limit a size's rise or fall is."""
        evidence = self.move_evidence(size, sign)
        is_down = sign < 0 and self.is_under_floor(size) and self.is_collapse_news(size)
        return max(evidence, COLLAPSE) if is_down else evidence

    def is_collapse_news(self, size: int) -> bool:
        """A collapse is told once, and again if the trickle that it left dries up."""
        span = self.spans[size]
        return not self.aftermath.is_collapse_known() or self.aftermath.has_emptied(span)

    def is_under_floor(self, size: int) -> bool:
        span = self.spans[size]
        if self.means.unbroken < span + back(span) or self.aftermath.known() < span:
            return False
        return self.means.mean(0, span) < self.envelope.floors[size]

    def move_evidence(self, size: int, sign: int) -> float:
        span, is_settled = self.spans[size], self.aftermath.is_settled()
        if not is_settled and self.aftermath.known() < 3 * span:  # it sees what a smaller size does
            return self.evidence(size - 1, sign) if size else 0.0
        if self.means.unbroken < span + back(span):
            return 0.0
        mean = self.means.mean(0, span)
        move = mean - self.means.mean(span, back(span))
        evidence = self.envelope.excess(self.phase, 4 * size + 2, sign, move)
        evidence = max(evidence, sign * self.jolts.step_evidence(size, move))
        if not is_settled:
            is_home = not self.envelope.is_passed(self.phase, 4 * size, mean)
            evidence *= self.aftermath.news_in(move, span, sign, is_home) if evidence > 1 else 0.0
        return max(evidence, self.mean_evidence(size, sign, mean))

    def note_excuse(self) -> None:
        """The series is where it is for a reason that needs no alert."""
        self.aftermath.note_mean(self.phase, 0, self.means.ago(0))

    def is_near_floor(self, level: float) -> bool:
        """Whether a level in the data's units is a small fraction of the lowest that is usual."""
        floor = -NEVER
        for size in range(self.count):
            floor = max(floor, self.envelope.floors[size])
        return floor > -NEVER and level < NEAR * self.means.as_level(floor)

    def is_down(self, value: float) -> bool:
        """Whether a sample belongs to a known collapse, in which the series has no season."""
        return self.aftermath.is_collapse_known() and self.is_near_floor(value)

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
        for part in (self.means, self.aftermath):
            part.save(out)
        out.numbers(self.due, self.phase, self.phase_ends_at, self.is_turbulent, self.is_stirred)
        for memory in (self.extremes, self.envelope, self.jolts):
            memory.save(out)

    def load(self, saved: Reader) -> None:
        for part in (self.means, self.aftermath):
            part.load(saved)
        self.due, self.phase, self.phase_ends_at, is_turbulent, is_stirred = saved.integers()
        self.is_turbulent, self.is_stirred = bool(is_turbulent), bool(is_stirred)
        for memory in (self.extremes, self.envelope, self.jolts):
            memory.load(saved)
        check(0 <= self.phase < self.extremes.phases and self.due > 0, "the phase")
        self.pace_looks()
        self.envelope.find_edges(self.phase, self.edges)


def back(span: int) -> int:
    """How many windows a move is measured from."""
    return max(2 * span, 4)
