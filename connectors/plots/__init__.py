"""Pictures of series and their changes. Matplotlib is only imported once something is drawn."""

from connectors.plots.changes import plot_changes
from connectors.plots.diagnostics import plot_diagnostics
from connectors.plots.page import MAX_PANELS, check_path
from connectors.plots.panel import Panel

__all__ = ["MAX_PANELS", "Panel", "check_path", "plot_changes", "plot_diagnostics"]
