"""What is worth telling about a query, each thing once."""

from collections.abc import Callable

from connectors.pipeline.counters import climbs
from connectors.prometheus import promql
from connectors.prometheus.client import Row

MAX_TOPICS = 100  # remembered, so as not to repeat them


class Advice:
    def __init__(self, query: str, warn: Callable[[str], None]) -> None:
        self._query, self._warn = query, warn
        self._told: set[str] = set()

    def on_query(self) -> None:
        if counter := promql.raw_counter(self._query):
            self._on_counter(f"{counter} looks like a raw counter", promql.spelled(counter))

    def on_remark(self, remark: str) -> None:
        self._once(remark, f"Prometheus warns: {remark}")

    def on_row(self, row: Row) -> None:
        if not len(row.times):
            self._once("histogram", "histograms are skipped; watch their histogram_quantile()")
        elif climbs(row.values):
            metric = promql.selected_metric(self._query)
            spelled = promql.spelled(metric) if metric else "..."
            self._on_counter("the values climb like a raw counter's", spelled)

    def on_repeats(self, seconds: float) -> None:
        self._once(
            "repeats",
            f"some values are new only every {seconds:,g}s, and their repeats are skipped;"
            " a step that long would spare the server",
        )

    def _on_counter(self, reason: str, metric: str) -> None:
        self._once("counter", f"{reason}; if it is one, watch rate({metric}[5m]) instead")

    def _once(self, topic: str, message: str) -> None:
        if topic not in self._told:
            if len(self._told) == MAX_TOPICS:
                self._told.clear()
            self._told.add(topic)
            self._warn(message)
