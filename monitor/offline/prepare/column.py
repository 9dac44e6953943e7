"""One column of a finished series, made ready for the search."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from monitor.offline.prepare.even_noise import even_noise
from monitor.offline.prepare.modes import in_second_mode
from monitor.offline.prepare.seasons import Season, find_season, remove_season
from monitor.offline.prepare.spikes import clip_spikes
from monitor.offline.units import standardise

# A season is known to about this share of its variance. What is smaller may be its error.
SEASON_ERROR = 1e-3
# A less steady season stays in, as its profile would add as much as it takes away.
STEADY = 3
# Values are divided by this, so that no sum of a few of them overflows.
HEADROOM = 16


@dataclass(frozen=True, eq=False)
class Column:
    """The samples that are present, without spikes and season, as `(value - offset) / unit`.

    No noise in them is believed to have a variance under `floor`.
    """

    values: np.ndarray
    positions: np.ndarray
    offset: float
    unit: float
    floor: float

    @property
    def times(self) -> np.ndarray:
        """The positions, from 0."""
        return np.asarray(self.positions - self.positions[:1])

    def between(self, start: int, stop: int) -> "Column":
        """The samples at positions `start` to `stop` (exclusive)."""
        rows = slice(*self.positions.searchsorted([start, stop]))
        return replace(self, values=self.values[rows], positions=self.positions[rows])

    def varies(self, samples: int) -> bool:
        """Whether there are at least so many samples, and not all are the same."""
        return len(self) >= samples and bool(self.values.min() < self.values.max())

    def __len__(self) -> int:
        return len(self.values)


class Views(NamedTuple):
    """A column in the data's units, and the same on the scale where its noise is even.

    `seasonal` has the values of `searched` before its `season`, if it has one, was taken out.
    """

    described: Column
    searched: Column
    seasonal: np.ndarray
    season: Season | None


def column_of(series: np.ndarray) -> Column:
    """`series` has NaN where a sample is missing."""
    return _views(*_without_spikes(series)).described


def views_of(series: np.ndarray) -> Views:
    """`series` has NaN where a sample is missing."""
    values, positions = _without_spikes(series)
    plain = _views(values, positions)
    logarithms = even_noise(values, seasonal=plain.season is not None)
    if logarithms is None:
        return plain
    return _views(logarithms, positions)._replace(described=plain.described)


def _without_spikes(series: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """This comes first, as one wild sample could take all the precision of the others."""
    series, positions = series / HEADROOM, np.flatnonzero(~np.isnan(series))
    positions = positions[~in_second_mode(series[positions])]
    return clip_spikes(series[positions]), positions


def _views(values: np.ndarray, positions: np.ndarray) -> Views:
    seasonal, offset, unit = standardise(values)
    rounding = min(4 * math.ulp(abs(offset) + unit) / unit, 1)
    column = Column(seasonal, positions, HEADROOM * offset, HEADROOM * unit, rounding**2)
    season = find_season(seasonal, column.times)
    if season and season.steadiness > STEADY:
        floor = column.floor + SEASON_ERROR * float(season.profile.var())
        column = replace(column, values=remove_season(seasonal, column.times, season), floor=floor)
    return Views(column, column, seasonal, season)
