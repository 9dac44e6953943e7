"""The whole of one series, for what judges it with hindsight."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from connectors.alert import positions
from connectors.fleet.timeline import Oddities, Timeline
from monitor import Change
from monitor.offline import segment

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Recording:
    """`clock` is NaN where there are no times. `lines` say where in the input each sample was."""

    name: str
    clock: Floats
    values: Floats
    lines: Integers
    dated: bool

    @property
    def times(self) -> Floats | None:
        """The clock, if it has dates."""
        return self.clock if self.dated and not np.isnan(self.clock[0]) else None

    @cached_property
    def slots(self) -> Integers:
        """The rows' numbers, with room for gaps in the times, so that a season keeps its phase."""
        return _slots(self.clock)

    def without_repeats(self, oddities: Oddities) -> "Recording":
        """As a monitor would take it: without the samples that were only delivered again."""
        if not np.any(np.diff(self.clock) == 0):
            return self
        kept = np.fromiter(
            map(Timeline(oddities).add, self.clock.tolist(), self.values.tolist()), bool
        )
        return replace(
            self, clock=self.clock[kept], values=self.values[kept], lines=self.lines[kept]
        )

    def segment(self) -> list[Change]:
        return [self.in_rows(change) for change in segment(self.with_gaps())]

    @property
    def present(self) -> int:
        return int(np.count_nonzero(np.isfinite(self.values)))

    def has_times_of(self, other: "Recording") -> bool:
        if self.times is None or other.times is None:
            return np.array_equal(self.slots, other.slots)
        return np.array_equal(self.times, other.times)

    def with_gaps(self) -> Floats:
        spaced = np.full(self.slots[-1] + 1, np.nan)
        spaced[self.slots] = self.values
        return spaced

    def in_rows(self, change: Change) -> Change:
        """A change found in `with_gaps`, with rows for its positions."""
        detected_at, index, earliest, latest = self.slots.searchsorted(positions(change)).tolist()
        return replace(
            change, detected_at=detected_at, index=index, earliest=earliest, latest=latest
        )


def _slots(times: Floats) -> Integers:
    """Gaps count only where nearly all steps are even, and where they do not swamp the rows."""
    rows, steps = np.arange(len(times)), np.diff(times)
    if not np.any(steps > 0):
        return rows
    steps = steps / np.median(steps[steps > 0])
    missing = np.maximum(np.round(steps) - 1, 0)
    if np.mean(abs(steps - 1) < 0.15) < 0.9 or missing.sum() > len(times):
        return rows
    return rows + np.concatenate([[0], np.cumsum(missing)]).astype(np.int64)
