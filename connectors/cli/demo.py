"""Watch a generated stream with one change of each kind, and show the truth beside the alerts."""

import sys
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from connectors.alert import Alert
from connectors.alert.sinks import TextSink
from connectors.alert.wording import moment, printable
from connectors.cli.console import counted, show
from connectors.cli.demo_fleet import latencies
from connectors.cli.flags.output import check_report
from connectors.cli.watch.pager import Pager
from connectors.cli.watch.watcher import Watcher
from connectors.files.table import Samples
from connectors.fleet import Fleet
from connectors.formats.naming import series_name
from connectors.incidents import Incidents, Settings, Traces

SERIES = "api_latency"
START = 1_772_409_600  # 2 March 2026
STEP = 60
REPORT = Path("changemon-demo.html")
PAUSE = 0.001  # seconds a sample, where someone is watching


class Stretch(NamedTuple):
    samples: int
    level: float
    noise: float
    memory: float  # the AR(1) coefficient
    truth: str


STRETCHES = (
    Stretch(840, 41, 2, 0, ""),
    Stretch(720, 47, 2, 0, "level goes from 41 to 47"),
    Stretch(720, 47, 5, 0, "variance: noise goes from 2 to 5"),
    Stretch(720, 47, 5, -0.7, "dynamics: each sample starts to swing against the one before"),
)


def declare(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=2, help="for other noise; default: 2")
    parser.add_argument(
        "--report",
        nargs="?",
        const=REPORT,
        type=Path,
        metavar="FILE",
        help=f"watch a small fleet instead, write its incidents as a web page ({REPORT}),"
        " and on a terminal open that",
    )


def run(arguments: Namespace) -> int:
    if arguments.report:
        return _report_on_a_fleet(arguments.report, abs(arguments.seed))
    fleet, sink = Fleet(lambda _: {}, max_series=1), TextSink(sys.stdout)
    samples = sum(stretch.samples for stretch in STRETCHES)
    show(f"Watching {samples:,} generated samples of {SERIES}, one a minute.")
    began, found, others = None, 0, 0
    for number, (truth, value) in enumerate(_stream(abs(arguments.seed))):
        now = START + STEP * number
        if truth:
            show(f"\ntruth  {moment(now):%Y-%m-%d %H:%M}  {truth}")
            began = number
        if alert := fleet.feed(SERIES, now, value):
            sys.stdout.write("alert  ")
            sink.send(alert)
            show(f"       {_verdict(alert, began)}")
            found, others, began = found + (began is not None), others + (began is None), None
        if sys.stdout.isatty():
            time.sleep(PAUSE)
    show(f"\nFound {found} of {len(STRETCHES) - 1} changes, with {counted(others, 'other alert')}.")
    show("Now try your own data: changemon watch FILE")
    return 0


def _report_on_a_fleet(path: Path, seed: int) -> int:
    check_report(path)
    pods = list(latencies(seed))
    show(f"Watching a generated day of {len(pods)} pods' latency, grouped by service.")
    pager = Pager(Incidents(Settings(group_by=("service",)), Traces(len(pods))), "text")
    watcher = Watcher(Fleet(lambda _: {}, len(pods)), None, pager)
    watcher.labels = {series_name("latency_ms", labels): labels for labels, _ in pods}
    values = np.array([row for _, row in pods])
    series, minutes = (places.ravel() for places in np.indices(values.shape))
    samples = Samples(minutes, series, START + STEP * minutes.astype(float), values.ravel())
    watcher.waits = True
    watcher.feed(samples, list(watcher.labels))
    watcher.finish()
    pager.report(path, "A generated fleet")
    show(printable(f"Wrote {path}. Now try your own data: changemon watch FILE --report FILE.html"))
    if sys.stdout.isatty():
        import webbrowser

        webbrowser.open(path.resolve().as_uri())
    return 0


def _stream(seed: int) -> Iterator[tuple[str, float]]:
    """Each value, with the truth if a change begins at it."""
    random, deviation = np.random.default_rng(seed), 0.0
    for stretch in STRETCHES:
        for at, shock in enumerate(random.normal(0, stretch.noise, stretch.samples)):
            deviation = stretch.memory * deviation + shock
            yield "" if at else stretch.truth, stretch.level + deviation


def _verdict(alert: Alert, began: int | None) -> str:
    if began is None:
        return "no new change lies behind this one"
    change = alert.change
    holds = "holds" if change.earliest <= began <= change.latest else "misses"
    delay = counted(change.detected_at - began + 1, "sample")
    return f"after {delay}; the range {holds} the true start"
