"""Wires the sources to the log, the metrics and the routes, and runs them until a signal."""

import logging
import signal
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from prometheus_client import CollectorRegistry, ProcessCollector

from connectors.alert import Alert
from connectors.alert.sinks import LogSink
from connectors.errors import InputError
from connectors.fleet import Fleet
from connectors.incidents import Traces, Turn
from connectors.kafka.forwarding.forwarder import Forwarder
from connectors.kafka.source import KafkaSource
from connectors.prometheus.metrics import ChangeCollector
from connectors.prometheus.source import PrometheusSource
from connectors.service import logs, routes
from connectors.service.config import Config
from connectors.service.incident_metrics import IncidentCollector
from connectors.source.board import Board
from connectors.source.metrics import ServiceMetrics, SourceMetrics
from connectors.source.protocol import Context, Source, Unsaved

log = logging.getLogger(__name__)


def run(config: Config) -> int:
    logs.configure(config.log.level)
    stop = threading.Event()
    _stop_on_signals(stop)
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    metrics = ServiceMetrics(registry)
    traces = Traces(config.incidents.max_charts)

    forwarder = _forwarder(config, registry)

    contexts, sources = [], {}
    for name, build in _builders(config).items():
        onward = forwarder if name == "prometheus" else None
        context = _context(name, config, SourceMetrics(metrics, name), stop, onward)
        context.board.traces = traces
        source = sources[name] = build(context)
        context.metrics.series.set_function(partial(_count_series, source))
        contexts.append(context)
    registry.register(ChangeCollector(partial(_fleets, sources), config.metrics.max_series))

    with routes.serving(routes.application(registry, contexts), config.metrics) as address:
        boards = [context.board for context in contexts]
        registry.register(IncidentCollector(boards, config.incidents.page_url or address))
        with forwarder or nullcontext():
            return _run_together(sources, stop)


def _builders(config: Config) -> dict[str, Callable[[Context], Source]]:
    builders: dict[str, Callable[[Context], Source]] = {}
    if config.kafka and config.kafka.topics:
        builders["kafka"] = partial(KafkaSource, config.kafka)
    if config.prometheus:
        builders["prometheus"] = partial(PrometheusSource, config.prometheus)
    return builders


def _forwarder(config: Config, registry: CollectorRegistry) -> Forwarder | None:
    if not (config.kafka and config.kafka.forward_promql and config.prometheus):
        return None
    path = Path(f"{config.prometheus.state_file}.unsent")
    return Forwarder(config.kafka, config.asks_for_incidents, path, registry)


def _context(
    name: str,
    config: Config,
    metrics: SourceMetrics,
    stop: threading.Event,
    forwarder: Forwarder | None,
) -> Context:
    sink = LogSink()

    def announce(alert: Alert) -> None:
        sink.send(alert)
        metrics.alerts[alert.change.kinds[0]].inc()
        if forwarder:
            forwarder.send(alert)

    def announce_turn(turn: Turn) -> None:
        level = logging.WARNING if turn.status == "opened" else logging.INFO
        log.log(level, "incident %s: %s [%s]", turn.status, turn.message, turn.id)
        metrics.turns[turn.status].inc()
        if forwarder:
            forwarder.send_turn(turn)

    return Context(
        name=name,
        options_for=config.monitor.options_for,
        max_series=config.series.max_series,
        idle_seconds=config.series.idle_expiry,
        metrics=metrics,
        announce=announce,
        stop=stop,
        board=Board(config.incidents.settings, config.asks_for_incidents, announce=announce_turn),
    )


def _fleets(sources: Mapping[str, Source]) -> list[Fleet]:
    return [fleet for source in sources.values() for fleet in source.fleets()]


def _count_series(source: Source) -> int:
    return sum(map(len, source.fleets()))


def _stop_on_signals(stop: threading.Event) -> None:
    def on_signal(number: int, _frame: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        log.info("saving state and stopping; a second %s skips that", signal.Signals(number).name)
        stop.set()

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, on_signal)


def _run_together(sources: Mapping[str, Source], stop: threading.Event) -> int:
    """Run each source in a thread. When one ends, the others save their state and end too."""
    with ThreadPoolExecutor(len(sources)) as threads:
        runs = {name: threads.submit(source.run) for name, source in sources.items()}
        # The time-out lets Python run the handler of a signal that another thread received.
        while not wait(runs.values(), timeout=0.2, return_when=FIRST_COMPLETED).done:
            pass
        stop.set()
    errors = {name: error for name, ended in runs.items() if (error := ended.exception())}
    for name, error in errors.items():
        if isinstance(error, InputError):
            raise error
        if isinstance(error, Unsaved):
            log.error("%s stopped without saving: %s", name, error)
        else:
            log.error("%s failed", name, exc_info=error)
    return 1 if errors else 0
