"""Watches the history of a PromQL query."""

from argparse import Namespace

from connectors.cli.console import INTERRUPTED, complain
from connectors.cli.flags.prometheus import client_options, span
from connectors.cli.watch.resume import feeding
from connectors.cli.watch.watcher import Watcher


def watch_history(arguments: Namespace, watcher: Watcher) -> int:
    from connectors.cli.watch.history import in_time_order
    from connectors.prometheus.replay import replay

    since, until = span(arguments)
    asked = arguments.prometheus, arguments.query, since, arguments.step, until
    history = replay(*asked, warn=complain, **client_options(arguments))
    watcher.waits, watcher.tally.counter_advice = True, None  # the reader gives its own
    try:
        with feeding(watcher, arguments.state, None) as feed:
            for batch, labels in in_time_order(history):
                watcher.labels = labels
                feed(batch, list(labels))
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0
