"""What a page can draw of a series, in bounded memory: fine near now and near its changes."""

import threading
from typing import Any
from weakref import WeakSet

import numpy as np
from numpy.typing import NDArray

from connectors.incidents.signals import Departure

Rows = NDArray[np.float64]
# A row's cells. `SERIAL` counts the samples, so that what was thinned out can be told from a gap.
TIME, VALUE, EXPECTED, LOW, HIGH, EVIDENCE, HELD, SERIAL = range(8)
COLUMNS = 8
HELD_BY = (None, "learning", "filter", "routine", "told")  # as `HELD` numbers them

MARGIN, NEWEST = 300, 180  # the most samples kept on each side of a change, and at the end
ALL_POINTS = 1_000_000
FEWEST_POINTS, MOST_POINTS = 125, 4000
MOST_ALERTS = 200


class Traces:
    """Hands out at most `most` traces at a time, which grow coarser as they grow many."""

    def __init__(self, most: int, points: int = MOST_POINTS) -> None:
        self._most, self._points = most, points
        self._given: WeakSet[Trace] = WeakSet()
        self._lock = threading.Lock()

    def new(self) -> "Trace | None":
        with self._lock:
            if len(self._given) >= self._most:
                return None
            if self._points * len(self._given) > ALL_POINTS and self._points > FEWEST_POINTS:
                self._points //= 2
                for trace in self._given:
                    trace.points = self._points
            self._given.add(trace := Trace(self._points))
            return trace


class Trace:
    """Keeps from `points` to twice as many samples. Something happened at each of its `marks`."""

    def __init__(self, points: int) -> None:
        self.points = points
        self.alerts: list[tuple[Departure, bool]] = []  # and whether each is a return
        self.marks: list[float] = []
        self.serial, self.width = 0.0, COLUMNS
        self.cells, self.filled = np.empty(0), 0

    def add(
        self,
        time: float,
        value: float,
        expected: float,
        low: float,
        high: float,
        evidence: float,
        held: float,
    ) -> None:
        if self.filled == len(self.cells):
            is_full = self.filled >= 2 * COLUMNS * self.points
            self.refill(self.rows(self.points if is_full else self.filled))
        at, self.serial = self.filled, self.serial + 1
        self.cells[at], self.cells[at + 1], self.cells[at + 2] = time, value, expected
        self.cells[at + 3], self.cells[at + 4], self.cells[at + 5] = low, high, evidence
        self.cells[at + 6], self.cells[at + 7], self.filled = held, self.serial, at + self.width

    def note(self, alert: Departure, is_return: bool) -> None:
        self.alerts = _last([*self.alerts, (alert, is_return)], min(MOST_ALERTS, self.points // 10))
        self.mark(alert.start, alert.time)

    def mark(self, *times: float) -> None:
        self.marks = _last([*self.marks, *times], 2 * MOST_ALERTS)

    def refill(self, rows: Rows) -> None:
        cells = np.empty(COLUMNS * max(2 * min(len(rows), self.points), len(rows) + 16))
        cells[: rows.size] = rows.ravel()
        self.cells, self.filled = cells, rows.size
        self.serial = max(self.serial, float(rows[:, SERIAL].max(initial=0)))

    def rows(self, points: int) -> Rows:
        """At most `points` samples, oldest first. Safe while another thread adds."""
        cells, filled = self.cells, self.filled
        rows = np.array(cells[:filled]).reshape(-1, COLUMNS)
        if np.any(rows[1:, TIME] < rows[: len(rows) - 1, TIME]):
            rows = rows[np.argsort(rows[:, TIME], kind="stable")]
        return rows if len(rows) <= points else rows[_kept(rows, points, self.marks)]


def _last(items: list[Any], count: int) -> list[Any]:
    return items[max(len(items) - count, 0) :]


def _kept(rows: Rows, points: int, marks: list[float]) -> NDArray[np.bool_]:
    """The newest, those nearest to a mark, and the lowest and highest of each other stretch."""
    times, keep = rows[:, TIME], np.zeros(len(rows), bool)
    keep[0] = keep[len(rows) - min(points // 4, NEWEST) :] = True
    if marks:
        places, serials = np.sort(times.searchsorted(marks)).clip(0, len(rows) - 1), rows[:, SERIAL]
        nearest = places[
            ((places[1:] + places[: len(marks) - 1]) / 2).searchsorted(np.arange(len(rows)))
        ]
        apart = np.where(keep, np.inf, abs(serials - serials[nearest]))
        closest = np.argsort(apart, kind="stable")[: 3 * points // 4 - int(keep.sum())]
        keep[closest[apart[closest] <= MARGIN]] = True
    edges = np.linspace(times[0], times[len(rows) - 1], (points - int(keep.sum())) // 2, False)
    starts = np.unique(times.searchsorted(edges))
    sizes, values = np.diff(starts, append=len(rows)), rows[:, VALUE]
    for pick in (np.minimum, np.maximum):
        places = np.flatnonzero(values == np.repeat(pick.reduceat(values, starts), sizes))
        keep[places[places.searchsorted(starts)]] = True
    return keep
