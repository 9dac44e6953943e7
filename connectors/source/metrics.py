"""The service's metrics about itself. Each has a `source` label."""

import time
from collections.abc import Iterable
from dataclasses import fields
from typing import get_args

from prometheus_client import CollectorRegistry, Counter, Gauge, disable_created_metrics

from connectors.alert import ALERT_KINDS
from connectors.fleet.timeline import Oddities
from connectors.incidents.turn import Status
from connectors.pipeline import Pipeline


class ServiceMetrics:
    def __init__(self, registry: CollectorRegistry) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self.registry = registry
        self.samples = self._counter("samples", "Samples fed to a monitor.")
        self.rejected = self._counter("rejected", "Input that no monitor saw.", "reason")
        self.alerts = self._counter("alerts", "Alerts raised, by their strongest kind.", "kind")
        self.turns = self._counter("incident_turns", "Turns of incidents.", "status")
        self.oddities = self._counter("odd_times", "Late, repeated and missing times.", "kind")
        self.expired = self._counter("expired_series", "Series forgotten after falling idle.")
        self.resets = self._counter("state_resets", "Times that saved state could not be used.")
        self.filtered = self._counter("filtered_changes", "Changes that the filters left out.")
        self.failed_saves = self._counter("checkpoint_failures", "Saves that failed.")
        self.silent = Gauge(
            "changemon_input_silent",
            "1 while a whole query or topic has fallen silent, and no incident stands for that.",
            ["source", "input"],
            registry=registry,
        )
        self.series = self._gauge("series", "Series being watched.")
        self.ready = self._gauge("ready", "1 while the source is reading its input, else 0.")
        self.lag = self._gauge("lag_seconds", "How far behind its input the source is.")
        self.checkpoint_age = self._gauge(
            "checkpoint_age_seconds", "Time since the last checkpoint, or since the start."
        )
        self.checkpoint_interval = self._gauge(
            "checkpoint_interval_seconds", "The configured time between checkpoints."
        )

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"changemon_{name}", meaning, ["source", *labels], registry=self.registry)

    def _gauge(self, name: str, meaning: str) -> Gauge:
        return Gauge(f"changemon_{name}", meaning, ["source"], registry=self.registry)


class SourceMetrics:
    """One source's children of the service's metrics.

    Every counter starts at 0, because `increase()` cannot see one that first appears at 1.
    """

    def __init__(self, service: ServiceMetrics, source: str) -> None:
        self.registry = service.registry
        self.samples = service.samples.labels(source)
        self.alerts = {kind: service.alerts.labels(source, kind) for kind in ALERT_KINDS}
        self.turns = {status: service.turns.labels(source, status) for status in get_args(Status)}
        self.expired = service.expired.labels(source)
        self.resets = service.resets.labels(source)
        self.filtered = service.filtered.labels(source)
        self.failed_saves = service.failed_saves.labels(source)
        self.series = service.series.labels(source)
        self.ready = service.ready.labels(source)
        self.lag = service.lag.labels(source)
        self.checkpoint_interval = service.checkpoint_interval.labels(source)
        kinds = (field.name for field in fields(Oddities))
        self._oddities = {kind: service.oddities.labels(source, kind) for kind in kinds}
        self._service, self._source = service, source
        self.checkpointed()
        service.checkpoint_age.labels(source).set_function(lambda: time.monotonic() - self._saved)

    def rejections(self, reasons: Iterable[str]) -> dict[str, Counter]:
        """A counter for each reason the source may have to reject input."""
        return {reason: self._service.rejected.labels(self._source, reason) for reason in reasons}

    def collect(self, pipeline: Pipeline) -> None:
        """Move a pipeline's counts into the counters."""
        self.collect_oddities(pipeline.fleet.oddities)
        self.filtered.inc(pipeline.left_out)
        pipeline.left_out = 0

    def show_silence(self, name: str, is_silent: bool) -> None:
        self._service.silent.labels(self._source, name).set(is_silent)

    def collect_oddities(self, oddities: Oddities) -> None:
        """Move a fleet's counts into the counters."""
        for kind, counter in self._oddities.items():
            if count := getattr(oddities, kind):
                counter.inc(count)
                setattr(oddities, kind, 0)

    def checkpointed(self, at: float | None = None) -> None:
        """All was saved now, or `at` this reading of `time.monotonic`."""
        self._saved = time.monotonic() if at is None else at
