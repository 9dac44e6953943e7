"""Replays the queries of a service's configuration, under its options."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import groupby
from typing import Any

from connectors.alert.sinks import Sink
from connectors.cli.console import CHANGE_FOUND, INTERRUPTED, complain, say, until_closed
from connectors.cli.flags.incidents import incident_settings
from connectors.cli.flags.monitor import monitor_options
from connectors.cli.flags.output import write_report
from connectors.cli.flags.prometheus import span
from connectors.cli.watch.history import in_time_order
from connectors.cli.watch.pager import Pager
from connectors.cli.watch.preview import Preview
from connectors.cli.watch.watcher import Watcher
from connectors.errors import InputError
from connectors.files.limits import MAX_SERIES
from connectors.files.lines.waiting import stops_allowed, stops_deferred
from connectors.fleet import Fleet
from connectors.fleet.options import check_options
from connectors.incidents import Incidents, Traces
from connectors.prometheus.options import QueryOptions
from connectors.prometheus.reader import Batch
from connectors.prometheus.replay import replay_section
from connectors.service.config import Config
from connectors.service.config_file import load


def watch_config(arguments: Namespace) -> int:
    preview = Preview(arguments.format, arguments.incidents)
    traces = Traces(MAX_SERIES) if arguments.report else None
    replay = ConfigReplay(arguments, preview, traces)
    replay.pager.on_turn, replay.on_batch = preview.note, preview.cover
    with stops_deferred():
        try:
            status = replay.run()
        finally:
            with until_closed(sys.stdout):
                preview.flush()
        replay.watcher.sum_up()
    if arguments.plot:
        replay.watcher.plot(arguments.plot)
    if arguments.report:
        write_report(arguments.report, [replay.pager.incidents], arguments.config.name)
    if status != INTERRUPTED:
        for complaint in replay.complaints():
            complain(complaint)
        preview.sum_up()
    return status or (CHANGE_FOUND if arguments.fail_on_change and preview.has_reported else 0)


class ConfigReplay:
    """The monitor's flags win over the file's options."""

    def __init__(self, arguments: Namespace, sink: Sink | None, traces: Traces | None) -> None:
        flags, config = monitor_options(arguments), load(arguments.config, Config)
        if not config.prometheus:
            raise InputError(f"{arguments.config}: there is no [prometheus] table to replay")
        if config.kafka:
            complain("only the [prometheus] queries are replayed, not the [kafka] topics")
        self._options = QueryOptions(config.monitor.options_for, config.prometheus.queries)
        counting = Namespace(**vars(arguments) | {"incidents": True})  # shown or not
        settings = incident_settings(counting, config.incidents.settings)
        assert settings is not None
        self.pager = Pager(Incidents(settings, traces), None)
        self.pager.insists_on_labels = False
        fleet = Fleet(partial(_with_flags, flags, self._options), MAX_SERIES)
        self.watcher = Watcher(fleet, sink, self.pager, arguments.counters, bool(arguments.plot))
        self.watcher.waits, self.watcher.tally.counter_advice = True, None
        self.on_batch: Callable[[float, float], None] = lambda first, last: None
        history = replay_section(config.prometheus, *span(arguments), warn=complain)
        self._history = _capped(history, min(config.series.max_series, MAX_SERIES))

    def run(self) -> int:
        if sys.stderr.isatty():
            say("Replaying the history. With many series that takes minutes; --since shortens it.")
        try:
            for source, history in groupby(self._history, self._source_of):
                for batch, labels in in_time_order(history):
                    self.watcher.labels = labels
                    self.watcher.feed(batch.samples, list(labels), source)
                    self.on_batch(*batch.samples.times[[0, -1]].tolist())
        except KeyboardInterrupt:
            return INTERRUPTED
        finally:
            self.watcher.finish()
        return 0

    def complaints(self) -> list[str]:
        incidents = self.pager.incidents
        series = (lookout.series for lookout in incidents.lookouts.values())
        used = {label for each in series for label in incidents.settings.grouping(each.labels)}
        idle = [label for label in incidents.settings.group_by if label not in used]
        unused = [f"no series has the label {label!r} to group by" for label in idle]
        return self._options.complaints() + unused

    def _source_of(self, batch: Batch) -> str:
        return self._options.title_of(batch.series)


def _with_flags(
    flags: Mapping[str, Any], options_for: QueryOptions, series: str
) -> Mapping[str, Any]:
    options = {**options_for(series), **flags}
    try:
        check_options(options)
    except ValueError as error:
        raise InputError(f"the flags do not go with the options of {series}: {error}") from None
    return options


def _capped(history: Iterator[Batch], max_series: int) -> Iterator[Batch]:
    """Only the series that the service would have had room for."""
    places: dict[str, int] = {}
    while True:
        with stops_allowed():
            batch = next(history, None)
        if batch is None:
            break
        if places.setdefault(batch.series, len(places)) < max_series:
            yield batch
    if len(places) > max_series:
        complain(f"only {max_series:,} of {len(places):,} series fit under series.max_series")
