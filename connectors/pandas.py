"""The changes in a pandas Series or DataFrame, as a DataFrame with a row for each."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from pandas.api import types

from connectors.alert import Alert, positions
from connectors.fleet import Fleet
from connectors.fleet.options import check_options
from connectors.fleet.recording import Recording
from connectors.fleet.timeline import Oddities
from connectors.pipeline import Pipeline
from connectors.plots import Panel, plot_changes
from monitor.filters import passes_filters
from monitor.options import Options

Data: TypeAlias = pd.Series | pd.DataFrame
Columns = str | Sequence[Hashable] | None

FILTERS = ("kinds", "direction", "min_change", "min_effect")
LABELS = ["detected", "start", "earliest", "latest"]  # in the order of `positions`
COLUMNS = [
    *["series", "start", "earliest", "latest", "detected", "kind", "direction", "before", "after"],
    *["percent", "usual", "is_return", "kinds", "surprise", "score", "id", "message"],
]


def watch(
    data: Data, *, key: Columns = None, plot: bool | str | Path = False, **options: Any
) -> pd.DataFrame:
    """The alerts that `changemon watch` gives, under these options of the monitor.

    `key` names the columns that split a long frame into series, by default those with text.
    `plot` draws the result with pyplot, or into the file that it names.

    >>> minutes = pd.date_range("2026-03-02", periods=400, freq="min")
    >>> noise = np.random.default_rng(0).normal(size=400)
    >>> watch(pd.Series(noise + np.repeat([40, 60], 200), minutes))[["start", "kind"]]
                    start   kind
    0 2026-03-02 03:20:00  level
    """
    check_options(options)
    frame = _Frame(data, key)
    pipeline = Pipeline(Fleet(lambda _: options, max(len(frame.series), 1), strict=True))
    pipeline.dated = frame.dated
    if everything := list(frame.series.values()):
        # Sample by sample across the series, as the rows of a file would bring them.
        order = np.argsort(np.concatenate([each.lines for each in everything]), kind="stable")
        ends = np.cumsum([len(each.lines) for each in everything])
        rows = np.split(np.argsort(order), ends[:-1])
        parts = zip(frame.series, frame.labels.values(), rows, strict=True)
        times = np.concatenate([each.clock for each in everything])[order]
        pipeline.feed(parts, times, np.concatenate([each.values for each in everything])[order])
    alerts = pipeline.take_alerts() + pipeline.finish()
    frame.draw(alerts, plot, is_live=True)
    return frame.table(alerts if frame.dated else [replace(each, times=None) for each in alerts])


def segment(
    data: Data, *, key: Columns = None, plot: bool | str | Path = False, **filters: Any
) -> pd.DataFrame:
    """The changes that `changemon segment` finds with hindsight. The arguments are `watch`'s.

    Of the options it takes only `kinds`, `direction`, `min_change` and `min_effect`.
    """
    for name in filters.keys() - set(FILTERS):
        raise TypeError(f"segment has no option {name!r}, only {', '.join(FILTERS)}")
    options, frame = Options(**filters), _Frame(data, key)
    alerts = [
        Alert.at_times(name, change, series.times)
        for name, series in frame.series.items()
        for change in series.segment()
    ]
    frame.draw(alerts, plot, is_live=False)
    shown = [each for each in alerts if passes_filters(each.change, options)]
    return frame.table(shown).drop(columns=["detected", "usual", "is_return", "surprise"])


class _Frame:
    """A frame's `series`, oldest first. Their `lines` are places in `index`."""

    def __init__(self, data: Data, key: Columns) -> None:
        frame, keys = _tidied(data, key)
        clock, self.dated = _clock(frame.index)
        order = np.argsort(clock, kind="stable")
        frame, clock = frame.iloc[order], clock[order]
        self.index, self.zone = frame.index, getattr(frame.index, "tz", None)
        self.series: dict[str, Recording] = {}
        self.labels: dict[str, dict[str, str]] = {}
        for name, labels, rows, values in _split(frame, keys):
            if name in self.series:
                raise ValueError(f"two series would both be called {name!r}")
            if np.isfinite(values).any():
                series = Recording(name, clock[rows], values, rows, self.dated)
                self.series[name], self.labels[name] = series.without_repeats(Oddities()), labels

    def table(self, alerts: list[Alert]) -> pd.DataFrame:
        table = pd.DataFrame(
            [_figures(replace(x, zone=self.zone)) for x in alerts], columns=COLUMNS
        )
        # The sample that an absent series owes may never come.
        rows = [self.series[x.series].lines.take(positions(x.change), mode="clip") for x in alerts]
        for name, column in zip(LABELS, np.array(rows, int).reshape(-1, 4).T, strict=True):
            table[name] = self.index[column]
        return table

    def draw(self, alerts: list[Alert], plot: bool | str | Path, is_live: bool) -> None:
        if not plot:
            return
        changes = {name: list[Any]() for name in self.series}
        for alert in alerts:
            changes[alert.series] += [alert.change] * (alert.change.kinds != ("absent",))
        panels = [
            Panel(name, series.values, changes[name], series.times, zone=self.zone)
            for name, series in self.series.items()
        ]
        plot_changes(panels, None if plot is True else plot, alerts=is_live)


def _tidied(data: Data, key: Columns) -> tuple[pd.DataFrame, list[Hashable]]:
    """With its times as its index, and its keys among its columns."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        raise TypeError(f"data must be a Series or a DataFrame, not {type(data).__name__}")
    if isinstance(data, pd.Series):
        data = data.to_frame("value" if data.name is None else data.name)
    names = [".".join(map(str, name)) if isinstance(name, tuple) else name for name in data]
    frame, levels = data.set_axis(names, axis=1).infer_objects(), []
    if not frame.columns.is_unique:
        raise ValueError(f"two columns are called {frame.columns[frame.columns.duplicated()][0]!r}")
    if isinstance(frame.index, pd.MultiIndex):
        dated = [at for at, level in enumerate(frame.index.levels) if _has_dates(level)]
        others = [
            at for at in range(frame.index.nlevels) if at != [*dated, frame.index.nlevels - 1][0]
        ]
        frame = frame.reset_index(others)
        levels = list(frame.columns[: len(others)])
    if not _has_dates(frame.index) and (times := [x for x in frame if _has_dates(frame[x])]):
        frame = frame.set_index(times[0])
    text = [name for name in frame if not (_has_numbers(frame[name]) or _has_dates(frame[name]))]
    keys = text if key is None else [key] if isinstance(key, str) else list(key)
    for name in keys:
        if name not in frame:
            raise ValueError(f"key: there is no column {name!r}")
        if key is None and len(frame) > 1 and 2 * frame[name].nunique() > len(frame):
            raise ValueError(
                f"the column {name!r} has text that seldom repeats, so it is no key. Convert it to"
                " times or numbers, make it the index, or name the keys with key=[...]"
            )
    return frame, list(dict.fromkeys([*levels, *keys]))


def _split(frame: pd.DataFrame, keys: list[Hashable]) -> Iterator[tuple[str, Any, Any, Any]]:
    """Each series' name, labels, rows and values. The names are those that a file's get."""
    columns = {
        name: _floats(frame[name])
        for name in frame
        if name not in keys and _has_numbers(frame[name])
    }
    if not columns:
        raise ValueError("there is no column of numbers")
    groups = {(): np.arange(len(frame))}
    if keys:
        cells = frame[keys].astype(object).map(str).reset_index(drop=True)
        found = cells.groupby(keys, sort=False).indices.items()
        groups = {each if isinstance(each, tuple) else (each,): rows for each, rows in found}
    for group, rows in groups.items():
        for column, values in columns.items():
            name = "/".join(group if group and len(columns) == 1 else [*group, str(column)])
            yield name, dict(zip(map(str, keys), group, strict=True)), rows, values[rows]


def _clock(index: pd.Index) -> tuple[Any, bool]:
    """Seconds, or NaN where the index has no times, and whether they are dates."""
    index = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    if not isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        return np.full(len(index), np.nan), False
    if index.hasnans:
        raise ValueError(f"row {index.isna().argmax()} has no time")
    per_second = np.timedelta64(1, "s") / np.timedelta64(1, index.unit)
    return index.asi8 / per_second, isinstance(index, pd.DatetimeIndex)


def _has_dates(column: Any) -> bool:
    return types.is_datetime64_any_dtype(column) or isinstance(column.dtype, pd.PeriodDtype)


def _has_numbers(column: pd.Series) -> bool:
    return bool(types.is_numeric_dtype(column) or types.is_timedelta64_dtype(column))


def _floats(column: pd.Series) -> Any:
    column = column.dt.total_seconds() if types.is_timedelta64_dtype(column) else column
    return column.to_numpy(float, na_value=np.nan)


def _figures(alert: Alert) -> dict[str, Any]:
    change, moved = alert.change, alert.movement
    own = {
        name: getattr(change, name)
        for name in ("percent", "usual", "is_return", "kinds", "surprise", "score")
    }
    return own | {
        "series": alert.series,
        "kind": change.kinds[0],
        "direction": moved.direction,
        "before": moved.before,
        "after": moved.after,
        "id": alert.id,
        "message": alert.sentence(),
    }
