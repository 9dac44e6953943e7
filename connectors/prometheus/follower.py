"""One query of the service: its history in silence, then each new sample as it comes."""

import logging
import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from connectors.alert import Alert
from connectors.alert.wording import printable
from connectors.errors import InputError
from connectors.incidents import Incidents
from connectors.incidents.pool import BLOCK_STEPS, BLOCKS
from connectors.pipeline import Pipeline, pipeline
from connectors.prometheus.client import Client
from connectors.prometheus.config import PrometheusSection, Query
from connectors.prometheus.connect import reader_for
from connectors.prometheus.failures import BadQuery
from connectors.prometheus.fleet import QueryFleet
from connectors.prometheus.reader import Batch
from connectors.source.bounded_log import BoundedLog
from connectors.source.protocol import Context

SEEN_STEPS = BLOCKS * BLOCK_STEPS  # the end of the history, for charts and for groups to learn from

log = logging.getLogger(__name__)


class Follower:
    """Feeds a query's series to a pipeline. All queries share the `fleet` and the `incidents`."""

    def __init__(
        self,
        query: Query,
        section: PrometheusSection,
        client: Client,
        fleet: QueryFleet,
        incidents: Incidents,
        context: Context,
    ) -> None:
        self.query, self.title, self.live = query, printable(query.title), False
        self._fleet, self._context, self._history = fleet, context, section.history_of(query)
        self._log = BoundedLog(log)
        self._capped = context.metrics.rejections(["series_cap"])["series_cap"]
        self.reader = reader_for(query, section, client, self._warn)
        self.pipeline = Pipeline(fleet, query.title, incidents, idle_seconds=context.idle_seconds)
        self._incidents, self._past_ends, self._probed = incidents, 0, False
        incidents.labels[query.title] = dict(query.labels)

    @property
    def is_empty(self) -> bool:
        """Whether it should return series, and has not for a while."""
        silent = self.reader.silence.lasts_at(self.reader.cursor)
        return self.live and silent and not self.query.may_be_empty

    @property
    def next_time(self) -> float:
        """The time of the first sample not yet read."""
        return (self.reader.cursor + 1) * self.reader.step

    def advance(self, now: float) -> list[Alert]:
        """Read one chunk of what there is up to `now`, and return its fresh alerts."""
        if not self._probed:
            self._probe(now)
        reader, newest = self.reader, self.reader.step_at(now)
        refused, was_empty = reader.refused_steps, self.pipeline.silent_since is not None
        batches = reader.read(newest if self.live else self._past_ends, newest)
        if reader.refused_steps > refused:
            self.pipeline.blind_until = reader.cursor * reader.step
        if batches and was_empty:
            self.pipeline.speak_again(float(min(batch.times[0] for batch in batches)))
        self._feed(batches)
        if self.is_empty and reader.silence.heard is not None:
            self.pipeline.fall_silent(*reader.silence.span())
        alerts = self.pipeline.tick(now=reader.cursor * reader.step)
        self._context.metrics.expired.inc(len(self.pipeline.take_forgotten()))
        if self.live:
            self._context.metrics.collect(self.pipeline)
            return alerts
        self._incidents.pass_over(self.query.title)
        if reader.cursor >= self._past_ends:
            self._go_live()
        return []

    def _probe(self, now: float) -> None:
        try:
            found = self.reader.probe(now)
        except BadQuery as error:
            raise InputError(f"prometheus: the query {self.title}: {error}") from None
        if not (found or self.query.may_be_empty):
            self._warn("it returns no series at present")
        self._probed, self.pipeline.grace = True, self.reader.longest_hold
        if not self.live:
            self.reader.cursor = self.reader.step_at(max(now - self._history, 0))
            self._past_ends = self.reader.step_at(now)

    def _go_live(self) -> None:
        series = [lane.series for lane in self.pipeline.lanes.values()]
        told = "%s: read the history of %d series, and passed over its changes (%d)"
        log.info(told, self.title, len(series), sum(sum(x.changes.values()) for x in series))
        for each in series:
            each.forget_alerts()
            self._fleet.learning.discard(each.name)
        self.live, self.pipeline.left_out = True, 0

    def _feed(self, batches: list[Batch]) -> None:
        if not batches:
            return
        if not self.live:
            self._fleet.learning.update(batch.series for batch in batches)
        times, values = (np.concatenate(row) for row in zip(*(b[2:] for b in batches), strict=True))
        order = np.argsort(times, kind="stable")
        rows = np.split(np.argsort(order), np.cumsum([len(batch.times) for batch in batches[:-1]]))
        parts = [
            (batch.series, batch.labels | self.query.labels, own)
            for batch, own in zip(batches, rows, strict=True)
        ]
        is_seen = self.live or self.reader.cursor > self._past_ends - SEEN_STEPS
        dropped = self.pipeline.feed(parts, times[order], values[order], is_seen)
        self._context.metrics.samples.inc(len(values) - sum(dropped.values()))
        for series, count in dropped.items():
            self._drop(series, count)
        for batch in batches if self.live else ():
            if batch.series not in dropped:
                self._fleet.latest[batch.series] = float(batch.values[-1])

    def _drop(self, series: str, samples: int) -> None:
        self._capped.inc(samples)
        self._fleet.learning.discard(series)
        self._context.dropped_at = time.monotonic() if self.live else self._context.dropped_at
        told = "%s is not watched: series.max_series (%d) is reached"
        self._log.warning("cap", told, printable(series), self._fleet.max_series)

    def _warn(self, message: str) -> None:
        log.warning("%s: %s", self.title, message)

    def state(self) -> dict[str, Any]:
        own = {"reads": self._reads, "series": sorted(self.pipeline.lanes)}
        return {**own, pipeline.KEY: self.pipeline.state(), **self.reader.state()}

    def resume(self, state: Mapping[str, Any]) -> None:
        """Go on from `state`, unless the query now asks for other samples."""
        if state["reads"] != self._reads:
            log.info("%s: the query or its step has changed, so it starts afresh", self.title)
            return
        self.reader.restore(state)
        self.pipeline.resume(state["series"], state.get(pipeline.KEY))
        self.live = True

    @property
    def _reads(self) -> list[Any]:
        return [" ".join(self.query.query.split()), self.reader.step]
