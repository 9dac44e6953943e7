"""The ordered k-means on the plain half of the vectors, which is in the data's units."""

import cython

if not cython.compiled:
    from math import fabs, log, sqrt

    from monitor.gaps import doubles
    from monitor.online.baseline.baseline import MOSTLY, Baseline
    from monitor.online.penalty.precedent import (
        AWAY,
        BEND,
        FIGURES,
        HIGH,
        MEANS,
        MOVE,
        NOISE,
        RECORD,
        TYPICAL,
        Precedent,
    )
    from monitor.online.windows import Split, Windows

MOST_WINDOWS = 5  # in a last segment, which leaves twice as many before it
LEAST_GAIN = 1.25  # times a typical day's, below which no penalty is worked out
DEEP = 0.5  # of the level
FEWEST_ROWS = 3  # of precedent
TRIED = 6  # times a span, which a series must be known for
FURTHER = 0.25  # of the way that a series has gone, which stands in for a typical day's move
FEWEST_ROUGH = 12  # samples, to tell their roughness
ECHO, FADING = 24, 0.9  # every so many samples, the memory of recent moves fades by this


class MoveSearch:
    """A gain is a figure over the largest that a typical day has at its span.

    The figures are the `move` between the centroids, the last one's distance `away` from the
    baseline, and the `bend`. All are over the baseline's spread at this hour. A series that is
    `gone` so far from what is usual has to move again, abruptly, by a good part of that.
    """

    SAVED = "gone rounding tiny least_rise least_fall has_ties recent"

    def __init__(self, windows: Windows, baseline: Baseline, precedent: Precedent) -> None:
        self.recent = doubles(6)  # the largest rise and fall: in this echo, the last, and before
        self.windows, self.baseline, self.precedent = windows, baseline, precedent
        self.split = Split()
        self.move = self.away = self.bend = self.roughening = 0.0
        self.gone = self.rounding = self.tiny = self.least_rise = self.least_fall = 0.0
        self.shorter, self.longer_share = 0, 0.0
        self.sign = self.figure = self.rough_windows = 0
        self.rough_evidence, self.has_ties = 0.0, False

    def set_floors(self, gone: float, level: float) -> None:
        """A series that is at a low `level` moves by less."""
        scale = self.baseline.now.scale
        self.rounding = (
            self.baseline.resolution() + (0.005 + self.baseline.now.ties) * self.baseline.now.step
        )
        self.tiny = self.baseline.resolution() / scale + 0.01 * self.precedent.leap()
        self.has_ties = self.baseline.now.ties > MOSTLY
        self.gone = gone = gone if gone > self.reach_now() else 0.0
        room = min(gone, level) if level > -0.05 * gone else gone
        self.least_rise = FURTHER * max(room, 0.15 * gone) / scale
        self.least_fall = FURTHER * max(room, 0.05 * gone) / scale

    def reach_now(self) -> float:
        return self.usual_reach() * self.baseline.cycle.away_spread

    def usual_reach(self) -> float:
        """How far from the baseline a typical day goes, at an hour of middling spread."""
        column = self.precedent.column(0, AWAY, False)
        rise, fall = self.precedent.rank(TYPICAL, column), self.precedent.rank(TYPICAL, column + 1)
        return max((rise + fall) / 2, self.baseline.now.step if self.has_ties else 0.0)

    def measure(self, size: int, windows: int) -> None:
        self.windows.cut(size, windows, self.split)
        scale = self.baseline.now.scale
        each = 1 / (scale * self.split.move_spread)
        self.move, self.bend = (self.split.after - self.split.before) * each, self.split.bend * each
        self.away = self.split.after / (scale * self.split.away_spread)
        if self.least_rise:
            self.move, self.away = _within(self.move, self.bend), _within(self.away, self.bend)
        rough = self.split.rough_after + self.split.rough_before + self.rounding
        self.roughening = (self.split.rough_after - self.split.rough_before) / rough

    def add_window(self, size: int, windows: int, span: int) -> bool:
        """Keep the figures of the last `windows` as precedent. True if any is worth a search."""
        if self.windows.buffered(size) < windows:
            return False
        self.measure(size, windows)
        self.precedent.note_means(span, self.move, self.bend)
        has_fallen = not span and self.note_briefest()
        column = 2 * FIGURES * span
        is_large = self.note(column, self.move)
        is_large |= self.note(column + 2 * AWAY, self.away)
        is_large |= self.note(column + 2 * BEND, self.bend)
        if is_large:
            least = max(self.tiny, min(self.least_rise, self.least_fall))
            is_large = max(fabs(self.move), fabs(self.away), fabs(self.bend)) > least
        if self.split.span >= FEWEST_ROUGH and self.note(column + 2 * NOISE, self.roughening):
            is_large |= fabs(self.roughening) > 0.5
        return is_large or has_fallen

    def note(self, rises: int, figure: float) -> bool:
        """Keep a figure in the column for `rises`, or the next. True if it is past typical."""
        column, size = rises + (figure < 0), fabs(figure)
        self.precedent.table[column] = max(self.precedent.table[column], size)
        return size > LEAST_GAIN * self.precedent.ranks[column]

    def note_briefest(self) -> bool:
        """True if the smallest window lies far lower than on a typical day."""
        self.remember()
        if not self.split.after < 0 < (level := self.level()):
            return False
        share = min(-self.split.after / level, 2.0)
        return self.note(self.precedent.falls, share) and share > DEEP

    def remember(self) -> None:
        """A move counts as recent once it is an echo or two old, so it cannot excuse itself."""
        side = int(self.move < 0)
        self.recent[side] = max(self.recent[side], fabs(self.move))
        if self.windows.taken % ECHO < self.windows.sizes[0]:
            for side in range(2):
                self.recent[4 + side] = max(FADING * self.recent[4 + side], self.recent[2 + side])
                self.recent[2 + side], self.recent[side] = self.recent[side], 0.0

    def best_split(self, size: int) -> bool:
        """Measure the cut with the largest gain, with its `figure` and `sign`. False if slight."""
        width, in_open = self.windows.sizes[size], self.windows.in_open(size)
        most, best, self.rough_evidence = 0.0, 0, 0.0
        fewest = 0 if 2 * in_open >= width and in_open >= self.windows.sizes[0] else 1
        if self.precedent.rows < FEWEST_ROWS:
            return False
        for windows in range(fewest, min(self.windows.buffered(size), MOST_WINDOWS) + 1):
            if TRIED * (windows * width + in_open - FEWEST_ROUGH) > self.precedent.samples():
                break
            self.measure(size, windows)
            self.find_span()
            for figure in range(NOISE):
                value = self.move if figure == MOVE else self.away if figure == AWAY else self.bend
                if (gain := fabs(value) / self.typical(figure, value < 0)) > most:
                    most, best = gain, windows
                    self.figure, self.sign = figure, -1 if value < 0 else 1
            if (evidence := self.weigh_roughness()) > self.rough_evidence:
                self.rough_evidence, self.rough_windows = evidence, windows
        # A deep fall must reach the ceiling, however wild the series' past.
        if not most > (0.0 if -self.windows.median() > DEEP * self.level() > 0 else LEAST_GAIN):
            return False
        self.measure(size, best)
        self.find_span()
        return True

    def level(self) -> float:
        return self.baseline.now.level + self.baseline.now.gain * self.baseline.season

    def shift(self) -> float:
        """The size of the move, in the data's units."""
        start = 0.0 if self.figure == AWAY else self.split.before
        shift = self.sign * (self.split.after - start)
        return min(shift, self.sign * self.split.bend) if self.figure == BEND else shift

    def still_on(self) -> float:
        """The share of the move that the latest samples show."""
        start = 0.0 if self.figure == AWAY else self.split.before
        move = self.sign * (self.split.after - start)
        return self.sign * (self.windows.median() - start) / move if move > 0 else 1.0

    def find_span(self) -> None:
        """Precedent is kept for a few spans, and read between them."""
        self.shorter, span = 0, self.split.span
        while (
            self.shorter < self.windows.count - 1 and self.precedent.spans[self.shorter + 1] <= span
        ):
            self.shorter += 1
        low, high = self.precedent.spans[self.shorter], self.precedent.spans[self.shorter + 1]
        self.longer_share = min((span - low) / (high - low), 1.0)

    def past(self, rank: int, figure: int, is_fall: bool) -> float:
        low = self.precedent.rank(rank, self.precedent.column(self.shorter, figure, is_fall))
        high = self.precedent.rank(rank, self.precedent.column(self.shorter + 1, figure, is_fall))
        return low + self.longer_share * (high - low)

    def mean(self, which: int) -> float:
        low = self.precedent.means[MEANS * self.shorter + which]
        high = self.precedent.means[MEANS * (self.shorter + 1) + which]
        return low + self.longer_share * (high - low)

    def typical(self, figure: int, is_fall: bool) -> float:
        """No less than the noise of the moment would give, which a young series may not know."""
        noise = max(self.split.rough_before, self.has_ties * self.baseline.now.step)
        noise /= self.baseline.now.scale * self.split.move_spread
        spread = self.split.away_spread if figure == AWAY else self.split.move_spread
        least = (self.least_fall if is_fall else self.least_rise) / spread
        least, past = (
            max(least, 2 * noise / sqrt(self.split.span)),
            self.past(TYPICAL, figure, is_fall),
        )
        if self.has_ties:  # it rests at one value, so a couple of its blips are no more than usual
            blip = self.precedent.rank(HIGH, self.precedent.spikes + is_fall)
            past = max(past, 1.5 * blip / self.split.span)
        return max(past, least) + self.tiny

    def weigh_roughness(self) -> float:
        """The steps must have grown or shrunk by twice the most that they ever have."""
        if self.split.span < FEWEST_ROUGH or fabs(self.roughening) < 0.5 or self.split.back < 2:
            return 0.0
        if self.has_ties or self.split.rough_before <= self.rounding:
            return 0.0  # among ties, any run of steps is infinitely rougher
        record = self.past(RECORD, NOISE, self.roughening < 0)
        wait = 2.0 * self.precedent.length
        if self.split.rough_after <= self.rounding:  # it has frozen
            wait = min(wait, TRIED * self.split.span)
        if self.baseline.is_away() and self.windows.taken < wait:
            return 0.0  # a new regime may be rough in a new way
        doubt = 1 + 200.0 / (self.precedent.samples() + 1)
        return _log_ratio(fabs(self.roughening)) / (doubt * (1.2 * _log_ratio(record) + log(2.0)))


def _within(figure: float, limit: float) -> float:
    """As much of `figure` as lies from 0 to `limit`."""
    return max(min(limit, 0.0), min(figure, max(limit, 0.0)))


def _log_ratio(roughening: float) -> float:
    return log((1.01 + roughening) / (1.01 - roughening))
