"""One column of a finished series, made ready for the search."""

from dataclasses import dataclass

import numpy as np

from monitor.offline.seasons import season_of
from monitor.offline.spikes import clip_spikes
from monitor.offline.units import standardise


@dataclass(frozen=True, eq=False)
class Column:
    """The samples that are present, without spikes and season, as `(value - offset) / unit`."""

    values: np.ndarray
    positions: np.ndarray
    offset: float
    unit: float

    @classmethod
    def of(cls, series: np.ndarray) -> "Column":
        """`series` has NaN where a sample is missing."""
        positions = np.flatnonzero(~np.isnan(series))
        # Spikes go first, since a single wild one would take all the precision.
        values, offset, unit = standardise(clip_spikes(series[positions] / 4))
        return cls(values - season_of(values, positions), positions, 4 * offset, 4 * unit)

    def between(self, start: int, stop: int) -> "Column":
        """The samples at positions `start` to `stop` (exclusive)."""
        rows = slice(*self.positions.searchsorted([start, stop]))
        return Column(self.values[rows], self.positions[rows], self.offset, self.unit)

    def varies(self, samples: int) -> bool:
        """Whether there are at least so many samples, and not all are the same."""
        return len(self) >= samples and bool(self.values.min() < self.values.max())

    def __len__(self) -> int:
        return len(self.values)
