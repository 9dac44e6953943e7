"""A query that stops returning anything. One series may retire, but not all of them."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from connectors.alert.wording import iso_time

STEPS, SECONDS = 10, 600.0  # the shorter of the two, without a sample, is a silence
MAX_PAST = 5  # silences that are told after they are over


class Silence:
    """`heard` is the last step that had a sample."""

    def __init__(self, step: float, warn: Callable[[str], None]) -> None:
        self.heard: int | None = None
        self._step, self._warn = step, warn
        self._steps = min(STEPS, math.ceil(SECONDS / step))
        self._told = False
        self._past = 0

    def lasts_at(self, step: int) -> bool:
        return self.heard is None or step - self.heard >= self._steps

    def span(self) -> tuple[float, float]:
        """When the first sample was missed, and when that became a silence."""
        heard = self.heard or 0
        return (heard + 1) * self._step, (heard + self._steps) * self._step

    def hear(self, steps: NDArray[np.int64]) -> None:
        """Take the next steps that had a sample, in order."""
        if not len(steps):
            return
        steps = steps if self.heard is None else np.concatenate(([self.heard], steps))
        for at in np.flatnonzero(np.diff(steps) > self._steps):
            self._past += not self._told
            if self._told or self._past <= MAX_PAST:
                first, last = self._time(steps[at] + 1), self._time(steps[at + 1] - 1)
                self._warn(f"it returned nothing from {first} to {last}")
            self._told = False
        self.heard = int(steps[-1])

    def skip(self, steps: int) -> None:
        """Steps that could not be read were no silence."""
        if self.heard is not None and not self._told:
            self.heard += steps

    def check(self, newest: int) -> None:
        if self.heard is not None and self.lasts_at(newest) and not self._told:
            self._warn(f"it has returned nothing since {self._time(self.heard)}")
            self._told = True

    def _time(self, step: int) -> str:
        return iso_time(float(step * self._step))
