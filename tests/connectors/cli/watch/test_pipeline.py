"""Counters, series that stop, endless pipes and the closing count, through the command."""

import os
import sys
import threading
from contextlib import ExitStack

import numpy as np
import pytest

from tests.connectors.cli.conftest import START, bare, steps, timed


def counter(rates):
    """It starts again from zero every 250 samples."""
    rises = np.maximum(60 * np.array(rates), 0).reshape(-1, 250)
    return rises.cumsum(axis=1).ravel().round().tolist()


@pytest.mark.parametrize("write", [timed, bare])
def test_a_counter_is_watched_as_its_rate_and_a_raw_one_is_pointed_out(changemon, saved, write):
    path = saved(write(counter(steps([10, 10, 30], 500))))
    assert "climbs like a counter. If so, watch its rate with --co" in changemon("watch", path).err
    done = changemon("watch", path, "--counters", "val*", "--format", "jsonl")
    [alert] = done.records
    assert alert["index"] == pytest.approx(1000, abs=1)
    assert alert["percent"] == pytest.approx(200, abs=25)
    assert "like a counter" not in done.err


def test_a_counter_goes_on_from_its_state_and_begins_again_if_it_is_one_no_more(changemon, saved):
    values, flags = counter(steps([10, 10, 30], 500)), ("--counters", "*", "--format", "jsonl")
    whole = changemon("watch", path := saved(timed(values)), *flags).records
    state, parts = ("--state", path.with_name("state")), []
    for end in (900, 1500):
        parts += changemon("watch", saved(timed(values[:end])), *flags, *state).records
    assert parts == whole
    assert "--counters has changed, so these begin again" in changemon("watch", path, *state).err


def test_a_series_that_stops_before_its_file_does_is_absent(changemon, saved):
    rows = [f"{START + 60 * at},{h},1\n" for h, n in (("a", 300), ("b", 200)) for at in range(n)]
    done = changemon("watch", saved("time,host,load\n" + "".join(rows)), "--kinds", "absent")
    assert done.out == "2026-03-02 03:29  b  no samples, since 03:20\n"


def test_the_closing_count_has_the_changes_that_the_filters_left_out(changemon, saved):
    done = changemon("watch", saved(timed(steps([50, 60]))), "--min-change", "50%")
    assert "0 alerts in 800 samples of 1 series; 1 change filtered out" in done.err


@pytest.mark.parametrize("life", [1, 3])
def test_a_pipe_of_short_lived_keys_forgets_them_and_keeps_the_living(changemon, piped, life):
    values = steps([10, 30], 1500)
    rows = (
        f"{START + 60 * at},{key},{value}\n"
        for at, level in enumerate(values)
        for key, value in [("web", level), *((f"job-{at // life}-{n}", 1) for n in range(life))]
    )
    piped("time,host,load\n" + "".join(rows), most_series=300)
    done = changemon("watch", "-", "--key", "host", "--format", "jsonl")
    assert (done.status, [(a["series"], a["index"]) for a in done.records]) == (0, [("web", 1500)])
    assert "of 3,001 series" in done.err
    assert "series forgotten" in done.err


@pytest.fixture
def piped(monkeypatch):
    def pipe(text, most_series):
        for module in ("files.reader", "files.samples.order", "cli.watch.command"):
            monkeypatch.setattr(f"connectors.{module}.MAX_SERIES", most_series)
        reading, writing = os.pipe()
        monkeypatch.setattr(sys, "stdin", stack.enter_context(os.fdopen(reading)))

        def write():
            with open(writing, "w") as stream:
                stream.write(text)

        threading.Thread(target=write, daemon=True).start()

    with ExitStack() as stack:
        yield pipe
