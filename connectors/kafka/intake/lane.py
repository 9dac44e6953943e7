"""What stands before one series, and keeps the samples that its last snapshot lacks."""

from array import array
from collections.abc import Mapping
from typing import Any, Protocol

MAX_TAIL = 1000  # samples, which take about half the room of a snapshot


class Watched(Protocol):
    labels: Mapping[str, str]

    def feed(self, time: float, value: float) -> None: ...


class Lane:
    """`tail` has a time and a value for each sample after the first `before_tail`."""

    def __init__(self, series: Watched, stage: Any) -> None:
        self.series = series
        self.stage = stage  # what makes samples of its readings, or None if they are samples
        self.kind: bool | str | None = None  # of its readings
        self.labels: Any = None  # as they last came
        self.relabels = 0
        self.key: bytes | None = None  # of its records
        self.tail = array("d")
        self._feed, self._keep = series.feed, self.tail.append  # looked up once, for speed
        self.before_tail = 0
        self.tails_left = 0  # saves for which the tail will do, before the next snapshot

    @property
    def fed(self) -> int:
        return self.before_tail + len(self.tail) // 2

    def feed(self, time: float, value: float) -> None:
        self._keep(time)
        self._keep(value)
        if len(self.tail) > 2 * MAX_TAIL:
            self.cut_tail(tails_left=0)
        self._feed(time, value)

    def cut_tail(self, tails_left: int) -> None:
        self.before_tail, self.tails_left = self.fed, tails_left
        del self.tail[:]
