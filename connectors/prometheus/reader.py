"""Reads one query forward in time, a chunk at a time, and each point once."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from connectors.alert.wording import iso_time
from connectors.formats.naming import series_name
from connectors.prometheus import promql
from connectors.prometheus.advice import Advice
from connectors.prometheus.bad_steps import BadSteps
from connectors.prometheus.cleaning.cleaner import Cleaner, Stretch
from connectors.prometheus.cleaning.edges import Fading
from connectors.prometheus.client import Client, Row
from connectors.prometheus.failures import BadQuery, PrometheusError, Refused, Unexplained
from connectors.prometheus.silence import Silence

DEFAULT_STEP = 60.0
MIN_STEP = 0.1
MAX_STEPS = 10_000_000  # of history, for one series
MAX_POINTS = 11_000  # for one series in one answer: Prometheus refuses more
CHUNK_SAMPLES = 200_000  # aimed at in one answer, all series together
BEFORE_ALL_DATA = 86_400.0
SHORTEST_RATE_STEPS = 2  # the range that holds the two samples a rate needs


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


def default_history(step: float) -> float:
    """Four weeks, since a weekly cycle takes three to learn."""
    return min(28 * 86_400.0, math.floor(MAX_STEPS * step))


class Reader:
    """Points lie on whole multiples of `step`, so that every run reads the same samples.

    `cursor` is the multiple read last. It moves only when a whole chunk has arrived, or past
    steps that are refused, which `refused_steps` counts.
    """

    def __init__(
        self,
        client: Client,
        name: str,
        query: str,
        step: float,
        warn: Callable[[str], None],
        may_be_empty: bool = False,
    ) -> None:
        self.name, self.step, self.cursor = name, round(step, 3), 0
        self.refused_steps = 0
        self._client, self._query, self._warn = client, query, warn
        self._selector = promql.selector(query)
        self.cleaner = Cleaner(None)
        self._set_ranges({text: seconds or 0.0 for text, seconds in promql.ranges(query).items()})
        self.silence = Silence(self.step, (lambda _: None) if may_be_empty else warn)
        self._advice = Advice(query, warn)
        self._points = MAX_POINTS
        self._width = 1  # the most series seen in one answer
        self._answered = False
        self._bad: tuple[BadSteps, Refused] | None = None

    def probe(self, time: float) -> bool:
        """Ask for one point, to learn the query's faults and size. False if it has no series."""
        self._advice.on_query()
        self._measure_ranges(self.step_at(time) * self.step)
        try:
            rows = self._ask_once(self._query, self.step_at(time) * self.step)
        except BadQuery:
            raise
        except Refused as error:
            # Where there is no data, only the query itself can be at fault.
            nowhere = self.step_at(BEFORE_ALL_DATA)
            if isinstance(error, Unexplained) and isinstance(self._refusal(nowhere), Unexplained):
                raise BadQuery(str(error)) from None
            return True
        self._width = max(1, len(rows))
        return bool(rows)

    @property
    def longest_hold(self) -> float:
        """The seconds for which it may keep a true sample back."""
        return self.cleaner.fading.max_waiting * self.step if self.cleaner.fading else 0.0

    def _measure_ranges(self, time: float) -> None:
        """A range may be an expression, such as `5m * 2`, or MetricsQL's `10i`."""
        for text in (text for text, seconds in self._ranges.items() if not seconds):
            with suppress(Refused):  # the query itself will show why
                for row in self._ask_once(promql.steps_in(text, self.step), time):
                    self._set_ranges(self._ranges | {text: float(row.values[0]) * self.step})

    def _set_ranges(self, ranges: dict[str, float]) -> None:
        self._ranges, self._range = ranges, max(ranges.values(), default=0.0)
        self.cleaner.fading = None if self._selector else Fading.of(self._range, self.step)

    def step_at(self, time: float) -> int:
        return math.floor(time / self.step)

    def read(self, last: int, newest: int | None = None) -> list[Batch]:
        """The next chunk, which ends at step `last` at the latest.

        A refused step is passed over only if the `newest` is answered. Otherwise the fault may
        be the server's and pass, so `Refused` is raised. Without `newest` no later step will
        come, and any answer so far is proof enough.
        """
        if self._bad:
            self._search(*self._bad)
            return []
        if last <= self.cursor:
            return []
        first = self.cursor + 1
        points = min(self._points, max(1, CHUNK_SAMPLES // self._width), last - self.cursor)
        try:
            rows = self._fetch(first, self.cursor + points)
        except PrometheusError as error:
            self._points = math.ceil(points / 8)  # a 502 may be a server that the range killed
            if not isinstance(error, Refused):
                raise
            if points == 1:
                self._bad = BadSteps(first, self._step_past_the_fault(last, newest)), error
            return []
        self._points = min(MAX_POINTS, self._points + 1 + self._points // 8)
        self._width = max(self._width, len(rows))
        self.cursor, self._answered = self.cursor + points, True
        return self._batches(rows, first, caught_up=self.cursor == last)

    def _step_past_the_fault(self, last: int, newest: int | None) -> int:
        if newest is None and self._answered:
            return last + 1
        newest = newest or last
        self._fetch(newest, newest)
        return newest

    def _search(self, bad: BadSteps, cause: Refused) -> None:
        """One request at a time, so that the other queries have their turns."""
        if not bad.is_whole:
            bad.note(bad.next_step, refused=self._refusal(bad.next_step) is not None)
            return
        self._bad = None
        if len(bad):
            self.cursor, self._points = bad.last, MAX_POINTS
            self.refused_steps += len(bad)
            self.silence.skip(len(bad))
            span = f"{iso_time(bad.first * self.step)} to {iso_time(bad.last * self.step)}"
            self._warn(f"the steps from {span} ({len(bad):,}) count as missing: {cause}")

    def _refusal(self, step: int) -> Refused | None:
        try:
            self._fetch(step, step)
        except Refused as error:
            return error
        return None

    def _fetch(self, first: int, last: int) -> list[Row]:
        query, nudge = self._query, 0.0
        if self._selector:
            # Left alone, Prometheus repeats a metric's last sample for five minutes, and a pause
            # in scraping would look like a stuck sensor. Version 2 includes both ends of a range:
            # the nudge keeps a sample that lies exactly on a step out of the next step's range.
            query, nudge = self._selector.last_over(self.step), 0.001
        start, end = first * self.step + nudge, last * self.step + nudge
        rows, remarks = self._client.query_range(query, start, end, self.step)
        for remark in remarks:
            self._advice.on_remark(remark)
        return rows

    def _ask_once(self, query: str, time: float) -> list[Row]:
        return self._client.query_range(query, time, time, self.step)[0]

    def _batches(self, rows: list[Row], first: int, caught_up: bool) -> list[Batch]:
        stretches = (self._stretch(row, first) for row in rows)
        chunk = [stretch for stretch in stretches if len(stretch.steps)]
        if chunk:
            self.silence.hear(np.unique(np.concatenate([stretch.steps for stretch in chunk])))
        cleaned = self.cleaner.clean(chunk, self.cursor)
        if caught_up:
            self.silence.check(self.cursor)
            cleaned += self._true_falls()
        if (interval := self.cleaner.longest_interval) > 1:
            self._advice.on_repeats(interval * self.step)
        return [
            Batch(series, labels, (steps.astype(np.float64) * self.step).round(3), values)
            for series, labels, steps, values in cleaned
        ]

    def _stretch(self, row: Row, first: int) -> Stretch:
        self._advice.on_row(row)
        if self._selector and self._selector.metric:
            row.labels.pop("__name__", None)
        steps = np.rint(row.times / self.step).astype(np.int64)
        asked = (first <= steps) & (steps <= self.cursor)  # caching proxies widen the range
        series = series_name(self.name, row.labels)
        return Stretch(series, row.labels, steps[asked], row.values[asked])

    def _true_falls(self) -> list[Stretch]:
        """A series that still answers over a short range is not fading, and need not wait."""
        shortest, before = SHORTEST_RATE_STEPS * self.step, self.cursor - SHORTEST_RATE_STEPS
        if self._range <= shortest or not self.cleaner.has_waited_since(before):
            return []
        try:
            rows = self._ask_once(
                promql.with_ranges(self._query, shortest, self._ranges), self.cursor * self.step
            )
        except PrometheusError:
            return []
        alive = {series_name(self.name, row.labels) for row in rows}
        return self.cleaner.release(alive, before)

    def state(self) -> dict[str, Any]:
        return {"cursor": self.cursor, "heard": self.silence.heard, "ends": self.cleaner.state()}

    def restore(self, state: Mapping[str, Any]) -> None:
        """The first version of the state has only the cursor."""
        self.cursor = state["cursor"]
        self.silence.heard = state.get("heard", self.cursor)
        self.cleaner.restore(state.get("ends", {}))
