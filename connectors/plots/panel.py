"""One series to draw, and where its samples fall on the horizontal axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, tzinfo
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from connectors.alert.wording import printable
from monitor import Change

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LONGEST_TITLE = 80
DAY = 86_400
# Epoch seconds of about the years 200 and 9800. Matplotlib's dates, margins and all, end at 1
# and 9999.
CALENDAR = (-5.6e10, 2.47e11)


@dataclass(frozen=True, eq=False)
class Panel:
    """A series, NaN where missing, with its changes.

    `times` are epoch seconds, NaN where unknown. `positions` are the values' rising sample numbers
    as `Change` counts them, by default 0, 1, 2 and so on.
    """

    name: str
    values: ArrayLike
    changes: Sequence[Change]
    times: ArrayLike | None = None
    positions: ArrayLike | None = None
    zone: tzinfo | None = None  # of the axis, by default UTC

    @property
    def title(self) -> str:
        """The name as one line of bounded length."""
        name, half = printable(self.name), LONGEST_TITLE // 2
        return name if len(name) <= LONGEST_TITLE else f"{name[:half]}…{name[-half:]}"


class TimeAxis:
    """Turns a panel's sample numbers into its real times, where it has them."""

    def __init__(self, panel: Panel) -> None:
        given = np.arange(np.size(panel.values)) if panel.positions is None else panel.positions
        self.positions, self._zone = np.asarray(given, dtype=float), panel.zone or UTC
        times = np.asarray([] if panel.times is None else panel.times, dtype=float)
        known = np.isfinite(times)
        self.dated = bool(
            known.any() and CALENDAR[0] < times[known].min() < times[known].max() < CALENDAR[1]
        )
        if self.dated:
            self._known, self._places = self.positions[known], times[known] / DAY
        else:
            self._known = self._places = self.positions

    def __call__(self, positions: ArrayLike) -> np.ndarray:
        """Where `positions` lie. Those outside the panel come to its edge."""
        return np.asarray(np.interp(np.asarray(positions, dtype=float), self._known, self._places))

    def label(self, axes: "Axes") -> None:
        """Gives `axes` this range, and ticks that suit it."""
        from matplotlib import dates, ticker

        if self._places.min() < self._places.max():
            axes.set_xlim(self._places.min(), self._places.max())
        if self.dated:
            locator = dates.AutoDateLocator(self._zone, minticks=3, maxticks=9)  # type: ignore[no-untyped-call]
            formatter = dates.ConciseDateFormatter(locator, self._zone)  # type: ignore[no-untyped-call]
            axes.xaxis.set_major_locator(locator)
            axes.xaxis.set_major_formatter(formatter)
        else:
            axes.xaxis.set_major_locator(ticker.MaxNLocator(7, integer=True, min_n_ticks=1))
            axes.xaxis.set_major_formatter("{x:z,.0f}")
        axes.set_xlabel(f"time ({self._zone})" if self.dated else "sample")
