"""What the same service metrics cost through each interface, and at ten times their length."""

import io
import time
import tracemalloc
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import connectors.pandas
from connectors.cli import main as changemon
from connectors.river import ChangeDetector
from monitor import Monitor
from tests.benchmarks.speed import at_once, loop
from tests.support.markdown import print_table
from tests.support.ports import free_port
from tests.support.prometheus import backfill, prometheus
from tests.support.service_metrics import METRICS
from tests.support.timing import best_seconds

DAYS = (3, 30)


def metrics(days):
    """At a sample a minute, up to an hour ago."""
    rng, end = np.random.default_rng(2027), pd.Timestamp.now("UTC").floor("min")
    times = pd.date_range(
        end=end - pd.Timedelta("1h"), periods=1440 * days, freq="min", name="time"
    )
    columns = {name: make(rng, np.zeros(len(times)), 1440) for name, make in METRICS.items()}
    return pd.DataFrame(columns, times).round(4)


def command(*arguments):
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as messages:
        if changemon(list(map(str, arguments))) not in (0, 3):
            raise SystemExit(messages.getvalue())


@contextmanager
def served(frame, folder):
    port, times = free_port(), [each.timestamp() for each in frame.index]
    backfill(
        folder, {f'm{{name="{name}"}}': zip(times, frame[name], strict=True) for name in frame}
    )
    (folder / "prometheus.yml").write_text("")
    with prometheus(folder, port, "--storage.tsdb.retention.time=1y"):
        yield f"http://127.0.0.1:{port}"


def jobs(frame, folder, url):
    frame.to_csv(file := folder / "metrics.csv")
    columns = np.ascontiguousarray(frame.to_numpy().T)
    lists, late = columns.tolist(), frame.index[-100].isoformat()
    replay = "--prometheus", url, "--query", "m", "--since", f"{len(frame) + 70}m"
    return {
        "`Monitor.update`": partial(loop, Monitor, lists),
        "`Monitor.update_many`": partial(at_once, columns),
        "river's `ChangeDetector`": partial(loop, ChangeDetector, lists),
        "`pandas.watch`": partial(connectors.pandas.watch, frame),
        "`watch`": partial(command, "watch", file),
        "`watch --incidents`": partial(command, "watch", file, "--incidents"),
        "`watch --report`": partial(command, "watch", file, "--report", folder / "page.html"),
        "`watch --prometheus`": partial(command, "watch", *replay),
        "`explain`": partial(command, "explain", file, "--at", late),
        "`pandas.segment`": partial(connectors.pandas.segment, frame),
        "`segment`": partial(command, "segment", file),
        "`gate`": partial(command, "gate", file),
    }


def peak_megabytes(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure(days):
    """For each interface, the CPU microseconds of a sample and the peak memory."""
    frame = metrics(days)
    with TemporaryDirectory() as folder, served(frame, Path(folder)) as url:
        work = jobs(frame, Path(folder), url)
        costs = best_seconds(2, *work.values(), clock=time.process_time) / frame.size * 1e6
        return dict(
            zip(work, zip(costs, map(peak_megabytes, work.values()), strict=True), strict=True)
        )


def main():
    with redirect_stdout(io.StringIO()):  # of the server's log
        short, long = map(measure, DAYS)
    rows = [
        [
            name,
            *(
                f"{figure:.1f}"
                for pair in zip(short[name], long[name], strict=True)
                for figure in pair
            ),
        ]
        for name in short
    ]
    header = [f"{what}, {days} days" for what in ("µs a sample", "Peak MB") for days in DAYS]
    print_table(f"{len(METRICS)} service metrics, start-up aside", ["Interface", *header], rows)


if __name__ == "__main__":
    main()
