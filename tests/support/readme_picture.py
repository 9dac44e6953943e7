"""Draws docs/changes.png: python -m tests.support.readme_picture"""

from datetime import UTC, datetime

import numpy as np

from connectors.plots import Panel, plot_changes
from monitor import Monitor
from tests.support.data import ROOT
from tests.support.finished_series import autoregression

MINUTES = 360


def main():
    rng = np.random.default_rng(0)
    regimes = [(41, 2, ()), (47, 2, ()), (47, 4.5, ()), (47, 2.2, (1.2, -0.8))]
    values = np.concatenate(
        [level + noise * autoregression(rng, MINUTES, *lags) for level, noise, lags in regimes]
    )
    times = datetime(2026, 3, 2, tzinfo=UTC).timestamp() + 60 * np.arange(len(values))
    title = "Generated data: new level at 06:00, new noise at 12:00, new dynamics at 18:00"
    panel = Panel(title, values, Monitor().update_many(values), times)
    plot_changes([panel], ROOT / "docs" / "changes.png", alerts=True)


if __name__ == "__main__":
    main()
