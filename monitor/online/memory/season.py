"""Keeps the season that the stream subtracts: finds it, refreshes it, and lets it go."""

import math

import cython
import numpy as np

from monitor.inputs import Floats
from monitor.online.path.stream import FIRST_FIT, HORIZON
from monitor.online.saved.codec import Reader, Writer, check
from monitor.options import MAX_PERIOD
from monitor.seasons.period import CALENDAR, MIN_CYCLES, find_period

if not cython.compiled:
    from monitor.gaps import count_present, spread, steps
    from monitor.online.path.stream import Stream
    from monitor.seasons.profile import fit_profile

LONGEST_FINE = HORIZON // MIN_CYCLES
FIRST_SEARCH = 200
MISFIT = 1.5  # times the usual spread


class Season:
    """Two cycles, either of which may be absent (0): a `fine` one that the buffer shows sample by
    sample, and a `coarse`, longer one that only the means of blocks reach back far enough for.
    `period` is the longer, and so is `day`, unless that is a week.

    The profiles are learnt from the samples `since` a position. A new regime inherits them while
    they fit, until it has cycles of its own.
    """

    def __init__(self, stream: Stream, period: int | None) -> None:
        self.stream = stream
        self.fine = self.coarse = self.period = self.day = self.since = self.searched_at = 0
        self.search_due = FIRST_SEARCH
        self.is_inherited = False
        self.usual_spread = self.usual_step = self.resolution = 0.0
        self.configure(period)

    def configure(self, period: int | None) -> None:
        self.automatic = period is None
        if period is not None:
            self.use(period)

    def use(self, period: int) -> None:
        self._use(*((period, 0) if period <= LONGEST_FINE else (0, period)))

    def regime(self, start: int) -> Floats:
        """The regime's samples without the season; none while a new shape is being learnt."""
        age = self.stream.position - start
        if not self.period:
            return self.stream.buffer.last(age)
        if self.is_inherited:
            is_grown = age >= MIN_CYCLES * self.period + FIRST_FIT
            if not is_grown and (self.stream.watching or not self.misfits(age)):
                return self.stream.adjusted(age)
            self.since = start
        values: Floats = self._learn()
        return values[max(len(values) - age, 0) :]

    def put_off_search(self, start: int) -> None:
        """Search often while a cycle may be coming into view, and then ever more rarely."""
        now, reach = self.stream.position, self.stream.blocks.reach
        if self.stream.seen > reach:
            self.search_due = now + max(reach, min(now - start, 32 * reach))
        elif self.stream.seen < HORIZON or self.stream.seen > 6 * self.coarse > 0:
            self.search_due = now + self.stream.seen
        else:
            self.search_due = now + self.stream.seen // 4

    def search(self, is_likely: bool, is_routine: bool, likely_day: int, age: int) -> bool:
        """Look for the periods, more hopefully if one `is_likely`. True if they have changed.

        A change can hide a cycle, so one is only given up in a calm regime of this `age`.
        """
        stream, now, fine, coarse = self.stream, self.stream.position, self.fine, self.coarse
        is_filling, self.searched_at = stream.seen - (now - self.searched_at) < HORIZON, now
        calm = age if is_routine else 0
        if not self.automatic:
            return False
        if is_filling or not is_routine or stream.seen > stream.blocks.reach:
            fine = self._find_fine(not is_routine or (is_likely and not coarse), likely_day)
            if self.fine in CALENDAR and not fine and calm < min(stream.seen, HORIZON):
                fine = find_period(stream.buffer.last(calm), self.fine) and self.fine
        if stream.seen > 2 * LONGEST_FINE and fine == self.fine:
            coarse = self._find_coarse(is_likely or fine in CALENDAR, likely_day)
            if self.coarse and not coarse and calm < stream.seen:
                means = self._block_means(min(calm, stream.blocks.reach))
                coarse = find_period(means, self.coarse, stream.blocks.width) and self.coarse
        if (fine, coarse) == (self.fine, self.coarse):
            return False
        if not self.period or (coarse and not self.coarse):
            self.since = 0  # the alerts so far may have been the cycle's doing
        self._use(fine, coarse)
        return True

    def relearn(self, since: int) -> None:
        """The cycle has had a new shape `since` a position."""
        self.since, self.is_inherited = since, False

    def delay(self, samples: int) -> None:
        self.stream.fine.delay(samples, self.stream.position)
        self.stream.coarse.delay(samples, self.stream.position)

    def misfits(self, count: int) -> bool:
        """Whether the profiles leave a shape in the last `count` samples, not just more noise."""
        adjusted = self.stream.adjusted(count)
        size, step = spread(adjusted), spread(steps(adjusted))
        if size <= MISFIT * self.usual_spread + self.resolution:
            return False
        return not self.usual_spread or size * (self.usual_step / self.usual_spread) >= 1.2 * step

    def _find_fine(self, may_be_drowned: bool, likely_day: int) -> int:
        values = self.stream.buffer.last(HORIZON)
        self.stream.coarse.subtract(values, self.stream.position - len(values))
        fine = find_period(values, self.fine, may_be_drowned=may_be_drowned)
        if not fine and 0 < likely_day <= LONGEST_FINE:
            fine = likely_day * (find_period(values, 0, 1, True) == likely_day)
        return fine if fine <= LONGEST_FINE else 0

    def _find_coarse(self, is_likely: bool, likely_day: int) -> int:
        """Where hours or days show, days or weeks are likely."""
        means, width = self._block_means(self.stream.blocks.reach), self.stream.blocks.width
        coarse = find_period(means, self.coarse, width, is_likely)
        if likely_day and not (coarse or is_likely):
            coarse = find_period(means, 0, width, True)
            coarse *= coarse in (likely_day, 7 * likely_day)
        # A day holds whole hours, and a week whole days.
        is_odd = self.fine in CALENDAR and coarse in CALENDAR and coarse % self.fine
        return 0 if coarse <= LONGEST_FINE or is_odd else coarse

    def _use(self, fine: int, coarse: int) -> None:
        stream = self.stream
        for cycle, is_new in (
            (stream.fine, fine != self.fine),
            (stream.coarse, coarse != self.coarse),
        ):
            if is_new:
                cycle.use(0, np.zeros(0), 0)
                self.is_inherited, self.resolution = False, 0.0
        self._name_periods(fine, coarse)

    def _name_periods(self, fine: int, coarse: int) -> None:
        self.fine, self.coarse = fine, coarse
        self.period = period = coarse or fine
        self.day = period // 7 if period in CALENDAR and period / 7.0 in CALENDAR else period

    def _block_means(self, samples: int) -> Floats:
        """The blocks that lie within the last `samples`, without the fine cycle."""
        stream, width = self.stream, self.stream.blocks.width
        means = stream.blocks.means.last((samples - stream.position % width) // width)
        stream.fine.subtract_means(means, width * (stream.position // width - len(means)), width)
        return means

    def _learn(self) -> Floats:
        """Fit the profiles, and return the latest samples without them."""
        stream, now, width = self.stream, self.stream.position, self.stream.blocks.width
        span = now - self.since
        values = stream.buffer.last(span)
        if span < self.period + FIRST_FIT + (2 * width if self.coarse else 0):
            return values[:0]
        if self.coarse:
            self._learn_coarse(min(span, 7 * self.coarse + width))
            stream.coarse.subtract(values, now - len(values))
        if self.fine:
            profile, values = fit_profile(values, now - len(values), self.fine)
            stream.fine.use(self.fine, profile, now)
        self.usual_spread, self.usual_step = spread(values), spread(steps(values))
        self.resolution = 1e-6 * (spread(stream.fine.profile()) + spread(stream.coarse.profile()))
        self.is_inherited = False
        return values

    def _learn_coarse(self, span: int) -> None:
        """The profile has about a point a block, so the blocks are moved onto its points."""
        stream, width = self.stream, self.stream.blocks.width
        means, points = self._block_means(span), max(round(self.coarse / float(width)), 2)
        if count_present(means) < max(points // 2, 4):
            return
        spacing = self.coarse / float(points * width)  # in blocks
        oldest = stream.position // width - len(means) + (width - 1) / (2.0 * width)
        first, last = math.ceil(oldest / spacing), int((oldest + len(means) - 1) / spacing)
        values = resampled = np.empty(last + 1 - first)
        for at in range(len(values)):
            place = (first + at) * spacing - oldest
            block = min(int(place), len(means) - 2)
            values[at] = means[block] + (place - block) * (means[block + 1] - means[block])
        profile, _ = fit_profile(resampled, first, points)
        stream.coarse.use(self.coarse, profile, stream.position)

    def save(self, out: Writer) -> None:
        out.numbers(self.fine, self.coarse, self.since, self.searched_at, self.search_due)
        out.numbers(self.usual_spread, self.usual_step, self.resolution, self.is_inherited)

    def load(self, saved: Reader) -> None:
        fine, coarse, self.since, self.searched_at, self.search_due = saved.integers()
        self._name_periods(fine, coarse)
        self.usual_spread, self.usual_step, self.resolution, is_inherited = saved.numbers()
        self.is_inherited = bool(is_inherited)
        check(0 <= self.fine <= LONGEST_FINE and 0 <= self.coarse <= MAX_PERIOD, "a period")
        check(0 <= self.since <= self.stream.position, "the season's start")
