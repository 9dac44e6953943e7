"""Where a series is: on its usual baseline, or away from it until it returns or settles."""

import math

from monitor.ar.model import FEW_VALUES
from monitor.change import Regime
from monitor.filters import dynamics_apart, same_way
from monitor.online.baseline.baseline import Line
from monitor.online.episode.routine import Past, Routines
from monitor.online.report.findings import Finding
from monitor.online.saved.codec import Reader, Writer
from monitor.online.upkeep import Upkeep

CALM_DAYS, MOST_DAYS = 2, 7  # that a series is away for, before that is usual
NEARER = 0.5  # times as far from what is usual as it was, for a series to be back
HOME = 0.3  # or so, where it is still outside the usual range
PLAIN = 2.5  # times as far as a typical day goes
BLIP = 20  # samples
SLOWLY = 96  # samples
SURE_TREND = 3.0  # times its range, that a trend has covered
LONG_TREND = 1000  # samples
NOISIER = 10.0  # times: past this, a series' precedent says nothing of it


class Episode:
    """The series left the regime `origin` at position `start`, and has been as `far` as this.

    What is usual had held `since` a position. It was last still moving at `moved_at`. It `is_level`
    if any of its changes was, and the series `has_woken` if it had been a constant.
    """

    SAVED = "start since moved_at far is_level has_woken"

    def __init__(self, upkeep: Upkeep) -> None:
        self.upkeep, self.stream, self.baseline = upkeep, upkeep.stream, upkeep.stream.baseline
        self.origin, self.routines = Regime(0.0, 0.0), Routines()
        self.start = self.since = self.moved_at = 0
        self.far, self.is_level, self.has_woken = 0.0, False, False

    def usual(self, position: float) -> float:
        return self.baseline.expect(self.baseline.usual, position)

    def usual_line(self) -> Line:
        """As it would be if the series left now."""
        if self.baseline.is_away():
            return self.baseline.usual
        return self._anchored(self.stream.windows.median(), self.stream.position - 2)

    def is_return(self, finding: Finding, before: float, after: float, position: float) -> bool:
        """Whether what changed most is back as it was. Levels are as at that position."""
        if not self.baseline.is_away() or self._has_stopped():
            return False
        usual, line = self.usual(position), self.baseline.usual
        spread = self.baseline.cycle.spread_at(position)
        reach = spread * (line.above if after > usual else line.below)
        is_within = abs(after - usual) <= reach + self.baseline.resolution()
        if finding.kinds[0] != "level":
            apart = _noise_apart if finding.kinds[0] == "variance" else dynamics_apart
            was, is_now = apart(finding.before, self.origin), apart(finding.after, self.origin)
            return is_within and is_now < NEARER * was
        if is_within:
            has_crossed = same_way(usual - before, after - usual) and self.is_plain()
            return has_crossed or abs(after - usual) < NEARER * abs(before - usual)
        return abs(after - usual) < HOME * min(abs(before - usual), abs(usual))

    def is_plain(self) -> bool:
        usual = self.usual(self.start)
        has_halved = self.baseline.is_positive(usual) and self.far < -usual / 2
        return has_halved or abs(self.far) >= PLAIN * self.stream.moves.reach_now()

    def has_faded(self) -> bool:
        """Whether a move has come back too slowly for a vote."""
        baseline, windows, home = self.baseline, self.stream.windows, self.stream.election.home
        if not self.is_level or windows.taken < 6 or self._has_stopped():
            return False
        rounding = baseline.resolution()
        reach = self.stream.moves.reach_now()
        near = min(reach / 2, HOME * abs(self.far)) + rounding
        if self.is_plain():  # and is not only passing by
            return (
                abs(self.upkeep.distance) < near
                and abs(windows.median() - home) <= reach + rounding
            )
        is_back = max(abs(windows.lately(SLOWLY) - home), abs(home)) < near
        return is_back and self.upkeep.age() >= SLOWLY and not self._has_new_shape(reach)

    def _has_stopped(self) -> bool:
        """Whether the latest samples are frozen, or at nothing, however near to usual that is."""
        baseline, windows, at = self.baseline, self.stream.windows, self.stream.position - 2
        if not (windows.last_step or windows.second_step or baseline.usual.ties):
            return True
        latest, usual = baseline.on(baseline.now, at) + windows.most(), self.usual(at)
        # A range can reach zero, and yet a series that is well above it does not rest there.
        line = baseline.usual
        reach = 0.0 if usual > line.step else line.below * baseline.cycle.spread_at(at)
        return baseline.is_down(latest, usual - reach)

    def _has_new_shape(self, reach: float) -> bool:
        """Whether more may have changed than a median shows: its ties, its noise or its cycle."""
        line, stream = self.baseline.now, self.stream
        has_ties = stream.watching and stream.reference.spread < FEW_VALUES
        return (
            has_ties or line.scale > 2 or abs(line.gain - 1) * self.baseline.cycle.size > reach / 4
        )

    def depart(self, finding: Finding, after: float, position: float) -> bool:
        """Follow a new line, which is at `after` at that position. True if an episode begins."""
        baseline, day = self.baseline, self.upkeep.day()
        move, left = finding.after.level - finding.before.level, after - self.usual(position)
        is_homeward = same_way(-move, self.far) and same_way(left, self.far)
        is_calm = baseline.is_away() and finding.best - self.moved_at > day
        if is_calm and not (is_homeward or self._is_down()):
            self.settle()  # a day's calm is as good as usual, next to a new change
        if begins := not baseline.is_away():
            baseline.usual = self._anchored(finding.before.level - baseline.now.level, finding.best)
            self.origin, self.start, self.far = finding.before, finding.best, 0.0
            self.is_level = False
        self.is_level |= finding.kinds[0] == "level"
        baseline.depart(after, position)
        self.moved_at = self.stream.position
        self.far = max(self.far, after - self.usual(position), key=abs)
        return begins

    def routine(self, move: float) -> Past | None:
        """How far and how long this episode may go, if it has come twice before at this time."""
        calendar, period = self.baseline.calendar, self.baseline.cycle.period
        day = calendar.day or period or calendar.turn
        return self.routines.allowance(self.start, move, day, bool(calendar.day or period))

    def come_back(self, position: int) -> None:
        baseline, lasted = self.baseline, position - self.start
        self.routines.note(Past(self.start, lasted, self.far))
        self.stream.precedent.note_episode(self.far / baseline.cycle.spread_at(self.start), lasted)
        if self.has_woken:
            self.has_woken = False
            self.stream.precedent.rescale(0.0)
        baseline.now = usual = baseline.usual.copy()
        usual.level += usual.adrift + usual.slope * (position - usual.at)
        baseline.usual, usual.adrift, usual.slope = usual, 0.0, 0.0

    def look(self) -> None:
        """Follow how far the series has gone, and settle once that has become usual."""
        position, day = self.stream.position, self.upkeep.day()
        if abs(self.upkeep.distance) > 1.05 * abs(self.far) + self.stream.moves.reach_now():
            self.moved_at, self.far = position, self.upkeep.distance
        was_constant = not (
            self.baseline.usual.step or self.has_woken or self.stream.precedent.leap()
        )
        if was_constant and self.baseline.now.scale > NOISIER and position - self.start > BLIP:
            self.has_woken = True  # a constant's past says nothing of how it moves
            self.stream.precedent.forget(self.stream.seen)
            self.stream.theory.forget(self.stream.seen + day)
            self.baseline.history.rescale(self.start, math.nan, 0.0)
        wait = min(CALM_DAYS * day, 2 * (self.start - self.since))
        is_calm = position - self.moved_at > wait and not (self._is_down() and wait > day)
        # A service that has gone live must not be back to normal when it next stops.
        longest = day if self.has_woken else MOST_DAYS * min(day, self.start - self.since)
        if is_calm or position - self.start > longest:
            self.settle()
            self.upkeep.glance()

    def stretch(self, factor: float) -> None:
        """Each past sample now stands for so many."""
        now, line = self.stream.position, self.baseline.usual
        self.start, self.since, self.moved_at = (
            now - int((now - at) * factor) for at in (self.start, self.since, self.moved_at)
        )
        line.at, line.slope = now - (now - line.at) * factor, line.slope / factor
        self.routines.stretch(now, factor)

    def _is_down(self) -> bool:
        usual = self.usual(self.stream.position)
        is_unusual = usual > 2 * self.stream.moves.reach_now()
        level = self.baseline.on(self.baseline.now, self.stream.position)
        return is_unusual and self.baseline.is_down(level, usual / 2)

    def settle(self) -> None:
        scale = self.baseline.now.scale
        self.baseline.settle(self.start)
        self.since = self.upkeep.start
        self.stream.precedent.rescale(scale)
        self.has_woken = False

    def _anchored(self, distance: float, position: int) -> Line:
        """A walk has no level but where it was last, at this `distance`. A sure trend goes on."""
        line, reference = self.baseline.now.copy(), self.stream.reference
        if self.stream.watching:
            model = reference.model
            is_sure = abs(model.slope) * reference.count > SURE_TREND * (model.below + model.above)
            is_sure &= reference.count >= LONG_TREND
            if is_sure or (model.walk and not self.baseline.cycle.period):
                line.adrift, line.slope, line.at = distance, model.slope * is_sure, position
        return line

    def save(self, out: Writer) -> None:
        out.parts(self)
        out.regime(self.origin)
        self.routines.save(out)

    def load(self, saved: Reader) -> None:
        saved.parts(self)
        self.origin = saved.regime()
        self.routines.load(saved)


def _noise_apart(one: Regime, other: Regime) -> float:
    return abs(one.noise - other.noise) / (one.noise + other.noise or 1.0)
