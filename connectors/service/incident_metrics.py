"""Each incident as metrics, read at every scrape. The rule `IncidentOpen` makes alerts of them."""

import heapq
import time
from collections.abc import Iterable, Iterator, Sequence

from prometheus_client.metrics_core import Metric
from prometheus_client.registry import Collector

from connectors.alert.wording import printable
from connectors.incidents import Incident, Incidents, wording
from connectors.prometheus.labels import metric_labels
from connectors.source.board import Board

MOST_SHOWN = 1000
ENDED_SECONDS = 3600.0  # for which an end is shown. The rule remembers "open" for less
GAUGES = {
    "open": "1 while the incident is open, and 0 for an hour after its end.",
    "text_timestamp_seconds": "Time of the scrape. Its labels are an open incident's text.",
    "series": "How many series an open incident has.",
    "start_timestamp_seconds": "Estimated start of an open incident.",
}
OWN_LABELS = ("incident", "page", "input", "summary", "leading", "url")


class IncidentCollector(Collector):
    def __init__(self, boards: Sequence[Board], page_url: str) -> None:
        self._boards, self._page_url = boards, page_url

    def collect(self) -> Iterator[Metric]:
        gauges = {
            name: Metric(f"changemon_incident_{name}", meaning, "gauge")
            for name, meaning in GAUGES.items()
        }
        for source, incident in heapq.nlargest(MOST_SHOWN, self._current(), key=_claim):
            with source.lock:
                for name, labels, value in self._samples(incident, _labels(source, incident)):
                    gauges[name].add_sample(gauges[name].name, labels, value)
        yield from gauges.values()

    def _current(self) -> Iterable[tuple[Incidents, Incident]]:
        current = {}
        for source in (shown for board in self._boards for shown in board.shown()):
            with source.lock:
                for each in source.recent.values():
                    if each.ended_at is None or _age(source, each) <= ENDED_SECONDS:
                        current[each.id] = source, each
        return current.values()

    def _samples(
        self, incident: Incident, labels: dict[str, str]
    ) -> Iterator[tuple[str, dict[str, str], float]]:
        yield "open", labels, incident.state == "open"
        if incident.state == "open":
            text = {
                "summary": wording.summary(incident),
                "leading": wording.leaders(incident),
                "url": f"{self._page_url}#incident={incident.id}",
            }
            yield "text_timestamp_seconds", labels | text, time.time()
            yield "series", labels, len(incident.members)
            yield "start_timestamp_seconds", labels, incident.since


def _age(source: Incidents, incident: Incident) -> float:
    return source.time_of(incident.sources) - (incident.ended_at or 0.0)


def _claim(pair: tuple[Incidents, Incident]) -> tuple[bool, float]:
    """The oldest open ones keep their places, or a flood would resolve their alerts."""
    incident = pair[1]
    return (True, -incident.opened_at) if incident.ended_at is None else (False, incident.ended_at)


def _labels(source: Incidents, incident: Incident) -> dict[str, str]:
    """Only those that last: a label that changed as it grew would make it a new alert."""
    routes = (source.labels.get(name, {}) for name in reversed(incident.sources))
    given = {name: value for labels in routes for name, value in labels.items()} | incident.grouping
    free = {f"exported_{name}" if name in OWN_LABELS else name: given[name] for name in given}
    labels = metric_labels("", free)
    del labels["series"]
    group = ",".join(f"{name}={value}" for name, value in incident.grouping.items())
    page = printable(f"{group or incident.source} #{incident.slot}")
    return labels | {"incident": incident.id, "page": page, "input": printable(incident.source)}
