"""The incidents of some files, queries or topics: their series' lookouts, and their groups."""

import math
import threading
from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import groupby

from connectors.fleet import Series
from connectors.incidents.group import Group
from connectors.incidents.incident import Incident
from connectors.incidents.lookout import Lookout
from connectors.incidents.settings import Settings
from connectors.incidents.signals import Arrival, Departure, Signal
from connectors.incidents.trace import Traces
from connectors.incidents.turn import Turn

MOST_RECENT = 500  # ended incidents that are kept for the page


class Incidents:
    """Lookouts tell of their series in any order, and then `release` judges what they told.

    Another thread may read `recent` and the incidents in it while it holds `lock`.
    """

    def __init__(self, settings: Settings, traces: Traces | None = None) -> None:
        self.settings, self._traces = settings, traces
        self.labels: dict[str, dict[str, str]] = {}  # that all series of a source have, to route by
        self.lookouts: dict[str, Lookout] = {}
        self.groups: dict[str, Group] = {}
        self.held: list[tuple[str, Signal]] = []  # each with its group's name
        self.recent: dict[str, Incident] = {}
        self.clocks: dict[str, float] = {}  # by source
        self.lock = threading.Lock()
        self._history: list[tuple[str, Departure]] = []

    def lookout(self, series: Series, source: str) -> Lookout:
        trace = self._traces.new() if self._traces else None
        lookout = self.lookouts[series.name] = Lookout(series, source, trace, self.hold)
        return lookout

    def enrol(self, lookout: Lookout, time: float) -> None:
        """Unless it has a group, that goes by the labels which the series has now."""
        series = lookout.series
        lookout.group = lookout.group or self.settings.group_name(lookout.source, series.labels)
        self.hold(lookout.group, Arrival(series.name, time, dict(series.labels), lookout.source))

    def hold(self, group: str, signal: Signal) -> None:
        self.held.append((group, signal))

    def forget(self, names: set[str]) -> dict[str, str]:
        """They are no longer watched. Gives the group of each that had one."""
        lookouts = filter(None, [self.lookouts.pop(name, None) for name in names])
        groups = {each.series.name: each.group for each in lookouts if each.group}
        for name, group in groups.items():
            if group in self.groups:
                self.groups[group].dismiss(name)
        self.held = [
            (group, signal)
            for group, signal in self.held
            if not (isinstance(signal, Arrival) and signal.series in names)
        ]
        return groups

    def keep_only(self, sources: Collection[str]) -> list[str]:
        """Drop the groups of sources that are no longer read, and name those sources."""
        gone = {each for group in self.groups.values() for each in group.sources} - set(sources)
        with self.lock:
            groups = self.groups.items()
            self.groups = {n: g for n, g in groups if not g.sources or set(g.sources) - gone}
            self.recent = {n: i for n, i in self.recent.items() if not gone.issuperset(i.sources)}
            for group in self.groups.values():
                group.sources = [each for each in group.sources if each not in gone]
        return sorted(gone)

    def pass_over(self, source: str) -> None:
        """What its series have shown so far is history. Groups learn from it, and do not page."""
        held, self.held = self.held, []
        for group, signal in held:
            if isinstance(signal, Departure) and signal.source == source:
                self._history.append((group, signal))
            else:
                self.hold(group, signal)

    def release(self, clocks: Mapping[str, float], until: float = math.inf) -> list[Turn]:
        """The turns up to each source's time, oldest first. Signals after `until` go on waiting."""
        by_group = defaultdict(list)
        for name, signal in sorted(self.held, key=lambda pair: pair[1].time):
            if signal.time <= until:
                by_group[name].append(signal)
        self.held = [pair for pair in self.held if pair[1].time > until]
        turns: list[Turn] = []
        with self.lock:
            self.clocks = self.clocks | {s: t for s, t in clocks.items() if math.isfinite(t)}
            self._learn_history()
            for name, signals in by_group.items():
                group = self.group(name)
                for _, moment in groupby(signals, key=lambda signal: signal.time):
                    now = self.time_of(group.sources) if group.incidents else math.inf
                    turns += self._noted(group, list(group.hear(list(moment), self.settings, now)))
            for name, group in list(self.groups.items()):
                if group.incidents or group.waiting:
                    now = min(self.time_of(group.sources), until)
                    turns += self._noted(group, list(group.pass_time(now, self.settings)))
                elif not group.roster:
                    del self.groups[name]
            self._trim()
        return sorted(turns, key=lambda turn: (turn.time, turn.since, turn.id))

    def time_of(self, sources: list[str] | None = None) -> float:
        """The furthest that any of these has come, or any at all."""
        clocks = self.clocks
        known = [clocks[source] for source in sources or clocks if source in clocks]
        return max(known, default=-math.inf)

    def group(self, name: str) -> Group:
        return self.groups.get(name) or self.groups.setdefault(name, Group(name))

    def _learn_history(self) -> None:
        history, self._history = self._history, []
        for name, move in sorted(history, key=lambda pair: pair[1].time):
            pool = self.group(name).pool
            if move.time >= (pool.block_began or -math.inf) and not move.is_recovery:
                pool.add(move, self.settings)
                pool.give_away(move)

    def _noted(self, group: Group, turns: list[Turn]) -> list[Turn]:
        """Put the incidents that have paged on the page, with their moments in their charts."""
        for incident in group.incidents if turns else ():
            if incident.told:
                self.recent[incident.id] = incident
            for name, member in incident.members.items() if incident.state == "open" else ():
                lookout = None if member.alerts else self.lookouts.get(name)
                if lookout and lookout.trace and member.first.time not in lookout.trace.marks:
                    lookout.trace.mark(member.first.time)
        return turns

    def _trim(self) -> None:
        if len(self.recent) > MOST_RECENT:
            ended = [each for each in self.recent.values() if each.ended_at is not None]
            for incident in sorted(ended, key=lambda each: each.alerted_at)[:-MOST_RECENT]:
                del self.recent[incident.id]
