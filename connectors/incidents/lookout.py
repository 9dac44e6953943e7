"""Stands beside one series, and turns what its monitor says into signals for its group."""

import math
from array import array
from collections.abc import Callable, Collection
from dataclasses import replace

import cython

from connectors.alert import Alert, positions
from connectors.fleet.cadence import SECOND
from connectors.incidents import figures
from connectors.incidents.signals import UNDATED_STEP, Departure, Return, Signal
from connectors.incidents.trace import HELD_BY
from connectors.incidents.trip import Trip

if not cython.compiled:
    from connectors.fleet import Series
    from connectors.incidents.trace import Trace

LEAST_HINT = 0.45  # of the evidence for a vote
MOST_TRIPS = 100
ROUNDING = 0.01  # of a value, for a series whose usual range has no width
AHEAD, WALK_AHEAD = 48, 4  # samples that a chart's expected line is forecast for
UNKNOWN = array("d", [math.nan] * 3 * WALK_AHEAD)


class Lookout:
    """`tell` takes a group's name and a signal. `trips` are the alerts that it is not back from."""

    def __init__(
        self,
        series: Series,
        source: str,
        trace: Trace | None,
        tell: Callable[[str, Signal], None],
    ) -> None:
        self.series, self.source, self.trace, self.tell = series, source, trace, tell
        self.group, self.dated, self.time = "", True, -math.inf
        self.trips: list[Trip] = []
        self.siblings: Collection[str] = ()  # the replicas of its thing, with itself
        self.was_away, self.level = False, math.nan  # when its trips were last looked at
        self.expected, self.expected_from, self.expected_count, self.held = UNKNOWN, 0, 0, 0.0

    def see(self, time: float, value: float, alert: Alert | None) -> None:
        """The series has just been fed this sample."""
        monitor = self.series.monitor
        self.time, evidence = time, monitor.evidence()
        has_moved = monitor.is_away() != self.was_away
        if alert is not None:
            self.take(alert)
        elif evidence >= LEAST_HINT:
            self._hint()
        is_due = has_moved or monitor.level() != self.level
        self.was_away, self.level = monitor.is_away(), monitor.level()
        if alert is not None and not alert.change.is_return:
            self.level = math.nan  # a group would hear of a return at this time before the alert
        elif self.trips and is_due:
            self._follow(value)
        if self.trace is not None and value - value == 0:
            self._draw(self.trace, value, evidence, has_moved or alert is not None)

    def take(self, alert: Alert) -> None:
        monitor, change = self.series.monitor, alert.change
        move = self._departure(alert, alert.id)
        if change.kinds == ("absent",):
            ended = (each for each in self.trips if each.figure == "absent" and change.is_return)
        else:
            ended = (
                each
                for each in self.trips
                if each.is_over(monitor) or each.is_undone_by(move, change, monitor)
            )
        over = None if move.is_brief else next(ended, None)
        is_home = change.is_return or (over is not None and over.is_turned_by(move))
        if self.trace is not None:
            self.trace.note(move, is_home)
        has_landed = over and (over.figure == "absent" or self._is_usual(change.after.level, over))
        self._end(over if has_landed else None, alert.id if is_home else None, move.time)
        if not is_home:
            self.tell(self.group, move)
            if not move.is_brief:
                self.trips.append(Trip.of(move, self.group, monitor))
                del self.trips[1 : max(len(self.trips) - MOST_TRIPS, 1)]

    def retire(self, time: float) -> None:
        """A healthy replica has taken its place, and so its trouble is over."""
        self._end(self.trips[0] if self.trips else None, None, time)

    def _follow(self, value: float) -> None:
        over = [each for each in self.trips if each.is_over(self.series.monitor)]
        if over and (over[0].has_settled(self.series.monitor) or self._is_usual(value, over[0])):
            self._end(over[0], None)
        elif over:
            self.level = math.nan  # so that the next sample is looked at too

    def _is_usual(self, value: float, trip: Trip) -> bool:
        """An episode ends when most of its move is undone, but a pager must hear of all of it."""
        expected = None if trip.start else self.series.monitor.expected
        slack = ROUNDING * abs(value)
        return expected is None or expected.low - slack <= value <= expected.high + slack

    def _is_resting_level(self, level: float) -> bool:
        """Whether the series is expected there for most of its cycle, as between nightly jobs."""
        monitor = self.series.monitor
        cells = monitor.forecast_cells(monitor.period) if monitor.period else None
        if not cells:
            return False
        bands = zip(cells[1::3], cells[2::3], strict=True)
        return 2 * sum([low <= level <= high for low, high in bands]) > len(cells) / 3

    def _hint(self) -> None:
        series = self.series
        if (change := series.monitor.suspicion()) is None:
            return
        alert = series.placed(change)
        if series.is_excused is None or not series.is_excused(alert):
            self.tell(self.group, self._departure(alert, ""))

    def _end(self, trip: Trip | None, alert: str | None, time: float | None = None) -> None:
        """With it end the later moves, which were measured from where it led."""
        if trip is None:
            return
        time, at = self.time if time is None else time, self.trips.index(trip)
        self.trips, undone = self.trips[:at], self.trips[at:]
        if self.trace is not None:
            self.trace.mark(time)
        for group in dict.fromkeys([each.group for each in undone]):
            self.tell(group, Return(self.series.name, time, [each.alert for each in undone], alert))

    def _draw(self, trace: Trace, value: float, evidence: float, is_stale: bool) -> None:
        ahead = self.series.monitor.taken() - 1 - self.expected_from
        if is_stale or not 0 <= ahead < self.expected_count:
            self._look_ahead()
            ahead = 0
        at = 3 * ahead
        expected, low, high = self.expected[at], self.expected[at + 1], self.expected[at + 2]
        trace.add(self.time, value, expected, low, high, evidence, self.held)
        if ahead == self.expected_count - 1:
            self._look_ahead()

    def _look_ahead(self) -> None:
        monitor = self.series.monitor
        self.expected = monitor.forecast_cells(AHEAD) or UNKNOWN
        self.expected_from, self.expected_count = monitor.taken(), len(self.expected) // 3
        last = len(self.expected) - 1
        if self.expected[last] != self.expected[2] and not monitor.period:  # a walk or a trend
            self.expected_count = WALK_AHEAD
        held_by = (monitor.standing().held_by or "told") if monitor.is_away() else None
        self.held = HELD_BY.index("learning" if math.isnan(self.expected[0]) else held_by)

    def _departure(self, alert: Alert, name: str) -> Departure:
        is_spike = alert.change.kinds == ("spike",)  # to a pager, a move of level that is soon over
        change = replace(alert.change, kinds=("level",)) if is_spike else alert.change
        dated = self.dated and self.series.last_time is not None
        if dated:
            times = [self.time if time is None else time for time in alert.times or [None] * 4]
            pace = abs(times[0] - times[2]) / max(change.detected_at - change.earliest, 1)
            step = self.series.timeline.cadence.step / SECOND or pace or UNDATED_STEP
        else:
            times, step = [at * UNDATED_STEP for at in positions(change)], UNDATED_STEP
        times[0] = times[0] if change.kinds == ("absent",) else self.time
        change = figures.from_usual(change)
        return Departure(
            series=alert.series,
            time=times[0],
            labels=dict(self.series.labels),
            alert=name,
            start=times[1],
            earliest=times[2],
            latest=times[3],
            step=step,
            dated=dated,
            movement=figures.leading(change),
            effect=figures.effect(change),
            surprise=figures.surprise(change),
            false_alarm_interval=self.series.monitor.options.false_alarm_interval,
            percent=figures.percent(change),
            usual=figures.usual(change),
            source=self.source,
            is_brief=is_spike or not name,
            is_at_rest=bool(name) and self._is_resting_level(change.after.level),
        )
