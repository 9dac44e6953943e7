"""Draws series with their regimes, ranges and alert times, and the score beneath."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from connectors.plots.page import COLOURS, choose, page
from connectors.plots.panel import Panel, TimeAxis
from monitor import Change
from monitor.change import KINDS
from monitor.offline import regimes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# More panels than this go in two columns.
TALLEST = 5
# About one to a pixel: a longer series is drawn as the lowest and highest value of each.
BUCKETS = 1200
# Past so many changes, lines across the series would hide it, and only the score shows them.
CROWDED = 100
# Matplotlib overflows on the way to the ticks of larger values.
LARGEST = 1e300
INK, SERIES = "#111111", "#8C939B"


def plot_changes(panels: Sequence[Panel], path: Path | str | None, *, alerts: bool = False) -> int:
    """Writes a PNG or SVG, or with no `path` draws with pyplot. Returns how many series it shows.

    `alerts` marks `detected_at`.
    """
    shown = choose(panels, path)
    columns = 1 if len(shown) <= TALLEST else 2
    rows = -(-len(shown) // columns)
    size = (10 if columns == 1 else 16, 1.2 + 2.4 * rows)
    with page(path, size, len(shown), len(panels)) as figure:
        grid = figure.add_gridspec(2 * rows, columns, height_ratios=[4, 1] * rows)
        for number, panel in enumerate(shown):
            column, row = divmod(number, rows)
            above = figure.add_subplot(grid[2 * row, column])
            below = figure.add_subplot(grid[2 * row + 1, column], sharex=above)
            axis = TimeAxis(panel)
            _draw_series(above, axis, panel)
            _draw_changes(above, axis, panel.changes, alerts)
            _draw_scores(below, axis, panel.changes)
            axis.label(below)
        _draw_legend(figure, alerts)
    return len(shown)


def envelope(places: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A line of bounded length that covers the same pixels, so that no spike or gap is lost."""
    if len(values) <= 4 * BUCKETS:
        return places, values
    share = (places - places.min()) / (np.ptp(places) or 1)
    firsts = np.flatnonzero(np.diff((share * BUCKETS).astype(int), prepend=-1))
    extremes = np.column_stack([np.fmin.reduceat(values, firsts), np.fmax.reduceat(values, firsts)])
    return places[firsts].repeat(2), extremes.ravel()


def _draw_series(axes: "Axes", axis: TimeAxis, panel: Panel) -> None:
    values = np.asarray(panel.values, dtype=float)
    values = np.where(np.isfinite(values), values, np.nan)
    if np.nanmax(np.abs(values)) > LARGEST:
        values = values / LARGEST
        axes.set_ylabel(f"× {LARGEST:.0e}")
    axes.set_title(panel.title)
    axes.tick_params(labelbottom=False)
    places, line = envelope(axis(axis.positions), values)
    axes.plot(places, line, color=SERIES, linewidth=0.7)
    # A sample between two missing ones is part of no line.
    missing = np.pad(np.isnan(line), 1, constant_values=True)
    alone = missing[:-2] & missing[2:]
    axes.plot(places[alone], line[alone], ".", color=SERIES, markersize=3)
    # The extremes of a thinned series would give wrong levels.
    if np.ptp(axis.positions) < len(values):
        _draw_levels(axes, axis, values, panel.changes)


def _draw_levels(
    axes: "Axes", axis: TimeAxis, values: np.ndarray, changes: Sequence[Change]
) -> None:
    first = int(axis.positions[0])
    inside = [replace(c, index=c.index - first) for c in changes if c.index > first]
    bounds = [0, *(change.index for change in inside), len(values)]
    lines = []
    for regime, (start, stop) in zip(regimes(values, inside), pairwise(bounds), strict=True):
        rise = regime.slope * (stop - 1 - start) / 2
        lines += [(start, regime.level - rise), (stop - 1, regime.level + rise), (stop, np.nan)]
    rows, levels = np.array(lines).T
    axes.plot(axis(first + rows), levels, color=INK, linewidth=1.2)


def _draw_changes(axes: "Axes", axis: TimeAxis, changes: Sequence[Change], alerts: bool) -> None:
    across = axes.get_xaxis_transform()
    if len(changes) <= CROWDED:
        colours = [COLOURS[change.kinds[0]] for change in changes]
        axes.broken_barh(_ranges(axis, changes), (0, 1), fc=colours, alpha=0.2, transform=across)
        starts = axis([change.index for change in changes])
        axes.vlines(starts, 0, 1, colors=colours, linewidth=1.2, transform=across)
    if alerts and changes:
        raised = axis([change.detected_at for change in changes])
        axes.plot(raised, np.ones(len(raised)), "v", ms=5, c=INK, transform=across, clip_on=False)


def _draw_scores(axes: "Axes", axis: TimeAxis, changes: Sequence[Change]) -> None:
    colours = [COLOURS[change.kinds[0]] for change in changes]
    scores = [change.score for change in changes]
    if changes:
        lefts, widths = np.transpose(_ranges(axis, changes))
        # The line keeps a range visible where it is narrower than a pixel.
        axes.vlines(lefts + widths / 2, 0, scores, colors=colours, linewidth=1.2)
        if len(changes) <= CROWDED:
            axes.bar(lefts, scores, widths, align="edge", color=colours)
    top = max(scores, default=1)
    axes.set(ylim=(0, 1.1 * top), yticks=[0, top], ylabel="score")


def _ranges(axis: TimeAxis, changes: Sequence[Change]) -> list[tuple[float, float]]:
    """Each range's left edge and width."""
    lefts = axis([change.earliest for change in changes])
    rights = axis([change.latest for change in changes])
    return list(zip(lefts, rights - lefts, strict=True))


def _draw_legend(figure: "Figure", alerts: bool) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    handles = [
        *(Line2D([], [], color=COLOURS[kind], label=f"{kind} change") for kind in KINDS),
        Patch(color=SERIES, alpha=0.35, linewidth=0, label="range of its start"),
        Line2D([], [], color=INK, label="regime's level"),
    ]
    if alerts:
        handles.append(Line2D([], [], color=INK, marker="v", ms=5, linestyle="", label="alert"))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
