"""One alert that took a series away, until the series is back from it."""

from dataclasses import dataclass
from typing import Self

from connectors.incidents.signals import Departure
from monitor import Change, Monitor

NEAR = 0.4  # share of the way out within which a series is back


@dataclass(frozen=True, slots=True)
class Trip:
    """The `figure` moved by `way` from `start`, which for a level counts from what was usual.

    The series is back when its monitor's episode is. But a monitor settles in the end, and trouble
    need not: then it is back at the level `home`. `since` shows whether the monitor has settled.
    """

    alert: str
    group: str
    figure: str
    start: float
    way: float
    home: float
    since: int
    knew_cycle: bool = True

    @classmethod
    def of(cls, move: Departure, group: str, monitor: Monitor) -> Self:
        (figure, start, after, _), standing = move.movement, monitor.standing()
        way = after - start
        if figure == "level":
            start = 0.0 if move.usual is None else start - move.usual
        home = standing.usual_level + (start if figure == "level" else 0.0)
        return cls(
            move.alert, group, figure, start, way, home, standing.since, bool(monitor.period)
        )

    def has_settled(self, monitor: Monitor) -> bool:
        return monitor.standing().since != self.since

    def is_over(self, monitor: Monitor) -> bool:
        if self.figure == "absent":
            return False
        if not self.has_settled(monitor):
            if not (monitor.is_away() and self.start):  # a second step can end before the first
                return not monitor.is_away()
        elif monitor.period and not self.knew_cycle and not monitor.is_away():
            # What looked like a move may have been the cycle, if that still passes through home.
            cells = monitor.forecast_cells(monitor.period)
            return bool(cells) and min(cells[1::3]) <= self.home <= max(cells[2::3])
        way = min(abs(self.way), abs(self.home)) if self.way < 0 < self.home else abs(self.way)
        return self.figure == "level" and abs(monitor.level() - self.home) < NEAR * way

    def is_turned_by(self, move: Departure) -> bool:
        """Whether the move is a way home from it. To undo a recovery is new trouble."""
        is_recovery = self.figure == "level" and abs(self.start + self.way) < abs(self.start)
        is_opposite = (move.movement.direction == "up") != (self.way > 0)
        return self.figure == move.movement.name and is_opposite and not is_recovery

    def is_undone_by(self, move: Departure, change: Change, monitor: Monitor) -> bool:
        """A second step can be taken back while the episode of the first goes on."""
        figure, before, after, _ = move.movement
        if figure != self.figure or (after > before) == (self.way > 0):
            return False
        if figure == "level":
            if self.has_settled(monitor) or not self.start:
                return False
            after -= change.usual or 0.0
        return abs(after - self.start) < NEAR * abs(self.way)
