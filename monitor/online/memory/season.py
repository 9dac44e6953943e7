"""Keeps the season that the stream subtracts: finds it, refreshes it, and lets it go."""

import cython

from monitor.inputs import Values
from monitor.online.path.stream import FIRST_FIT, HORIZON
from monitor.online.reference.model import RESHAPED
from monitor.online.saved.codec import Reader, Writer, check
from monitor.options import MAX_PERIOD, MIN_CYCLES

if not cython.compiled:
    from builtins import round as rint
    from math import ceil

    from monitor.gaps import count_present, rises, spread
    from monitor.online.path.stream import Stream
    from monitor.seasons.period import CALENDAR_CYCLES, find_period, is_calendar
    from monitor.seasons.profile import fit_profile
    from monitor.storage import Room, borrow, give_back, take

LONGEST_FINE = HORIZON // MIN_CYCLES
FIRST_SEARCH = 200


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

    def regime(self, room: Room, start: int) -> Values:
        """The regime's samples without the season; none while a new shape is being learnt."""
        age = self.stream.position - start
        if not self.period:
            return self._adjusted(room, age)
        if self.is_inherited:
            is_grown = age >= MIN_CYCLES * self.period + FIRST_FIT
            if not is_grown and (self.stream.watching or not self._misfits(room, age)):
                return self._adjusted(room, age)
            self.since = start
        values = self._learn(room)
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

    def search(
        self, room: Room, is_likely: bool, is_routine: bool, likely_day: int, age: int
    ) -> bool:
        """Look for the periods, more hopefully if one `is_likely`. True if they have changed.

        A change can hide a cycle, so one is only given up in a calm regime of this `age`.
        """
        now, seen, fine, coarse = self.stream.position, self.stream.seen, self.fine, self.coarse
        is_filling, self.searched_at = seen - (now - self.searched_at) < HORIZON, now
        calm, reach = age if is_routine else 0, self.stream.blocks.reach
        if not self.automatic:
            return False
        if is_filling or not is_routine or seen > reach:
            fine = self._find_fine(room, not is_routine or (is_likely and not coarse), likely_day)
            if is_calendar(self.fine) and not fine and calm < min(seen, HORIZON):
                values = self.stream.buffer.last_in(room, calm)
                fine = find_period(room, values, self.fine) and self.fine
        if seen > 2 * LONGEST_FINE and fine == self.fine:
            coarse = self._find_coarse(room, is_likely or is_calendar(fine), likely_day)
            if self.coarse and not coarse and calm < seen:
                means, width = self._block_means(room, min(calm, reach)), self.stream.blocks.width
                coarse = find_period(room, means, self.coarse, width) and self.coarse
        if fine == self.fine and coarse == self.coarse:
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
        room = borrow()
        misfits = self._misfits(room, count)
        give_back(room)
        return misfits

    def _misfits(self, room: Room, count: int) -> bool:
        adjusted = self._adjusted(room, count)
        size, step = spread(adjusted), spread(rises(room, adjusted, 1))
        if size <= RESHAPED * self.usual_spread + self.resolution:
            return False
        return not self.usual_spread or size * (self.usual_step / self.usual_spread) >= 1.2 * step

    def _adjusted(self, room: Room, count: int) -> Values:
        values = self.stream.buffer.last_in(room, count)
        self.stream.take_out_season(values, self.stream.position - len(values))
        return values

    def _find_fine(self, room: Room, may_be_drowned: bool, likely_day: int) -> int:
        values = self.stream.buffer.last_in(room, HORIZON)
        self.stream.coarse.subtract(values, self.stream.position - len(values))
        fine = find_period(room, values, self.fine, 1, False, CALENDAR_CYCLES, may_be_drowned)
        if not fine and 0 < likely_day <= LONGEST_FINE:
            fine = likely_day * (find_period(room, values, 0, 1, True) == likely_day)
        return fine if fine <= LONGEST_FINE else 0

    def _find_coarse(self, room: Room, is_likely: bool, likely_day: int) -> int:
        """Where hours or days show, days or weeks are likely."""
        means, width = self._block_means(room, self.stream.blocks.reach), self.stream.blocks.width
        coarse = find_period(room, means, self.coarse, width, is_likely)
        if likely_day and not (coarse or is_likely):
            coarse = find_period(room, means, 0, width, True)
            coarse *= coarse in (likely_day, 7 * likely_day)
        # A day holds whole hours, and a week whole days.
        is_odd = is_calendar(self.fine) and is_calendar(coarse) and coarse % self.fine != 0
        return 0 if coarse <= LONGEST_FINE or is_odd else coarse

    def _use(self, fine: int, coarse: int) -> None:
        if fine != self.fine:
            self.stream.fine.drop()
        if coarse != self.coarse:
            self.stream.coarse.drop()
        if fine != self.fine or coarse != self.coarse:
            self.is_inherited, self.resolution = False, 0.0
        self._name_periods(fine, coarse)

    def _name_periods(self, fine: int, coarse: int) -> None:
        self.fine, self.coarse = fine, coarse
        self.period = period = coarse or fine
        is_week = is_calendar(period) and period % 7 == 0 and is_calendar(period // 7)
        self.day = period // 7 if is_week else period

    def _block_means(self, room: Room, samples: int) -> Values:
        """The blocks that lie within the last `samples`, without the fine cycle."""
        now, width = self.stream.position, self.stream.blocks.width
        means = self.stream.blocks.means.last_in(room, (samples - now % width) // width)
        if self.stream.fine.period:
            self.stream.fine.subtract_means(room, means, width * (now // width - len(means)), width)
        return means

    def _learn(self, room: Room) -> Values:
        """Fit the profiles, and return the latest samples without them."""
        now, width = self.stream.position, self.stream.blocks.width
        span = now - self.since
        if span < self.period + FIRST_FIT + (2 * width if self.coarse else 0):
            return take(room, 0)
        values = self.stream.buffer.last_in(room, span)
        used, start = room.used, now - len(values)
        if self.coarse:
            self._learn_coarse(room, min(span, 7 * self.coarse + width))
            self.stream.coarse.subtract(values, start)
        if self.fine:
            self.stream.fine.use(self.fine, fit_profile(room, values, start, self.fine), now)
        self.usual_spread, self.usual_step = spread(values), spread(rises(room, values, 1))
        self.resolution = 1e-6 * (self.stream.fine.size() + self.stream.coarse.size())
        self.is_inherited, room.used = False, used
        return values

    def _learn_coarse(self, room: Room, span: int) -> None:
        """The profile has about a point a block, so the blocks are moved onto its points."""
        now, width = self.stream.position, self.stream.blocks.width
        means, points = self._block_means(room, span), int(max(rint(self.coarse / float(width)), 2))
        spacing = self.coarse / float(points * width)  # in blocks
        oldest = now // width - len(means) + (width - 1) / (2.0 * width)
        first = int(ceil(oldest / spacing))  # noqa: RUF046 (C's gives a float)
        last = int((oldest + len(means) - 1) / spacing)
        if count_present(means) >= max(points // 2, 4):
            values = take(room, last + 1 - first)
            for at in range(len(values)):
                place = (first + at) * spacing - oldest
                block = int(min(place, len(means) - 2))
                values[at] = means[block] + (place - block) * (means[block + 1] - means[block])
            self.stream.coarse.use(self.coarse, fit_profile(room, values, first, points), now)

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
