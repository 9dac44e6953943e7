"""Traces `watch`'s alerts to the commit or build of their first row."""

from array import array

import numpy as np

from connectors.alert import Alert
from connectors.cli.revisions import starts, traced
from connectors.files.samples.catalogue import Catalogue
from connectors.files.table import Samples
from connectors.fleet import Fleet, Oddities
from connectors.fleet.timeline import Timeline


class Origins:
    """Remembers the line of each sample, in files that name their rows."""

    def __init__(self, catalogue: Catalogue, fleet: Fleet) -> None:
        self._catalogue = catalogue
        self._fleet = fleet
        self._series: dict[str, tuple[Timeline, array[int]]] = {}

    def note(self, samples: Samples) -> None:
        """Before the fleet is fed, and also for samples that it had from an earlier run."""
        for number, rows in samples.by_series() if self._catalogue.revisions else []:
            name = self._catalogue.names[number]
            if name not in self._series:
                self._series[name] = Timeline(Oddities()), array("q")
            timeline, lines = self._series[name]  # the timeline skips repeats, as the fleet's does
            taken = map(timeline.add, samples.times[rows].tolist(), samples.values[rows].tolist())
            lines.extend(samples.lines[rows[np.fromiter(taken, bool)]].tolist())

    def forget(self, name: str) -> None:
        self._series.pop(name, None)

    def trace(self, alert: Alert) -> Alert:
        revisions = self._catalogue.revisions.get(alert.series)
        if not revisions or alert.change.kinds == ("absent",) or alert.series not in self._fleet:
            return alert
        lines = self._series[alert.series][1]
        in_earlier_files = self._fleet[alert.series].samples - len(lines)
        rows = [sample - in_earlier_files for sample in starts(alert.change)]
        if rows[0] < 0:
            return alert
        return traced(alert, revisions, [lines[max(row, 0)] for row in rows])
