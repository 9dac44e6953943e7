"""One monitor for each series, whatever the source."""

import logging
import math
from collections.abc import Callable, ItemsView, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from connectors.alert import Alert
from connectors.alert.wording import printable
from connectors.fleet import snapshot
from connectors.fleet.periods import PeriodError
from connectors.fleet.series import Series
from connectors.fleet.timeline import Oddities
from monitor import Monitor

log = logging.getLogger(__name__)


class FleetFull(Exception):
    """A new series would pass the cap. The fleet is as it was."""


class Fleet(Mapping[str, Series]):
    """The watched series by name. A series begins with its first sample.

    `options_for` gives `Monitor`'s options for a name, where `period` may be a duration such as
    "1d". A series that the duration does not fit raises `PeriodError` if `strict`. Otherwise that
    is logged, and its monitor finds a period itself.
    """

    def __init__(
        self, options_for: Callable[[str], Mapping[str, Any]], max_series: int, strict: bool = False
    ) -> None:
        self.options_for = options_for
        self.max_series = max_series
        self.oddities = Oddities()
        self._on_period_error = _raise if strict else _log
        self._series: dict[str, Series] = {}

    def watch(self, series: str) -> Series:
        """The series of this name, begun now if it is new."""
        if series not in self._series:
            self._series[series] = self._new(series)
        return self._series[series]

    def feed(self, series: str, time: float | None, value: float) -> Alert | None:
        """Take one sample. `time` is in epoch seconds, and `value` is NaN if missing."""
        watched = self._series.get(series) or self.watch(series)
        return watched.feed(math.nan if time is None else time, value)

    def feed_many(self, series: str, times: ArrayLike | None, values: ArrayLike) -> list[Alert]:
        """What a loop of `feed` would give. Among `times`, NaN or None is no time."""
        return [alert for _, alert in self.feed_numbered(series, times, values)]

    def feed_numbered(
        self, series: str, times: ArrayLike | None, values: ArrayLike
    ) -> list[tuple[int, Alert]]:
        """`feed_many`, with the place in `values` at which `feed` would have given each alert."""
        values = np.ascontiguousarray(values, dtype=float)
        times = (
            np.full(len(values), np.nan) if times is None else np.ascontiguousarray(times, float)
        )
        if values.ndim != 1 or times.shape != values.shape:
            raise ValueError(f"times {times.shape} and values {values.shape} must be equal rows")
        if not len(values):
            return []
        return self.watch(series).feed_many(times.data, values.data)

    def snapshot(self, series: str) -> bytes:
        """All that `restore` needs to go on exactly where the series is."""
        return snapshot.dump(self._series[series])

    def restore(self, series: str, data: bytes) -> None:
        """Watch a series from its snapshot, under the current options.

        Damaged data raises `monitor.StateError`, and leaves the fleet as it was.
        """
        self._series[series] = snapshot.load(data, partial(self._new, series))

    def drop(self, series: str) -> None:
        """Forget a series, if it is watched."""
        self._series.pop(series, None)

    def __getitem__(self, series: str) -> Series:
        return self._series[series]

    def __contains__(self, series: object) -> bool:
        return series in self._series

    def __iter__(self) -> Iterator[str]:
        return iter(self._series)

    def __len__(self) -> int:
        return len(self._series)

    def items(self) -> ItemsView[str, Series]:
        """The dict's own view, which another thread can safely make a list of."""
        return self._series.items()

    def _new(self, series: str, monitor: Monitor | None = None) -> Series:
        if series not in self._series and len(self._series) >= self.max_series:
            raise FleetFull(f"{printable(series)} is past the limit of {self.max_series:,} series")
        options = self.options_for(series)
        return Series(series, options, self.oddities, self._on_period_error, monitor)


def _raise(error: PeriodError) -> None:
    raise error


def _log(error: PeriodError) -> None:
    log.error("%s. Its monitor will look for a period itself", error)
