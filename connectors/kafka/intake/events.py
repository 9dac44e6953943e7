"""Leads a partition's raw events into buckets of time, and closed buckets to their series.

Buckets close by a clock that the records move, so a replay closes them at the same offsets.
"""

import math
from functools import lru_cache
from typing import Any

from connectors.formats.reading import BadRecord, Reading
from connectors.formats.scalars import MAX_NAME_LENGTH
from connectors.kafka.intake.buckets import Buckets
from connectors.kafka.intake.config import RecordsSection
from connectors.kafka.intake.intake import Intake, Outlet

MAX_SECONDS_AHEAD = 3600.0  # of its record's timestamp


class EventIntake(Intake):
    def __init__(self, section: RecordsSection, outlet: Outlet) -> None:
        super().__init__(section, outlet)
        assert section.buckets
        self._width, self._lateness = section.buckets.width, section.buckets.lateness
        self._statistics = section.buckets.statistics
        self._first_open = -math.inf

    def take(self, record: Any, readings: list[Reading]) -> None:
        stamp = record.timestamp / 1000 if record.timestamp >= 0 else math.inf
        latest, refusal = self.clock, None
        for name, time, value, labels, _ in readings:
            if time > stamp + MAX_SECONDS_AHEAD:
                refusal = BadRecord("bad_time", "its time is over an hour after its timestamp")
                continue
            latest = max(latest, min(time, stamp))  # so a time that is ahead makes no others late
            try:
                self._add(record.offset, name, int(time // self._width), value, labels)
            except BadRecord as fault:
                refusal = fault
        self.advance(latest)
        if refusal is not None:
            raise refusal

    def advance(self, clock: float) -> None:
        self.clock = max(self.clock, clock)
        first_open = (self.clock - self._lateness) // self._width
        if not first_open > self._first_open:  # NaN before the first event
            return
        self._first_open = first_open
        for name, lane in self.lanes.items():
            for index, value in lane.stage.close(int(first_open)):
                self.samples += 1
                self.changed.add(name)
                lane.feed(index * self._width, value)

    def clock_after(self, seconds: float) -> float:
        clock = self.clock
        if clock == -math.inf:  # an operator rewrote the offset, and the clock went with it
            reached = (lane.stage.next_to_close for lane in self.lanes.values())
            index = max((each for each in reached if each is not None), default=-math.inf)
            clock = index * self._width + self._lateness
        return clock + seconds

    def read_as(self, name: str) -> str:
        bare, brace, labels = name.partition("{")
        return f"{bare.rpartition('_')[0]}{brace}{labels}"

    def new_stage(self, name: str, counter: bool | str) -> Buckets:
        return Buckets(_statistic_of(name))

    def stage_state(self, name: str) -> Any:
        return {"width": self._width, "buckets": self.lanes[name].stage.state()}

    def restored_stage(self, name: str, state: Any) -> Buckets:
        same_width = state and state.get("width") == self._width
        if not same_width or _statistic_of(name) not in self._statistics:
            raise ValueError("kafka.buckets has changed")
        buckets = self.new_stage(name, counter=False)
        buckets.restore(state["buckets"])
        return buckets

    def _add(self, offset: int, key: str, index: int, value: float, labels: Any) -> None:
        if index < self._first_open:
            raise self._late()
        for name in _names(key[:MAX_NAME_LENGTH], self._statistics):
            if offset <= self.tags.get(name, -1):
                continue
            lane = self.lanes.get(name)
            if lane is None or labels != lane.labels:
                lane = self.lane_for(name, labels, counter=False)
            if lane is not None:
                if not lane.stage.add(index, value):
                    raise self._late()
                self.changed.add(name)

    def _late(self) -> BadRecord:
        return BadRecord("late", f"its bucket is closed: buckets.lateness is {self._lateness:g} s")


@lru_cache(1 << 15)
def _names(key: str, statistics: tuple[str, ...]) -> list[str]:
    """
    >>> _names('latency{route="/pay"}', ("count", "p99"))
    ['latency_count{route="/pay"}', 'latency_p99{route="/pay"}']
    """
    name, brace, labels = key.partition("{")
    return [f"{name}_{statistic}{brace}{labels}" for statistic in statistics]


def _statistic_of(name: str) -> str:
    return name.partition("{")[0].rpartition("_")[2]


def new_intake(section: RecordsSection, outlet: Outlet) -> Intake:
    return (EventIntake if section.buckets else Intake)(section, outlet)
