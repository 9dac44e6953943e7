"""The last change: whether the next only goes on with it, and whether it was worth an alert."""

from monitor.change import Change
from monitor.filters import same_way
from monitor.online.baseline.baseline import Line
from monitor.online.episode.episode import Episode
from monitor.online.search.election import Vote
from monitor.online.upkeep import FIRST_FIT

BRIEF = 10  # samples: changes this close together are one event
KEPT_MOVING = 0.3  # of a new move, which the series had already made since the last
UNDONE = 0.75  # of a move
PROMPT = 24  # samples: a change that shows so soon is too strong to be a misfit
SLOW = 120  # samples: new noise that takes longer to see often comes and goes with the day


class LastMove:
    """Its `size` is 0 unless it was of level. It was found at position `found_at`.

    It took the series onto the line `landing`, and `is_ramp` if it had not stopped by then. One
    that only the AR half saw `is_on_trial` until it has lasted a while.
    """

    SAVED = "size found_at is_ramp is_on_trial"

    def __init__(self, episode: Episode) -> None:
        self.episode, self.upkeep, self.baseline = episode, episode.upkeep, episode.baseline
        self.size, self.found_at, self.landing = 0.0, 0, Line(0.0)
        self.is_ramp = self.is_on_trial = False

    def goes_on_in(self, change: Change, is_by_scores: bool) -> bool:
        move, start = change.after.level - change.before.level, change.index
        if not (self.size and self.baseline.is_away()):
            return False
        # The AR half takes a ramp for the new regime, and then its end for a change.
        if is_by_scores and self.is_ramp and start - self.upkeep.start < 2 * FIRST_FIT:
            return True
        if change.kinds[0] != "level" or not same_way(move, self.size):
            return False
        before = change.before.level
        crept = (before - self.baseline.on(self.landing, change.detected_at)) / move
        if start <= self.found_at + BRIEF:
            is_same = start < self.found_at and abs(move) < 3 * abs(self.size)
            return self.is_ramp or is_same or crept > KEPT_MOVING / 2
        if self.baseline.is_positive(before) and 2 * change.after.level < before:
            return False
        return crept > KEPT_MOVING and abs(move) < 2 * abs(self.episode.far)

    def become(self, change: Change, is_ramp: bool) -> None:
        move = change.after.level - change.before.level
        self._end_trial(same_way(-move, self.size))
        self.size, self.is_ramp = move * (change.kinds[0] == "level"), is_ramp
        self.found_at, self.landing = change.detected_at + 1, self.baseline.now.copy()

    def put_on_trial(self, change: Change, vote: Vote) -> None:
        """The AR half loses trust by its changes. One against the direction troubles no one."""
        theory, move = self.upkeep.stream.theory, change.after.level - change.before.level
        if not vote.is_by_scores or same_way(-move, self.upkeep.options.sign):
            return
        self.is_on_trial = bool(self.size) and not change.is_return
        delay = change.detected_at - change.index
        if self.baseline.calendar.has_days() and delay > PROMPT:
            theory.note_alert()
        if change.kinds[0] == "variance" and delay > SLOW:
            theory.note_mistake()

    def follow(self, level: float, position: int) -> None:
        if self.is_on_trial and self.upkeep.age() >= FIRST_FIT:
            self._end_trial((self.baseline.on(self.landing, position) - level) / self.size > UNDONE)

    def _end_trial(self, is_undone: bool) -> None:
        if self.is_on_trial and is_undone:
            self.upkeep.stream.theory.note_mistake()
        self.is_on_trial = False
