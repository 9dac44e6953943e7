"""Each series' changes and expectations as metrics, read from the fleets at every scrape.

Nothing is kept here, so label sets come and go with their series, and a restored series shows
exactly what it showed before. The rules in configs/prometheus rely on that.
"""

import heapq
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from prometheus_client.metrics_core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from connectors.alert import Alert
from connectors.fleet import Fleet
from connectors.fleet.cadence import SECOND
from connectors.fleet.series import Series
from connectors.prometheus.fleet import QueryFleet
from connectors.prometheus.labels import metric_labels
from monitor.change import KINDS, Kind

LAST_CHANGE = {
    "timestamp_seconds": "Time of the sample that revealed the last change.",
    "start_timestamp_seconds": "Estimated start of the last change.",
    "before": "The figure that moved, before the last change.",
    "after": "The figure that moved, after the last change.",
    "size": "How far the figure moved in the last change: after minus before.",
    "level_before": "The level before the last change, if that moved the level.",
    "level_after": "The level after the last change, if that moved the level.",
}
USUAL = {
    "value": "The newest sample of a query's series.",
    "expected": "The value expected of the next sample.",
    "expected_low": "The low end of the next sample's usual range.",
    "expected_high": "The high end of the next sample's usual range.",
}
RETIRED_SECONDS, RETIRED_STEPS = 900.0, 3  # behind the rest of its fleet, by both


class _Shown(NamedTuple):
    """What one name stands for: usually one series, but one for each partition it arrives on."""

    name: str
    copies: list[Series]
    alert: Alert | None
    active: Series | None  # a copy that still gets samples
    value: float | None

    @property
    def changed_at(self) -> float:
        return time_of(self.alert)


class ChangeCollector(Collector):
    """At most `max_series` series get labels: those that changed last, then the active."""

    def __init__(self, fleets: Callable[[], Iterable[Fleet]], max_series: int) -> None:
        self._fleets, self._max_series = fleets, max_series

    def collect(self) -> Iterator[Metric]:
        everything = self._gather()
        ranked = heapq.nlargest(self._max_series + 1, everything, key=_priority)
        yield from _per_series(ranked[: self._max_series])
        yield from _usual(ranked[: self._max_series])
        yield GaugeMetricFamily(
            "changemon_overflow_series",
            "Series without metrics of their own, because of the cap.",
            max(0, len(everything) - self._max_series),
        )
        yield GaugeMetricFamily(
            "changemon_overflow_last_change_timestamp_seconds",
            "Time of the last change in any series past the cap, or 0.",
            ranked[-1].changed_at if len(ranked) > self._max_series else 0,
        )

    def _gather(self) -> list[_Shown]:
        by_name, active, values = defaultdict(list), {}, {}
        for fleet in self._fleets():
            hidden = fleet.learning if isinstance(fleet, QueryFleet) else ()
            items = list(fleet.items())  # a copy, as another thread is feeding
            watched = [(name, series) for name, series in items if name not in hidden]
            newest = min(time.time(), max((each.last_time or 0 for _, each in watched), default=0))
            for name, series in watched:
                by_name[name].append(series)
                if not _has_retired(series, newest):
                    active[name] = series
            if isinstance(fleet, QueryFleet):
                values.update(fleet.latest)
        return [
            _Shown(name, copies, _last_alert(copies), active.get(name), values.get(name))
            for name, copies in by_name.items()
        ]


def _priority(shown: _Shown) -> tuple[float, bool]:
    return shown.changed_at, shown.active is not None


def _has_retired(series: Series, newest: float) -> bool:
    patience = max(RETIRED_SECONDS, RETIRED_STEPS * series.timeline.cadence.step / SECOND)
    return newest - (series.last_time or newest) > patience


def _last_alert(copies: Iterable[Series]) -> Alert | None:
    return max((copy.last_alert for copy in copies), key=time_of)


def time_of(alert: Alert | None) -> float:
    return (alert and alert.times and alert.times.detected_at) or 0.0


def _per_series(shown: Iterable[_Shown]) -> list[Metric]:
    changes = Metric("changemon_changes", "Changes found, by their strongest kind.", "counter")
    warming = Metric("changemon_warming_up", "1 while the series is learning a regime.", "gauge")
    last_change = [
        Metric(f"changemon_last_change_{suffix}", meaning, "gauge")
        for suffix, meaning in LAST_CHANGE.items()
    ]
    for name, copies, alert, *_ in shown:
        labels = metric_labels(name, copies[0].labels)
        warming.add_sample(warming.name, labels, any(c.monitor.warming_up for c in copies))
        absent: tuple[Kind, ...] = ("absent",) if copies[0].tells_absence else ()
        for kind in dict.fromkeys(KINDS + copies[0].monitor.options.kinds + absent):
            count = sum(copy.changes[kind] for copy in copies)
            changes.add_sample(f"{changes.name}_total", labels | {"kind": kind}, count)
        if alert:
            _add_last_change(last_change, alert)
    return [changes, warming, *last_change]


def _usual(shown: Iterable[_Shown]) -> list[Metric]:
    metrics = [Metric(f"changemon_{name}", meaning, "gauge") for name, meaning in USUAL.items()]
    for each in shown:
        if each.active:
            labels = metric_labels(each.name, each.copies[0].labels)
            expected = each.active.monitor.expected or (None, None, None)
            _add(metrics, labels, (each.value, *expected))
    return metrics


def _add_last_change(metrics: list[Metric], alert: Alert) -> None:
    """Under the labels it was raised with: newer ones would make it a new alert."""
    labels = metric_labels(alert.series, alert.labels)
    moved = alert.movement
    what = {"kind": alert.change.kinds[0], "figure": moved.name, "direction": moved.direction}
    detected_at, start = alert.times[:2] if alert.times else (None, None)
    change = alert.change
    levels = (change.before.level, change.after.level) if "level" in change.kinds else (None, None)
    values = (detected_at, start, moved.before, moved.after, moved.after - moved.before, *levels)
    _add(metrics, labels | what, values)


def _add(metrics: list[Metric], labels: dict[str, str], values: Iterable[float | None]) -> None:
    for metric, value in zip(metrics, values, strict=True):
        if value is not None and (value == value or metric.name == "changemon_value"):
            metric.add_sample(metric.name, labels, value)
