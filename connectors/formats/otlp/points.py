"""What OTLP's two encodings share."""

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from connectors.formats.families import Families, Family
from connectors.formats.intervals import mean, quantile
from connectors.formats.reading import DELTA, EVERYWHERE, HISTOGRAM, BadRecord, Reading

DELTAS, CUMULATIVE = 1, 2  # a metric's temporality
NO_RECORDED_VALUE = 1  # a data point's flag
SCOPE = "otel.scope.name"
MOST_BUCKETS = 10_000

Buckets = tuple[list[float], list[float]]  # their upper edges, and their counts with one more
Side = tuple[int, Sequence[Any]]  # of an exponential histogram: the first index, and the counts


class Point(NamedTuple):
    """Of a metric of this `name`. A `process` is given where it has deltas, over `span` seconds."""

    family: Family
    name: str
    time: float
    is_blank: bool
    is_cumulative: bool
    process: str | None
    span: float

    def counted(self, suffix: str, value: float) -> Reading:
        name, labels = self.family[self.name + suffix], self.family.labels
        value = math.nan if self.is_blank else value
        if self.process is None:
            return name, self.time, value, labels, self.is_cumulative
        return name, self.time, (value, self.span, self.process), labels, DELTA

    def totals(self, count: float, total: float | None) -> list[Reading]:
        """Of a summary or a histogram, which may come without a sum."""
        counted = self.counted("_count", count)
        return [counted] if total is None else [counted, self.counted("_sum", total)]


class Points:
    def __init__(self, families: Families, quantiles: Sequence[float]) -> None:
        self._families, self._quantiles = families, quantiles

    def summary(self, point: Point, pairs: Iterable[tuple[float, float]]) -> list[Reading]:
        return [self._quantile(point, share, value, False) for share, value in pairs]

    def histogram(
        self, point: Point, count: float, total: float | None, buckets: Buckets
    ) -> list[Reading]:
        """The mean and the quantiles of its interval."""
        readings: list[Reading] = []
        kind = HISTOGRAM if point.is_cumulative else False
        if kind and point.is_blank:
            return []
        if total is not None:
            value = (None, total, count) if kind else mean(total, count * (not point.is_blank))
            name = point.family[f"{point.name}_mean"]
            readings.append((name, point.time, value, point.family.labels, kind))
        edges, below = buckets[0], list(accumulate(buckets[1]))
        if edges and (
            len(below) != len(edges) + 1 or edges != sorted(edges) or min(buckets[1]) < 0
        ):
            raise BadRecord("not_otlp", "the buckets of one of its histograms do not fit together")
        for share in self._quantiles if edges else ():
            figure = (share, edges, below) if kind else quantile(share, edges, below)
            readings.append(self._quantile(point, share, figure, kind))
        return readings

    def _quantile(self, point: Point, share: float, value: Any, kind: bool | str) -> Reading:
        """Labelled as in Prometheus."""
        own = self._families.of("", point.family.labels | {"quantile": f"{share:g}"})
        return own[point.name], point.time, math.nan if point.is_blank else value, own.labels, kind


def exponential(scale: int, zeros: float, negative: Side, positive: Side) -> Buckets:
    """Bucket `n` of the positive side ends at 2 to the power of `(n + 1) / 2**scale`."""
    if len(negative[1]) + len(positive[1]) > MOST_BUCKETS or abs(scale) > 20:
        raise BadRecord("not_otlp", "one of its histograms has too many or too fine buckets")

    def edges(first: int, counts: Sequence[Any]) -> list[float]:
        powers = (n / 2.0**scale for n in range(first, first + len(counts) + bool(counts)))
        return [2.0 ** min(power, 1023) for power in powers]

    down, up = [-edge for edge in edges(*negative)[::-1]], edges(*positive)
    counts = [*[0] * bool(down), *negative[1][::-1], zeros, *[0] * bool(up), *positive[1], 0]
    return [*down, 0.0, *up], list(map(float, counts))


def with_export(process: str, readings: list[Reading]) -> list[Reading]:
    """They come after the news that their process has exported."""
    return readings and [(process, readings[0][1], math.nan, None, EVERYWHERE), *readings]
