"""The learning that the per-sample path leaves undone: reviews, searches and fits."""

import cython

from monitor.inputs import Floats
from monitor.online.path.stream import FIRST_FIT, HORIZON
from monitor.online.reference.model import FLAGS
from monitor.online.saved.codec import Reader, Writer, check
from monitor.options import Options

if not cython.compiled:
    from math import pow

    from monitor.online.memory.penalty import Penalty
    from monitor.online.memory.rows import follow_cycle
    from monitor.online.memory.season import FIRST_SEARCH, Season
    from monitor.online.path.stream import Stream
    from monitor.online.reference.burg import Filter
    from monitor.online.reference.reference import Reference
    from monitor.online.regime import excuse_season, follows_long_gap, has_come_alive, level_end
    from monitor.seasons.period import MIN_STRENGTH
    from monitor.storage import Room, borrow, give_back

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
        room = Room(654)  # which holds all the small arrays, with the default windows
        self.penalty = Penalty(room, len(options.windows))
        self.stream = Stream(room, options.windows, self.penalty)
        self.levels, self.past = self.stream.levels, self.stream.levels.extremes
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

    def hold_reference(self, samples: int) -> None:
        """Put off the next fit until after the windows that close past so many more samples."""
        self.stream.until_fit = max(self.stream.until_fit, samples + FIRST_FIT)

    def take(self, value: float) -> bool:
        """Take one sample. True if the tracker must attend."""
        self.stream.reserve(1)
        self.stream.push(value)
        if not self.stream.needs_attention or self.stream.contested:
            return self.stream.needs_attention
        if self.stream.position >= self.stream.review_at:
            self.review()
        return self.stream.until_fit <= 0

    def run(self, values: Floats, start: int, may_refit: bool) -> int:
        """Take `values` from `start`. Stops early where the tracker must attend, and says where."""
        self.stream.reserve(len(values) - start)
        fit = Filter(borrow(), self.options.order)
        with cython.nogil:
            start = self.stream.run(values, start)
            while self.stream.needs_attention and self._keep_up(fit, may_refit):
                start = self.stream.run(values, start)
        give_back(fit.room)
        return start

    def _keep_up(self, fit: Filter, may_refit: bool) -> bool:
        """Do what is due and calls for no judgement. True if that is all."""
        if self.stream.contested:
            return False
        if self.stream.position >= self.stream.review_at:
            self._review(fit.room)
        if self.stream.until_fit <= 0 and self.stream.watching and may_refit:
            self._renew(fit)
        self.stream.needs_attention = self.stream.until_fit <= 0
        return not self.stream.needs_attention

    def review(self) -> None:
        """Close a row of the long memory, and search for a season if that is due."""
        room = borrow()
        self._review(room)
        give_back(room)

    def _review(self, room: Room) -> None:
        self._close_row()
        if self.stream.position >= self.season.search_due:
            if self.season.period:  # its profile is due too
                self._end_rest()
            self._find_season(room, True, 0)

    def _close_row(self) -> None:
        # Gains that may be a change's must not become its precedent.
        is_proven = self.stream.seen > PROVEN and self.penalty.model_holds()
        if not (is_proven and self.stream.is_suspicious()):
            self._keep_records()
        if self._is_resting():
            self.past.repeat_gains()
        if self.distrust > 1:
            half_life = DISTRUST_HALF_LIFE * self.interval
            self.distrust = pow(self.distrust, pow(0.5, self.past.length / half_life))
        self.past.turn(self.stream.position)
        # Short rows close often, and each adds little to what the limits rest on.
        is_due = self.stream.seen - self.learnt_at >= min(self.learnt_at // 4, 3 * HORIZON // 4)
        if (
            follow_cycle(self.past, self.stream, self.season, self.day)
            or self.past.is_cycle
            or is_due
        ):
            self.set_limits()
            self.set_bars()
        else:
            self.stream.review_at = self.past.ends_at()
            self.levels.enter_phase(self.stream.position)
            self.penalty.measure_misfit(self.past)
            if self.penalty.misfit > 1:
                self.set_bars()
        if not self.penalty.is_muted:
            self._end_rest()

    def set_limits(self) -> None:
        """Set the level blocks' limits."""
        memory = self.stream.reference.memory if self.stream.has_reference else 1.0
        # Where their model holds, noise is left to the AR blocks.
        self.levels.learn(self.stream.position, self.interval, memory, self.penalty.misfit > 1)
        self.stream.review_at, self.learnt_at = self.past.ends_at(), self.stream.seen

    def set_bars(self) -> None:
        """Set the AR blocks' penalties."""
        if self.stream.watching:
            is_cyclic = self.stream.levels_are_adjusted and not self.stream.coarse.period
            # A short regime understates the memory that a long one has shown.
            untried = min(8 * self.last_memory / max(self.stream.position - self.start, 1), 2.0)
            distrust = self.distrust * (1 + untried * untried * untried)
            is_flag = self.stream.reference.spread < FLAGS and self.stream.reference.memory < 2
            self.penalty.learn(
                self.past, self.interval, self.stream.seen, distrust, is_cyclic, is_flag
            )
            self.stream.windows.set_bars()

    def note_alert(self, was_false: bool) -> None:
        """Trust must be won back too, or a series that often changes would slowly go deaf."""
        self.distrust = self.distrust * DISTRUST if was_false else pow(self.distrust, 0.6)
        self.set_bars()

    def find_season(self, likely_day: int) -> bool:
        """Take up a new period, if one lies behind the votes for a change."""
        room = borrow()
        with cython.nogil:
            is_new = self._find_season(room, False, likely_day)
        give_back(room)
        return is_new

    def _find_season(self, room: Room, is_routine: bool, likely_day: int) -> bool:
        self.season.put_off_search(self.start)
        if self._looks_like_noise():
            return False
        used, had_period, age = room.used, self.season.period > 0, self.stream.position - self.start
        is_likely = not self.penalty.model_holds()
        is_new = self.season.search(room, is_likely, is_routine, likely_day, age)
        room.used = used
        if is_new:
            self.stop_watching()
            self.has_new_season = not (had_period and self.past.is_cycle)
            if follow_cycle(self.past, self.stream, self.season, self.day):
                self.set_limits()
        return is_new

    def refit(self) -> None:
        """Fit a reference to the regime, if it has enough samples, and schedule the next fit."""
        fit = Filter(borrow(), self.options.order)
        if self.stream.watching:
            with cython.nogil:
                self._renew(fit)
        else:
            self._fit_anew(Reference(fit.lags), fit)
        give_back(fit.room)

    def _fit_anew(self, reference: Reference, fit: Filter) -> None:
        with cython.nogil:
            is_fitted = self._fit_regime(reference, fit)
        if is_fitted:
            if has_come_alive(self.stream, reference):
                self._start_over()
            if self.has_new_season:
                self.has_new_season = False
                excuse_season(self.season, self.options, fit)
            self.stream.adopt(reference)
            self._watch()

    def _renew(self, fit: Filter) -> None:
        """Fit the regime's reference again, in place."""
        if self._fit_regime(self.stream.reference, fit):
            self._keep_records()
            self._watch()
        elif not self.stream.reference.is_sound:
            self._keep_records()
            self.stream.watching = False

    def _watch(self) -> None:
        """Score by the reference as just fitted, and schedule the next fit."""
        self.stream.watch()
        self.set_bars()
        # A regime is fitted again when it has doubled. A trend, or a learner, goes stale sooner.
        now, extrapolates = self.stream.position, self.stream.reference.extrapolates
        haste = 4 if extrapolates else 2 if self.sign else 1
        self.stream.until_fit = int(self.stream.reference.count / haste)
        is_settled = now - self.start >= HORIZON and not extrapolates
        self.stream.calm_until = self.season.search_due if is_settled else 0
        self.stream.rests_at = NEVER
        if self.penalty.is_muted and self.stream.seen > PROVEN:  # or one poor fit would decide
            self.stream.rests_at = now + self.stream.until_fit
            self.stream.until_fit *= REST

    def _start_over(self) -> None:
        """A constant past is no precedent, and would make a young series pass for a known one."""
        self.stream.keep_only(self.age)
        self.season.search_due = self.stream.position + FIRST_SEARCH
        self.set_limits()

    def _is_resting(self) -> bool:
        return self.stream.watching and self.stream.position > self.stream.rests_at

    def _end_rest(self) -> None:
        if self._is_resting():
            self.stream.until_fit = self.stream.calm_until = 0

    def _fit_regime(self, reference: Reference, fit: Filter) -> bool:
        self.stream.until_fit = max(FIRST_FIT // 2, self.season.period // 16)  # should it fail
        used, values = fit.room.used, self.season.regime(fit.room, self.start)
        if self.sign:
            end = level_end(values, self.sign)
            if 0 < len(end) < len(values):
                self.start, values = self.stream.position - len(end), end
        if not len(values):
            self._keep_records()
            self.stream.watching = False
        is_cut_off = self.stream.watching and follows_long_gap(values)
        self.stream.blank_turbulence(values)
        start = self.stream.position - len(values)
        is_fitted = not is_cut_off and reference.fit(fit, values, start, self.season.resolution)
        fit.room.used = used
        return is_fitted

    def _keep_records(self) -> None:
        if self.stream.watching:
            self.stream.windows.hand_over(self.past)

    def _looks_like_noise(self) -> bool:
        """Whether a young series is so plainly without a cycle that a search can wait."""
        is_young = self.stream.seen < HORIZON and not (self.start or self.season.period)
        return (
            is_young
            and self.stream.watching
            and self.stream.reference.model.explained < MIN_STRENGTH / 2
            and not self.stream.reference.model.has_spikes
            and self.penalty.misfit < 1.1
        )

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
            self.stream.windows.follow()
            self.stream.windows.set_bars()
