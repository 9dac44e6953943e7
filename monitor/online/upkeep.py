"""What is done now and then: learning the baseline, the reference and the penalty again."""

import cython
import numpy as np

from monitor.online.buffer import HORIZON
from monitor.options import Options

if not cython.compiled:
    from math import fabs

    from monitor.ar.burg import Filter
    from monitor.online.baseline.baseline import Line
    from monitor.online.stream import Stream

FIRST_FIT = 50  # samples of a regime, for its first reference
LONGEST_WAIT = 20_000  # samples between fits
LEVEL_DAYS = 3  # whose median is the level, so that a holiday does not move it
EXPLAINED = 4.0  # times a new cycle's deviation, within which it explains where a series has gone
STICKY = 0.45  # of the steps being 0: a series that holds each reading for a while
HELD = 8.0  # times the penalty for that, as an AR model takes each for many
GLANCE = 12  # samples between looks at a series that is away
SHORTEST_DAY = 96  # samples, for a series that has only a few each day
WARNING = 0.55  # of the evidence that a vote needs
PATIENCE = 8  # glances that a warning can put learning off for


class Upkeep:
    """The regime began at position `start`, when `born` samples had been seen.

    It began with a move of the size `jolt`. Each task is due when so many have been seen. A series
    that is away was last `distance` from what is usual.
    """

    SAVED = "start born jolt follow_due fit_due searched_at postponed distance has_fitted"

    def __init__(self, stream: Stream, options: Options) -> None:
        self.stream, self.baseline, self.options = stream, stream.baseline, options
        self.start = self.born = self.searched_at = self.postponed = 0
        self.follow_due, self.fit_due = 1, FIRST_FIT
        self.jolt = self.distance = 0.0
        self.has_fitted = False
        if options.period:  # no AR model holds until that cycle is learnt
            stream.theory.forget(2 * options.period)

    def age(self) -> int:
        """The regime's samples."""
        return self.stream.seen - self.born

    def day(self) -> int:
        return max(self.baseline.calendar.turn, SHORTEST_DAY)

    def begin(self, start: int, count: int, origin: float, jolt: float) -> None:
        """Begin a regime that has `count` samples already, at the distance `origin`."""
        stream = self.stream
        self.start, self.born, self.jolt = start, stream.seen - count, jolt
        stream.watching, stream.contested, stream.spikes.lasted = False, False, 0
        stream.windows.restart(stream.position, origin)
        stream.theory.drop_fresh()
        self.follow_due, self.postponed = stream.seen, 0
        self.fit_due = self.born + FIRST_FIT
        self.review()

    def review(self) -> None:
        stream, seen = self.stream, self.stream.seen
        if seen >= stream.precedent.due and not stream.contested:  # or a move is its own precedent
            stream.precedent.close_row(seen, stream.position, self.baseline.calendar.turn)
        if seen >= min(self.follow_due, self.fit_due):
            if self.postponed < PATIENCE and self.may_be_changing():
                self.postponed += 1
                self.follow_due, self.fit_due = seen + GLANCE, max(self.fit_due, seen + GLANCE)
            else:
                self.learn()
        self.glance()
        stream.review_due = min(self.follow_due, self.fit_due, stream.precedent.due)
        if self.baseline.is_away() or self.jolt:
            stream.review_due = min(stream.review_due, seen + GLANCE)

    def may_be_changing(self) -> bool:
        """Gains that were learnt as the series' own would raise the penalty, and so hide more."""
        theory = self.stream.theory
        return self.warning_size(WARNING / min(theory.wariness * theory.distrust, 4.0)) >= 0

    def warning_size(self, least: float = WARNING) -> int:
        """A size whose scores are well on the way to a vote, or else -1."""
        for size in range(self.stream.windows.count if self.stream.watching else 0):
            if self.stream.scores.best_split(size, least) > least:
                return size
        return -1

    def glance(self) -> None:
        """Note where the series is, which sets how large a further move must be."""
        stream, baseline = self.stream, self.baseline
        middle = stream.position - min(GLANCE, stream.windows.taken) / 2.0 - 1
        line, usual = baseline.on(baseline.now, middle), baseline.expect(baseline.usual, middle)
        level = line + stream.windows.lately(GLANCE)
        self.distance = level - usual if baseline.is_away() else 0.0
        if self.age() >= FIRST_FIT:
            self.jolt = 0.0
        stream.election.home = usual - line if baseline.is_away() else 0.0
        gone = min(max(fabs(self.distance), self.jolt), baseline.highest - baseline.lowest)
        stream.moves.set_floors(gone, level)

    def learn(self) -> None:
        stream, age = self.stream, self.age()
        self.postponed = 0
        if stream.watching:
            is_smooth = stream.reference.memory > 5
            stream.theory.learn(stream.seen, self.baseline.calendar.has_days(), is_smooth)
        if stream.seen >= self.fit_due:
            self.learn_cycle(False)
            self.follow(True)
            self.fit_reference()
        elif age < LEVEL_DAYS * self.day() or stream.seen % self.day() < self.day() // 3:
            self.follow(not stream.watching)  # in time, only once a day
        if stream.watching:
            stream.scores.set_bars()
        self.follow_due = stream.seen + max(min(age // 2, self.day() // 3), min(age, 6))

    def follow(self, may_regain: bool) -> None:
        """A series that is only just back has too few samples to say what is usual."""
        stream, baseline = self.stream, self.baseline
        span, was = min(stream.position - self.start, LEVEL_DAYS * self.day()), self.line_now()
        if self.born and not baseline.is_away() and span < self.day() // 2:
            return
        baseline.follow(baseline.now, span, stream.position, may_regain)
        if stream.seen > 1:  # the first sample is the first baseline
            stream.windows.shift(self.line_now() - was)
        if baseline.is_away() and not stream.watching:
            baseline.measure(baseline.adjusted(span, stream.position))

    def line_now(self) -> float:
        return self.baseline.on(self.baseline.now, self.stream.position - 1)

    def learn_cycle(self, is_suspected: bool) -> bool:
        """True if the cycle is another one. It `is_suspected` where a change has been voted for."""
        stream, calendar, model = self.stream, self.baseline.calendar, self.stream.reference.model
        period, seen = calendar.cycle.period, stream.seen
        is_likely = is_suspected or period > 0 or not stream.watching
        is_likely |= model.explained > 0.07 or model.has_spikes
        is_searched = is_suspected or seen >= calendar.search_due
        if is_searched:
            self.searched_at, is_hopeful = seen, is_suspected and not self.baseline.is_away()
            calendar.search(stream.position, seen, is_likely, is_hopeful)
        is_awaited = calendar.day > 0 or calendar.given > 0 or seen < 8 * self.day()
        was = self.line_now()
        if period or is_awaited or (is_searched and is_likely):
            calendar.learn(stream.position)
        if calendar.cycle.period != period:
            self.take_up_cycle()
        else:  # or the windows would take a better fit for a step
            stream.windows.shift(self.line_now() - was)
        return calendar.cycle.period != period

    def take_up_cycle(self) -> None:
        """Measure the level and the precedent afresh, against another cycle."""
        stream, baseline, cycle = self.stream, self.baseline, self.baseline.cycle
        position = stream.position
        if baseline.is_away() and fabs(self.distance) < EXPLAINED * cycle.size:
            baseline.now = baseline.usual = Line(0.0)
            self.start = self.born = 0
        span = position if baseline.is_away() else LEVEL_DAYS * self.day()
        baseline.follow(baseline.usual, span, position, False)
        if baseline.is_away():
            baseline.follow(baseline.now, position - self.start, position, True)
            stream.windows.restart(position, 0.0)
        else:
            stream.rehearse()
        stream.theory.forget(stream.seen + cycle.period if baseline.calendar.has_days() else 0)

    def learn_from_history(self) -> None:
        """Take up the cycle of a history that was handed over."""
        position = self.stream.position
        self.baseline.calendar.search(position, position, True, True)
        self.baseline.calendar.learn(position)

    def finds_cycle(self) -> bool:
        """Before an alert, see whether a cycle that is not yet known explains it."""
        if self.stream.seen - self.searched_at < max(min(self.stream.seen // 16, HORIZON), GLANCE):
            return False
        if self.baseline.cycle.period == self.baseline.calendar.turn:
            return False
        if is_new := self.learn_cycle(True):
            self.fit_reference()
            self.stream.contested = False
        return is_new

    def fit_reference(self) -> None:
        """A regime is fitted again once it has doubled. A trend or a learner goes stale sooner."""
        stream, line, reference = self.stream, self.baseline.now, self.stream.reference
        values = self.baseline.adjusted(stream.position - self.start, stream.position)
        self.baseline.measure(values)
        fit, first = Filter(self.options.order), stream.position - len(values)
        stream.watching = reference.fit(fit, values, first, self.baseline.resolution())
        wait = FIRST_FIT
        if stream.watching:
            self.has_fitted = True
            if line.ties > STICKY and reference.memory > 2:
                reference.set_count(reference.count, HELD)
            if self.baseline.cycle.period:
                reference.allow_for_cycle(self.baseline.cycle.turns, self.baseline.cycle.detail())
            model = reference.model
            offset = 0.0 if model.slope or model.stretch else model.level - line.level
            line.below = max(model.below - offset, 0.0)
            line.above = max(model.above + offset, 0.0)
            stream.scores.follow_reference()
            haste = 4 if reference.extrapolates else 2 if self.options.sign else 1
            wait = min(self.age(), HORIZON if reference.extrapolates else LONGEST_WAIT) // haste
        if self.baseline.calendar.day or self.baseline.cycle.period:
            wait = min(wait, max(stream.seen // 4, FIRST_FIT), 2 * HORIZON)
        self.fit_due = stream.seen + max(wait, GLANCE)

    def change_interval(self, stretch: float) -> None:
        """The baseline and the precedent go on. The samples and their model are of no more use."""
        stream = self.stream
        stream.buffer.refill(np.empty(0))
        self.baseline.cycle.stretch(stream.position, stretch)
        self.baseline.calendar.brief = int(self.baseline.calendar.brief * stretch + 0.5)
        stream.precedent.blur()
        stream.theory.forget(stream.seen + self.day())
        self.begin(stream.position, 0, stream.windows.median(), self.jolt)

    def refit(self) -> None:
        """The reference no longer fits, and neither does the evidence against it."""
        self.stream.watching = False
        self.stream.windows.sums.clear()
        self.fit_due = self.stream.seen
        self.review()
