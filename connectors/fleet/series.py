"""One watched series: its monitor, its timeline and what it has reported."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import cython

from connectors.alert import ALERT_KINDS, LAST_TIME, Alert, positions
from connectors.alert.wording import printable
from connectors.fleet.cadence import SECOND
from connectors.fleet.options import split_options
from connectors.fleet.periods import PeriodError, samples_a_day, samples_in
from connectors.fleet.timeline import Oddities, Timeline
from monitor.change import Change

if not cython.compiled:
    from monitor import Monitor

# A period given as a duration is refused after this many samples without ...
WAIT_FOR_TIMES = 16
WAIT_FOR_CADENCE = 400

SHORTEST_RUN = 32  # samples that are worth a call of `update_many`


class Series:
    """Feeds a monitor, filling gaps in the times, and turns its changes into alerts.

    An alert for which `is_excused` holds is not raised.
    """

    def __init__(
        self,
        name: str,
        options: Mapping[str, Any],
        oddities: Oddities,
        on_period_error: Callable[[PeriodError], None],
        monitor: Monitor | None = None,
    ) -> None:
        self.name = name
        self.options, self.duration, self.tells_absence, self.replica_labels = split_options(
            options
        )
        self.is_excused: Callable[[Alert], bool] | None = None
        self.on_period_error = on_period_error
        self.monitor = Monitor(**self.options) if monitor is None else monitor
        self.timeline = Timeline(oddities)
        self.waiting: float | None = None  # a value whose place the next time will settle
        self.fitted_step = 0.0  # the cadence that durations were last turned into samples by
        self.labels: Mapping[str, str] = {}
        self.forget_alerts()

    def forget_alerts(self) -> None:
        """Go on as if it had never reported a change."""
        self.last_alert: Alert | None = None
        self.changes = dict.fromkeys(ALERT_KINDS, 0)  # counted by their strongest kind

    @property
    def samples(self) -> int:
        """How many samples it has taken."""
        return self.timeline.times.count

    @property
    def last_time(self) -> float | None:
        """The time of the last sample that had one."""
        return None if math.isnan(self.timeline.last_time) else self.timeline.last_time / SECOND

    def feed(self, time: float, value: float) -> Alert | None:
        """Take one sample, with NaN for no time or no value."""
        if not self.timeline.add(time, value):
            return None
        if self.timeline.cadence.step != self.fitted_step:
            self.apply_options()
        elif self.duration is not None and not self.fitted_step:
            self._await_cadence()
        alert = None if self.waiting is None else self._release()
        if alert is not None or self.timeline.may_follow_gap():  # at most one alert a call
            self.waiting = value
            return alert
        change = self.monitor.update(value)
        return None if change is None else self._report(change)

    def feed_many(self, times: Any, values: Any) -> list[tuple[int, Alert]]:
        """Take two equally long buffers of doubles. Each alert comes with its place in them."""
        alerts: list[tuple[int, Alert]] = []
        start = 0
        while start < len(values):
            stop = start + (self.timeline.steady_run(times, start) if self._is_settled() else 0)
            if stop - start >= SHORTEST_RUN:
                self._feed_run(times, values, start, stop, alerts)
            else:
                stop = max(stop, start + 1)
                for at in range(start, stop):
                    if (alert := self.feed(times[at], values[at])) is not None:
                        alerts.append((at, alert))
            start = stop
        return alerts

    def inherit(self, sibling: "Series", time: float) -> None:
        """Begin at `time` with all that a sibling has learnt."""
        self.monitor = Monitor.from_bytes(sibling.monitor.to_bytes())
        cadence, last_time = sibling.timeline.cadence, sibling.last_time
        if cadence.step and last_time is not None and last_time < time <= LAST_TIME:
            self.monitor.skip(max(round((time - last_time) * SECOND / cadence.step) - 1, 0))
        self.timeline.take_over(cadence, self.monitor.position)
        self.apply_options()

    def record(self, alert: Alert) -> Alert:
        """Count an alert as this series' latest."""
        self.last_alert = replace(alert, labels=self.labels)
        self.changes[alert.change.kinds[0]] += 1
        return self.last_alert

    def placed(self, change: Change) -> Alert:
        """A change of its monitor, with samples for its positions, and with their times."""
        samples = [max(self.timeline.sample_at(position), 0) for position in positions(change)]
        detected_at, index, earliest, latest = samples
        change = replace(
            change, detected_at=detected_at, index=index, earliest=earliest, latest=latest
        )
        times = {sample: self.timeline.seconds_at(sample) for sample in samples}
        return Alert.at_times(self.name, change, times)

    def _is_settled(self) -> bool:
        """Whether samples that come on time need nothing but the monitor."""
        if self.waiting is not None or self.is_excused is not None:
            return False
        is_fitted = self.timeline.cadence.step == self.fitted_step
        return is_fitted and (self.duration is None or self.fitted_step > 0)

    def _feed_run(self, times: Any, values: Any, start: int, stop: int, alerts: list[Any]) -> None:
        """The timeline follows alert by alert, as it keeps only the latest times."""
        offset = start - self.monitor.position
        for change in [*self.monitor.update_many(values[start:stop]), None]:
            end = stop if change is None else change.detected_at + offset + 1
            for at in range(start, end):
                self.timeline.add(times[at], values[at])
            if change is not None:
                alerts.append((end - 1, self._report(change)))
            start = end

    def _release(self) -> Alert | None:
        if self.timeline.gap:
            self.timeline.note_gap(self.monitor.position, self.timeline.gap)
            self.monitor.skip(self.timeline.gap)
        change, self.waiting = self.monitor.update(self.waiting), None
        return None if change is None else self._report(change)

    def _report(self, change: Change) -> Alert | None:
        alert = self.placed(change)
        is_excused = self.is_excused is not None and self.is_excused(alert)
        return None if is_excused else self.record(alert)

    def _await_cadence(self) -> None:
        if self.samples == WAIT_FOR_TIMES and self.last_time is None:
            self._refuse_period("its samples have no times")
        elif self.samples == WAIT_FOR_CADENCE and self.last_time is not None:
            self._refuse_period("its times are not evenly spaced")

    def apply_options(self) -> None:
        """Give the monitor the options, with a day and a duration in samples once it can."""
        self.fitted_step = self.timeline.cadence.step
        options = self.options
        if self.duration is not None and self.fitted_step:
            try:
                options = options | {"period": samples_in(self.duration, self.fitted_step / SECOND)}
            except PeriodError as error:
                self._refuse_period(str(error))
        self.monitor.reconfigure(**options)
        self.monitor.set_day(samples_a_day(self.fitted_step / SECOND), self.timeline.ahead)

    def _refuse_period(self, reason: str) -> None:
        message = f"period {self.duration} does not fit {printable(self.name)}: {reason}"
        self.on_period_error(PeriodError(f"{message}. Give the period in samples, or leave it out"))
