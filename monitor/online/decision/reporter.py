"""Begins the regime after each change, and tells news from what the user has already heard."""

import math
from collections.abc import Iterator

from monitor.change import Change, Regime
from monitor.filters import passes_filters
from monitor.gaps import mean
from monitor.online.decision.checks import Probation
from monitor.online.decision.departures import USUAL_DAYS, Departures, Routine
from monitor.online.decision.election import Vote
from monitor.online.decision.findings import Finding
from monitor.online.path.stream import FIRST_FIT, HORIZON
from monitor.online.reference.expected import range_seen, seasonal_part, swing, usual_level
from monitor.online.reference.model import SMOOTH
from monitor.online.saved.codec import Reader, Writer
from monitor.online.upkeep import Upkeep
from monitor.options import MIN_CYCLES

BRIEF = 10  # samples; a shorter excursion is one event, and its end is no news
LASTING = 2 * FIRST_FIT  # a regime that ends sooner was hardly one


class Reporter:
    """The last change began at `changed_at`, and was found at `alerted_at`.

    The user `was_told` of it, or of the move that it went on with, unless a filter held it back.
    """

    def __init__(self, upkeep: Upkeep) -> None:
        self.upkeep, self.stream = upkeep, upkeep.stream
        self.departures = Departures()
        self.probation: Probation | None = None
        self.changed_at = self.alerted_at = -(2**40)
        self.was_told = False

    def report(
        self, finding: Finding, vote: Vote, is_ongoing: bool = False, is_explained: bool = False
    ) -> Change | None:
        """Begin the new regime, and return its change if that is news."""
        levels, now = self.stream.levels, self.stream.position
        lasted, move = finding.best - self.changed_at, finding.after.level - finding.before.level
        self.departures.expire(now - max(4 * levels.extremes.length, 2 * HORIZON))
        usual = self.departures.usual(finding.before, self._usual_level(finding))
        is_sequel = self.was_told and self._is_sequel(finding, vote)
        is_return, is_routine = self.departures.note(finding, usual, self._routines())
        usual = self.departures.ended[-1].level if is_return else usual
        change = self._as_change(finding, vote, usual, is_return)

        has_collapsed = levels.is_near_floor(min(levels.means.latest(1), change.after.level))
        was_down = lasted < FIRST_FIT or levels.is_near_floor(change.before.level)
        is_told = was_down and levels.aftermath.has_collapsed and self.was_told
        is_outage = has_collapsed and not is_told
        is_sequel &= not is_return
        # A cycle of a new size or phase cannot take the series further than the cycle swings.
        is_explained = is_explained and abs(finding.after.level - usual) < swing(self.stream)
        is_old = (is_routine or is_sequel or is_explained) and not is_outage
        self.was_told = is_sequel or passes_filters(change, self.upkeep.options)

        self._begin_regime(finding, vote)
        if is_return and lasted < BRIEF:
            levels.aftermath.end_excursion(now - finding.best + lasted)
            return None
        # The collapse that ends a fall is no news, if the user has just heard of the fall.
        is_heard = self.was_told and (lasted < FIRST_FIT or not is_old)
        has_collapsed |= is_ongoing and move < 0 and is_heard
        shift = move if finding.kinds[0] == "level" and not is_return else 0.0
        levels.aftermath.begin(now - finding.settled, shift, _least_move(finding), has_collapsed)
        if is_explained and is_old:
            levels.note_excuse()
        else:
            levels.aftermath.note_alert()
        return change if self.was_told and not (is_old or _shows_nothing(change)) else None

    def end_probation(self) -> None:
        if self.probation and self.stream.position >= self.probation.due:
            self.upkeep.note_alert(was_false=not self.probation.is_borne_out(self.stream))
            self.probation = None

    def notice_fading(self) -> None:
        """An excursion may end while its regime is being learnt, and is then no part of that."""
        stream, upkeep = self.stream, self.upkeep
        if lasted := self.departures.end_if_faded(stream.adjusted(upkeep.age), upkeep.start):
            stream.levels.aftermath.end_excursion(stream.position - self.changed_at)
            upkeep.begin(upkeep.start + lasted)

    def _as_change(self, finding: Finding, vote: Vote, usual: float, is_return: bool) -> Change:
        before, usual = finding.before.level + finding.seasonal, usual + finding.seasonal
        if finding.seasonal:  # the sum can be what the series never was, such as a negative count
            lowest, highest = range_seen(self.stream)
            before, usual = max(lowest, min(before, highest)), max(lowest, min(usual, highest))
        return Change(
            detected_at=self.stream.position - 1,
            index=finding.best,
            earliest=finding.earliest,
            latest=finding.latest,
            kinds=finding.kinds,
            score=vote.peak.score,
            before=_with_level(finding.before, before),
            after=_with_level(finding.after, finding.after.level + finding.seasonal),
            usual=usual,
            surprise=vote.surprise,
            is_return=is_return,
        )

    def _begin_regime(self, finding: Finding, vote: Vote) -> None:
        self._weigh_trust(finding, vote)
        self.upkeep.end_regime(finding.best)
        self.upkeep.begin(finding.settled)
        self.changed_at, self.alerted_at = finding.best, self.stream.position - 1

    def _usual_level(self, finding: Finding) -> float:
        """The reference's, where the series was at it. Otherwise it knows less than the samples."""
        stream, level = self.stream, finding.before.level
        if stream.levels.extremes.is_cycle and not stream.levels_are_adjusted:
            season = mean(seasonal_part(stream, stream.position - 3, stream.position))
            if (usual := stream.levels.usual(level + season)) != level + season:
                return usual - season  # a slow climb took the reference along
        if not stream.watching or stream.reference.model.slope or stream.reference.model.walk:
            return level
        usual, reach = usual_level(stream), abs(finding.after.level - level) + finding.before.noise
        return usual if abs(usual - level) < reach else level

    def _is_sequel(self, finding: Finding, vote: Vote) -> bool:
        """Whether it only goes on with the last move, or is a young reference's slight misfit."""
        levels, move = self.stream.levels, finding.after.level - finding.before.level
        lasted, memory = finding.best - self.changed_at, self.upkeep.last_memory
        shift = levels.aftermath.shift
        is_far_larger = abs(move) > 3 * abs(shift) > 0
        if finding.kinds[0] == "level" and move and math.copysign(1, move) * shift > 0:
            has_kept_moving = self.departures.drift(finding.before.level) / move > 0.3
            is_close = finding.best <= self.alerted_at + 2 * levels.width
            # A smoothed step creeps before it leaps, but a sudden one is over.
            is_leap = is_far_larger and self.alerted_at - self.changed_at < BRIEF
            if (is_close and not is_leap) or (has_kept_moving and lasted < FIRST_FIT):
                return True
        is_small = vote.is_by_scores and abs(move) < 2 * finding.before.noise
        is_slight = vote.surprise < 1.6 and (is_small or (memory > SMOOTH and not is_far_larger))
        return is_slight and lasted < 2 * LASTING + 2 * memory

    def _weigh_trust(self, finding: Finding, vote: Vote) -> None:
        """The AR blocks lose trust if their changes do not last, come each cycle, or creep.

        A change that goes the way that is not reported troubles no one.
        """
        upkeep, past = self.upkeep, self.stream.levels.extremes
        lasted, delay = finding.best - self.changed_at, self.stream.position - finding.best
        was_on_probation, self.probation = bool(self.probation), None
        if upkeep.options.sign * (finding.after.level - finding.before.level) < 0:
            return
        is_suspect = was_on_probation and lasted < LASTING
        if vote.is_by_scores:
            self.probation = Probation.after_alert(self.stream, delay)
            were_slow = min(delay, self.alerted_at - self.changed_at) > LASTING * upkeep.distrust
            is_suspect |= were_slow and lasted < upkeep.options.false_alarm_interval / 5
            is_suspect |= past.is_cycle and lasted < 3 * past.length
        if is_suspect:
            upkeep.note_alert(was_false=True)

    def _routines(self) -> Iterator[Routine]:
        """The turns that the long memory has seen too few of: weeks, and at first days."""
        past = self.stream.levels.extremes
        knows_days = past.is_cycle and past.rows > MIN_CYCLES
        for day in [self.upkeep.day] if self.upkeep.day else USUAL_DAYS:
            yield Routine(day, 7)
            # Weekends can hide a day from the search for two weeks.
            if not knows_days and self.stream.seen < 14 * day:
                yield Routine(day, 1)

    def save(self, out: Writer) -> None:
        self.departures.save(out)
        out.numbers(self.changed_at, self.alerted_at, self.was_told, bool(self.probation))
        if self.probation:
            self.probation.save(out)

    def load(self, saved: Reader) -> None:
        self.departures.load(saved)
        self.changed_at, self.alerted_at, was_told, on_probation = saved.integers()
        self.was_told = bool(was_told)
        self.probation = Probation.load(saved) if on_probation else None


def _shows_nothing(change: Change) -> bool:
    """Whether its only news is a level that has moved by less than the buffer could show."""
    before, after = change.before, change.after
    move = max(abs(after.level - before.level), abs(after.level - (change.usual or 0.0)))
    is_level = change.kinds == ("level",) and after.slope == before.slope
    return is_level and move <= before.noise / 10


def _least_move(finding: Finding) -> float:
    """The smallest further move that is news, until the new regime has shown its own.

    New noise is known from few samples, and after none at all every limit is passed.
    """
    before, after = finding.before, finding.after
    by_noise = (4 if before.noise else 10) * after.noise * (after.noise > 2 * before.noise)
    return max(0.3 * abs(after.level - before.level), by_noise)


def _with_level(regime: Regime, level: float) -> Regime:
    return Regime(level, regime.noise, regime.coefficients, regime.slope)
