import fcntl
import json
import pty
import signal
import struct
import sys
import termios

import numpy as np
import pytest

from connectors.cli import console, main
from connectors.cli.watch import trace
from connectors.files import reader
from connectors.files.lines import text
from connectors.fleet import Fleet
from monitor import Monitor
from tests.connectors.cli.conftest import DEADLINE, START, bare, next_line, steps, timed

VALUES = steps([10, 30, 10])


def test_alerts_are_the_monitors(changemon, saved):
    run = changemon("watch", saved(bare(VALUES)), "--format", "jsonl")
    changes = Monitor().update_many(VALUES)
    assert len(changes) >= 2
    assert [alert["detected_at"] for alert in run.records] == [c.detected_at for c in changes]
    assert (run.status, run.err) == (0, f"{len(changes)} alerts in 1,200 samples of 1 series\n")


def test_records_give_the_alerts_of_any_other_source(changemon, saved):
    records = [
        {"series": name, "time": START + 60 * at, "value": value + shift}
        for at, value in enumerate(VALUES)
        for name, shift in (("api", 0), ("db", 5))
    ]
    fleet = Fleet(lambda _: {}, 2)
    expected = [alert.to_dict() for record in records if (alert := fleet.feed(**record))]
    path = saved("\n".join(map(json.dumps, records)))
    assert changemon("watch", path, "--format", "jsonl").records == expected != []


def test_order_does_not_depend_on_chunks(changemon, saved, monkeypatch):
    columns = steps([0, 0, 20], 300, 1), steps([0, 20, 0], 300, 2), steps([0, 20, 40], 300, 3)
    path = saved("a,b,c\n" + "".join(f"{a},{b},{c}\n" for a, b, c in zip(*columns, strict=True)))
    whole = changemon("watch", path, "--format", "jsonl").records
    order = [(alert["detected_at"], alert["series"]) for alert in whole]
    assert order == sorted(order)
    assert len(order) >= 5
    for module in text, reader:
        monkeypatch.setattr(module, "BLOCK_BYTES", 50)
    monkeypatch.setattr(reader, "_BYTES_PER_SERIES", 1)
    assert changemon("watch", path, "--format", "jsonl").records == whole


def test_flags_reach_the_monitor(changemon, saved):
    flags = "--direction down --kinds level --windows 2,8,32 --min-score 1 --order 1 --period 0"
    flags += " --min-effect 2 --false-alarm-interval 1e4 --format jsonl"
    options = {"direction": "down", "kinds": ["level"], "windows": [2, 8, 32], "min_score": 1}
    monitor = Monitor(**options, order=1, period=0, min_effect=2, false_alarm_interval=1e4)
    (change,) = monitor.update_many(VALUES)
    (alert,) = changemon("watch", saved(bare(VALUES)), *flags.split()).records
    assert (alert["detected_at"], alert["direction"]) == (change.detected_at, "down")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--min-score 99", "--min-score must be"),
        ("--windows 0", "--windows must be"),
        ("--kinds size", "--kinds must name"),
        ("--period soon", "--period must be"),
        ("--period 1d", "its samples have no times"),
        ("--encoding rot13", "not a known text encoding"),
        ("--query up", "--query only goes with --prometheus"),
        ("--plot picture.gif", "picture.gif"),
        ("--state {}", "named twice"),
        ("--state {}.d/state", "missing or read-only"),
    ],
)
def test_a_bad_flag_is_named(changemon, saved, flags, message):
    path = saved(bare(VALUES))
    run = changemon("watch", path, *flags.format(path).split())
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_a_missing_file_is_named(changemon, tmp_path):
    run = changemon("watch", tmp_path / "absent.csv")
    assert run.status == 2
    assert "absent.csv: No such file" in run.err


def test_a_short_series_and_unreadable_values_are_mentioned(changemon, saved):
    run = changemon("watch", saved("cpu\n1\n2\n\x1b[2J\n3\n"))
    assert run.status == 0
    assert "too short to judge" in run.err
    assert r"line 4, column cpu: '\x1b[2J'" in run.err
    assert run.err.endswith("4 samples of 1 series; 1 missing; 1 unreadable\n")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_pipe_alerts_at_once_and_stops_quietly(spawn, stop):
    first = Monitor().update_many(VALUES)[0]
    process = spawn("watch", "-")
    for line in timed(VALUES[: first.detected_at + 1]).splitlines(keepends=True):
        process.stdin.write(line.encode())
    assert b"level up" in next_line(process.stdout)
    process.send_signal(stop)
    assert process.wait(DEADLINE) == 0
    assert process.stderr.read().decode().splitlines() == [
        "changemon: standard input: time 'column 1'; values 'column 2'",
        f"1 alert in {first.detected_at + 1} samples of 1 series",
    ]


def test_a_terminal_gets_a_progress_bar(saved, monkeypatch):
    screen, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    monkeypatch.setattr(console, "PROGRESS_DELAY", 0)
    with open(terminal, "w") as stderr, open(screen, "rb", buffering=0) as shown:
        monkeypatch.setattr(sys, "stderr", stderr)
        assert main(["watch", str(saved(bare(VALUES)))]) == 0
        stderr.flush()
        assert b"%|" in shown.read(10_000)


def test_plot_shows_the_series(changemon, saved, tmp_path):
    picture = tmp_path / "alerts.svg"
    run = changemon("watch", saved("time,latency\n" + timed(VALUES)), "--plot", picture)
    assert run.status == 0
    assert "latency" in picture.read_text()


def test_a_long_trace_is_thinned_but_keeps_its_spike(monkeypatch):
    monkeypatch.setattr(trace, "MOST_POINTS", 5000)
    kept, values = trace.Trace(first_sample=50), np.zeros(10_000)
    for part in range(20):
        values[7] = 9 * (part == 3)
        kept.extend(np.full(10_000, np.nan), values)
    panel = kept.panel("long", dated=False)
    assert len(panel.values) <= trace.MOST_POINTS
    assert panel.positions[np.argmax(panel.values)] == 30_057
    assert (panel.positions[0], panel.positions[-1]) == (50, 200_049)


def test_demo_finds_each_kind(changemon):
    run = changemon("demo")
    assert (run.status, run.out.count("\ntruth ")) == (0, 3)
    assert "Found 3 of 3 changes" in run.out
