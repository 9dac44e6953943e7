"""Print an alert for each change, as the rows arrive."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from connectors.alert.sinks import Sink
from connectors.cli.console import CHANGE_FOUND, sink_for, until_closed
from connectors.cli.flags import incidents, monitor, output, prometheus, reading
from connectors.cli.watch.from_file import watch_file
from connectors.cli.watch.from_prometheus import watch_history
from connectors.cli.watch.pager import Pager, pager_for
from connectors.cli.watch.watcher import Watcher
from connectors.errors import InputError
from connectors.files.limits import MAX_SERIES
from connectors.files.lines.waiting import stops_deferred
from connectors.fleet import Fleet
from connectors.incidents import Settings
from connectors.plots import check_path


def declare(parser: ArgumentParser) -> None:
    declare_sources(parser)
    parser.add_argument(
        "--state", type=Path, metavar="FILE", help="resume from this file, and save to it"
    )
    output.declare(parser)
    incidents.declare_outputs(parser)


def declare_sources(parser: ArgumentParser) -> None:
    """The flags that say what is watched and how, which `explain` has too."""
    source = parser.add_mutually_exclusive_group(required=True).add_argument
    source("file", nargs="?", metavar="FILE", help=reading.FILE_HELP)
    source("--prometheus", metavar="URL", help="replay a query's history instead of a file")
    source("--config", type=Path, metavar="FILE", help="replay the queries that serve would read")
    reading.declare(parser)
    monitor.declare(parser)
    incidents.declare(parser)
    prometheus.declare(parser)


def run(arguments: Namespace) -> int:
    check(arguments)
    if arguments.config:
        from connectors.cli.watch.from_config import watch_config

        return watch_config(arguments)
    pager = pager_for(arguments, Settings())
    watcher = watcher_for(arguments, sink_for(arguments.format), pager)
    status = 0
    with until_closed(sys.stdout):
        with stops_deferred():
            status = watch(arguments, watcher)
            watcher.sum_up()
            if pager:
                pager.sum_up()
        if arguments.plot:
            watcher.plot(arguments.plot)
        if pager and arguments.report:
            pager.report(arguments.report, arguments.query or Path(arguments.file).name)
    return status or (CHANGE_FOUND if arguments.fail_on_change and watcher.has_reported else 0)


def watcher_for(arguments: Namespace, sink: Sink | None, pager: Pager | None) -> Watcher:
    options = monitor.monitor_options(arguments)
    fleet = Fleet(lambda _: options, MAX_SERIES, strict=True)
    return Watcher(fleet, sink, pager, arguments.counters, keep_traces=bool(arguments.plot))


def watch(arguments: Namespace, watcher: Watcher) -> int:
    return (watch_history if arguments.file is None else watch_file)(arguments, watcher)


def check(arguments: Namespace) -> None:
    if arguments.config:
        for name in ("state", *prometheus.FLAGS):
            if name not in ("since", "until") and getattr(arguments, name):
                raise InputError(f"--{name.replace('_', '-')} does not go with --config")
    elif arguments.file is None and not arguments.query:
        raise InputError("--prometheus needs --query")
    for name in reading.FLAGS if arguments.file is None else prometheus.FLAGS:
        if getattr(arguments, name):
            needs = "a FILE" if arguments.file is None else "--prometheus"
            raise InputError(f"--{name.replace('_', '-')} only goes with {needs}")
    outputs = arguments.state, arguments.plot, arguments.report
    output.check_outputs(arguments.file or arguments.config, *outputs)
    if arguments.report:
        output.check_report(arguments.report)
    if arguments.plot:
        check_path(arguments.plot)
