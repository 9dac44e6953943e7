"""What a series tells its group. Plain values, so that they can wait in saved state."""

from dataclasses import dataclass
from enum import IntEnum

from connectors.alert import Movement

UNDATED_STEP = 60.0  # where samples have no dates, each counts as a minute
FAR_WORSE = 3.0  # times another alert's surprise
CLEAR = 3.0  # a surprise
NOTHING, FALLEN, RISEN = 0.1, 0.6, 4.0  # times the level
LEAST_EFFECT = 6.0  # times the noise, for a fall or a rise to be plain
STARK_SHARE, STARK_EFFECT = 0.25, 30.0  # a smaller move is, in a series as steady as this


class Grade(IntEnum):
    """A `PLAIN` fault is one that anyone would see. Only a `SLIGHT` one may fail to page."""

    SLIGHT = 0
    PLAIN = 1
    STOPPED = 2


@dataclass(frozen=True, slots=True)
class Arrival:
    """A series' first sample. Its `source` is its file, query or topic."""

    series: str
    time: float
    labels: dict[str, str]
    source: str = ""


@dataclass(frozen=True, slots=True)
class Departure:
    """A move away from what was usual. Times are in seconds.

    A *hint* is one that fell short of an alert, and so has no `alert` id. Like a spike it
    `is_brief`: no `Return` will follow.
    """

    series: str
    time: float
    labels: dict[str, str]
    alert: str
    start: float
    earliest: float
    latest: float
    step: float
    dated: bool
    movement: Movement
    effect: float  # how far it moved, in units of its noise
    surprise: float
    false_alarm_interval: float
    percent: float | None = None  # of the level
    usual: float | None = None  # the level, where that before the change was not it
    source: str = ""
    is_brief: bool = False
    is_at_rest: bool = False  # at the level that it keeps for most of its cycle

    @property
    def is_recovery(self) -> bool:
        """Whether a series that was already away has come part of the way back."""
        name, before, after, _ = self.movement
        if name != "level" or self.usual is None:
            return False
        return before > after > self.usual or before < after < self.usual

    @property
    def share(self) -> float:
        """The level after, over the level before. 1 where that has no meaning."""
        name, before, after, _ = self.movement
        return after / before if name == "level" and before > 0 and after >= 0 else 1.0

    @property
    def grade(self) -> Grade:
        if self.is_brief or self.is_recovery:
            return Grade.SLIGHT
        if self.movement.name == "absent" or (self.share <= NOTHING and self.percent is not None):
            return Grade.STOPPED
        is_far = not FALLEN < self.share < RISEN and self.effect >= LEAST_EFFECT
        is_stark = abs(self.share - 1) >= STARK_SHARE and self.effect >= STARK_EFFECT
        is_large = (is_far or is_stark) and not self.is_at_rest  # or a job is only late, or early
        return Grade.PLAIN if is_large or self.surprise >= CLEAR else Grade.SLIGHT

    def dwarfs(self, other: "Departure") -> bool:
        is_larger = self.surprise >= FAR_WORSE * other.surprise and self.effect > other.effect
        return self.grade > other.grade or (is_larger and not self.is_recovery)

    def began_near(self, first: float, last: float, margin: float) -> bool:
        return self.earliest - margin <= last and first <= self.latest + margin


@dataclass(frozen=True, slots=True)
class Return:
    """A series is back from the departures in `undone`, with or without an `alert` to say so."""

    series: str
    time: float
    undone: list[str]
    alert: str | None


Signal = Arrival | Departure | Return
