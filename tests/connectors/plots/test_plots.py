import subprocess
import sys
from datetime import UTC, datetime
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

from connectors.errors import InputError
from connectors.plots import MAX_PANELS, Panel, check_path, plot_changes, plot_diagnostics
from connectors.plots.changes import envelope
from connectors.plots.panel import TimeAxis
from monitor.offline import segment
from tests.support.finished_series import after

pytestmark = pytest.mark.filterwarnings("error")
both_plots = pytest.mark.parametrize("plot", [plot_changes, plot_diagnostics])

VALUES = np.random.default_rng(0).normal(size=400) + 8 * after(300, 400)
CHANGES = segment(VALUES)
YEAR = 365.25 * 86_400


def texts(path):
    return ["".join(text.itertext()) for text in ElementTree.parse(path).findall(".//{*}text")]


def test_the_change_is_drawn_where_it_happened(tmp_path):
    plot_changes([Panel("load", VALUES, CHANGES)], tmp_path / "plot.PNG")
    pixels = imread(tmp_path / "plot.PNG")
    orange = (pixels[..., 0] - pixels[..., 2] > 0.4).sum(axis=0)
    assert orange.max() > len(pixels) / 2
    assert orange.argmax() / len(orange) == pytest.approx(0.75, abs=0.03)


@both_plots
def test_names_stay_text(plot, tmp_path):
    panel = Panel("$\\frac{a$ <b>&温度\n\x1b", VALUES, CHANGES)
    for name in "plot.png", "plot.svg":
        plot([panel], tmp_path / name)
    assert "$\\frac{a$ <b>&温度\\n\\x1b" in texts(tmp_path / "plot.svg")


@both_plots
def test_the_axis_shows_real_times_even_before_1970(plot, tmp_path):
    times = datetime(1871, 1, 1, tzinfo=UTC).timestamp() + np.arange(400) * YEAR / 4
    times[5] = np.nan
    plot([Panel("flow", VALUES, CHANGES, times)], tmp_path / "plot.svg")
    assert {"1900", "1960", "time (UTC)"} <= set(texts(tmp_path / "plot.svg"))


def test_alerts_are_marked_only_when_asked(tmp_path):
    for alerts in True, False:
        plot_changes([Panel("load", VALUES, CHANGES)], tmp_path / "plot.svg", alerts=alerts)
        assert ("alert" in texts(tmp_path / "plot.svg")) == alerts


def test_of_many_series_those_with_changes_are_shown_and_the_picture_says_so(tmp_path):
    panels = [Panel(f"calm {n}", VALUES[:9], []) for n in range(30)]
    shown = plot_changes([*panels, Panel("busy", VALUES, CHANGES)], tmp_path / "plot.svg")
    assert shown == MAX_PANELS
    title = f"The {MAX_PANELS} of 31 series with the most changes"
    assert {"busy", title} <= set(texts(tmp_path / "plot.svg"))


def test_a_long_series_keeps_its_spikes_and_gaps_in_few_points():
    values = np.zeros(1_000_000)
    values[123_456], values[500_000:600_000] = 9, np.nan
    places, line = envelope(np.arange(1e6), values)
    assert len(line) < 3000
    assert places[np.nanargmax(line)] == pytest.approx(123_456, abs=1000)
    assert np.isnan(line).mean() == pytest.approx(0.1, abs=0.01)


def test_a_thinned_series_that_starts_late_places_changes_by_position():
    axis = TimeAxis(Panel("load", [1, 2, 3], [], [0, 86_400, 4 * 86_400], [100, 110, 140]))
    assert axis([50, 110, 120]).tolist() == [0, 1, 2]


@both_plots
def test_awkward_series_are_drawn(plot, tmp_path):
    panels = [
        Panel("one sample", [1.0], [], [5.0]),
        Panel("constant, beyond the calendar", np.ones(50), [], 1e13 + np.arange(50)),
        Panel("huge" * 999, 1e307 * VALUES, CHANGES),
        Panel("resumed", VALUES[350:], CHANGES, None, np.arange(350, 400)),
        Panel("all missing", [np.nan] * 9, []),
    ]
    assert plot(panels, tmp_path / "plot.png") == 4


@pytest.mark.parametrize(
    ("name", "cause"),
    [("plot.jpg", ".png or .svg"), ("absent/plot.png", "no such folder"), ("in.png", "a folder")],
)
def test_a_place_where_no_picture_can_go_is_refused(name, cause, tmp_path):
    (tmp_path / "in.png").mkdir()
    with pytest.raises(InputError, match=cause):
        check_path(tmp_path / name)


def test_nothing_to_draw_is_refused(tmp_path):
    with pytest.raises(InputError, match="no series has a value"):
        plot_changes([], tmp_path / "plot.png")


def test_importing_loads_neither_matplotlib_nor_scipy():
    code = (
        "import sys, connectors.plots; sys.exit(bool({'matplotlib', 'scipy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
