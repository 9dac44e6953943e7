"""The per-sample path: buffer the sample, take out the season, add its filter vector."""

import math
from array import array

import cython
import numpy as np

from monitor.inputs import Floats
from monitor.online.buffer import doubles

if not cython.compiled:
    from math import fabs, isnan

    from monitor.online.buffer import SlidingBuffer
    from monitor.online.reference import Reference
    from monitor.online.windows import Windows

HORIZON = 2048
FIRST_FIT = 50
BLOCK = 32  # samples to a block mean; a power of 2
BLOCKS_KEPT = 1024
RECURRENCES = 3
RECURRENCE_WEIGHT = 1e3
STIRRING = 0.4  # of the evidence that a vote needs
MAX_POSTPONEMENTS = 8
LARGEST = 1e290
MISSING = math.nan
NO_PROFILE = doubles(0)


class Stream:
    """Runs until something rarer needs doing: an election, or the next fit."""

    reference: Reference
    windows: Windows

    def __init__(self, min_score: int) -> None:
        self.min_score = min_score
        self.position = 0
        self.buffer = SlidingBuffer(HORIZON)
        self.block_means = SlidingBuffer(BLOCKS_KEPT)  # a coarse, long memory for long periods
        self.block = BLOCK
        self.block_total = self.block_count = 0.0
        self.profile = NO_PROFILE
        self.period = self.phase = 0
        self.recurrences = RECURRENCES
        self.recurred_at = -1
        self.watching = self.contested = self.needs_attention = False
        self.until_fit = FIRST_FIT
        self.postponements = self.calm_until = 0

    def reserve(self, samples: int) -> None:
        self.buffer.reserve(samples)
        self.block_means.reserve(samples // self.block + 1)

    def push(self, value: float) -> None:
        """Take one sample, for which room was reserved."""
        is_present = not isnan(value)
        if is_present:
            value = max(-LARGEST, min(value, LARGEST))
            self.block_total += value
            self.block_count += 1
            self.until_fit -= 1
        self.buffer.append(value)
        self.position += 1
        if self.position & (self.block - 1) == 0:
            self.block_means.append(
                self.block_total / self.block_count if self.block_count else MISSING
            )
            self.block_total = self.block_count = 0.0
        if self.period:
            value -= self.profile[self.phase]
            self.phase = self.phase + 1 if self.phase + 1 < self.period else 0
        if self.watching:
            residual = self.reference.predictor.residual(value)
            self.reference.add(residual, self.windows.sums)
            if self.period and self.reference.extreme_run and self.recurs(residual):
                self.recurred_at = self.position - 1
                self.windows.sums.squares += RECURRENCE_WEIGHT
            may_close = self.position == self.windows.due[0] or not self.windows.nested
            self.contested = may_close and self.windows.advance(self.position, self.min_score)
        self.needs_attention = is_present and (
            self.contested or (self.until_fit <= 0 and self.wants_fit())
        )

    def wants_fit(self) -> bool:
        """Put the fit off while a change may be under way, or while a long regime stays calm."""
        if self.watching and self.windows.leader(self.min_score, STIRRING) >= 0:
            if self.postponements < MAX_POSTPONEMENTS:
                self.postponements += 1
                self.until_fit = int(self.reference.count / 16)
                return False
        elif self.watching and self.position < self.calm_until:
            self.until_fit = int(self.reference.count)
        self.postponements = 0
        return self.until_fit <= 0

    def recurs(self, residual: float) -> bool:
        """Whether the last cycles had this wild value too. Then it is no spike, but a new shape."""
        if self.buffer.length < self.recurrences * self.period:
            return False
        for cycle in range(1, self.recurrences):
            difference = self.buffer.ago(0) - self.buffer.ago(cycle * self.period)
            if not fabs(difference) < 0.3 * fabs(residual):
                return False
        return True

    def run(self, values: Floats, start: int) -> int:
        """Push `values` from `start`. Stops early where attention is needed, and says where."""
        stop = len(values)
        self.reserve(stop - start)
        self.needs_attention = False
        with cython.nogil:
            while start < stop and not self.needs_attention:
                self.push(float(values[start]))
                start += 1
        return start

    def skip(self, count: int) -> None:
        """Push `count` missing samples, and leap once they have flushed every buffer."""
        pushes = min(count, max(self.buffer.capacity, BLOCK * BLOCKS_KEPT) + BLOCK)
        self.reserve(pushes)
        for _ in range(pushes):
            self.push(MISSING)
        if count > pushes:
            self.position += count - pushes
            self.set_profile(np.asarray(self.profile))
            if self.watching:
                self.reference.predictor.age += count - pushes
                self.windows.delay(count - pushes)

    def set_profile(self, profile: Floats) -> None:
        """Subtract `profile[position % len(profile)]` from now on; an empty one means no season."""
        self.period = len(profile)
        self.profile = array("d", profile.tobytes())
        self.phase = self.position % self.period if self.period else 0
