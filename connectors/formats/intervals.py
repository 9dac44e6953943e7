"""Samples that take more than one of OpenTelemetry's points: zeros, and a histogram's figures."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from typing import Any

QUANTILES = (0.5, 0.99)
SHORTEST_STEP = 0.5  # seconds: a point that covers less says nothing of the exporter's interval


@dataclass(slots=True)
class Delta:
    """A count for each interval, of which its `process` sends no point if nothing happened."""

    process: str = ""
    step: float = math.inf
    time: float = math.inf  # of its last sample
    heard: float = -math.inf  # when its process last exported

    def at(self, time: float, value: Sequence[Any]) -> float:
        """`value` has the count, the seconds that it covers or 0, and the process."""
        count, span, self.process = value
        if span >= SHORTEST_STEP:
            self.step = span
        elif time - self.time >= SHORTEST_STEP:
            self.step = min(self.step, time - self.time)
        self.time, self.heard = time, max(self.heard, time)
        return float(count)

    def zeros(self, now: float) -> Iterator[float]:
        """The times at which its process exported without it. One export may take two records."""
        if now > self.heard:
            half = self.step / 2
            while (due := self.time + self.step) <= min(self.heard + half, now - half):
                self.time = due
                yield due
            if now - self.heard > 2.5 * self.step:  # while the process was silent, nothing is known
                self.time = now - self.step
            self.heard = now

    def state(self) -> list[Any]:
        return list(astuple(self))


@dataclass(slots=True)
class Histogram:
    """The mean, or one quantile, of what a cumulative histogram gained since its last point."""

    time: float = math.nan
    last: Sequence[Any] | None = None
    result: float = math.nan

    def at(self, time: float, value: Sequence[Any]) -> float:
        """`value` is None, a sum and a count, or else the arguments of `quantile`."""
        if time != self.time:
            is_next = self.last is not None and time > self.time
            self.result = _gained(self.last, value) if self.last and is_next else math.nan
            self.time, self.last = time, value
        return self.result

    def state(self) -> list[Any]:
        return [self.time, self.last, self.result]


def mean(total: float, count: float) -> float:
    return total / count if count > 0 else math.nan


def quantile(share: float, edges: Sequence[float], below: Sequence[float]) -> float:
    """`below` counts the values up to each edge, and then all. As in PromQL's histogram_quantile.

    >>> [quantile(share, [10, 20], [4, 8, 10]) for share in (0.2, 0.6, 0.9)]
    [5.0, 15.0, 20]
    """
    if not edges or below[-1] <= 0:
        return math.nan
    if (at := bisect_left(below, rank := share * below[-1])) >= len(edges):
        return edges[-1]
    low, fewer = (edges[at - 1], below[at - 1]) if at else (min(edges[0], 0.0), 0.0)
    return low + (edges[at] - low) * (rank - fewer) / (below[at] - fewer)


def _gained(old: Sequence[Any], new: Sequence[Any]) -> float:
    """Missing after a reset. The edges of an exponential histogram may have changed."""
    if new[0] is None:
        return mean(new[1] - old[1], new[2] - old[2])
    (share, edges, below), (_, old_edges, old_below) = new, old
    earlier = [0.0, *old_below]
    gains = [
        n - earlier[bisect_right(old_edges, edge)] for edge, n in zip(edges, below, strict=False)
    ]
    gains.append(below[-1] - old_below[-1])
    return quantile(share, edges, gains) if min(gains) >= 0 else math.nan
