"""What is done for every sample: it joins the buffer, the baseline and each size's window."""

import math

import cython

from monitor.inputs import LARGEST, MISSING, Floats
from monitor.online.buffer import HORIZON
from monitor.options import MAX_ORDER, STANDARD_INTERVAL, Options

if not cython.compiled:
    from math import fabs, isnan

    from monitor.online.baseline.baseline import Baseline
    from monitor.online.buffer import SlidingBuffer
    from monitor.online.penalty.precedent import Precedent
    from monitor.online.penalty.theory import Theory
    from monitor.online.reference.reference import Reference
    from monitor.online.search.election import Election
    from monitor.online.search.moves import MoveSearch
    from monitor.online.search.scores import ScoreSearch
    from monitor.online.search.spikes import SpikeSearch
    from monitor.online.search.suspicion import Suspicion
    from monitor.online.windows import Windows

UNRULY = 2.0  # times the usual spread: such a slot, as at the edge of a job, fits no AR model


class Stream:
    """Of `position` samples, `seen` were present. The last `gap` are missing, and not yet buffered.

    The AR half is scored while it is `watching`. A size with a vote makes the stream `contested`.
    Other work waits until `review_due`.
    """

    SAVED = "position seen gap last review_due watching contested"

    def __init__(self, options: Options) -> None:
        sizes = options.windows
        self.buffer = SlidingBuffer(HORIZON)
        self.baseline = Baseline(self.buffer, options.period)
        self.windows, self.precedent = Windows(sizes), Precedent(sizes)
        self.reference = Reference(MAX_ORDER)
        self.theory = Theory(len(sizes), self.precedent)
        self.moves = MoveSearch(self.windows, self.baseline, self.precedent)
        self.scores = ScoreSearch(self.windows, self.reference, self.theory)
        self.suspicion = Suspicion()
        self.spikes = SpikeSearch(self.precedent, self.suspicion)
        self.election = Election(self.moves, self.scores, self.suspicion)
        self.position = self.seen = self.gap = 0
        self.review_due, self.last = 1, 0.0
        self.watching = self.contested = self.has_spiked = False

    def configure(self, options: Options) -> None:
        rarity = math.log(options.false_alarm_interval / STANDARD_INTERVAL)
        self.election.min_score = options.min_score
        self.election.network.set_dial(rarity)
        self.theory.set_dial(rarity)
        self.scores.sign = options.sign
        self.spikes.rarity, self.spikes.is_listed = rarity, "spike" in options.kinds
        if self.watching:
            self.scores.follow_reference()

    def run(self, values: Floats, start: int) -> int:
        """Take `values` from `start`. Stops after one that needs attention, and says where."""
        for at in range(start, len(values)):
            if self.push(float(values[at])):
                return at + 1
        return len(values)

    def push(self, value: float) -> bool:
        """True if the sample needs attention."""
        if not fabs(value) <= LARGEST:
            self.skip(1)
            return False
        if self.gap:
            self.close_gap()
        self.buffer.append(value)
        adjusted = self.baseline.take(value, self.position)
        if self.watching:
            scored = adjusted if self.baseline.cycle.move_spread < UNRULY else MISSING
            self.reference.add(self.reference.predictor.residual(scored), self.windows.sums)
        self.measure(value, adjusted)
        self.seen += 1
        return self.needs_attention()

    def measure(self, value: float, adjusted: float) -> None:
        step, self.last = fabs(value - self.last), value
        distance = adjusted - self.baseline.now.level if self.seen else 0.0
        unit = self.baseline.now.scale * self.baseline.cycle.move_spread
        self.has_spiked = self.spikes.add(distance, self.windows.median(), unit, self.position)
        self.windows.add(
            distance, step, self.baseline.cycle.away_spread, self.baseline.cycle.move_spread
        )
        self.position += 1
        if self.windows.pending_count == self.windows.stride:
            self.close_windows()

    def needs_attention(self) -> bool:
        return not self.gap and (self.seen >= self.review_due or self.contested or self.has_spiked)

    def rehearse(self) -> None:
        """Measure the buffered samples against a new baseline, for a precedent that fits it."""
        values, cycle, seen = self.buffer.contents(), self.baseline.cycle, 0
        first, was_watching, self.watching = self.position - len(values), self.watching, False
        self.precedent.forget(0)
        self.precedent.closed_at = first
        self.windows.restart(first, 0.0)
        cycle.seek(first)
        for at in range(len(values)):
            self.baseline.season = cycle.advance()
            if not isnan(values[at]):
                self.position, seen = first + at, seen + 1
                self.measure(values[at], values[at] - self.baseline.season)
                if seen >= self.precedent.due:
                    self.precedent.close_row(seen, self.position, self.baseline.calendar.turn)
        self.precedent.due += self.seen - seen
        self.position, self.watching = first + len(values), was_watching
        self.contested = self.has_spiked = False
        self.suspicion.at = -1

    def skip(self, count: int) -> None:
        self.position += count
        self.gap += count

    def close_gap(self) -> None:
        self.buffer.skip(self.gap)
        self.baseline.cycle.seek(self.position)
        if self.watching:
            self.reference.predictor.skip(self.gap)
        self.gap = 0

    def close_windows(self) -> None:
        self.windows.pass_on()
        promising = 0  # a bit for each size
        for size in range(self.windows.count):
            if self.windows.due[size] == self.windows.taken:
                self.windows.close(size, self.position)
                is_large = size == self.windows.count - 1 and self.moves.add_window(
                    size, 2, size + 1
                )
                promising |= (self.moves.add_window(size, 1, size) or is_large) << size
                if self.watching and self.scores.add_window(size):
                    self.contested = True
        for size in range(self.windows.count if promising else 0):
            if promising >> size & 1 and not self.contested:
                self.contested = self.election.has_vote(size, self.position)
