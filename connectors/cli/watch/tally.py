"""What `watch` has read, for its advice and its closing count."""

import numpy as np

from connectors.cli.console import complain, counted, remarks, say, say_if_mixed
from connectors.files.notices import listed
from connectors.files.table import Floats
from connectors.fleet import Fleet
from connectors.pipeline.counters import climbs

JUDGED_SAMPLES = 200  # of a series' first, which say whether it is a counter


class Tally:
    """The source sets the counts of what never got to a pipeline."""

    def __init__(self, fleet: Fleet) -> None:
        self.samples = self.alerts = self.unreadable = self.seen_before = 0
        self.times_may_repeat = False
        self.counter_advice: str | None = "watch its rate with --counters"
        self._fleet = fleet
        self._present: dict[str, int] = {}  # samples with a value, by series
        self._firsts: dict[str, Floats] = {}
        self._missing = self._forgotten = 0

    def note(self, name: str, values: Floats, is_counter: bool) -> None:
        earlier, finite = self._present.get(name, 0), np.isfinite(values)
        self._present[name] = earlier + (present := int(np.count_nonzero(finite)))
        self.samples += len(values)
        self._missing += len(values) - present
        if self.counter_advice and earlier < JUDGED_SAMPLES and not is_counter:
            firsts = np.append(self._firsts.get(name, []), values[finite][:JUDGED_SAMPLES])
            self._firsts[name] = firsts
            if len(firsts) >= JUDGED_SAMPLES:
                self._advise([name])

    def has(self, name: str) -> bool:
        return bool(self._present.get(name))

    def forget(self, name: str) -> None:
        if not self._forgotten:
            limit = f"{self._fleet.max_series:,}"
            complain(f"past {limit} series, those that have been silent longest are forgotten")
        self._forgotten += 1
        self._present.pop(name, None)
        self._firsts.pop(name, None)

    def sum_up(self, left_out: int) -> None:
        self._advise(list(self._firsts))
        watched = [name for name, count in self._present.items() if count]
        if short := [name for name in watched if self._is_short(name)]:
            complain(f"too short to judge yet, as a monitor first learns a series: {listed(short)}")
        odd = self._fleet.oddities
        say_if_mixed(self.samples, 0 if self.times_may_repeat else odd.repeated, odd.late)
        counts = [
            (left_out, f"change{'s' * (left_out != 1)} filtered out"),
            (self._missing, "missing"),
            (self.unreadable, "unreadable"),
            (odd.missing, "absent by the times"),
            (odd.late, "late"),
            (odd.repeated, "with a repeated time"),
            (odd.redelivered, "skipped as repeats"),
            (self.seen_before, "skipped as seen by an earlier run"),
            (self._forgotten, "series forgotten"),
        ]
        total = f"{counted(self.samples, 'sample')} of {len(watched) + self._forgotten:,} series"
        say(f"{counted(self.alerts, 'alert')} in {total}{remarks(counts)}")

    def _advise(self, names: list[str]) -> None:
        counters = [name for name in names if climbs(self._firsts.pop(name))]
        if counters and self.counter_advice:
            complain(f"{listed(counters[:1])} climbs like a counter. If so, {self.counter_advice}")
            self.counter_advice = None

    def _is_short(self, name: str) -> bool:
        series = self._fleet.get(name)
        return series is not None and series.monitor.warming_up and series.last_alert is None
