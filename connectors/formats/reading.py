"""What a decoder makes of a record: readings, or the reason why there are none."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol, TypeVar

# A series, a time in epoch seconds, a value, the labels as they came or None, and its kind: False
# for a sample, True for a counter's value, or one of those below. A plain tuple, since there is one
# for every sample.
Reading = tuple[str, float, Any, Any, Any]
DELTA, HISTOGRAM = "delta", "histogram"  # their values are for the classes in `intervals`
EVERYWHERE = "export"  # is no series: the process of that name has exported its metrics

Part = TypeVar("Part")


class Decoder(Protocol):
    def decode(self, data: bytes, key: bytes | None, stamp: float) -> list[Reading]:
        """The record's own `key` and time `stamp` stand in for a series and a time it lacks."""


class BadRecord(Exception):
    """`readings` are those of the record's good parts."""

    def __init__(self, reason: str, detail: str) -> None:
        super().__init__(detail)
        self.reason = reason
        self.readings: list[Reading] = []


def read_each(parts: Iterable[Part], read: Callable[[Part], list[Reading]]) -> list[Reading]:
    """The readings of all parts. A bad part costs only its own, and is raised at the end."""
    readings: list[Reading] = []
    first_fault = None
    for part in parts:
        try:
            readings += read(part)
        except BadRecord as fault:
            readings += fault.readings
            first_fault = first_fault or fault
    if first_fault:
        first_fault.readings = readings
        raise first_fault
    return readings
