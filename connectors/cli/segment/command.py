"""Find the changes in a finished series, and describe the regimes between them."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np

from connectors.alert import Alert
from connectors.cli.console import (
    CHANGE_FOUND,
    complain,
    counted,
    remarks,
    say,
    say_drawn,
    sink_for,
    until_closed,
)
from connectors.cli.flags import filters, output, reading
from connectors.cli.flags.monitor import monitor_options
from connectors.cli.recordings import record
from connectors.cli.revisions import starts, traced
from connectors.cli.segment.regime_table import print_regime_records, print_regime_table
from connectors.errors import InputError
from connectors.files.notices import listed
from connectors.files.reader import Reader
from connectors.files.samples.catalogue import Catalogue
from connectors.fleet.recording import Recording
from connectors.plots import Panel, check_path, plot_changes, plot_diagnostics
from monitor import Change
from monitor.filters import passes_filters
from monitor.offline import MAX_COLUMNS, MIN_SAMPLES, segment_columns
from monitor.options import Options


def declare(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help=reading.FILE_HELP)
    add("--together", action="store_true", help="the columns change at the same times")
    add("--regimes", action="store_true", help="print only the regimes, in either format")
    add(
        "--diagnostics",
        type=Path,
        metavar="FILE",
        help="draw partial autocorrelations and coefficient traces as PNG or SVG",
    )
    filters.declare(parser)
    output.declare(parser)
    reading.declare(parser)


def run(arguments: Namespace) -> int:
    output.check_outputs(arguments.file, arguments.plot, arguments.diagnostics)
    for path in filter(None, (arguments.plot, arguments.diagnostics)):
        check_path(path)
    options = Options(**monitor_options(arguments))
    with reading.open_reader(arguments, whole=True) as reader:
        try:
            reported = _segment(reader, options, arguments)
        except MemoryError:
            raise InputError(
                f"{reader.stream.name} does not fit in memory. Choose columns with --value,"
                " or use changemon watch, which holds little"
            ) from None
    reader.notices.check_understood()
    return CHANGE_FOUND if arguments.fail_on_change and reported else 0


def _segment(reader: Reader, options: Options, arguments: Namespace) -> int:
    """Prints and draws the results, and returns how many changes pass the filters."""
    recordings, repeats = record(reader, same_rows=arguments.together)
    if short := [series.name for series in recordings if series.present < MIN_SAMPLES]:
        complain(f"too short to judge, with fewer than {MIN_SAMPLES} values: {listed(short)}")
    changes = (
        _together(recordings) if arguments.together else [each.segment() for each in recordings]
    )
    filtered = [
        [change for change in found if passes_filters(change, options)] for found in changes
    ]
    reported = sum(map(len, filtered))
    with until_closed(sys.stdout):
        for series, found, shown in zip(recordings, changes, filtered, strict=True):
            for change in [] if arguments.regimes else shown:
                _print_change(series, change, reader.catalogue, arguments.format)
            if series.present >= MIN_SAMPLES and arguments.format == "text":
                print_regime_table(series, found)
            elif series.present >= MIN_SAMPLES and arguments.regimes:
                print_regime_records(series, found)
    samples = sum(len(series.values) for series in recordings)
    counts = [
        (samples - sum(series.present for series in recordings), "missing"),
        (reader.notices.unreadable, "unreadable"),
        (repeats, "skipped as repeats"),
        (sum(map(len, changes)) - reported, "filtered out"),
    ]
    total = f"{counted(samples, 'sample')} of {len(recordings):,} series"
    say(f"{counted(reported, 'change')} in {total}{remarks(counts)}")
    panels = [
        Panel(series.name, series.values, found, series.times)
        for series, found in zip(recordings, changes, strict=True)
    ]
    for path, draw in (arguments.plot, plot_changes), (arguments.diagnostics, plot_diagnostics):
        if path:
            say_drawn(draw(panels, path), len(panels), path)
    return reported


def _together(recordings: list[Recording]) -> list[list[Change]]:
    if len(recordings) > MAX_COLUMNS:
        raise InputError(
            f"--together takes at most {MAX_COLUMNS:,} series, not {len(recordings):,}"
        )
    first = recordings[0]
    for series in recordings:
        if not series.has_times_of(first):
            raise InputError(
                f"--together needs series with the same times, and {listed([series.name])} has"
                f" other times than {listed([first.name])}"
            )
    shared = segment_columns(np.column_stack([series.with_gaps() for series in recordings]))
    return [
        [series.in_rows(change[column]) for change in shared if column in change]
        for column, series in enumerate(recordings)
    ]


def _print_change(series: Recording, change: Change, catalogue: Catalogue, style: str) -> None:
    # A sentence opens with the time of detection, which here is only the end of the series.
    shown = replace(change, detected_at=change.index) if style == "text" else change
    alert = Alert.at_times(series.name, shown, series.times)
    alert = replace(alert, labels=catalogue.labels.get(series.name, {}))
    if revisions := catalogue.revisions.get(series.name):
        alert = traced(alert, revisions, series.lines[starts(change)].tolist())
    sink_for(style).send(alert)
