"""Feeds batches to pipelines, prints the alerts in the order of the input, and keeps count."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from connectors.alert import Alert
from connectors.alert.sinks import Sink
from connectors.cli.console import clear_progress, complain, say_drawn
from connectors.cli.watch.pager import Pager
from connectors.cli.watch.tally import Tally
from connectors.cli.watch.trace import Trace
from connectors.errors import InputError
from connectors.files.table import Integers, Samples
from connectors.fleet import Fleet
from connectors.fleet.periods import PeriodError
from connectors.pipeline import Pipeline
from connectors.pipeline.counters import Rate
from connectors.plots import plot_changes


class Watcher:
    """With no `sink` it prints no alert. Samples after `until` are left out.

    The source sets `dated`, `labels` and `complete`. If its series may come one after another, it
    also sets `waits`: nothing that compares their times is then judged before `finish`.
    """

    def __init__(
        self,
        fleet: Fleet,
        sink: Sink | None,
        pager: Pager | None = None,
        counters: Sequence[str] = (),
        keep_traces: bool = False,
    ) -> None:
        self.fleet, self.pager, self.tally = fleet, pager, Tally(fleet)
        self.dated, self.waits, self.until = True, False, math.inf
        self.labels: Mapping[str, Mapping[str, str]] = {}
        self.complete: Callable[[Alert], Alert] = lambda alert: alert
        self.on_forgotten: list[Callable[[str], object]] = [self.tally.forget]
        self._sink, self._counters = sink, counters
        self._pipelines: dict[str, Pipeline] = {}
        self._traces: dict[str, Trace] | None = {} if keep_traces else None

    def pipeline(self, source: str = "") -> Pipeline:
        if source not in self._pipelines:
            incidents = self.pager.incidents if self.pager else None
            self._pipelines[source] = Pipeline(self.fleet, source, incidents, self._counters)
        return self._pipelines[source]

    def feed(self, samples: Samples, names: list[str], source: str = "") -> None:
        pipeline = self.pipeline(source)
        pipeline.dated = self.dated
        chosen = ((names[series], rows) for series, rows in samples.by_series())
        parts = [(name, self._in_time(name, rows, samples)) for name, rows in chosen]
        parts = [(name, rows) for name, rows in parts if len(rows)]
        for name, rows in parts:
            self._note(pipeline, name, samples.take(rows))
        labelled = ((name, self.labels.get(name), rows) for name, rows in parts)
        try:
            has_dropped = pipeline.feed(labelled, samples.times, samples.values)
        except PeriodError as error:
            raise InputError(f"--{error}") from error
        if has_dropped:
            raise InputError(f"that makes more series than the limit of {self.fleet.max_series:,}")
        self._show(pipeline, pipeline.take_alerts() if self.waits else pipeline.tick())
        if not self.waits:
            self._release()

    def finish(self) -> None:
        """The input has ended."""
        for pipeline in self._pipelines.values():
            self._show(pipeline, pipeline.finish())
        self._release()

    @property
    def has_reported(self) -> bool:
        """Whether it has printed an alert or, in their place, opened an incident."""
        if self.pager and self.pager.output_format:
            return self.pager.turns["opened"] > 0
        return self.tally.alerts > 0

    def sum_up(self) -> None:
        self.tally.sum_up(sum(pipeline.left_out for pipeline in self._pipelines.values()))

    def plot(self, path: Path) -> None:
        traces = (self._traces or {}).items()
        panels = [trace.panel(name, self.dated) for name, trace in traces if self.tally.has(name)]
        if panels:
            say_drawn(plot_changes(panels, path, alerts=True), len(panels), path)
        else:
            complain(f"there are no new samples to draw in {path}")

    def _in_time(self, name: str, rows: Integers, samples: Samples) -> Integers:
        """Without dates, `until` is a sample's number."""
        if self.until == math.inf:
            return rows
        if self.dated:
            return rows[~(samples.times[rows] > self.until)]
        taken = self.fleet[name].samples if name in self.fleet else 0
        return rows[: max(int(self.until) + 1 - taken, 0)]

    def _note(self, pipeline: Pipeline, name: str, samples: Samples) -> None:
        is_counter = pipeline.counters.match(name)
        self.tally.note(name, samples.values, is_counter)
        if self._traces is not None:
            if name not in self._traces:
                first = self.fleet[name].samples if name in self.fleet else 0
                self._traces[name] = Trace(first, Rate() if is_counter else None)
            self._traces[name].extend(samples.times, np.asarray(samples.values))

    def _show(self, pipeline: Pipeline, alerts: list[Alert]) -> None:
        self.tally.alerts += len(alerts)
        for alert in alerts:
            if self._traces and alert.change.kinds != ("absent",) and alert.series in self._traces:
                self._traces[alert.series].changes.append(alert.change)
            if self._sink and not (self.pager and self.pager.output_format):
                clear_progress()
                self._sink.send(self.complete(alert if self.dated else replace(alert, times=None)))
        for name in pipeline.take_forgotten():
            if name not in self.fleet:
                (self._traces or {}).pop(name, None)
                for forget in self.on_forgotten:
                    forget(name)

    def _release(self) -> None:
        if self.pager:
            self.pager.release({source: each.now for source, each in self._pipelines.items()})
