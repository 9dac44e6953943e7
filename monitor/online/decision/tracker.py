"""Decides what is a change, from the votes of both parts of the filter vector."""

from monitor.change import Change
from monitor.line import subtract_line
from monitor.online.decision.checks import is_reshaped
from monitor.online.decision.clock import HOURS, clock_change
from monitor.online.decision.election import Vote, elect
from monitor.online.decision.findings import (
    Finding,
    from_move,
    from_noise,
    from_recurrence,
    from_scores,
    from_warm_up,
)
from monitor.online.decision.moves import (
    Move,
    has_few_readings,
    is_usual_step,
    latest_run,
    read_move,
)
from monitor.online.decision.reporter import LASTING, Reporter
from monitor.online.decision.smoothing import (
    LOOK_BACK,
    is_smeared_spike,
    longest_spike,
    smoothing_width,
)
from monitor.online.path.stream import FIRST_FIT, HORIZON
from monitor.online.saved.codec import Reader, Writer
from monitor.online.upkeep import Upkeep
from monitor.options import Options

PATIENCE = 5  # samples that a move is given to level off, so that its figures are final
SLIGHT = 2.5  # a surprise


class Tracker:
    """Does the rare work whenever the stream needs attention."""

    def __init__(self, options: Options) -> None:
        self.upkeep = Upkeep(options)
        self.stream = self.upkeep.stream
        self.reporter = Reporter(self.upkeep)

    @property
    def options(self) -> Options:
        return self.upkeep.options

    def attend(self) -> Change | None:
        stream = self.stream
        change = self._judge() if stream.contested else None
        if stream.contested:
            return None
        if stream.position >= stream.review_at:
            self.upkeep.review()
        if stream.until_fit <= 0 and change is None:
            change = self._refit()
        return change

    def _judge(self) -> Change | None:
        """The change that the votes point to. The stream stays contested if it must wait."""
        upkeep, stream, now = self.upkeep, self.stream, self.stream.position
        stream.contested = False
        if not (vote := elect(stream, True)):
            return None
        if self._misses_its_season():
            stream.windows.start(now, now)
            return None
        is_search_due = now - upkeep.season.searched_at > min(stream.seen // 16, HORIZON // 2)
        if is_search_due and upkeep.find_season(self.reporter.departures.likely_day()):
            stream.contested = True  # the level blocks' vote may stand under the new season too
            return None
        if vote.surprise < SLIGHT and self._has_few_readings(vote):
            if vote.is_by_scores:
                upkeep.stop_watching()
            return None
        if stream.fine.period and vote.peak.first <= stream.recurred_at and stream.watching:
            return self._reshape(vote)
        return self._judge_vote(vote)

    def _judge_vote(self, vote: Vote) -> Change | None:
        """Read it as a plain move where it is one, or else by the scores or the noise."""
        upkeep, stream, now = self.upkeep, self.stream, self.stream.position
        is_collapse = vote.sign < 0 and stream.levels.is_near_floor(stream.levels.means.latest(4))
        is_cut_off = is_collapse or (vote.sign and vote.peak.first <= upkeep.start)
        if is_cut_off and 0 < self.reporter.alerted_at < upkeep.start:
            upkeep.begin(self.reporter.alerted_at)  # a first fit began the regime anew, too late
        move, slope = self._read_move(vote)
        if move and vote.sign and not is_collapse and self._is_ordinary(move, vote):
            if not (without_levels := elect(stream, False)):
                return None
            vote = without_levels
            move, slope = self._read_move(vote)
        if move and (vote.sign or move.is_plain):
            return self._judge_move(vote, move, slope)
        if move and is_smeared_spike(stream.adjusted(LOOK_BACK - move.best), move):
            stream.windows.start(now, now)  # or its echo in the lags would pass for more noise
            return None
        if vote.is_by_scores:
            return self._judge_scores(vote) if stream.watching else None
        finding = None if vote.sign else from_noise(upkeep, vote.peak)
        return self.reporter.report(finding, vote) if finding else None

    def _judge_move(self, vote: Vote, move: Move, slope: float) -> Change | None:
        """A plain move waits until it is more than a spike, and a little for it to level off."""
        stream, age = self.stream, -move.best
        values = stream.adjusted(LOOK_BACK + age)
        width = smoothing_width(values[: move.best])
        if move.unusual <= (spike := longest_spike(values, move, width, self.upkeep.day)):
            stream.contested = age <= spike
            if not stream.contested:
                stream.levels.erase_spike(age)
            return None
        if age < PATIENCE and (move.is_ongoing or age < width):
            stream.contested = True
            return None
        finding = from_move(self.upkeep, move.after_ramp(width), slope)
        if finding.kinds[0] != "level" and age <= move.unusual < 2 * PATIENCE:
            stream.contested = True  # noise that grew with the level hides it for a few samples
            return None
        is_explained = self._may_be_stale_profile(finding) and is_reshaped(
            stream, self.upkeep.season.period, self.upkeep.age, age
        )
        return self.reporter.report(finding, vote, move.is_ongoing, is_explained)

    def _judge_scores(self, vote: Vote) -> Change | None:
        """A change that only the AR blocks see may be their model's fault, or its season's."""
        upkeep, stream = self.upkeep, self.stream
        season, now = upkeep.season, stream.position
        finding = from_scores(upkeep, vote.peak)
        if finding is None:
            upkeep.stop_watching()
        elif finding.kinds[0] != "level" and 1 < latest_run(stream.adjusted(LOOK_BACK)) <= PATIENCE:
            stream.contested = True  # a step's first samples pass for more noise
        elif delay := self._clock_change(finding):
            if (wait := finding.best + HOURS * abs(delay) - now) > 0:
                # While it is young a sample's delay matters. Later the windows vote as they close.
                stream.contested = now - finding.best < FIRST_FIT
                upkeep.hold_reference(wait)
            else:
                season.delay(delay)
                upkeep.begin(finding.best)
        elif self._may_be_stale_profile(finding) and (
            finding.kinds[0] != "level" or season.misfits(upkeep.age)
        ):
            season.relearn(upkeep.start)
            upkeep.stop_watching()
        else:
            return self.reporter.report(finding, vote)
        return None

    def _clock_change(self, finding: Finding) -> int:
        """The last alert may have been its doing too, so the level before that is also tried."""
        season, count = self.upkeep.season, self.stream.position - finding.best
        level = finding.before.level
        usual = self.reporter.departures.usual(finding.before, level)
        if delay := clock_change(season, count, level):
            return delay
        return clock_change(season, count, usual) if usual != level else 0

    def _reshape(self, vote: Vote) -> Change | None:
        """Learn the cycle's new shape, which is news unless it came with the last change."""
        upkeep = self.upkeep
        change = (
            None
            if upkeep.season.is_inherited
            else self.reporter.report(from_recurrence(upkeep), vote)
        )
        upkeep.stop_watching()
        upkeep.season.relearn(upkeep.start)
        return change

    def _read_move(self, vote: Vote) -> tuple[Move | None, float]:
        """The move within the peak range, against the reference's trend, and that trend's slope."""
        stream = self.stream
        span = stream.position - vote.peak.first
        values = stream.adjusted(min(2 * span + 96, self.upkeep.age))
        if slope := stream.reference.model.slope if stream.watching else 0.0:
            subtract_line(values, len(values), 0.0, slope)
        return read_move(values, span + 2 * stream.levels.width + 2, vote.sign), slope

    def _is_ordinary(self, move: Move, vote: Vote) -> bool:
        """Whether the series often makes such a move, which leaves its scores to judge it."""
        stream = self.stream
        if vote.surprise < SLIGHT:
            if is_usual_step(stream.buffer.last(HORIZON)[: move.best], move.shift):
                return True
        elif stream.levels.extremes.is_cycle or 0 < self.upkeep.start > stream.position - LASTING:
            return False  # the model's range knows nothing of the hour, or has just taken this in
        if not (stream.watching and self.upkeep.penalty.model_holds()):
            return False
        model = stream.reference.model.seen_from(stream.position)
        distance = move.before + move.shift - model.level
        is_within = -model.below - model.resolution <= distance <= model.above + model.resolution
        return is_within and not stream.reference.is_smooth

    def _misses_its_season(self) -> bool:
        """A series that is down has none, and subtracting one would make changes of nothing."""
        levels, has_season = self.stream.levels, self.upkeep.season.period > 0
        return has_season and all(map(levels.is_down, self.stream.buffer.last(levels.width)))

    def _has_few_readings(self, vote: Vote) -> bool:
        earlier = self.stream.buffer.last(HORIZON)[: vote.peak.first - self.stream.position]
        return has_few_readings(earlier, LASTING)

    def _may_be_stale_profile(self, finding: Finding) -> bool:
        """Whether a departure is slow, and the last change may also have reshaped the cycle."""
        season, now = self.upkeep.season, self.stream.position
        is_recent = now - self.reporter.changed_at < 1.5 * season.period
        return season.is_inherited and is_recent and now - finding.best > 8

    def _refit(self) -> Change | None:
        """Fit a reference. A regime's first also shows what happened while it was being learnt."""
        upkeep, stream, reporter = self.upkeep, self.stream, self.reporter
        reporter.end_probation()
        was_watching = stream.watching
        upkeep.refit()
        if was_watching or not stream.watching or upkeep.age > LASTING or self._misses_its_season():
            return None
        if missed := from_warm_up(upkeep):
            return reporter.report(*missed)
        is_recent = upkeep.start and stream.position - reporter.changed_at < 3 * FIRST_FIT
        if is_recent and stream.reference.model.slope:
            upkeep.begin(stream.position)  # a step's ramp is no regime, nor its end a change
        else:
            reporter.notice_fading()
        return None

    def save(self, out: Writer) -> None:
        self.upkeep.save(out)
        self.reporter.save(out)

    def load(self, saved: Reader) -> None:
        self.upkeep.load(saved)
        self.reporter.load(saved)
