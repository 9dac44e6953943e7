"""Print an alert for each change, as the rows arrive."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from connectors.cli import arguments as flags
from connectors.cli.console import INTERRUPTED, complain, sink_for, with_progress
from connectors.cli.resume import feeding
from connectors.cli.watcher import Watcher
from connectors.errors import InputError
from connectors.files.waiting import stops_deferred
from connectors.plots import check_path


def declare(parser: ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True).add_argument
    source("file", nargs="?", metavar="FILE", help=flags.FILE_HELP)
    source("--prometheus", metavar="URL", help="replay a query's history instead of a file")
    parser.add_argument(
        "--state", type=Path, metavar="FILE", help="resume from this file, and save to it"
    )
    flags.declare_output(parser)
    flags.declare_reading(parser)
    flags.declare_monitor(parser)
    credentials = (
        "Credentials come from CHANGEMON_PROMETHEUS_TOKEN, or from"
        " CHANGEMON_PROMETHEUS_USERNAME and CHANGEMON_PROMETHEUS_PASSWORD."
    )
    add = parser.add_argument_group("with --prometheus", credentials).add_argument
    add("--query", metavar="PROMQL", help="each label set it returns is a series")
    add("--since", type=flags.duration, metavar="DURATION", help="how far back; default: 7d")
    add("--step", type=flags.duration, metavar="DURATION", help="between samples; default: 1m")


def run(arguments: Namespace) -> int:
    _check(arguments)
    options = flags.monitor_options(arguments)
    watcher = Watcher(options, sink_for(arguments.format), keep_traces=bool(arguments.plot))
    watch = _watch_history if arguments.file is None else _watch_file
    with stops_deferred():
        status = watch(arguments, watcher)
        watcher.sum_up()
    if arguments.plot:
        watcher.plot(arguments.plot)
    return status


def _watch_file(arguments: Namespace, watcher: Watcher) -> int:
    with flags.open_reader(arguments) as reader:
        try:
            with feeding(watcher, arguments.state, reader) as feed:
                for batch in with_progress(reader):
                    watcher.dated = reader.dated
                    feed(batch, reader.names)
        except KeyboardInterrupt:  # on a pipe, the usual way to stop
            return 0 if reader.stream.size is None else INTERRUPTED
        finally:
            watcher.unreadable = reader.notices.unreadable
    return 0


def _watch_history(arguments: Namespace, watcher: Watcher) -> int:
    from connectors.cli.history import in_time_order
    from connectors.prometheus.replay import replay

    since = arguments.since or flags.duration("7d")
    history = replay(arguments.prometheus, arguments.query, since, arguments.step, warn=complain)
    try:
        with feeding(watcher, arguments.state, None) as feed:
            for batch, labels in in_time_order(history):
                watcher.labels = labels
                feed(batch, list(labels))
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def _check(arguments: Namespace) -> None:
    if arguments.file is None:
        if not arguments.query:
            raise InputError("--prometheus needs --query")
        misplaced = ["time", "value", "key", "separator", "decimal", "date_order", "encoding"]
    else:
        misplaced = ["query", "since", "step"]
    for name in misplaced:
        if getattr(arguments, name):
            needs = "a FILE" if arguments.file is None else "--prometheus"
            raise InputError(f"--{name.replace('_', '-')} only goes with {needs}")
    flags.check_outputs(arguments.file, arguments.state, arguments.plot)
    if arguments.plot:
        check_path(arguments.plot)
