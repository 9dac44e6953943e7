import json

import matplotlib
import numpy as np
import pandas as pd
import pytest

from connectors.cli import main
from connectors.pandas import segment, watch

MINUTES = pd.date_range("2026-03-02", periods=900, freq="min", name="time")


def wide(index=MINUTES):
    rows, noise = np.arange(900), np.random.default_rng(0).normal(size=(2, 900))
    columns = {"cpu": 40 + 20 * (rows >= 300), "queue": 90 - 30 * (rows >= 600)}
    return (pd.DataFrame(columns, index) + noise.T).round(3)


def long():
    return wide().reset_index().melt("time", var_name="host", value_name="load")


FRAMES = {
    "wide": wide,
    "with a gap": lambda: wide().drop(MINUTES[100:150]),
    "with missing values": lambda: wide().mask(np.arange(1800).reshape(900, 2) % 17 == 0),
    "with a repeated row": lambda: wide().iloc[[*range(200), *range(199, 900)]],
    "newest first": lambda: wide()[::-1],
    "in a zone": lambda: wide().tz_localize("Asia/Tokyo"),
    "long": lambda: long().set_index("time"),
    "long, with two metrics": lambda: long().assign(heat=lambda x: 2 * x.load).set_index("time"),
    "with two index levels": lambda: long().set_index(["host", "time"]),
    "a Series": lambda: wide().cpu,
}


@pytest.mark.parametrize("function", [watch, segment])
@pytest.mark.parametrize("form", FRAMES)
def test_it_gives_the_commands_results(function, form, tmp_path, capsys):
    FRAMES[form]().to_csv(tmp_path / "frame.csv")
    assert main([function.__name__, str(tmp_path / "frame.csv"), "--format", "jsonl"]) == 0
    told = [json.loads(line) for line in capsys.readouterr().out.splitlines()]
    found = function(FRAMES[form]())
    starts = pd.to_datetime(found.start, utc=True)
    assert told
    assert sorted(zip(found.series, found.id, starts, strict=True)) == sorted(
        (each["series"], each["id"], pd.Timestamp(each["times"]["index"])) for each in told
    )


@pytest.mark.parametrize("function", [watch, segment])
@pytest.mark.parametrize(
    "index",
    [
        MINUTES.tz_localize("America/New_York"),
        MINUTES.as_unit("s"),
        pd.period_range("1950-01", periods=900, freq="M"),
        pd.timedelta_range(0, periods=900, freq="s"),
        pd.Index([f"c{number}" for number in range(900)]),
        pd.RangeIndex(1000, 1900),
    ],
)
def test_starts_are_labels_of_the_index(function, index):
    found = function(wide(index))
    assert list(zip(found.series, found.start, found.direction, strict=True)) == [
        ("cpu", index[300], "up"),
        ("queue", index[600], "down"),
    ]
    assert found.after.tolist() == pytest.approx([60, 60], abs=2)


@pytest.mark.parametrize("function", [watch, segment])
def test_filters_apply_and_no_change_gives_the_same_columns(function):
    assert function(wide(), direction="down").series.tolist() == ["queue"]
    for calm in wide()[:250], wide()[:0]:
        assert function(calm).empty
        assert list(function(calm)) == list(function(wide()))


def test_a_column_of_times_and_a_numeric_key():
    frame = long().assign(host=lambda x: (x.host == "cpu") + 0, note="seen")
    found = watch(frame.sample(frac=1, random_state=0), key="host")
    assert dict(zip(found.series, found.start, strict=True)) == {
        "1": MINUTES[300],
        "0": MINUTES[600],
    }


def test_the_message_is_in_the_zone_of_the_index():
    assert "since 05:00" in watch(wide().tz_localize("Asia/Tokyo")).message[0]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: watch([1, 2]), "must be a Series or a DataFrame, not list"),
        (lambda: watch(wide(), key="host"), "no column 'host'"),
        (lambda: watch(wide().reset_index().astype({"time": str})), "'time' has text that seldom"),
        (lambda: watch(wide(MINUTES.where(MINUTES[7] != MINUTES))), "row 7 has no time"),
        (lambda: watch(wide()[["cpu", "cpu"]]), "two columns are called 'cpu'"),
        (lambda: watch(long()[["time", "host"]]), "no column of numbers"),
        (lambda: segment(wide(), period=5), "no option 'period'"),
    ],
)
def test_a_mistake_is_named(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()


def test_it_plots_in_the_same_call(tmp_path):
    matplotlib.use("Agg")
    from matplotlib import pyplot

    segment(wide(), plot=tmp_path / "changes.svg")
    assert "queue" in (tmp_path / "changes.svg").read_text()
    watch(wide().tz_localize("Asia/Tokyo"), plot=True)
    axes = pyplot.gcf().axes
    pyplot.close()
    assert (axes[0].get_title("left"), axes[1].get_xlabel()) == ("cpu", "time (Asia/Tokyo)")
