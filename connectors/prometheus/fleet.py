"""The series of all queries, each with its newest value."""

from connectors.fleet import Fleet
from connectors.prometheus.options import QueryOptions


class QueryFleet(Fleet):
    """A query's result is stored nowhere, so a dashboard needs `latest` among the metrics.

    Series that are still `learning` from history are not shown, so no scrape sees an old alert.
    """

    def __init__(self, options_for: QueryOptions, max_series: int) -> None:
        super().__init__(options_for, max_series)
        self.latest: dict[str, float] = {}
        self.learning: set[str] = set()

    def drop(self, series: str) -> None:
        super().drop(series)
        self.latest.pop(series, None)
        self.learning.discard(series)
