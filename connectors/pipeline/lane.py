"""One series on its way through the pipeline."""

import math
from collections.abc import Mapping
from typing import Any, Protocol

import cython

from connectors.alert import FIRST_TIME, LAST_TIME, Alert
from connectors.fleet.cadence import SECOND
from connectors.incidents.signals import UNDATED_STEP
from connectors.pipeline.absence import Silences, resumed, stopped
from connectors.pipeline.counters import Rate

if not cython.compiled:
    from connectors.fleet import Series
    from connectors.incidents.lookout import Lookout

NEVER = -math.inf


class Owner(Protocol):
    """What a lane needs of its pipeline."""

    dated: bool
    heard: list["Lane"]
    alerts: list[tuple[int, Alert]]
    blind_until: float

    def welcome(self, lane: "Lane", time: float) -> None: ...

    def review(self, lane: "Lane") -> None: ...

    def is_outlived(self, lane: "Lane", by: float) -> bool: ...


class Lane:
    """Its samples began at `first`. The last two were at `previous` and `time`.

    Without dates, those count samples as minutes. `fresh` samples have come since the pipeline's
    last tick, and `heard_at` is the pipeline's time when it first noticed that none had.
    """

    def __init__(self, series: Series, owner: Owner, lookout: Lookout | None) -> None:
        self.name, self.series, self.owner, self.lookout = series.name, series, owner, lookout
        self.rate: Rate | None = None
        self.first = self.previous = self.time = NEVER
        self.value, self.dated = math.nan, True
        self.silences, self.short = Silences(), 0.0  # a silence that is no news to it
        self.absent_at: float | None = None
        self.fresh, self.heard_at, self.waited = 0, math.inf, 0.0
        self.review_at, self.shared_among = math.inf, 0  # see `replicas`
        self.row = 0  # of the batch, for its alerts' order
        self.left_out = 0  # changes that the pipeline has counted

    @property
    def labels(self) -> Mapping[str, str]:
        return self.series.labels

    @labels.setter
    def labels(self, labels: Mapping[str, str]) -> None:
        self.series.labels = labels

    def feed(self, time: float, value: float) -> None:
        """Take one sample, with NaN for no time or no value."""
        if self.rate is not None:
            value = self.rate.at(time if time == time else self.series.samples, value)
        self._arrive(time, value, 0)
        taken = self.series.timeline.times.count
        alert = self.series.feed(time, value)
        if alert is not None:
            self.owner.alerts.append((self.row, alert))
        if self.lookout is not None and self.series.timeline.times.count > taken:
            self.lookout.see(self.time, value, alert)
        if self.time >= self.review_at:
            self.owner.review(self)

    def feed_many(self, rows: Any, times: Any, values: Any, is_seen: bool) -> None:
        """Equally long buffers. Unless the samples `is_seen` by its lookout, they go in runs."""
        series = self.series
        if self.rate is not None or series.tells_absence or (is_seen and self.lookout is not None):
            lookout, self.lookout = self.lookout, self.lookout if is_seen else None
            for at in range(len(values)):
                self.row = rows[at]
                self.feed(times[at], values[at])
            self.lookout = lookout
            return
        for at in range(len(values)):
            self._arrive(times[at], values[at], at)
        for place, alert in series.feed_many(times, values):
            self.owner.alerts.append((rows[place], alert))

    def _arrive(self, time: float, value: float, ahead: int) -> None:
        """The sample is `ahead` of those that its series has had."""
        if not self.fresh:
            self.owner.heard.append(self)
            self.dated = self.owner.dated
            if self.lookout is not None:
                self.lookout.dated = self.dated
        self.fresh += 1
        if not (self.dated and FIRST_TIME <= time <= LAST_TIME):
            last_time = self.series.timeline.last_time
            is_timed = self.dated and last_time == last_time
            time = (
                self.time if is_timed else (self.series.timeline.times.count + ahead) * UNDATED_STEP
            )
        if self.first == NEVER:
            self.first = time
            self.owner.welcome(self, time)
        elif time - self.time > self.short or self.absent_at is not None or self.waited:
            self._end_silence(time, value)
        self.previous, self.time, self.value, self.heard_at = self.time, time, value, -NEVER

    def _end_silence(self, time: float, value: float) -> None:
        """A backlog shows a silence only at its end, and gives the same alerts then."""
        began = max(self.time, min(self.owner.blind_until, time))
        if time - began > self.patience():
            self.tell_absence()
        if self.absent_at is not None:
            self._raise(resumed(self.name, self.series.samples, max(time, self.absent_at), value))
        # A sender that works in batches is silent for longer than its times show.
        length = self.waited if self.waited > 1.5 * (time - began) else time - began
        self.silences.note(time, length, self.step())
        self.short, self.absent_at, self.waited = self.silences.longest, None, 0.0

    def close_batch(self) -> int:
        """Gives the changes that the filters have kept back since the last one."""
        self.fresh, counted = 0, self.left_out
        self.left_out = self.series.monitor.left_out()
        return max(self.left_out - counted, 0)

    def step(self) -> float:
        return self.series.timeline.cadence.step / SECOND

    def patience(self) -> float:
        return self.silences.patience(self.step(), self.time)

    def sure_time(self) -> float:
        """A leap in time is believed once another sample has followed it."""
        is_borne_out = self.time - self.previous <= 2 * max(self.short, self.step())
        return self.time if is_borne_out else min(self.time, self.previous)

    def is_overdue(self, now: float, grace: float) -> bool:
        """Silence counts on the pipeline's clock, so one that always lags behind is not silent."""
        self.heard_at = min(self.heard_at, now)
        waited = now - max(self.heard_at, self.owner.blind_until) - grace
        self.waited = waited if waited > 1.5 * self.short else 0.0
        return self.waited > 0 and min(waited, now - self.time) > self.patience()

    def tell_absence(self) -> None:
        is_regular = self.dated and self.series.timeline.cadence.regular
        if self.absent_at is None and self.series.tells_absence and is_regular:
            due = max(self.time, self.owner.blind_until) + self.patience()
            if not self.owner.is_outlived(self, due):
                self.absent_at, since = due, self.time + self.step()
                self._raise(stopped(self.name, self.series.samples, since, due, self.value))

    def _raise(self, alert: Alert) -> None:
        alert = self.series.record(alert)
        self.owner.alerts.append((self.row, alert))
        if self.lookout is not None:
            self.lookout.take(alert)

    def state(self) -> dict[str, Any]:
        """What the series' own snapshot leaves out."""
        return {
            "times": [self.first, self.previous, self.time],
            "value": self.value,
            "silences": [self.silences.longest, self.silences.told],
            "absent_at": self.absent_at,
            "excused": [self.review_at, self.shared_among],
            "rate": self.rate and self.rate.state(),
        }

    def restore(self, state: Mapping[str, Any] | None) -> None:
        """Versions that saved no such state still give its last time."""
        if state is None:
            last_time, samples = self.series.last_time, self.series.samples
            self.time = (samples - 1) * UNDATED_STEP if last_time is None else last_time
            self.previous = self.time - self.step()
            self.first = self.time - (samples - 1) * self.step()
            return
        self.first, self.previous, self.time = state["times"]
        self.value, self.absent_at = state["value"], state["absent_at"]
        self.review_at, self.shared_among = state["excused"]
        self.silences = Silences(*state["silences"])
        self.short, self.rate = self.silences.longest, state["rate"] and Rate(*state["rate"])
