"""What `watch --plot` remembers of a series: every sample while few, then an envelope."""

import numpy as np

from connectors.files.table import Floats
from connectors.fleet.timeline import Oddities, Timeline
from connectors.pipeline.counters import Rate
from connectors.plots import Panel
from monitor import Change

MOST_POINTS = 200_000


class Trace:
    def __init__(self, first_sample: int, rate: Rate | None = None) -> None:
        self._rate = rate
        self._first = self._next = first_sample
        self._timeline = Timeline(Oddities())  # to leave out the repeats that the monitor did
        self._parts: list[Floats] = []  # rows of position, time and value
        self._points = 0
        self.changes: list[Change] = []

    def extend(self, times: Floats, values: Floats) -> None:
        if self._rate:
            clock = np.where(np.isnan(times), self._next + np.arange(len(times)), times)
            values = np.fromiter(map(self._rate.at, clock.tolist(), values.tolist()), float)
        taken = np.fromiter(map(self._timeline.add, times.tolist(), values.tolist()), bool)
        positions = self._next + np.arange(np.count_nonzero(taken))
        self._parts.append(np.column_stack([positions, times[taken], values[taken]]))
        self._next += len(positions)
        self._points += len(positions)
        if self._points > MOST_POINTS:
            self._thin()

    def panel(self, name: str, dated: bool) -> Panel:
        positions, times, values = np.concatenate(self._parts).T
        return Panel(name, values, self.changes, times if dated else None, positions)

    def _thin(self) -> None:
        """Keep both ends, and the lowest and highest point of each of many equal stretches."""
        points = np.concatenate(self._parts)
        width = 1 << (4 * (self._next - self._first) // MOST_POINTS).bit_length()
        stretch = (points[:, 0] - self._first) // width
        firsts = np.flatnonzero(np.diff(stretch, prepend=-1))
        extremes = [np.lexsort((sign * points[:, 2], stretch))[firsts] for sign in (1, -1)]
        self._parts = [points[np.unique(np.concatenate([[0, len(points) - 1], *extremes]))]]
        self._points = len(self._parts[0])
