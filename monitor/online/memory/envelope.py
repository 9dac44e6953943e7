"""Where each level figure usually stays at each phase, and how far past that is unprecedented."""

from array import array

import cython

from monitor.online.reference.model import LONGEST_MEMORY
from monitor.online.saved.codec import Reader, Writer
from monitor.options import STANDARD_INTERVAL

if not cython.compiled:
    from math import fabs, log, pow, sqrt

    from monitor.online.memory.extremes import Extremes
    from monitor.online.memory.ranking import NEVER, NOTHING, PRECISION, usual_maxima
    from monitor.storage import Room, singles, take

MARGIN = 1.2  # over the records
TAIL = 0.6  # how a record grows with the logarithm of the tries
EMPTY = NOTHING / 2


class Envelope:
    """For each phase and column of `Extremes`: a centre, and a limit on the distance from it.

    A column's reach is the distance from its centre to its usual maximum, within a phase either
    way. Its limit is the reach times a bar, set by how many reaches the recent rows went.
    `turbulence` is each phase's reach for the smallest moves, over the median phase's.
    """

    def __init__(self, room: Room, past: Extremes) -> None:
        self.past = past
        self.columns, self.ranking = self.past.columns, self.past.ranking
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
            self.shape(Room(phases * (1 + 3 * self.columns // 2)), phases)

    def excess(self, phase: int, column: int, sign: int, figure: float) -> float:
        """How many times its limit `figure` lies above the centre or, with `sign` -1, below."""
        at = self.place(phase, column)
        return sign * (figure - self.centres[at // 2]) / self.limits[at + (sign < 0)]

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

    def centre(self, at: int) -> float:
        return -self.centres[at // 2] if at % 2 else self.centres[at // 2]

    def place(self, phase: int, column: int) -> int:
        return phase * self.columns + column if self.phases > 1 else column

    def learn(self, spans: "array[int]", interval: float, memory: float, zero: float) -> None:
        """Set the limits for the open row. The data's 0 is `zero` in the figures' units."""
        self.follow_phases()
        size = self.past.rows * self.phases * self.columns
        scratch = singles(2 * size + self.past.rows + 1, NOTHING)
        hulls, ranked, twins = scratch[:size], scratch[size : 2 * size], scratch[2 * size :]
        peaks = self.past.cells if self.past.is_cycle else hulls
        past, rounding = self.past, 1e-30 + 1e-14 * fabs(zero)
        gather(past, hulls, twins)
        usual_maxima(hulls, ranked, self.limits)
        for figure in range(self.columns // 2):
            span, column, is_move = spans[figure // 2] * past.window, 2 * figure, figure % 2 == 1
            # A young series' slope is more likely the start of a cycle than a trend.
            is_even = is_move and not past.is_cycle and past.length < 256
            floor = self.find_centres(column, is_even) + rounding
            if is_move and past.rows * past.length > 300:
                self.floors[figure // 2] = self.find_floor(past.rows, peaks, column, zero)
            if figure == 1:
                self.find_turbulence(column, floor)
            if not is_move:
                gaussian = gaussian_bar(past, span, interval)
            self.rank_records(past.rows, peaks, hulls, twins, column, floor)
            spacing = span + (0.15 if is_move else 0.3) * memory
            bar = max(gaussian, self.precedent_bar(past, spacing, interval, not is_move))
            if memory >= LONGEST_MEMORY and not (is_move or past.is_cycle):
                bar = 1e30  # a walk has no usual mean
            for phase in range(self.phases):
                first = phase * self.columns + column
                for at in range(first, first + 2):
                    reach = self.reach(hulls, twins[past.rows], at) + floor
                    self.limits[at] = min(bar * reach, NEVER)

    def find_centres(self, column: int, is_even: bool) -> float:
        """Set a figure's centres, and turn its usual maxima in `limits` into reaches.

        Returns a floor to add to each reach, as a phase's may be small only by chance.
        """
        total = known = 0.0
        for phase in range(self.phases):
            at = phase * self.columns + column
            top, bottom = self.limits[at], -self.limits[at + 1]
            if is_even and top > EMPTY:
                top = max(top, -bottom)
                bottom = -top
            centre, reach = (top + bottom) / 2, NEVER
            if top > EMPTY:
                reach = max(top - bottom, 0.0) / 2 + PRECISION * fabs(centre)
                total, known = total + reach, known + 1
            self.centres[at // 2] = centre
            self.limits[at] = self.limits[at + 1] = reach
        return (0.17 if self.phases > 1 else 0.08) * total / max(known, 1.0)

    def find_floor(self, rows: int, peaks: "array[float]", column: int, zero: float) -> float:
        """A fraction of the lowest usual mean, if that is clear of zero for moves of this size.

        A positive series' noise shrinks with its level, so a fall to nothing is small as a
        difference, however plain as a ratio.
        """
        self.ranking.count, reach, deepest = 0, NEVER, EMPTY
        for row in range(rows):
            depth = NOTHING
            for phase in range(row * self.phases, (row + 1) * self.phases):
                at = phase * self.columns + column
                depth = max(depth, peaks[at - 1])
                if depth > deepest:  # the noise that counts is that at the lowest level
                    deepest, reach = depth, max(peaks[at], peaks[at + 1])
            if depth > EMPTY:
                self.ranking.add(depth)
        for phase in range(self.phases):
            reach = min(reach, self.limits[phase * self.columns + column])
        lowest = -self.ranking.second() - zero if self.ranking.count > 1 else 0.0
        return zero + lowest / 5 if lowest > 1.5 * reach > 0 else -NEVER

    def find_turbulence(self, column: int, floor: float) -> None:
        self.ranking.count = 0
        for phase in range(self.phases):
            self.ranking.add(self.limits[phase * self.columns + column])
        median = self.ranking.top(0.5) + floor
        for phase in range(self.phases):
            reach = self.limits[phase * self.columns + column]
            self.turbulence[phase] = (
                (reach + floor) / median if max(reach, median) < -EMPTY else 1.0
            )

    def rank_records(
        self,
        rows: int,
        peaks: "array[float]",
        hulls: "array[float]",
        twins: "array[float]",
        column: int,
        floor: float,
    ) -> None:
        """Rank how many reaches from its centre each row went, either way."""
        self.ranking.count = 0
        for row in range(rows):
            record, start = 0.9, row * self.phases * self.columns
            for phase in range(self.phases):
                at = phase * self.columns + column
                centre = self.centres[at >> 1]
                above, below = peaks[start + at] - centre, peaks[start + at + 1] + centre
                if max(above, below) > record * (self.limits[at] + floor):  # dividing is slow
                    above /= self.reach(hulls, twins[row], at) + floor
                    below /= self.reach(hulls, twins[row], at + 1) + floor
                    record = max(record, above, below)
            self.ranking.add(record)

    def precedent_bar(self, past: Extremes, span: float, interval: float, is_mean: bool) -> float:
        """What the ranked records extrapolate to, over `interval` samples.

        A cycle's records each come from the worst of its phases, which is nearly margin enough at
        the default interval.
        """
        if not self.ranking.count:
            return 1.0
        high, usual = self.ranking.second(), self.ranking.top(0.25)
        # A record far above the rest was an incident, and says no more of the tail.
        record = usual * pow(min(high / usual, 1.5), 0.1 if past.is_cycle else 0.6)
        if is_mean:  # means that have strayed stray further
            record *= record * record
        if past.is_cycle:
            return 1.12 * MARGIN * record * pow(log(interval) / log(STANDARD_INTERVAL), TAIL)
        rarity = log(10 * interval / span + 2) / log(1.5 + past.rows * past.length / span)
        return MARGIN * record * pow(max(rarity, 1.0), TAIL)

    def reach(self, hulls: "array[float]", twin: float, at: int) -> float:
        """The usual reach, or as far as the same weekday went."""
        if twin < 0:
            return self.limits[at]
        row = int(twin)
        went = hulls[row * self.phases * self.columns + at] - self.centre(at)
        return max(self.limits[at], went)

    def save(self, out: Writer) -> None:
        out.arrays(self.floors, self.turbulence, self.centres, self.limits)

    def load(self, saved: Reader) -> None:
        self.follow_phases()
        saved.into(self.floors, self.turbulence, self.centres, self.limits)


def gather(past: Extremes, hulls: "array[float]", twins: "array[float]") -> None:
    """Find the closed rows' maxima, over a phase either side or else all, and each a week away."""
    columns = past.columns
    if not past.is_cycle:
        for row in range(past.rows):
            for cell in range(row * past.phases, (row + 1) * past.phases):
                for column in range(columns):
                    at = row * columns + column
                    hulls[at] = max(hulls[at], past.cells[cell * columns + column])
        return
    for at in range(min(columns, len(hulls))):
        hulls[at] = max(past.cells[at], past.cells[at + columns])
    for at in range(columns, len(hulls)):
        hulls[at] = max(past.cells[at - columns], past.cells[at], past.cells[at + columns])
    for row in range(past.rows + 1):
        for other in range(past.rows):
            if twins[row] < 0 and fabs(past.numbers[other] - past.numbers[row]) == 7:
                twins[row] = other


def gaussian_bar(past: Extremes, span: float, interval: float) -> float:
    """How many reaches Gaussian figures go in `interval`, allowing for a reach from few rows."""
    tries = past.length / span
    if past.is_cycle:  # a phase's reach draws on its neighbours too, and on the floor
        tries = max(12 * tries / past.phases, 26.0)
    margin = 2 / max(min(past.rows, past.rows * past.length / span - 3), 0.1)
    bar = sqrt(log(interval / span + 2) / log(1 + 0.7 * max(tries, 0.5))) * (1 + margin * margin)
    return bar if past.is_cycle else 0.9 * bar  # only a cycle's phases can slip
