"""Which cycle a series keeps: the one that it was told of, its day, or one that a search finds."""

import cython
import numpy as np

from monitor.inputs import Values
from monitor.seasons.period import find_period, is_calendar

if not cython.compiled:
    from monitor.gaps import block_means, count_present
    from monitor.online.baseline.cycle import Cycle
    from monitor.online.baseline.folding import Folding
    from monitor.online.baseline.history import SLOTS, History
    from monitor.online.buffer import SlidingBuffer

UNTOLD_DAY = 1440  # until times or a cycle say otherwise, a sample stands for a minute
SHORTEST_DAY = 4  # samples, for it to have a shape
NESTED = 20  # turns of a brief cycle, for a long one to be more than some of those
LONG = 200  # samples: a found period of so many stands for the day
LONGEST_SHORT = 680  # of which the buffer holds three turns
SEARCHED = 1024  # means of the history
FIRST_SEARCH, LONGEST_WAIT = 200, 100_000
TAKEN_UP = 4.0  # the strength that a cycle needs
KEPT = 1.5  # once it is in use
GUESSED = 6.0  # or where its period may be chance


class Calendar:
    """`day` is the samples in a day, or 0 if untold. `given` is the user's period, or else -1.

    The `history` is kept in slots of the longest cycle, which has `turn` samples. A `brief` one is
    read from the buffer.
    """

    SAVED = "day given turn brief is_found search_due"

    def __init__(self, buffer: SlidingBuffer, given: int | None) -> None:
        self.buffer, self.cycle = buffer, Cycle()
        self.history = History(float(UNTOLD_DAY // SLOTS))
        self.day, self.turn, self.brief, self.is_found = 0, UNTOLD_DAY, 0, False
        self.search_due = FIRST_SEARCH
        self.configure(given, 0)

    def configure(self, given: int | None, position: int) -> None:
        self.given = -1 if given is None else given
        if self.given > LONGEST_SHORT or (self.given >= LONG and not self.day):
            self.keep_by(self.given, position, 1.0)

    def set_day(self, day: int, position: int, stretch: float) -> None:
        """Each past sample stands for `stretch` of those to come."""
        self.day = day
        self.keep_by(
            self.given if self.given > LONGEST_SHORT else day or self.turn, position, stretch
        )

    def has_days(self) -> bool:
        return self.day > 0 or (self.cycle.period == self.turn and is_calendar(self.turn))

    def is_brief(self) -> bool:
        return 0 < self.brief == self.cycle.period

    def keep_by(self, turn: int, position: int, stretch: float) -> None:
        width, self.turn = max(turn / float(SLOTS), 1.0), turn
        if width != self.history.width or stretch != 1:
            self.history.resample(width, position, stretch)
            if width == 1 and stretch == 1:  # the buffer has those slots exactly
                means, samples = self.history.means.contents(), self.buffer.contents()
                older = np.asarray(means)[: max(len(means) - len(samples), 0)]
                self.history.means.refill(np.append(older, samples))

    def search(self, position: int, seen: int, is_likely: bool, is_suspected: bool) -> None:
        """Look for periods, if one `is_likely`: often at first, and then ever more rarely."""
        is_awaited = self.cycle.period != self.turn and seen < 8 * self.turn
        self.search_due = seen + min(seen // 2 if is_awaited else seen, LONGEST_WAIT)
        if self.given >= 0 or not is_likely:
            return
        if self.cycle.period == self.turn:
            if self.history.width > 1:
                self.brief = find_period(self.left_over(position), self.brief, 1, False, 6.0, True)
            return
        if self.is_found and not self.day:  # what was found did not hold
            self.keep_by(UNTOLD_DAY, position, 1.0)
            self.is_found = False
        values = self.buffer.last(self.buffer.length)
        self.brief = find_period(values, self.brief, 1, is_suspected, 2.2, True)
        if self.brief >= LONG and not self.day:
            self.keep_by(self.brief, position, 1.0)
            self.brief, self.is_found = 0, True
        elif not self.day and seen > 2 * LONGEST_SHORT:
            means = self.history.means.last(self.history.means.length)
            block = len(means) // SEARCHED + 1
            width = int(block * self.history.width + 0.5)
            held = self.turn if self.is_found else 0
            period = find_period(block_means(means, block), held, width, is_suspected)
            period = _nearest_day(period * block * self.history.width / width, self.turn)
            if period >= max(LONG, NESTED * self.brief * self.is_brief()):
                self.keep_by(period, position, 1.0)
                self.is_found = True

    def learn(self, position: int) -> None:
        """Fit the longest cycle that holds, or none."""
        self.history.catch_up(position)
        if self.given >= 0:
            holds = self.given > 0 and self.fit(self.given, position)
        else:
            holds = self.fit_found(position)
        if not holds:
            self.cycle.drop()
        self.cycle.seek(position)

    def fit_found(self, position: int) -> bool:
        """A brief cycle comes after the long one, unless that is only a guess."""
        has_day = self.is_found or self.day >= SHORTEST_DAY or not (self.day or self.is_brief())
        has_day |= self.cycle.period == self.turn
        is_guess = not (self.day or self.is_found or self.cycle.period)
        if is_guess and self.brief and self.fit(self.brief, position):
            return True
        if has_day and self.fit(self.turn, position):
            return True
        return not is_guess and self.brief > 0 and self.fit(self.brief, position)

    def fit(self, period: int, position: int) -> bool:
        if period == self.turn:
            values = self.history.means.last(self.history.means.length)
            slots, origin = min(period, SLOTS), self.history.centre(0)
        else:
            values, slots, origin = self.buffer.last(self.buffer.length), period, position
        if len(values) < 2 * slots or count_present(values) < 1.8 * slots:
            return period == self.cycle.period  # a gap loses nothing
        folding = Folding(values, slots)
        needed = 0.0 if period == self.given else KEPT if period == self.cycle.period else TAKEN_UP
        is_known = self.day > 0 or (self.is_found and is_calendar(period))
        if period == self.turn and needed == TAKEN_UP and not is_known:
            needed = GUESSED * (1 + 16.0 / (folding.whole * folding.whole))
        if folding.strength < needed:
            return False
        self.cycle.learn(folding, period, origin, period == self.turn)
        is_coarse = slots < period
        if is_coarse and self.brief and self.buffer.length > 4 * self.brief:
            ripple = Folding(self.left_over(position), self.brief)
            if ripple.strength > TAKEN_UP:
                self.cycle.add_ripple(ripple, position)
                is_coarse = False
        self.cycle.set_spreads(folding, is_coarse)
        return True

    def left_over(self, position: int) -> Values:
        """The buffered samples, less the cycle's slots. A brief cycle may ripple within those."""
        values = self.buffer.last(self.buffer.length)
        for at in range(len(values)):
            values[at] -= self.cycle.of_slot(position - len(values) + at)
        return values


def _nearest_day(found: float, held: int) -> int:
    """A week is kept as its days, and a period that has only been measured again stands."""
    period = int(found + 0.5)
    if period % 7 == 0 and period // 7 >= LONG and is_calendar(period // 7):
        return period // 7
    turns = int(found / held + 0.5)
    return (
        held
        if turns and abs(found - turns * held) <= 0.01 * found * is_calendar(held) + 0.5
        else period
    )
