"""The learning that the per-sample path leaves undone: reviews, searches and fits."""

import math

import cython

from monitor.gaps import count_present
from monitor.inputs import Floats
from monitor.line import trend_score
from monitor.online.memory.season import FIRST_SEARCH, LONGEST_FINE, Season
from monitor.online.path.stream import FIRST_FIT, HORIZON
from monitor.online.reference.model import FLAGS
from monitor.online.saved.codec import Reader, Writer, check
from monitor.options import Options
from monitor.seasons.period import MIN_CYCLES, MIN_STRENGTH

if not cython.compiled:
    from math import pow

    from monitor.online.memory.penalty import Penalty
    from monitor.online.path.stream import Stream
    from monitor.online.path.windows import Windows
    from monitor.online.reference.reference import Reference, fit_reference
    from monitor.storage import Room

DISTRUST = 4.5  # what an alert that came to nothing does to the AR blocks' penalty
DISTRUST_HALF_LIFE = 0.3  # of the false-alarm interval
REST = 4  # muted AR blocks work for one stretch in so many, to see if their model has come to hold
PROVEN = 1024
NEVER = 2**52


class Upkeep:
    """Keeps the stream's reference, season and limits up to date.

    The regime began at `start`. `day` is the samples in a day, or 0 where times do not say.
    """

    def __init__(self, options: Options) -> None:
        room = Room(600)  # which holds all the small arrays, with the default windows
        self.penalty = Penalty(room, len(options.windows))
        self.stream = Stream(room, options.windows, self.penalty)
        self.season = Season(self.stream, options.period)
        self.configure(options)
        self.start = self.day = self.learnt_at = 0
        self.distrust = self.last_memory = 1.0
        self.has_new_season = False

    def configure(self, options: Options) -> None:
        self.options, self.interval, self.sign = options, options.false_alarm_interval, options.sign
        self.stream.windows.configure(options.min_score, self.sign)

    @property
    def age(self) -> int:
        return self.stream.position - self.start

    def begin(self, start: int) -> None:
        """Start learning the regime after a change."""
        stream = self.stream
        self.start = start
        self.season.is_inherited = bool(stream.fine.period or stream.coarse.period)
        stream.watching, stream.until_fit = False, FIRST_FIT - self.age

    def end_regime(self, end: int) -> None:
        """A change's gains are no precedent, unless changes are what the series always does."""
        stream, past = self.stream, self.stream.levels.extremes
        if stream.watching and stream.reference.count > PROVEN:
            self.last_memory = stream.reference.memory
        if self.penalty.misfit < 2 and not past.is_cycle:
            past.excuse(end)
        else:
            self._keep_records()

    def stop_watching(self) -> None:
        """Ask for a new reference for the same regime. What the old one saw is precedent."""
        self._keep_records()
        self.stream.watching, self.stream.until_fit = False, 0

    def review(self) -> None:
        """Close a row of the long memory, and learn from it."""
        stream, past = self.stream, self.stream.levels.extremes
        # Gains that may be a change's must not become its precedent.
        is_proven = stream.seen > PROVEN and self.penalty.model_holds()
        if not (is_proven and stream.is_suspicious()):
            self._keep_records()
        if self._is_resting():
            past.repeat_gains()
        if self.distrust > 1:
            half_life = DISTRUST_HALF_LIFE * self.interval
            self.distrust = pow(self.distrust, pow(0.5, past.length / half_life))
        past.turn(stream.position)
        # Short rows close often, and each adds little to what the limits rest on.
        is_due = stream.seen - self.learnt_at >= min(self.learnt_at // 4, 3 * HORIZON // 4)
        if self._follow_cycle() or past.is_cycle or is_due:
            self.set_limits()
            self.set_bars()
        else:
            stream.review_at = past.ends_at()
            stream.levels.enter_phase(stream.position)
            self.penalty.measure_misfit(past)
            if self.penalty.misfit > 1:
                self.set_bars()
        is_search_due = stream.position >= self.season.search_due
        is_profile_due = is_search_due and self.season.period
        if self._is_resting() and (is_profile_due or not self.penalty.is_muted):
            stream.until_fit = stream.calm_until = 0
        if is_search_due:
            self.find_season(True, 0)

    def set_limits(self) -> None:
        """Set the level blocks' limits."""
        stream, levels = self.stream, self.stream.levels
        memory = stream.reference.memory if stream.has_reference else 1.0
        # Where their model holds, noise is left to the AR blocks.
        levels.learn(stream.position, self.interval, memory, self.penalty.misfit > 1)
        stream.review_at, self.learnt_at = levels.extremes.ends_at(), stream.seen

    def set_bars(self) -> None:
        """Set the AR blocks' penalties."""
        stream, past = self.stream, self.stream.levels.extremes
        if stream.watching:
            is_cyclic = stream.levels_are_adjusted and not stream.coarse.period
            # A short regime understates the memory that a long one has shown.
            untried = min(8 * self.last_memory / max(stream.position - self.start, 1), 2.0)
            distrust = self.distrust * (1 + untried * untried * untried)
            self.penalty.learn(past, self.interval, stream.seen, distrust, is_cyclic)
            stream.windows.set_bars(stream.reference)

    def note_alert(self, was_false: bool) -> None:
        """Trust must be won back too, or a series that often changes would slowly go deaf."""
        self.distrust = self.distrust * DISTRUST if was_false else pow(self.distrust, 0.6)
        self.set_bars()

    def find_season(self, is_routine: bool, likely_day: int) -> bool:
        """Take up a new period, if there is one."""
        self.season.put_off_search(self.start)
        if self._looks_like_noise():
            return False
        had_period = bool(self.season.period)
        if not self.season.search(not self.penalty.model_holds(), is_routine, likely_day, self.age):
            return False
        self.stop_watching()
        self.has_new_season = not (had_period and self.stream.levels.extremes.is_cycle)
        if self._follow_cycle():
            self.set_limits()
        return True

    def refit(self) -> None:
        """Fit a reference to the regime, if it has enough samples, and schedule the next fit."""
        stream, season = self.stream, self.season
        values = season.regime(self.start)
        if self.sign:
            values = self._leave_drift_behind(values)
        stream.until_fit = max(FIRST_FIT // 2, season.period // 16)
        if not len(values):
            self._keep_records()
            stream.watching = False
        reference = None if stream.watching and follows_long_gap(values) else self._fit(values)
        if reference is None:
            return
        self._keep_records()
        if self._has_come_alive(reference):
            self._start_over()
        if self.has_new_season:
            self._excuse_season()
        stream.follow(reference)
        self.set_bars()
        # A regime is fitted again when it has doubled. A trend, or a learner, goes stale sooner.
        haste = 4 if reference.extrapolates else 2 if self.sign else 1
        stream.until_fit = int(reference.count / haste)
        is_settled = self.age >= HORIZON and not reference.extrapolates
        stream.calm_until = season.search_due if is_settled else 0
        stream.rests_at = NEVER
        if self.penalty.is_muted and stream.seen > PROVEN:  # or one poor fit would be the verdict
            stream.rests_at = stream.position + stream.until_fit
            stream.until_fit *= REST

    def _has_come_alive(self, reference: Reference) -> bool:
        """Whether the series was one constant until just now, and has begun to vary freely."""
        stream, levels = self.stream, self.stream.levels
        if stream.watching or not stream.has_reference or stream.reference.model.noise:
            return False
        is_first_move = levels.jolts.closed * levels.width < 3 * FIRST_FIT
        is_varied = reference.model.noise > 0 and reference.spread > FLAGS
        return is_first_move and is_varied and stream.reference.model.level == levels.means.origin

    def _start_over(self) -> None:
        """A constant past is no precedent, and would make a young series pass for a known one."""
        self.stream.keep_only(self.age)
        self.season.search_due = self.stream.position + FIRST_SEARCH
        self.set_limits()

    def _is_resting(self) -> bool:
        return self.stream.watching and self.stream.position > self.stream.rests_at

    def _fit(self, values: Floats) -> Reference | None:
        if self.stream.levels.envelope.phases > 1:
            self.stream.blank_turbulence(values)
        start = self.stream.position - len(values)
        return fit_reference(values, start, self.options.order, self.season.resolution)

    def _leave_drift_behind(self, values: Floats) -> Floats:
        """A drift the way that is not reported may level off, as a learner's errors do.

        That would read as a move the other way, so the regime becomes its level end, if it has one.
        """
        end = values
        while len(end) >= 2 * FIRST_FIT:
            if trend_score(end) * self.sign > -2.5:
                self.start += (self.age - len(end)) * (end is not values)
                return end
            end = end[len(end) // 2 :]
        return values

    def _keep_records(self) -> None:
        if self.stream.watching:
            self.stream.windows.hand_over(self.stream.levels.extremes)

    def _looks_like_noise(self) -> bool:
        """Whether a young series is so plainly without a cycle that a search can wait."""
        stream = self.stream
        if stream.seen >= HORIZON or self.start or self.season.period or not stream.watching:
            return False
        model = stream.reference.model
        return (
            model.explained < MIN_STRENGTH / 2
            and not model.has_spikes
            and self.penalty.misfit < 1.1
        )

    def _excuse_season(self) -> None:
        """What a new season accounts for is no longer precedent."""
        stream, values = self.stream, self.stream.adjusted(HORIZON)
        self.has_new_season = False
        reference = self._fit(values)
        if reference is not None:
            windows = Windows(Room(), self.options.windows, self.penalty)
            windows.configure(self.options.min_score, self.sign)
            windows.rehearse(reference, values, stream.position - len(values))
            windows.cap(stream.levels.extremes)

    def _follow_cycle(self) -> bool:
        """Shape the long memory by the day, or else by the cycle. True if its rows have changed.

        A cycle within the reach of one move is no matter of time of day, and is subtracted.
        """
        stream, levels, fine = self.stream, self.stream.levels, self.season.fine
        past, shortest = levels.extremes, 6 * levels.width  # for phases to lie clear of each other
        day = self.day if self.day >= shortest else 0
        move = max(MIN_CYCLES * levels.width * levels.spans[levels.count - 1], shortest)
        stream.levels_are_adjusted = 0 < fine < move and not (day and fine % day == 0)
        longest = max(day, self.season.day)
        past.longest = max(past.longest, longest // 4)
        # The block means must last until the next review, and come to hold three weeks.
        while stream.blocks.reach < min(stream.seen + past.length, 7 * MIN_CYCLES * longest):
            stream.blocks.widen(stream.position)
        # Where no cycle or busy hour shows, a long day's phases would only split the evidence.
        is_day_idle = day > LONGEST_FINE and stream.seen > 5 * day and not self.season.coarse
        is_day_idle = is_day_idle and max(levels.envelope.turbulence) <= 2
        is_day_known = 0 < 2 * day <= stream.seen and not is_day_idle
        cycle = day if is_day_known else self.season.day * (self.season.day >= move)
        if 0 < 2 * cycle <= stream.seen and not (past.is_cycle and past.length == cycle):
            past.regroup(cycle, True, stream.position)
        elif past.is_cycle and not cycle:
            past.regroup(past.length, False, stream.position)
        else:
            return False
        return True

    def save(self, out: Writer) -> None:
        out.numbers(self.start, self.day, self.learnt_at, self.has_new_season)
        out.numbers(self.distrust, self.last_memory)
        for part in (self.stream, self.season, self.penalty):
            part.save(out)

    def load(self, saved: Reader) -> None:
        self.start, self.day, self.learnt_at, has_new_season = saved.integers()
        self.has_new_season = bool(has_new_season)
        self.distrust, self.last_memory = saved.numbers()
        for part in (self.stream, self.season, self.penalty):
            part.load(saved)
        check(0 <= self.start <= self.stream.position, "the regime's start")
        check(0 <= self.day < 2**40, "the day")
        if self.stream.watching:
            self.stream.windows.set_bars(self.stream.reference)


def follows_long_gap(values: Floats) -> bool:
    """Whether a gap has pushed the regime's earlier samples out of a full buffer."""
    is_full = len(values) == HORIZON
    return is_full and math.isnan(values[0]) and not count_present(values[: 3 * HORIZON // 4])
