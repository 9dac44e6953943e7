"""Does the rare work: it holds the election, reads the change, and begins the next regime."""

from dataclasses import replace

from monitor.change import Change, Regime, Standing
from monitor.filters import passes_filters
from monitor.gaps import count_present, spread
from monitor.online.baseline.clock import follow_clock
from monitor.online.buffer import HORIZON
from monitor.online.episode.episode import Episode
from monitor.online.episode.last_move import BRIEF, LastMove
from monitor.online.episode.teller import Teller
from monitor.online.report.findings import Finding
from monitor.online.report.reading import read
from monitor.online.search.election import Vote
from monitor.online.stream import Stream
from monitor.online.upkeep import Upkeep
from monitor.options import Options

LOUD = 12.0  # times new noise, which counts as the size of its change


class Tracker:
    def __init__(self, options: Options) -> None:
        self.stream = Stream(options)
        self.baseline, self.upkeep = self.stream.baseline, Upkeep(self.stream, options)
        self.episode, self.teller = Episode(self.upkeep), Teller(self.baseline, options)
        self.last_move = LastMove(self.episode)
        self.configure(options)

    def configure(self, options: Options) -> None:
        self.options = self.upkeep.options = self.teller.options = options
        self.stream.configure(options)

    def set_day(self, day: int, ahead: int = 0) -> None:
        stream, calendar = self.stream, self.baseline.calendar
        if day == calendar.day:
            return
        stream.close_gap()
        stretch = day / calendar.day if day and calendar.day else 1.0
        if stretch != 1:
            self.baseline.set_back(ahead, stream.position)
        calendar.set_day(day, stream.position, stretch)
        if stretch != 1:
            self.episode.stretch(stretch)
            self.upkeep.change_interval(stretch)
        self.baseline.cycle.seek(stream.position)

    def attend(self) -> Change | None:
        stream, change = self.stream, None
        if stream.contested:
            change = self._judge()
        if stream.has_spiked and not change:
            change = self._spike()
        if stream.seen >= stream.review_due:
            self.upkeep.review()
            if self.baseline.is_away() and not change and not stream.contested:
                change = self._look()
        return change

    def suspected(self) -> Change | None:
        found, baseline = self.stream.suspicion, self.baseline
        line, noise = baseline.on(baseline.now, found.at), baseline.now.step
        before = Regime(baseline.within_seen(line + found.before), noise)
        after = Regime(baseline.within_seen(line + found.after), noise)
        start = max(found.at + 1 - min(int(found.span), HORIZON), 0)
        usual = baseline.within_seen(self.episode.usual(found.at))
        places = found.at, start, start, start
        change = Change(*places, ("level",), 0, before, after, usual, min(found.evidence, 1e6))
        is_outward = abs(after.level - usual) > abs(before.level - usual)
        is_wanted = not self.teller.routine and passes_filters(change, self.options)
        return change if is_outward and is_wanted else None

    def settle(self) -> None:
        self.stream.close_gap()
        start = max(self.stream.position - BRIEF, self.upkeep.start)
        self.upkeep.begin(start, self.stream.position - start, self.stream.windows.median(), 0.0)
        if self.baseline.is_away():
            since = self.episode.since  # the series is as well known as it was
            self.episode.settle()
            self.episode.since = since
            self.teller.forget()
            self.upkeep.glance()

    def standing(self) -> Standing:
        teller, figures = self.teller, (self.baseline.usual.level, self.episode.since)
        if not self.baseline.is_away() or (teller.last and not teller.held):
            return Standing(*figures, None)
        is_routine = teller.routine and teller.held and passes_filters(teller.held, self.options)
        return Standing(*figures, "routine" if is_routine else "filter")

    def _judge(self) -> Change | None:
        """The change that the votes point to. The stream stays contested if it must wait."""
        stream = self.stream
        vote = stream.election.hold(stream.position, stream.watching)
        stream.contested = stream.election.is_close
        if not vote or self.upkeep.finds_cycle() or follow_clock(self.upkeep):
            return None
        finding = read(self.upkeep, vote)
        return self._change_regime(finding, vote) if finding else None

    def _change_regime(self, finding: Finding, vote: Vote) -> Change | None:
        baseline, episode, now = self.baseline, self.episode, self.stream.position
        at = baseline.middling(min(finding.settled, now - 3), now)
        season = baseline.now.gain * baseline.cycle.at(at)
        before, after = (
            replace(regime, level=baseline.within_seen(regime.level + season))
            for regime in (finding.before, finding.after)
        )
        is_same = finding.kinds[0] == "level" and before.level == after.level
        if is_same or self._is_constant_since(finding.earliest - BRIEF):  # only the line was off
            self.upkeep.begin(now - 1, 1, self.stream.windows.median(), self.upkeep.jolt)
            return None
        places = now - 1, finding.best, finding.earliest, finding.latest
        change = Change(*places, finding.kinds, vote.score, before, after, None, vote.surprise)
        is_sequel, left = self.last_move.goes_on_in(change, vote.is_by_scores), baseline.now
        if is_return := episode.is_return(finding, before.level, after.level, at):
            episode.come_back(finding.best)
        elif episode.depart(finding, after.level, at):
            left = baseline.usual
            self.teller.begin_episode(episode.routine(after.level - before.level))
        change = replace(change, usual=baseline.within_seen(episode.usual(at)), is_return=is_return)
        self.last_move.become(change, is_sequel or not finding.has_stopped)
        self.last_move.put_on_trial(change, vote)
        noise = LOUD * after.noise * (after.noise > 2 * before.noise)  # known from few samples yet
        self._begin(finding.settled, after.level - baseline.on(baseline.now, at), noise)
        if is_return:
            return self.teller.homecoming(change, finding.best - episode.start < BRIEF)
        level = baseline.within_seen(baseline.on(baseline.now, now - 1))
        return self.teller.departure(change, left, is_sequel) or self._review(level)

    def _is_constant_since(self, start: int) -> bool:
        return not spread(self.stream.buffer.last(self.stream.position - start))

    def _begin(self, start: int, origin: float, noise: float = 0.0) -> None:
        count = count_present(self.stream.buffer.last(self.stream.position - start))
        origin *= abs(origin) > self.stream.moves.reach_now()  # or else it is only noise
        self.upkeep.begin(start, count, origin, max(abs(self.last_move.size), noise))

    def _look(self) -> Change | None:
        """While a series is away it may fade back, add up to news, or settle."""
        last = self.stream.position - 1
        level = self.baseline.within_seen(self.episode.usual(last) + self.upkeep.distance)
        latest = self.baseline.lately(last + 1) + self.stream.windows.most()
        if self.baseline.is_down(2 * latest, level):  # a mean would be slow to show that
            level = max(latest, self.baseline.lowest)
        self.last_move.follow(level, last)
        if self.episode.has_faded():
            return self._fade(level, last)
        self.episode.look()
        return self._review(level) if self.baseline.is_away() else None

    def _review(self, level: float) -> Change | None:
        at = self.stream.position - 1
        usual = self.baseline.within_seen(self.episode.usual(at))
        noise = self.stream.moves.reach_now() * self.baseline.now.scale
        return self.teller.review(at, level, usual, noise, self.last_move.is_ramp)

    def _fade(self, level: float, at: int) -> Change | None:
        """A return that came too slowly for a vote."""
        episode, within_seen = self.episode, self.baseline.within_seen
        usual, start = within_seen(episode.usual(at)), max(at + 1 - BRIEF, self.upkeep.start)
        earliest = max(self.upkeep.start, at + 1 - self.stream.buffer.length)
        before = replace(episode.origin, level=within_seen(usual + episode.far))
        regimes, score = (before, replace(before, level=level)), self.options.min_score
        change = Change(at, start, earliest, start, ("level",), score, *regimes, usual, 1.0, True)
        is_slight = episode.has_woken or not episode.is_plain() or at - episode.start < 3 * BRIEF
        episode.come_back(start)
        self.last_move.become(change, False)
        self._begin(start, self.upkeep.distance)
        return self.teller.homecoming(change, is_slight)

    def _spike(self) -> Change | None:
        spikes, at, baseline = self.stream.spikes, self.stream.spikes.at, self.baseline
        line, usual = baseline.on(baseline.now, at), baseline.within_seen(self.episode.usual(at))
        before, after = (
            Regime(line + distance, baseline.now.step) for distance in (spikes.base, spikes.peak)
        )
        places = self.stream.position - 1, at, at, at
        change = Change(*places, ("spike",), 1, before, after, usual, spikes.surprise)
        return change if passes_filters(change, self.options) else None
