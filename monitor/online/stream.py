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
BLOCK = 32
LARGEST = 1e290
WARNING = 0.6
NAN_ = math.nan
NO_PROFILE = doubles(0)


class Stream:
    """Runs until something rarer needs doing: an election, or the next fit."""

    reference: Reference
    windows: Windows

    def __init__(self, min_score: int, first_fit: int) -> None:
        self.min_score = min_score
        self.position = 0
        self.buffer = SlidingBuffer(HORIZON)
        self.block_means = SlidingBuffer(1024)  # a coarse, long memory for finding long periods
        self.block_total = self.block_count = 0.0
        self.period = self.phase = 0
        self.profile = NO_PROFILE
        self.ended_on_value = False
        self.watching = False
        self.contested = False
        self.until_fit = first_fit

    def reserve(self, samples: int) -> None:
        self.buffer.reserve(samples)
        self.block_means.reserve(samples // BLOCK + 1)

    def push(self, value: float) -> bool:
        """Take one sample, for which room was reserved. True if the stream now needs attention."""
        present = not isnan(value)
        if present:
            value = max(-LARGEST, min(value, LARGEST))
            self.block_total += value
            self.block_count += 1
            self.until_fit -= 1
        self.buffer.append(value)
        self.position += 1
        if self.position & (BLOCK - 1) == 0:
            self.block_means.append(
                self.block_total / self.block_count if self.block_count else NAN_
            )
            self.block_total = self.block_count = 0.0
        if self.period:
            value -= self.profile[self.phase]
            self.phase = self.phase + 1 if self.phase + 1 < self.period else 0
        if self.watching:
            self.reference.add(self.reference.predictor.residual(value), self.windows.sums)
            self.contested = self.windows.advance(self.position, self.min_score)
        self.ended_on_value = present
        return self.needs_attention()

    def needs_attention(self) -> bool:
        return self.ended_on_value and (self.contested or self.until_fit <= 0)

    def suspects(self) -> bool:
        """Whether some window size's evidence is on its way to a vote."""
        return self.watching and self.windows.leader(self.min_score, WARNING) >= 0

    def skip(self, count: int) -> None:
        """Push `count` missing samples, and leap once they have flushed every buffer."""
        longest = max(self.buffer.capacity, BLOCK * self.block_means.capacity) + BLOCK
        self.reserve(min(count, longest))
        for _ in range(min(count, longest)):
            self.push(NAN_)
        if count > longest:
            self.position += count - longest
            self.set_profile(np.asarray(self.profile))
            if self.watching:
                self.reference.predictor.age += count - longest
                self.windows.delay(count - longest)

    def run(self, values: Floats, start: int) -> int:
        """Push `values` from `start`. Stops early where attention is needed, and says where."""
        stop, attention = len(values), False
        self.reserve(stop - start)
        with cython.nogil:
            while start < stop and not attention:
                attention = self.push(float(values[start]))
                start += 1
        return start

    def set_profile(self, profile: Floats) -> None:
        """Subtract `profile[position % len(profile)]` from now on; an empty one means no season."""
        self.period = len(profile)
        self.profile = array("d", profile.tobytes())
        self.phase = self.position % self.period if self.period else 0
