"""Tests of an alert from the AR blocks, whose model may be wrong: before it, and after."""

from typing import NamedTuple

import numpy as np

from monitor.inputs import Floats
from monitor.online.path.stream import Stream
from monitor.online.reference.expected import seasonal_part
from monitor.online.reference.reference import Reference
from monitor.online.saved.codec import Reader, Writer

LIKELY_GAIN = 7.0  # chance reaches it one time in twenty
LEAD = 16  # samples after an alert that may still be part of a burst


class Probation(NamedTuple):
    """An alert is borne out if the samples from `start` to `due` still depart from `reference`."""

    reference: Reference
    start: int
    due: int

    @classmethod
    def after_alert(cls, stream: Stream, delay: int) -> "Probation":
        start = stream.position + LEAD
        return cls(stream.reference, start, start + min(2 * max(delay, LEAD), 8 * LEAD))

    def is_borne_out(self, stream: Stream) -> bool:
        values = stream.adjusted(min(stream.position - self.start, 12 * LEAD) + LEAD)
        sums = self.reference.rescore(values, stream.position - len(values), LEAD)
        sums.measure(0, max(len(values) - LEAD, 0))
        return max(sums.level, sums.variance, sums.dynamics) >= LIKELY_GAIN

    def save(self, out: Writer) -> None:
        self.reference.save(out)
        out.numbers(self.start, self.due)

    @classmethod
    def load(cls, saved: Reader) -> "Probation":
        return cls(Reference.load(saved), *saved.integers())


def is_reshaped(stream: Stream, period: int, count: int, latest: int) -> bool:
    """Whether a cycle of new size and phase fits the last `count` samples better than a move."""
    values = stream.adjusted(count)
    start, now = stream.position - len(values), stream.position
    shapes = np.array([seasonal_part(stream, start + by, now + by) for by in (0, period // 4)])
    ramp = np.maximum(np.arange(len(values)) + 1.0 + latest - len(values), 0)
    return _unexplained(values, shapes) < _unexplained(values, np.array([ramp > 0, ramp]))


def _unexplained(values: Floats, shapes: Floats) -> float:
    """The sum of squares that a constant and `shapes` leave of `values`, scaled to at most 1."""
    table = np.vstack((values, np.ones(len(values)), shapes)).T[values == values]
    table /= np.abs(table).max(axis=0, initial=1e-300)
    left = table[:, 0] - table[:, 1:] @ np.linalg.lstsq(table[:, 1:], table[:, 0])[0]
    return float(left @ left)
