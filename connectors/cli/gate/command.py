"""Fail a build if the newest results of a benchmark are worse than its accepted level."""

import sys
from argparse import ArgumentParser, Namespace
from functools import cache

import numpy as np

from connectors.cli.console import CHANGE_FOUND, complain, counted, remarks, say, until_closed
from connectors.cli.flags import reading
from connectors.cli.flags.monitor import monitor_options
from connectors.cli.gate.benchmark import Benchmark, Regression
from connectors.cli.gate.printing import PRINTERS
from connectors.cli.recordings import record
from connectors.files.notices import listed
from connectors.files.reader import Reader
from connectors.files.samples.revisions import Revisions
from connectors.pipeline.patterns import Patterns
from monitor.offline.gate import MIN_RESULTS, judge
from monitor.options import Options

RETIRED = 5  # builds in a row without a result, after which a benchmark has been removed


def declare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=f"the results, oldest first: {reading.FILE_HELP}")
    repeated = {
        "--accept": ("COMMIT", "what changed up to this commit was intended"),
        "--higher-is-better": ("PATTERN", "for these benchmarks, as for '*throughput'"),
    }
    for flag, (value, meaning) in repeated.items():
        add(flag, action="append", default=[], metavar=value, help=f"{meaning}; repeatable")
    add("--min-change", metavar="SIZE", help="let a smaller regression pass: 5, or 10%%")
    add("--format", choices=list(PRINTERS), default="text", help="default: text")
    reading.declare(parser)


def run(arguments: Namespace) -> int:
    options = Options(**monitor_options(arguments))
    with reading.open_reader(arguments, whole=True) as reader:
        suite = _benchmarks(reader, Patterns(arguments.higher_is_better))
    reader.notices.check_understood()
    for commit in arguments.accept:
        if not any(each.rows_of(commit) for each in suite):
            complain(f"--accept: no result is of the commit {commit!r}")
    if arguments.higher_is_better and not any(each.sign < 0 for each in suite):
        complain("--higher-is-better: no benchmark has such a name")
    judged = _current(suite)
    verdicts = judge([each.history(arguments.accept) for each in judged])
    worse = [Regression(*pair) for pair in zip(judged, verdicts, strict=True) if pair[1].steps]
    failing = [each for each in worse if each.passes(options)]
    with until_closed(sys.stdout):
        PRINTERS[arguments.format](failing, len(judged))
    counts = [
        (len(worse) - len(failing), "under --min-change"),
        (len(suite) - len(judged), "not judged"),
    ]
    found = counted(len(failing), "regression")
    say(f"{found} in {counted(len(judged), 'benchmark')}{remarks(counts)}")
    return CHANGE_FOUND if failing else 0


def _benchmarks(reader: Reader, better_higher: Patterns) -> list[Benchmark]:
    commits_of, suite = cache(Revisions.by_line), []
    for series in record(reader, same_rows=True)[0]:
        rows = np.flatnonzero(np.isfinite(series.values))
        if revisions := reader.catalogue.revisions.get(series.name):
            commits = [commits_of(revisions).get(line, "") for line in series.lines[rows].tolist()]
        else:
            commits = [f"sample {row}" for row in rows]
        sign = -1 if better_higher.match(series.name) else 1
        ended = float(np.nan_to_num(series.clock[rows[-1]])), int(series.lines[rows[-1]])
        suite.append(Benchmark(series.name, series.values[rows], commits, sign, ended))
    return suite


def _current(suite: list[Benchmark]) -> list[Benchmark]:
    """Without those that are too new to judge, or that the newest builds no longer run."""
    short = [each.name for each in suite if len(each.results) < MIN_RESULTS]
    if short:
        complain(f"too new to judge, with fewer than {MIN_RESULTS} results: {listed(short)}")
    suite = [each for each in suite if len(each.results) >= MIN_RESULTS]
    if not suite:
        return []
    newest = max(suite, key=lambda each: each.ended)
    earlier = set(list(dict.fromkeys(newest.commits))[:-RETIRED])
    if retired := [each.name for each in suite if each.commits[-1] in earlier]:
        complain(f"not judged, as the last {RETIRED} builds have no result: {listed(retired)}")
    return [each for each in suite if each.commits[-1] not in earlier]
