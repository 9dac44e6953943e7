"""The changes that a series has not yet come back from."""

import math
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from monitor.change import Kind, Regime
from monitor.gaps import median, present
from monitor.inputs import Floats
from monitor.online.decision.findings import Finding
from monitor.online.saved.codec import Reader, Writer

KEPT = 4
REPEATS = 3
USUAL_DAYS = [288, 1440, 2880, 5760]  # in samples
NEARLY = 0.4  # of the way out: close enough to be back


class Departure(NamedTuple):
    """Where a change at `position` began and went. Levels are without the season."""

    position: float
    usual: float
    level: float
    shift: float
    noise: float
    is_routine: float
    lasted: float = 0.0


class Routine(NamedTuple):
    """Something that comes every so many `days`, each a `day` of samples."""

    day: int
    days: int

    def repeats(self, old: Departure, position: int) -> bool:
        """Whether `old` began within half an hour of its last turn, and lasted part of a day."""
        is_on_time = abs(position - old.position - self.days * self.day) <= self.day / 48
        return is_on_time and old.lasted < 0.45 * self.day


class Departures:
    """Oldest first. A return ends the departure that it undoes, and all those since."""

    def __init__(self) -> None:
        self.open: list[Departure] = []
        self.ended: list[Departure] = []
        self.latest: list[int] = []  # where the last changes began, negated for falls

    def expire(self, position: int) -> None:
        """What has lasted since before `position` is the new normal."""
        self.open = [departure for departure in self.open if departure.position >= position]

    def usual(self, before: Regime, otherwise: float) -> float:
        """The level that the series left, unless it has since drifted further than it moved."""
        moved = sum(abs(departure.shift) for departure in self.open) + 2 * before.noise
        return (
            self.open[0].usual
            if self.open and abs(self.drift(before.level)) <= moved
            else otherwise
        )

    def drift(self, level: float) -> float:
        """How far `level` is from where the last change went."""
        return level - self.open[-1].level - self.open[-1].shift if self.open else 0.0

    def note(
        self, finding: Finding, usual: float, routines: Iterable[Routine]
    ) -> tuple[bool, bool]:
        """Take a change. Is it a return, and did its like come and go by one of `routines`?"""
        position, kind = finding.best, finding.kinds[0]
        before, after = finding.before, finding.after
        signed = position if after.level > before.level else -position
        self.latest = [*self.latest[1 - 2 * KEPT :], signed]
        if undone := [old for old in self.open if _undoes(old, kind, before, after)]:
            nearest = min(undone, key=lambda old: abs(old.level - after.level) * (kind == "level"))
            self._end(self.open.index(nearest), position)
            return True, bool(nearest.is_routine)
        shift = after.level - before.level if kind == "level" else 0.0
        alike = [old for old in self.ended if old.shift and 0.5 < shift / old.shift < 2]
        is_routine = any(each.repeats(old, position) for old in alike[-1:] for each in routines)
        departure = Departure(position, usual, before.level, shift, before.noise, is_routine)
        self.open = [*self.open[1 - KEPT :], departure]
        return False, is_routine

    def likely_day(self) -> int:
        """The day, in samples, after which the latest changes have kept coming again; or 0."""
        gaps = [abs(new - old) for old, new in combinations(self.latest, 2)]
        for day in USUAL_DAYS:
            if sum(abs(gap - day) <= day / 96 for gap in gaps) >= REPEATS:
                return day
        return 0

    def end_if_faded(self, values: Floats, start: int) -> int:
        """How many of a regime's `values` the last departure lasted, if it is over; or else 0."""
        if not (self.open and self.open[-1].shift):
            return 0
        way_out = (values - self.open[-1].level) * math.copysign(1, self.open[-1].shift)
        near = NEARLY * abs(self.open[-1].shift)
        later = present(way_out[len(values) // 2 :])
        if not (len(later) and abs(median(later)) < near):
            return 0
        lasted = int(np.nancumsum(way_out - near).argmax()) + 1
        self._end(len(self.open) - 1, start + lasted)
        return lasted

    def _end(self, at: int, position: int) -> None:
        ended = self.open[at]._replace(lasted=position - self.open[at].position)
        self.open, self.ended = self.open[:at], [*self.ended[1 - KEPT :], ended]

    def save(self, out: Writer) -> None:
        for departures in (self.open, self.ended):
            out.numbers(*(number for departure in departures for number in departure))
        out.numbers(*self.latest)

    def load(self, saved: Reader) -> None:
        self.open, self.ended = (
            [Departure(*row) for row in saved.floats().reshape(-1, len(Departure._fields)).tolist()]
            for _ in range(2)
        )
        self.latest = list(saved.integers())


def _undoes(departure: Departure, kind: Kind, before: Regime, after: Regime) -> bool:
    if kind == "level":
        away = before.level - departure.level
        is_same_way = departure.shift != 0 and away / departure.shift > NEARLY
        return is_same_way and abs(after.level - departure.level) < NEARLY * abs(away)
    away = before.noise - departure.noise
    is_noise = kind == "variance" and not departure.shift
    return is_noise and abs(after.noise - departure.noise) < NEARLY * abs(away)
