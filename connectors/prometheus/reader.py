"""Reads one query forward in time, a chunk at a time, and each point once."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from connectors.prometheus import promql
from connectors.prometheus.client import Client, Row, TooHeavy

DEFAULT_STEP = 60.0
MIN_STEP = 0.1
MAX_STEPS = 10_000_000  # of history, for one series
MAX_POINTS = 11_000  # for one series in one answer: Prometheus refuses more
CHUNK_SAMPLES = 200_000  # aimed at in one answer, all series together
MAX_WARNINGS = 100  # remembered, so as not to repeat them
CLIMB_SAMPLES = 50


class Batch(NamedTuple):
    """Consecutive samples of one series. Steps at which it had no value are left out."""

    series: str
    labels: dict[str, str]
    times: NDArray[np.float64]
    values: NDArray[np.float64]


def check_span(seconds: float, step: float) -> None:
    if step < MIN_STEP:
        raise ValueError(f"the step must be at least {MIN_STEP:g}s")
    if seconds / step > MAX_STEPS:
        raise ValueError(f"the history is over {MAX_STEPS:,} steps; shorten it or raise the step")


class Reader:
    """Points lie on whole multiples of `step`, so that every run reads the same samples.

    `cursor` is the multiple read last. It moves only when a whole chunk has arrived.
    """

    def __init__(
        self, client: Client, name: str, query: str, step: float, warn: Callable[[str], None]
    ) -> None:
        self.name, self.step, self.cursor = name, round(step, 3), 0
        self._client, self._query, self._warn = client, query, warn
        self._metric = promql.selected_metric(query)
        self._points = MAX_POINTS
        self._width = 1  # the most series seen in one answer
        self._warned: set[str] = set()

    def probe(self, time: float) -> bool:
        """Ask for one point, to learn the query's faults and size. False if it has no series."""
        time = self.step_at(time) * self.step
        rows, _ = self._client.query_range(self._query, time, time, self.step)
        self._width = max(1, len(rows))
        if counter := promql.raw_counter(self._query):
            self._warn_of_counter(f"{counter} looks like a raw counter", counter)
        return bool(rows)

    def step_at(self, time: float) -> int:
        return math.floor(time / self.step)

    def read(self, last: int) -> list[Batch]:
        """The next chunk, which ends at step `last` at the latest."""
        if last <= self.cursor:
            return []
        first = self.cursor + 1
        points = min(self._points, max(1, CHUNK_SAMPLES // self._width), last - self.cursor)
        try:
            rows = self._fetch(first, self.cursor + points)
        except TooHeavy:
            if points == 1:
                raise
            self._points = math.ceil(points / 8)
            return []
        self._points = min(MAX_POINTS, self._points + 1 + self._points // 8)
        self._width = max(self._width, len(rows))
        self.cursor += points
        batches = (self._batch(row, first) for row in rows)
        return [batch for batch in batches if len(batch.times)]

    def _fetch(self, first: int, last: int) -> list[Row]:
        query, nudge = self._query, 0.0
        if self._metric:
            # Left alone, Prometheus repeats a metric's last sample for five minutes, and a pause
            # in scraping would look like a stuck sensor. Version 2 includes both ends of a range:
            # the nudge keeps a sample that lies exactly on a step out of the next step's range.
            query, nudge = f"last_over_time({query}[{round(self.step * 1000)}ms])", 0.001
        start, end = first * self.step + nudge, last * self.step + nudge
        rows, remarks = self._client.query_range(query, start, end, self.step)
        for remark in remarks:
            self._warn_once(remark, f"Prometheus warns: {remark}")
        return rows

    def _batch(self, row: Row, first: int) -> Batch:
        if not len(row.times):
            self._warn_once("histogram", "histograms are skipped; watch their histogram_quantile()")
        elif _climbs(row.values):
            self._warn_of_counter("the values climb like a raw counter's", self._metric or "...")
        if self._metric:
            row.labels.pop("__name__", None)
        steps = np.rint(row.times / self.step)
        asked = (first <= steps) & (steps <= self.cursor)  # caching proxies widen the range
        series = promql.series_name(self.name, row.labels)
        return Batch(series, row.labels, (steps[asked] * self.step).round(3), row.values[asked])

    def _warn_of_counter(self, reason: str, metric: str) -> None:
        self._warn_once("counter", f"{reason}; if it is one, watch rate({metric}[5m]) instead")

    def _warn_once(self, topic: str, message: str) -> None:
        if topic not in self._warned:
            if len(self._warned) == MAX_WARNINGS:
                self._warned.clear()
            self._warned.add(topic)
            self._warn(message)


def _climbs(values: NDArray[np.float64]) -> bool:
    """Whether the values rise often, and fall only to start again from near zero."""
    values = values[np.isfinite(values)]
    if len(values) < CLIMB_SAMPLES or values.min() < 0:
        return False
    before, after = values[:-1], values[1:]
    falls, rises = after < before, np.count_nonzero(after > before)
    only_resets = np.all(after[falls] < before[falls] / 2)
    return bool(only_resets and rises >= CLIMB_SAMPLES / 2 * (1 + np.count_nonzero(falls)))
