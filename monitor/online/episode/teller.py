"""Tells news from what the user has heard, or has not asked to hear."""

from array import array
from dataclasses import replace

from monitor.change import Change
from monitor.filters import passes_filters, same_way
from monitor.online.baseline.baseline import Baseline, Line
from monitor.online.buffer import HORIZON
from monitor.online.episode.last_move import BRIEF
from monitor.online.episode.routine import Past
from monitor.online.saved.codec import Reader, Writer
from monitor.options import Options

WORSE = 2.5  # times the level that was told
NEARLY_DOWN = 0.2  # of what is usual
FLAPPING = 400  # samples, or a cycle and a half, within which a third change is more of the same


class Teller:
    """A change that is too small, or is a `routine`, is `held` until it has added up to more.

    Its total is measured from the line that the user last `heard` of. `last` is the episode's
    latest alert, and `flaps` has the position and the size of the last two changes.
    """

    SAVED = "knows_of_episode flaps"

    def __init__(self, baseline: Baseline, options: Options) -> None:
        self.baseline, self.options = baseline, options
        self.held: Change | None = None
        self.last: Change | None = None
        self.routine: Past | None = None
        self.heard, self.knows_of_episode = baseline.now, False
        self.flaps = array("d", [-1e18, 0.0] * 2)
        self.left_out = 0  # changes, by the filters

    def begin_episode(self, routine: Past | None) -> None:
        self.routine, self.last, self.knows_of_episode = routine, None, False

    def forget(self) -> None:
        self.held = None
        self.begin_episode(None)

    def departure(self, change: Change, left: Line, is_sequel: bool) -> Change | None:
        """A change from the line `left`. A sequel only goes on with the last one."""
        stops = self._stops(change)
        if self._is_told(change) or (is_sequel and not stops):
            if self.held:
                self.held = replace(self.held, after=change.after)
            return None
        if self._is_flapping(change) and not stops:
            self.last = self.last or change  # so that it is told if it gets far worse
            return None
        if self._is_news(change):
            return self._tell(change)
        self.left_out += not passes_filters(change, self.options)
        move = change.after.level - change.before.level
        if change.kinds[0] == "level" and same_way(-move, self.options.sign):
            self.held, self.knows_of_episode = None, True  # later changes count from here
        elif self.held:
            self.held = replace(change, before=self.held.before)
        else:
            self.held, self.heard = change, left
        return None

    def review(
        self, at: int, level: float, usual: float, noise: float, is_ramp: bool
    ) -> Change | None:
        """What has become news `at` a position, now that the series is at this `level`."""
        if self.held:
            return self._total(self.held, at, level, usual, noise)
        last = self.last
        is_ramp = is_ramp and bool(last and at - last.detected_at < FLAPPING)
        has_moved = last and abs(level - last.after.level) > noise
        if last and has_moved and self._is_far_worse(last, level, usual, is_ramp):
            start, after = max(last.detected_at, at - HORIZON + 1), replace(last.after, level=level)
            change = Change(
                at,
                max(start, at - BRIEF),
                start,
                at,
                ("level",),
                last.score,
                last.after,
                after,
                usual,
                last.surprise,
            )
            return self._tell(change) if self._is_news(change) else None
        return None

    def homecoming(self, change: Change, is_slight: bool) -> Change | None:
        """The end of an episode is news if its start was."""
        is_news = self.knows_of_episode and not is_slight and passes_filters(change, self.options)
        self.forget()
        return change if is_news and change.before != change.after else None

    def _total(
        self, held: Change, at: int, level: float, usual: float, noise: float
    ) -> Change | None:
        """A slow move may first have shown as another kind of change."""
        before, oldest = self.baseline.expect(self.heard, at), at - HORIZON + 1
        kinds = held.kinds
        if abs(level - before) > 2 * noise:
            kinds = ("level", *(kind for kind in kinds if kind != "level"))
        index, earliest, latest = (max(p, oldest) for p in (held.index, held.earliest, held.latest))
        regimes = replace(held.before, level=before), replace(held.after, level=level)
        total = Change(
            at, index, earliest, latest, kinds, held.score, *regimes, usual, held.surprise
        )
        return self._tell(total) if before != level and self._is_news(total) else None

    def _is_news(self, change: Change) -> bool:
        if (routine := self.routine) and change.detected_at <= routine.start + routine.length:
            share = (change.after.level - (change.usual or 0.0)) / routine.far
            # A long routine, such as a weekend, is no excuse for an outage within it.
            is_outage = 2 * change.after.level < change.before.level and self._is_long(routine)
            if -0.2 <= share <= 1 and not is_outage:
                return False
        return passes_filters(change, self.options)

    def _is_long(self, routine: Past) -> bool:
        return routine.far < 0 and routine.length > self.baseline.calendar.turn / 2

    def _tell(self, change: Change) -> Change:
        self.held, self.routine, self.knows_of_episode = None, None, True
        self.last = change
        return change

    def _stops(self, change: Change) -> bool:
        """Whether it is a fall to nothing, which no alert of this episode has told of."""
        is_down, before = self.baseline.is_down, change.before.level
        was_told = self.last and is_down(2 * self.last.after.level, self.last.usual or 0.0)
        return (
            change.kinds[0] == "level" and is_down(2 * change.after.level, before) and not was_told
        )

    def _is_told(self, change: Change) -> bool:
        """Whether the last alert came after its start, and gave about the same level."""
        if not (last := self.last) or change.kinds[0] != "level":
            return False
        if self.baseline.is_down(max(last.after.level, change.after.level), change.usual or 0.0):
            return change.index < last.detected_at + 3 * BRIEF  # the end of the same fall
        move = abs(change.after.level - change.before.level)
        return (
            change.index <= last.detected_at
            and abs(change.after.level - last.after.level) < move / 2
        )

    def _is_flapping(self, change: Change) -> bool:
        """Whether two changes about as large have only just come. A plain one is still news."""
        before, after, flaps = change.before.level, change.after.level, self.flaps
        if not passes_filters(change, self.options):
            return False
        is_third = change.index - flaps[0] < max(FLAPPING, 1.5 * self.baseline.cycle.period)
        is_alike = abs(after - before) < 1.25 * max(flaps[1], flaps[3])
        noise = change.before.noise
        is_plain = (
            self.baseline.is_positive(before - 3 * noise) and not 0.6 * before < after < 3 * before
        )
        flaps[:] = array("d", [flaps[2], flaps[3], change.index, abs(after - before) + noise])
        return is_third and is_alike and not is_plain

    def _is_far_worse(self, last: Change, level: float, usual: float, is_ramp: bool) -> bool:
        """Whether the series has since stopped, or has begun again to grow, and far."""
        if not (last.usual and self.baseline.is_positive(usual)):
            return False
        was = last.after.level / last.usual
        has_stopped = was > NEARLY_DOWN and self.baseline.is_down(2 * level, usual)
        return has_stopped or (not is_ramp and level / usual > WORSE * was > WORSE)

    def save(self, out: Writer) -> None:
        out.parts(self, self.heard if self.held else Line(0.0))
        out.numbers(*self.routine or ())
        out.change(self.held)
        out.change(self.last)

    def load(self, saved: Reader) -> None:
        self.heard = Line(0.0)
        saved.parts(self, self.heard)
        self.routine = Past(*routine) if (routine := saved.numbers()) else None
        self.held, self.last = saved.change(), saved.change()
