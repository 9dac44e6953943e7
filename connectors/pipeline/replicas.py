"""Series that are copies of one thing, such as the pods of a service."""

import math
import statistics
from collections.abc import Hashable
from functools import partial

from connectors.alert import Alert
from connectors.fleet.names import split_name
from connectors.incidents import figures
from connectors.pipeline.lane import Lane

YOUNG = 240  # samples in which a new replica may turn out to differ a little from its siblings
ALIKE = 0.1  # of the level: no difference between replicas that is smaller than this is news
SCALING = 60  # steps for which a new number of replicas can explain a move
LEEWAY = 1.15  # on the share that such a number gives each


class Family:
    def __init__(self) -> None:
        self.members: dict[str, Lane] = {}
        self._shared_among: dict[str, tuple[float, float]] = {}  # when, and how many, by member

    def adopt(self, lane: Lane, time: float | None) -> None:
        """One that begins at a `time` starts from the sibling that knows best what is healthy."""
        known = (each for each in self.members.values() if each.series.monitor.has_learnt)
        donors = [] if time is None else [x for x in known if x.time <= time + x.step()]
        if donors and time is not None:
            donor = max(donors, key=partial(_fitness, time))
            lane.series.inherit(donor.series, time)
            if donor.name in self._shared_among:
                self._shared_among[lane.name] = self._shared_among[donor.name]
        self.members[lane.name] = lane
        lane.series.is_excused = partial(self._excuses, lane)

    def drop(self, lane: Lane) -> None:
        del self.members[lane.name]
        self._shared_among.pop(lane.name, None)
        lane.series.is_excused = None

    def survivors(self, lane: Lane, by: float) -> list[Lane]:
        """The siblings that went on after it stopped, and had begun `by` that time."""
        after = lane.time + lane.step()
        return [each for each in self.members.values() if each.time > after and each.first <= by]

    def _excuses(self, lane: Lane, alert: Alert) -> bool:
        change = alert.change
        is_hint, is_young = not change.score, lane.series.samples <= YOUNG
        if change.is_return or figures.usual(change) is not None:
            return False
        if is_hint and change.index == change.detected_at:
            return True  # its siblings may not have been heard yet
        is_heir = is_young and lane.series.monitor.position > 2 * lane.series.samples
        if "level" not in change.kinds:
            return is_heir or self._count(lane, 0) != self._count(lane, SCALING)
        before, after = change.before.level, change.after.level
        if is_heir and abs(after - before) <= self._spread(lane) + ALIKE * abs(before):
            return True
        return min(before, after) > 0 and self._is_shared_out(lane, after / before, is_hint)

    def _is_shared_out(self, lane: Lane, ratio: float, is_hint: bool) -> bool:
        """Whether the load is as it was, but lies on more or fewer replicas."""
        when, before = self._shared_among.get(lane.name, (-math.inf, 0.0))
        if lane.time - when > SCALING * lane.step():
            before = self._count(lane, min(SCALING, lane.series.monitor.position))
        shares = [before / max(self._count(lane, ago), 1) for ago in range(4)]
        if ratio < 1:
            is_explained = 0 < min(shares) < 1 and ratio * LEEWAY >= min(shares)
        else:  # where only rises are watched, as of latency, they are trouble whatever their cause
            is_load = lane.series.monitor.options.direction != "up"
            is_explained = is_load and max(shares) > 1 and ratio <= LEEWAY * max(shares)
        if is_explained and not is_hint:
            self._shared_among[lane.name] = lane.time, before / ratio
        return is_explained

    def _count(self, lane: Lane, steps_ago: int) -> int:
        step = lane.step()
        time = lane.time - steps_ago * step
        return sum(each.first <= time <= each.time + 1.5 * step for each in self.members.values())

    def _spread(self, lane: Lane) -> float:
        """How far healthy siblings' levels lie from one another."""
        others = (each.series.monitor for each in self.members.values() if each is not lane)
        levels = [monitor.level() for monitor in others if not monitor.is_away()]
        if len(levels) < 2:
            return 0.0
        middle = statistics.median(levels)
        return 4 * statistics.median(abs(level - middle) for level in levels)


def family_key(lane: Lane) -> Hashable | None:
    """What is left of a series' name and labels without its replica labels, if it has any."""
    if not (wanted := {label.casefold() for label in lane.series.replica_labels}):
        return None
    measure, labels = split_name(lane.name)
    is_named_apart, labels = bool(labels), labels | dict(lane.labels)
    own = [label for label in labels if label.casefold() in wanted]
    for label in own:
        value = labels.pop(label)
        measure = measure if is_named_apart else _without(measure, value)
    return (measure, *sorted(labels.items())) if own else None


def _without(name: str, value: str) -> str:
    """A table's series is called after its keys, as in `checkout/pod-1/latency`."""
    padded = f"/{name}/"
    return padded.replace(f"/{value}/" if f"/{value}/" in padded else value, "//", 1)


def _fitness(time: float, lane: Lane) -> tuple[bool, float, int, str]:
    """Healthy before away, living before ended, and old before young."""
    ended = min(lane.time + 2 * lane.step(), time)
    return not lane.series.monitor.is_away(), ended, lane.series.samples, lane.name
