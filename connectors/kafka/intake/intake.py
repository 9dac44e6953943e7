"""Leads a partition's readings to their series: those that are wanted, counters as rates."""

import math
from typing import Any, Protocol

from connectors.formats.reading import EVERYWHERE, BadRecord, Reading
from connectors.formats.scalars import check_labels, check_name, plain_labels
from connectors.kafka.intake.config import RecordsSection
from connectors.kafka.intake.lane import Lane, Watched
from connectors.pipeline.counters import Rate
from connectors.pipeline.patterns import Patterns
from connectors.pipeline.stages import STAGES, Deltas

SUSPECT_RELABELS = 5
COUNTER_NAMES = Patterns(["*_total", "*_count", "*_sum", "*_bucket"])


class Outlet(Protocol):
    """Where samples go."""

    def watch(self, name: str) -> Watched:
        """The series of this name, begun now if it is new. May raise `BadRecord`."""

    def warn(self, kind: str, message: str) -> None: ...


class Intake:
    def __init__(self, section: RecordsSection, outlet: Outlet) -> None:
        self.outlet = outlet
        self.lanes: dict[str, Lane] = {}
        self.tags: dict[str, int] = {}  # the last offset in each snapshot that is ahead of reading
        self.changed: set[str] = set()
        self._deltas = Deltas()
        self.samples = 0
        self.excluded = 0
        self.clock = -math.inf  # only buckets keep one
        self._include, self._exclude = Patterns(section.include), Patterns(section.exclude)
        self._counters, self._format = Patterns(section.counters), section.format

    def take(self, record: Any, readings: list[Reading]) -> None:
        """A reading that is refused costs only itself, and is raised at the end."""
        lanes, tags, refusal = self.lanes, self.tags, None
        for name, time, value, labels, counter in readings:
            if tags and record.offset <= tags.get(name, -1):
                continue
            lane = lanes.get(name)
            if lane is None or (labels is not lane.labels and labels != lane.labels):
                if counter == EVERYWHERE:
                    self._add_zeros(record.offset, name, time)
                    continue
                try:
                    lane = self.lane_for(name, labels, counter)
                except BadRecord as fault:
                    refusal = fault
                    continue
                if lane is None:
                    continue
            if counter != lane.kind:  # the producer has changed its temporality
                self._restage(name, lane, counter)
            if lane.stage is not None:
                value = lane.stage.at(time, value)
            self.samples += 1
            self.changed.add(name)
            lane.feed(time, value)
        if refusal is not None:
            raise refusal

    def advance(self, clock: float) -> None:
        """Let the partition's time reach `clock`."""

    def clock_after(self, seconds: float) -> float:
        """What the clock would show after that long with no record."""
        return self.clock

    def read_as(self, name: str) -> str:
        """The name of the readings that make this series."""
        return name

    def wants(self, name: str) -> bool:
        return (not self._include or self._include.match(name)) and not self._exclude.match(name)

    def lane_for(self, name: str, labels: Any, counter: bool | str) -> Lane | None:
        """With its series' labels brought up to date. None if the series is not wanted."""
        lane = self.lanes.get(name)
        if lane is None and not self.wants(name):
            self.excluded += 1
            return None
        plain = plain_labels(labels)
        check_labels(plain)
        check_name(name)
        if lane is None:
            watched = self.outlet.watch(name)
            lane = self.lanes[name] = Lane(watched, self.new_stage(name, counter))
            lane.kind = counter
        # Labels that hold more than text could be large, or too deep to compare.
        lane.labels = labels if plain and len(plain) == len(labels) else labels and plain
        if labels is not None and plain != lane.series.labels:
            self._relabel(name, lane, plain)
        return lane

    def new_stage(self, name: str, counter: bool | str) -> Any:
        if kind := counter or self._counters.match(name):
            self._deltas.add(name, stage := STAGES[kind]())
            return stage
        if self._format == "prometheus" and COUNTER_NAMES.match(name):
            self.outlet.warn(
                "counter", f"{name} is named like a counter. List it in kafka.counters for its rate"
            )
        return None

    def stage_state(self, name: str) -> Any:
        """What a series' snapshot leaves out, as plain values."""
        stage = self.lanes[name].stage
        return stage and {type(stage).__name__.lower(): stage.state()}

    def restored_stage(self, name: str, state: Any) -> Any:
        """Raises `ValueError` if the series was made of its readings in another way than now."""
        counter = self._counters.match(name)
        if state is None and not counter:
            return None
        if state and "rate" in state and (counter or self._format == "otlp"):
            return Rate(*state["rate"])
        for kind in (state or {}).keys() & STAGES.keys():
            self._deltas.add(name, stage := STAGES[kind](*state[kind]))
            return stage
        raise ValueError("kafka.counters or kafka.buckets has changed")

    def drop(self, name: str) -> None:
        if lane := self.lanes.pop(name, None):
            self._deltas.drop(name, lane.stage)

    def _restage(self, name: str, lane: Lane, kind: bool | str) -> None:
        """A restored lane does not know its kind, and most likely has the right stage."""
        lane.kind = kind
        if type(lane.stage) is not STAGES.get(kind or self._counters.match(name), type(None)):
            self._deltas.drop(name, lane.stage)
            lane.stage = self.new_stage(name, kind)

    def _add_zeros(self, offset: int, process: str, now: float) -> None:
        for name, stage in self._deltas.of(process):
            if offset > self.tags.get(name, -1):
                self.changed.add(name)
                for time in stage.zeros(now):
                    self.samples += 1
                    self.lanes[name].feed(time, 0.0)

    def _relabel(self, name: str, lane: Lane, labels: dict[str, str]) -> None:
        lane.relabels += 1
        if lane.relabels == SUSPECT_RELABELS:
            differing = min(labels.items() ^ lane.series.labels.items())[0]
            self.outlet.warn(
                "merged",
                f"the label {differing!r} of {name} keeps changing, so several series may be"
                " merged in it. Tell them apart with kafka.fields.tags",
            )
        lane.series.labels, lane.tails_left = labels, 0  # a tail has no labels
