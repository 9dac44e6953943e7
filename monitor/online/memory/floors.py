"""The floors that a positive series stays above, and under which it has collapsed.

Its noise shrinks with its level, and its spikes go one way. So a fall to nothing is small as a
difference, however plain as a ratio.
"""

from array import array

import cython

if not cython.compiled:
    from math import fabs, sqrt

    from monitor.online.memory.envelope import Envelope
    from monitor.online.memory.extremes import PHASES, Extremes
    from monitor.online.memory.ranking import NEVER, PRECISION
    from monitor.storage import Room, take

DWARFS = 1000.0  # a level so many times another makes that one nothing


class Floors:
    """Each phase's floor is at one of `heights` above the data's 0, which is `zero` as a figure.

    Until they are applied, the envelope's `floors` hold each size's least height.
    """

    def __init__(self, room: Room, past: Extremes, envelope: Envelope) -> None:
        self.past, self.envelope = past, envelope
        self.ranking, self.heights = self.past.ranking, take(room, PHASES)

    def find(self, phase: int, spans: "array[int]", twin: int, zero: float) -> None:
        """From the phase's ranked records, and those of the row a week ago, or -1.

        The noise that counts is how much lower the smallest means go than the largest.
        """
        largest = self.past.columns - 3
        is_known = self.ranking.count(largest) > 1 and self.past.rows * self.past.length > 300
        noise = max(self.ranking.second(1) - self.ranking.top(largest, 0.15), 0.0)
        for size in range(len(spans)):
            low = self.usual_low(phase, 4 * size + 1, twin)
            height = low - zero if is_known and fabs(low - zero) > PRECISION * fabs(zero) else 0.0
            height = min(height / 3, max(height - noise / sqrt(spans[size]), 0.0))
            self.envelope.floors[size] = min(self.envelope.floors[size] if phase else NEVER, height)
            if not size:
                self.heights[phase] = height

    def usual_low(self, phase: int, column: int, twin: int) -> float:
        low = -self.ranking.second(column)
        at = (twin * self.past.phases + phase) * self.past.columns + column
        return min(low, -self.past.peak_around(at)) if twin >= 0 else low

    def apply(self, zero: float) -> None:
        """A mean under its phase's floor is past its limit. Well under all, it is a collapse.

        Small counts touch zero by chance. Their collapse is a larger size with nothing in it.
        """
        sizes, least = len(self.envelope.floors), 0.6 * self.envelope.floors[0]
        for phase in range(self.envelope.phases if least >= 0 else 0):
            for size in range(sizes if self.heights[phase] > 0 else 0):
                at = phase * self.past.columns + 4 * size + 1
                limit = self.envelope.centres[at >> 1] - zero - self.heights[phase]
                self.envelope.limits[at] = min(self.envelope.limits[at], limit)
        for size in range(sizes):
            height = max(least, self.envelope.floors[size] / DWARFS)
            self.envelope.floors[size] = zero + height if least >= 0 and height else -NEVER
