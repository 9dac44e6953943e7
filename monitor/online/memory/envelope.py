"""Where each level figure usually stays at each phase, and how far past that is unprecedented."""

from array import array

import cython

from monitor.online.saved.codec import Reader, Writer

if not cython.compiled:
    from monitor.online.memory.extremes import Extremes
    from monitor.online.memory.ranking import NEVER
    from monitor.storage import Room, take


class Envelope:
    """For each phase and column of `Extremes`: a centre, and a limit on the distance from it.

    A size's mean under its floor is a collapse. `turbulence` is how far each phase's smallest
    moves go, over the median phase's.
    """

    def __init__(self, room: Room, past: Extremes) -> None:
        self.past = past
        self.columns = self.past.columns
        self.floors = take(room, self.columns // 4, -NEVER)
        self.shape(room, 1)

    def shape(self, room: Room, phases: int) -> None:
        """Forget everything, and allow anything."""
        self.phases = phases
        self.turbulence = take(room, phases, 1.0)
        self.centres = take(room, phases * self.columns // 2)  # one for a figure and its negative
        self.limits = take(room, phases * self.columns, NEVER)

    def follow_phases(self) -> None:
        phases = self.past.phases if self.past.is_cycle else 1
        if phases != self.phases:
            with cython.gil:
                self.shape(Room(phases * (1 + 3 * self.columns // 2)), phases)

    def excess(self, phase: int, column: int, sign: int, figure: float) -> float:
        """How many times its limit `figure` lies above the centre or, with `sign` -1, below."""
        limit = self.limits[self.place(phase, column) + (sign < 0)]
        return sign * self.distance(phase, column, figure) / limit

    def distance(self, phase: int, column: int, figure: float) -> float:
        return figure - self.centres[self.place(phase, column) // 2]

    def is_passed(self, phase: int, column: int, figure: float) -> bool:
        return (
            max(self.excess(phase, column, 1, figure), self.excess(phase, column, -1, figure)) > 1
        )

    def find_edges(self, phase: int, edges: "array[float]") -> None:
        """Set the highest and the lowest value of each figure that passes no limit and no floor."""
        for column in range(0, self.columns, 2):
            at = self.place(phase, column)
            edges[column] = self.centres[at // 2] + self.limits[at]
            edges[column + 1] = self.centres[at // 2] - self.limits[at + 1]
        for size in range(len(self.floors)):
            edges[4 * size + 1] = max(edges[4 * size + 1], self.floors[size])

    def is_even(self) -> bool:
        """Whether no phase is twice as wild as the median one."""
        wildest = 0.0
        for phase in range(self.phases):
            wildest = max(wildest, self.turbulence[phase])
        return wildest <= 2

    def place(self, phase: int, column: int) -> int:
        return phase * self.columns + column if self.phases > 1 else column

    def save(self, out: Writer) -> None:
        out.arrays(self.floors, self.turbulence, self.centres, self.limits)

    def load(self, saved: Reader) -> None:
        self.follow_phases()
        saved.into(self.floors, self.turbulence, self.centres, self.limits)
