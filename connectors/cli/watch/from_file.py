"""Watches a file or a pipe."""

import io
import os
from argparse import Namespace
from contextlib import redirect_stderr, suppress
from itertools import chain

from connectors.cli.console import INTERRUPTED, with_progress
from connectors.cli.flags.reading import open_reader
from connectors.cli.watch.origins import Origins
from connectors.cli.watch.resume import feeding
from connectors.cli.watch.watcher import Watcher
from connectors.errors import InputError


def watch_file(arguments: Namespace, watcher: Watcher) -> int:
    with open_reader(_keyed_by_group(arguments)) as reader:
        watcher.waits, watcher.pipeline().is_endless = not reader.is_endless, reader.is_endless
        origins = Origins(reader.catalogue, watcher.fleet)
        watcher.labels, watcher.complete = reader.catalogue.labels, origins.trace
        watcher.on_forgotten.append(origins.forget)
        try:
            with feeding(watcher, arguments.state, reader) as feed:
                for batch in with_progress(reader):
                    watcher.dated = reader.dated
                    watcher.tally.times_may_repeat = bool(reader.catalogue.revisions)
                    origins.note(batch.samples)
                    feed(batch, reader.names)
        except KeyboardInterrupt:  # on a pipe, the usual way to stop
            return 0 if reader.stream.size is None else INTERRUPTED
        finally:
            watcher.tally.unreadable = reader.notices.unreadable
    reader.notices.check_understood()
    return 0


def _keyed_by_group(arguments: Namespace) -> Namespace:
    """A column to group by joins the keys, so that its cells become labels."""
    if not arguments.group_by or not os.path.isfile(arguments.file):
        return arguments
    keys = _labels(arguments)
    missing = [
        name for name in arguments.group_by if name.casefold() not in map(str.casefold, keys)
    ]
    wider = Namespace(**vars(arguments) | {"key": keys + missing})
    return wider if missing and len(_labels(wider)) > len(keys) else arguments


def _labels(arguments: Namespace) -> list[str]:
    """Those of the first rows, read in silence."""
    with redirect_stderr(io.StringIO()), suppress(InputError), open_reader(arguments) as reader:
        next(iter(reader), None)
        return list(dict.fromkeys(chain.from_iterable(reader.catalogue.labels.values())))
    return []
