"""The one way from samples to alerts and signals. It does no I/O, and reads no wall clock."""

import heapq
import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from connectors.alert import Alert
from connectors.fleet import Fleet, FleetFull
from connectors.incidents import Incidents
from connectors.incidents.signals import Departure, Return
from connectors.pipeline.absence import resumed, stopped
from connectors.pipeline.clock import Clock
from connectors.pipeline.counters import Rate
from connectors.pipeline.lane import Lane
from connectors.pipeline.patterns import Patterns
from connectors.pipeline.replicas import Family, family_key, is_healthy
from monitor.options import STANDARD_INTERVAL

Floats = NDArray[np.float64]

KEY = "pipeline 1"  # of its state, among other things in a file
SWEEP_SECONDS = 30.0  # at most, on its own clock, between two looks at every series


class Pipeline:
    """Of one file, query or partition: its `source`. Several may share a fleet and incidents.

    Feed it, by batch or through a `lane`, and then `tick` for the alerts. Series that are silent
    for `idle_seconds` are forgotten, and `take_forgotten` names them.

    A source sets `dated` if its times are no dates, `grace` to the seconds for which it may hold a
    sample back, and `blind_until` to the end of a stretch that it could not read. If siblings may
    be in other pipelines, it clears `has_all_replicas`. One that `is_endless` would rather forget
    the longest silent series than refuse a new one.
    """

    def __init__(
        self,
        fleet: Fleet,
        source: str = "",
        incidents: Incidents | None = None,
        counters: Sequence[str] = (),
        idle_seconds: float = math.inf,
    ) -> None:
        self.fleet, self.source, self.incidents = fleet, source, incidents
        self.counters, self.idle_seconds = Patterns(counters), idle_seconds
        self.dated, self.has_all_replicas, self.is_endless = True, True, False
        self.grace, self.blind_until = 0.0, -math.inf
        self.lanes: dict[str, Lane] = {}
        self.clock, self.now = Clock(), -math.inf
        self.heard: list[Lane] = []
        self.alerts: list[tuple[int, Alert]] = []  # each with its row of the batch
        self.left_out = 0  # changes that the filters kept back
        self.silent_since: float | None = None  # while the whole source is
        self._forgotten: dict[str, str] = {}
        self._families: dict[Hashable, Family] = {}
        self._family_of: dict[str, Hashable] = {}
        self._swept_at = self._crowded_at = -math.inf
        self._unswept = 0

    def lane(self, name: str) -> Lane:
        """That of a series, which is begun now if it is new. May raise `FleetFull`."""
        if (lane := self.lanes.get(name)) is None:
            if name not in self.fleet and len(self.fleet) >= self.fleet.max_series:
                self.make_room()
                if self.is_endless and len(self.fleet) >= self.fleet.max_series:
                    self._forget_oldest()
            series = self.fleet.watch(name)
            lookout = self.incidents.lookout(series, self.source) if self.incidents else None
            lane = self.lanes[name] = Lane(series, self, lookout)
            lane.rate = Rate() if self.counters.match(name) else None
        return lane

    def feed(
        self,
        parts: Iterable[tuple[str, Mapping[str, str] | None, NDArray[np.int64]]],
        times: Floats,
        values: Floats,
        is_seen: bool = True,
    ) -> dict[str, int]:
        """A batch, with each series' name, labels and rows. Gives the samples that had no room.

        History that need not be `is_seen` by incidents or charts takes a quicker way.
        """
        dropped, in_order = {}, []
        for name, labels, rows in parts:
            try:
                lane = self.lane(name)
            except FleetFull:
                dropped[name] = len(rows)
                continue
            if labels is not None:
                lane.labels = labels
            if lane.series.replica_labels and (name in self._family_of or family_key(lane)):
                in_order += [(row, lane) for row in rows.tolist()]  # siblings look at one another
            else:
                lane.feed_many(rows.astype(np.longlong), times[rows], values[rows], is_seen)
        in_order.sort(key=lambda pair: pair[0])
        for row, lane in in_order:
            lane.row = row
            lane.feed(times[row], values[row])
        return dropped

    def tick(self, quiet: float = 0.0, now: float | None = None) -> list[Alert]:
        """Let time pass, and give the alerts so far, in the order of their samples.

        The source has surely had no sample for `quiet` seconds, or knows that it is `now`.
        """
        self._hear()
        self.now = self.clock.time + quiet if now is None else now
        has_waited = abs(self.now - self._swept_at) >= min(SWEEP_SECONDS, self.idle_seconds)
        is_due = has_waited or self._unswept >= len(self.lanes)
        if is_due and self.now > -math.inf and self.now != self._swept_at:
            self._sweep()
        return self.take_alerts()

    def finish(self) -> list[Alert]:
        """The input has ended, and so all that is missing from it is known."""
        self._hear()
        lanes = [lane for lane in self.lanes.values() if lane.time > -math.inf]
        if lanes and self.clock.time == -math.inf:
            self.clock.set_by(lanes, trusts_all=True)
        self.now = self.clock.time
        for lane in sorted(lanes, key=lambda lane: lane.first):  # as far as they follow on
            if lane.first <= self.now + lane.patience():
                self.now = max(self.now, lane.sure_time())
        for lane in lanes:
            if self.now - lane.time > lane.patience() + self.grace:
                self._find_stopped(lane)
        return self.take_alerts()

    def take_alerts(self) -> list[Alert]:
        """As `tick`, but no time passes. For an input whose series may come one after another."""
        self._hear()
        alerts, self.alerts = self.alerts, []
        return [alert for _, alert in sorted(alerts, key=lambda pair: pair[0])]

    def take_forgotten(self) -> dict[str, str]:
        """The series forgotten since the last call, each with its group if it had one."""
        forgotten, self._forgotten = self._forgotten, {}
        return forgotten

    def make_room(self) -> None:
        """A series that has stopped, and is in no trouble, gives way to one that is live."""
        self._hear()
        if (now := max(self.now, self.clock.time)) == self._crowded_at or not self.dated:
            return
        self.now = self._crowded_at = now
        self.forget(
            lane.name
            for lane in self.lanes.values()
            if now - lane.patience() > lane.time > -math.inf and self._may_go(lane)
        )

    def forget(self, names: Iterable[str]) -> None:
        gone = set(names)
        groups = self.incidents.forget(gone) if self.incidents and gone else {}
        for name in sorted(gone):
            lane = self.lanes.pop(name)
            self.fleet.drop(name)
            self._forgotten[name] = groups.get(name, "")
            if (key := self._family_of.pop(name, None)) is not None:
                self._families[key].drop(lane)
                if not self._families[key].members:
                    del self._families[key]

    def fall_silent(self, since: float, time: float) -> None:
        """The whole source has had no sample `since` a time. That is an outage in any case."""
        if self.silent_since is None:
            self.silent_since = since
            self._tell_of_source(stopped(self.source, int(since), since, time, math.nan), time)

    def speak_again(self, time: float) -> None:
        if self.silent_since is not None:
            self._tell_of_source(resumed(self.source, int(self.silent_since), time, 0.0), time)
            self.silent_since = None

    def restore(self, name: str, state: Mapping[str, Any] | None, group: str = "") -> Lane:
        """Go on with a series that its fleet has restored. `state` is from `Lane.state`."""
        lane = self.lane(name)
        lane.restore(state)
        if lane.lookout:
            lane.lookout.group, lane.lookout.time = group, lane.time
        if lane.first > -math.inf:
            self._enrol(lane, lane.time, is_new=False)
        return lane

    def set_clock(self) -> None:
        """Until samples come, go by the series that were restored."""
        self._hear()
        self.clock.set_by(self.lanes.values())

    def state(self) -> dict[str, Any]:
        """What its fleet's snapshots and its incidents leave out."""
        lanes = {name: lane.state() for name, lane in self.lanes.items()}
        return {"lanes": lanes, "silent_since": self.silent_since}

    def resume(self, names: Iterable[str], state: Mapping[str, Any] | None) -> list[str]:
        """Go on from `state`. Gives the series that begin again, as `counters` has changed."""
        lanes, changed = (state or {}).get("lanes", {}), []
        self.silent_since = (state or {}).get("silent_since")
        for name in list(names):
            if bool(lanes.get(name, {}).get("rate")) == self.counters.match(name):
                self.restore(name, lanes.get(name))
            else:
                self.fleet.drop(name)
                changed.append(name)
        return changed

    def welcome(self, lane: Lane, time: float) -> None:
        self._enrol(lane, time, is_new=True)

    def review(self, lane: Lane) -> None:
        if family := self.family(lane.name):
            family.review(lane)

    def is_outlived(self, lane: Lane, by: float) -> bool:
        """A replica that stops is no outage while others go on."""
        family = self.family(lane.name)
        return family is not None and (not self.has_all_replicas or any(family.survivors(lane, by)))

    def family(self, name: str) -> Family | None:
        return self._families.get(self._family_of.get(name))

    def _enrol(self, lane: Lane, time: float, is_new: bool) -> None:
        if (key := family_key(lane)) is not None:
            self._family_of[lane.name] = key
            family = self._families.setdefault(key, Family())
            family.adopt(lane, time if is_new else None)
            if lane.lookout:
                lane.lookout.siblings = family.members
        if self.incidents and lane.lookout:
            self.incidents.enrol(lane.lookout, time)

    def _forget_oldest(self) -> None:
        begun = (lane for lane in self.lanes.values() if lane.time > -math.inf)
        oldest = heapq.nsmallest(len(self.lanes) // 10 + 1, begun, key=lambda lane: lane.time)
        self.forget(lane.name for lane in oldest)

    def _hear(self) -> None:
        heard, self.heard = self.heard, []
        if heard:
            self.clock.hear(heard)
        for lane in heard:
            self._unswept += lane.fresh
            self.left_out += lane.close_batch()

    def _sweep(self) -> None:
        now, idle = self.now, []
        self._swept_at, self._unswept = now, 0
        for lane in self.lanes.values():
            if lane.is_overdue(now, self.grace):
                self._find_stopped(lane)
            if now - self.idle_seconds > lane.time > -math.inf:
                idle.append(lane.name)
        self.forget(name for name in idle if self._may_go(self.lanes[name]))

    def _find_stopped(self, lane: Lane) -> None:
        lane.row = 2**62
        lane.tell_absence()
        if not (lane.lookout and lane.lookout.trips and (family := self.family(lane.name))):
            return
        healthy = list(filter(is_healthy, family.survivors(lane, self.now)))
        if healthy or not self.has_all_replicas:
            began = min((each.first for each in healthy), default=lane.time)
            lane.lookout.retire(min(max(lane.time, began) + lane.patience(), self.now))

    def _may_go(self, lane: Lane) -> bool:
        """An incident waits for one that has fallen silent to come back."""
        if lane.series.tells_absence or (lane.lookout and lane.lookout.trips):
            self._find_stopped(lane)
        is_awaited = lane.absent_at is not None or (lane.lookout and lane.lookout.trips)
        return not is_awaited or self.now - lane.time > self.idle_seconds

    def _tell_of_source(self, alert: Alert, time: float) -> None:
        self.alerts.append((2**62, alert))
        if not self.incidents:
            return
        group, since = self.incidents.settings.group_name(self.source, {}), self.silent_since or 0.0
        first = stopped(self.source, int(since), since, time, math.nan)
        if alert.change.is_return:
            self.incidents.hold(group, Return(self.source, time, [first.id], alert.id))
            return
        step = min((lane.step() for lane in self.lanes.values() if lane.step()), default=60.0)
        place, figures = (since, since, since, step, True), (100.0, 1.0, STANDARD_INTERVAL)
        moved = alert.movement
        move = Departure(
            self.source, time, {}, alert.id, *place, moved, *figures, source=self.source
        )
        self.incidents.hold(group, move)
