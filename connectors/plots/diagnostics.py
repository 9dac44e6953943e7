"""The paper's diagnostics: partial autocorrelations for the order, traces for the coefficients."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from connectors.plots.page import COLOURS, choose, page
from connectors.plots.panel import Panel, TimeAxis
from monitor.inputs import as_floats
from monitor.offline.filters import fit_filters, partial_autocorrelations
from monitor.offline.units import standardise

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LAGS = 20
TRACE_ORDER = 2
TRACE_POINTS = 400
# A sixth of the series, as in the paper's study of El Niño, but within these sizes.
TRACE_WINDOWS = (10, 2000)


def plot_diagnostics(panels: Sequence[Panel], path: Path | str) -> int:
    """Writes a PNG or SVG with a row for each series, and returns how many it shows."""
    shown = choose(panels, path)
    with page(path, (12, 0.4 + 2.2 * len(shown)), len(shown), len(panels)) as figure:
        rows = figure.subplots(len(shown), 2, width_ratios=[1, 2], squeeze=False)
        for panel, (left, right) in zip(shown, rows, strict=True):
            values = standardise(as_floats(panel.values))[0]
            _draw_partials(left, values)
            _draw_traces(right, values, panel)
    return len(shown)


def _draw_partials(axes: "Axes", values: np.ndarray) -> None:
    count = int(np.isfinite(values).sum())
    partials = partial_autocorrelations(values, min(LAGS, count // 2))
    by_chance = 1.96 / math.sqrt(count)
    axes.axhspan(-by_chance, by_chance, color="0.88", linewidth=0)
    axes.bar(np.arange(1, len(partials) + 1), partials, width=0.5, color="0.25")
    axes.locator_params("x", integer=True)
    axes.set(ylim=(-1.05, 1.05), xlabel="lag", ylabel="partial autocorrelation")


def _draw_traces(axes: "Axes", values: np.ndarray, panel: Panel) -> None:
    axis = TimeAxis(panel)
    window = min(max(len(values) // 6, TRACE_WINDOWS[0]), TRACE_WINDOWS[1])
    step = len(values) // TRACE_POINTS + 1
    filters = fit_filters(values, TRACE_ORDER, window, "least_squares", step)
    middles = axis(axis.positions[np.arange(len(filters)) * step + window // 2])
    for lag, style in enumerate(("-", ":"), start=1):
        axes.plot(middles, filters[:, lag], style, color="0.15", label=f"lag {lag}")
    starts = axis([change.index for change in panel.changes])
    colours = [COLOURS[change.kinds[0]] for change in panel.changes]
    axes.vlines(starts, 0, 0.12, colors=colours, transform=axes.get_xaxis_transform())
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    axes.set(title=panel.title, ylabel=f"AR({TRACE_ORDER}) over {window:,} samples")
    axis.label(axes)
