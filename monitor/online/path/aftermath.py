"""What is still news to the level blocks after an alert, when their means are out of range."""

import cython

from monitor.online.saved.codec import Reader, Writer

if not cython.compiled:
    from math import fabs, sqrt

    from monitor.online.memory.envelope import Envelope
    from monitor.online.memory.extremes import Extremes
    from monitor.online.memory.floors import DWARFS
    from monitor.online.path.means import WindowMeans

BEYOND = 1.8  # times the largest move within a new regime
FEW = 4.0  # widens that margin while the regime has shown few moves
FURTHER = 2.5  # times as far out as the user has heard of


class Aftermath:
    """The series has moved by `shift` at window `since`, and is unsettled until `settles_at`.

    Its own short past is then precedent too. `furthest` is how far out its means went with no
    further alert due, as none was up to window `heard_until`.
    """

    def __init__(self, means: WindowMeans, envelope: Envelope, past: Extremes) -> None:
        self.means, self.envelope, self.past = means, envelope, past
        self.shift = self.least_move = self.furthest = 0.0
        self.since = self.settles_at = self.heard_until = 0
        self.has_collapsed = False

    def begin(self, age: int, shift: float, least_move: float, has_collapsed: bool) -> None:
        """The last `age` samples are a new regime's, which lies `shift` from the old.

        Until it has shown its own moves, one under `least_move` is no news.
        """
        self.since = self.means.closed - max(age - 1, 0) // self.past.window
        self.shift, self.least_move, self.has_collapsed = shift, least_move, has_collapsed
        self.unsettle()

    def note_alert(self) -> None:
        """How far the means go until their ring is full of new ones is part of this alert."""
        self.heard_until, self.furthest = self.means.closed + self.means.mask, 0.0

    def note_mean(self, phase: int, size: int, mean: float) -> None:
        """Take a mean that is out of range, and that the user need not hear of."""
        self.furthest = max(self.furthest, fabs(self.envelope.distance(phase, 4 * size, mean)))

    def end_excursion(self, age: int) -> None:
        """The move that began `age` samples ago is over. For a while, its like is no news."""
        self.since = self.means.closed - age // self.past.window - 2
        self.shift, self.has_collapsed = 0.0, False

    def unsettle(self) -> None:
        self.settles_at = self.means.closed + self.past.length // self.past.window

    def is_settled(self) -> bool:
        return self.means.closed >= self.settles_at

    def is_collapse_known(self) -> bool:
        return self.has_collapsed and not self.is_settled()

    def known(self) -> int:
        """How many of the regime's windows the ring holds."""
        return min(self.means.closed - self.since, self.means.mask + 1)

    def explains(self, distance: float) -> bool:
        """Whether a mean is only as far out as the last move, which the memory has yet to learn."""
        if (self.means.closed - self.since) * self.past.window > 4 * self.past.length:
            return False
        return self.shift != 0 and 0 < distance * self.means.unit / self.shift < 1.5

    def further_mean(self, end: int, size: int, sign: int, mean: float) -> float:
        """The evidence of a mean up to position `end`, if it is much further out than was told.

        In a young regime that is its older half, from which a steady ramp only doubles.
        """
        phase = self.past.phase_at(end - 1)
        evidence = self.envelope.excess(phase, 4 * size, sign, mean)
        distance = sign * self.envelope.distance(phase, 4 * size, mean)
        if evidence <= 1 or distance * self.means.unit < self.least_move:
            return 0.0
        if self.means.closed > self.heard_until:
            return evidence if distance > FURTHER * self.furthest else 0.0
        limit, known = distance / evidence, self.known()
        gone = sign * (mean - self.means.ago(min(known, self.means.mask))) * self.means.unit
        # No ramp goes so fast, and a leap this early is in the older half too.
        if gone > FURTHER * known * fabs(self.shift) > 0:
            return evidence
        for ago in range(known - 1, known // 2 - 1, -1):
            phase = self.past.phase_at(max(end - ago * self.past.window - 1, 0))
            earlier = sign * self.envelope.distance(phase, 0, self.means.ago(ago))
            # A cycle of a new size strays both ways.
            if distance < limit + FURTHER * (fabs(earlier) if self.past.is_cycle else earlier):
                return 0.0
        return evidence

    def news_in(self, move: float, span: int, sign: int, is_home: bool) -> float:
        """The share of a move's evidence that counts.

        One that ends within the usual range need not be large for the regime that it leaves.
        """
        share = min(self.further_move(span, sign) / fabs(move), 1.0) if move else 0.0
        return max(share, 1 / BEYOND) if is_home and self.has_turned_back(span, sign) else share

    def has_turned_back(self, span: int, sign: int) -> bool:
        """Whether the latest mean is half the way back from every earlier window of the regime."""
        if sign * self.shift >= 0 or self.known() < span + 3:
            return False
        latest = self.means.mean(0, span)
        for ago in range(span + 1, self.known()):
            if sign * (latest - self.means.ago(ago)) * self.means.unit < fabs(self.shift) / 2:
                return False
        return True

    def has_emptied(self, span: int) -> bool:
        """Whether the latest windows all hold nothing, which the regime's noise would not do."""
        known = self.known()
        if known < span + 6:
            return False
        fall = self.means.mean(span, known - span) - self.means.mean(0, span)
        for ago in range(span):
            if fabs(self.means.as_level(self.means.ago(ago))) >= fall * self.means.unit / DWARFS:
                return False
        return fall * sqrt(span) > self.means.largest_move(1, span + 1, known) > 0

    def further_move(self, span: int, sign: int) -> float:
        """The move since the last alert's, or 0 if the regime has made such moves before."""
        known = self.known()
        blocks, latest = known // span, self.means.mean(0, span)
        last, before = self.means.mean(span, span), self.means.mean(2 * span, span)
        # The block before the latest may be part of this move.
        largest = self.means.largest_move(span, 2, blocks) if blocks > 3 else fabs(last - before)
        largest = max(largest, self.means.largest_move(1, span + 1, known) / sqrt(span))
        move = sign * (latest - (before if sign * (last - before) > largest else last))
        margin, unit = 1 + FEW / max(blocks - 3, 1), self.means.unit
        least = self.least_move / unit * min(16.0 / known, 1.0) if unit else 0.0
        return move if move > max(BEYOND * largest * margin, least) else 0.0

    def save(self, out: Writer) -> None:
        out.numbers(self.shift, self.least_move, self.furthest)
        out.numbers(self.since, self.settles_at, self.heard_until, self.has_collapsed)

    def load(self, saved: Reader) -> None:
        self.shift, self.least_move, self.furthest = saved.numbers()
        self.since, self.settles_at, self.heard_until, has_collapsed = saved.integers()
        self.has_collapsed = bool(has_collapsed)
