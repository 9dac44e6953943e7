"""Series that are copies of one thing, such as the pods of a service."""

import math
import statistics
from collections.abc import Hashable
from functools import partial

from connectors.alert import Alert
from connectors.fleet.names import split_name
from connectors.incidents import figures
from connectors.pipeline.lane import Lane
from monitor import Change

YOUNG = 240  # samples in which a new replica may turn out to differ a little from its siblings
ALIKE = 0.1  # of the level: no difference between replicas that is smaller than this is news
SCALING = 60  # steps for which a new number of replicas can explain a move
CALM = 20  # steps without a replica coming or going, after which such a move is usual
LEEWAY = 1.15  # on the share that a number of replicas gives each


class Family:
    """A member that is new, or whose move was excused, has a time to `review_at`.

    What is usual for it was learnt while the load was `shared_among` so many.
    """

    def __init__(self) -> None:
        self.members: dict[str, Lane] = {}

    def adopt(self, lane: Lane, time: float | None) -> None:
        """One that begins at a `time` starts from the sibling that knows best what is healthy."""
        known = (each for each in self.members.values() if each.series.monitor.has_learnt)
        donors = [] if time is None else [x for x in known if x.time <= time + x.step()]
        if donors and time is not None:
            donor = max(donors, key=partial(_fitness, time))
            lane.series.inherit(donor.series, time)
            lane.review_at, lane.shared_among = donor.review_at, donor.shared_among
            if lane.review_at == math.inf and is_healthy(donor):
                lane.review_at = time + CALM * donor.step()
                lane.shared_among = self._count(donor, SCALING, time)
        self.members[lane.name] = lane
        lane.series.is_excused = partial(self._excuses, lane)

    def drop(self, lane: Lane) -> None:
        del self.members[lane.name]
        lane.series.is_excused = None

    def survivors(self, lane: Lane, by: float) -> list[Lane]:
        """The siblings that went on after it stopped, and had begun `by` that time."""
        after = lane.time + lane.step()
        return [each for each in self.members.values() if each.time > after and each.first <= by]

    def review(self, lane: Lane) -> None:
        if self._is_astir(lane, CALM):
            lane.review_at = lane.time + CALM * lane.step()
        else:
            lane.series.monitor.settle()
            lane.review_at = math.inf

    def _excuses(self, lane: Lane, alert: Alert) -> bool:
        change = alert.change
        if not change.score:  # a hint. After one sample, its siblings may not have been heard yet
            is_spike = change.index == change.detected_at
            return is_spike or self._is_astir(lane, SCALING) or _is_heir(lane)
        was_excused = lane.review_at < math.inf
        if not was_excused:
            if change.is_return or figures.usual(change) is not None:
                return False
            lane.shared_among = self._count(lane, SCALING, lane.time)
        is_excused = change.is_return or self._explains(lane, change, was_excused)
        lane.review_at = lane.time + CALM * lane.step() if is_excused else math.inf
        return is_excused

    def _explains(self, lane: Lane, change: Change, was_excused: bool) -> bool:
        """Whether it differs only as siblings do, or carries a new share of the load."""
        if "level" not in change.kinds:
            return _is_heir(lane) or self._is_astir(lane, SCALING)
        before, after = change.before.level, change.after.level
        before = change.usual if was_excused and change.usual is not None else before
        is_alike = abs(after - before) <= self._spread(lane) + ALIKE * abs(before)
        if is_alike and (was_excused or _is_heir(lane)):
            return True
        shares = [
            lane.shared_among / max(self._count(lane, ago, lane.time), 1)
            for ago in range(CALM // 2)
        ]
        if not 0 < before * min(shares) / LEEWAY <= after:
            return False
        if after < before:
            return min(shares) < 1
        # Where only rises are watched, as of latency, they are trouble whatever their cause.
        is_load = lane.series.monitor.options.direction != "up" and not _is_heir(lane)
        return is_load and max(shares) > 1 and after <= LEEWAY * max(shares) * before

    def _count(self, lane: Lane, steps_ago: int, now: float) -> int:
        step = lane.step()
        time = now - steps_ago * step
        return sum(each.first <= time <= each.time + 1.5 * step for each in self.members.values())

    def _is_astir(self, lane: Lane, steps: int) -> bool:
        """Whether a replica has come or gone within so many steps."""
        since, until = lane.time - steps * lane.step(), lane.time - 1.5 * lane.step()
        return any(since <= x.first or since <= x.time < until for x in self.members.values())

    def _spread(self, lane: Lane) -> float:
        """How far healthy siblings' levels lie from one another."""
        others = (each.series.monitor for each in self.members.values() if each is not lane)
        levels = [monitor.level() for monitor in others if not monitor.is_away()]
        if len(levels) < 2:
            return 0.0
        middle = statistics.median(levels)
        return 4 * statistics.median(abs(level - middle) for level in levels)


def is_healthy(lane: Lane) -> bool:
    return lane.review_at < math.inf or not (
        lane.series.monitor.is_away() or (lane.lookout and lane.lookout.trips)
    )


def _is_heir(lane: Lane) -> bool:
    """Whether it is young, and most of what it knows came from a sibling."""
    return lane.series.samples <= min(YOUNG, lane.series.monitor.position // 2)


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
    return is_healthy(lane), ended, lane.series.samples, lane.name
