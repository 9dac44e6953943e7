"""Each series of a query on its way through `edges` and `repeats`."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from statistics import median_low
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from connectors.prometheus.cleaning.edges import Edge, Fading, Point
from connectors.prometheus.cleaning.repeats import Repeats

FORGET_STEPS = 1440  # without a sample, after which a series is new again


class Stretch(NamedTuple):
    """Samples of one series, placed by their step."""

    series: str
    labels: dict[str, str]
    steps: NDArray[np.int64]
    values: NDArray[np.float64]


@dataclass(slots=True)
class _Series:
    labels: dict[str, str]
    edge: Edge
    repeats: Repeats


class Cleaner:
    """`dropped` counts samples by their reason."""

    REASONS = ("edge", "repeat")

    def __init__(self, fading: Fading | None) -> None:
        self.dropped: Counter[str] = Counter()
        self.fading = fading
        self._series: dict[str, _Series] = {}

    @property
    def longest_interval(self) -> int:
        return max((each.repeats.interval for each in self._series.values()), default=1)

    def clean(self, chunk: Iterable[Stretch], cursor: int) -> list[Stretch]:
        """The true samples among those that waited and those of a chunk that ends at `cursor`."""
        arrived: dict[str, list[Point]] = {}
        # A new pod is most likely recorded as the others are.
        interval = median_low([each.repeats.interval for each in self._series.values()] or [1])
        for name, labels, steps, values in chunk:
            arrived[name] = list(zip(steps.tolist(), values.tolist(), strict=True))
            if name not in self._series:
                self._series[name] = _Series(labels, Edge(), Repeats(interval))
        cleaned = self._thinned(
            (name, self._trim(each.edge, arrived.get(name, []), cursor))
            for name, each in self._series.items()
            if name in arrived or each.edge.waiting
        )
        self._series = {
            name: each
            for name, each in self._series.items()
            if cursor - each.edge.step < FORGET_STEPS
        }
        return cleaned

    def has_waited_since(self, step: int) -> bool:
        edges = (each.edge for each in self._series.values())
        return any(edge.waiting and edge.waiting[0][0] <= step for edge in edges)

    def release(self, alive: Collection[str], last: int) -> list[Stretch]:
        """The waiting samples, up to step `last`, of the series known to be `alive` then."""
        return self._thinned(
            (name, each.edge.release(last)) for name, each in self._series.items() if name in alive
        )

    def _trim(self, edge: Edge, points: list[Point], cursor: int) -> list[Point]:
        if self.fading is None:
            edge.step, edge.value = points[-1]
            return points
        given = len(edge.waiting) + len(points)
        true = edge.feed(points, self.fading)
        if edge.step < cursor:
            true += edge.close()
        self.dropped["edge"] += given - len(true) - len(edge.waiting)
        return true

    def _thinned(self, trimmed: Iterable[tuple[str, list[Point]]]) -> list[Stretch]:
        stretches = []
        for name, points in trimmed:
            series = self._series[name]
            fresh = series.repeats.thin(points)
            self.dropped["repeat"] += len(points) - len(fresh)
            if fresh:
                steps, values = np.array([p[0] for p in fresh]), np.array([p[1] for p in fresh])
                stretches.append(Stretch(name, series.labels, steps, values))
        return stretches

    def state(self) -> dict[str, Any]:
        return {
            name: {"labels": s.labels, "edge": s.edge.state(), "repeats": s.repeats.state()}
            for name, s in self._series.items()
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        for name, saved in state.items():
            parts = Edge.restored(saved["edge"]), Repeats.restored(saved["repeats"])
            self._series[name] = _Series(saved["labels"], *parts)
