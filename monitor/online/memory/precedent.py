"""Learns the envelope of the level figures from the rows of the long memory."""

from array import array

import cython

from monitor.online.reference.model import LONGEST_MEMORY
from monitor.options import STANDARD_INTERVAL

if not cython.compiled:
    from math import fabs, log, pow, sqrt

    from monitor.online.memory.envelope import Envelope
    from monitor.online.memory.extremes import ROWS, Extremes
    from monitor.online.memory.floors import Floors
    from monitor.online.memory.ranking import NEVER, NOTHING, PRECISION
    from monitor.storage import Room, take

MARGIN = 1.2  # over the records
TAIL = 0.6  # how a record grows with the logarithm of the tries


class Precedent:
    """A column's reach is the distance from its centre to its usual maximum, within a phase either
    way. Its limit is the reach times a bar, set by how many reaches the recent rows went.

    Until the last step, the envelope's `limits` hold the maxima and then the reaches. A figure's
    `cushion` is added to its reaches, as a phase's may be small only by chance.
    """

    def __init__(self, room: Room, past: Extremes, envelope: Envelope) -> None:
        self.past, self.envelope = past, envelope
        self.ranking = self.past.ranking
        self.columns, self.figures = self.past.columns, self.past.columns // 2
        self.cushions, self.twins = take(room, self.figures), take(room, ROWS + 1)
        self.floors, self.strays = Floors(room, past, envelope), take(room, self.columns)

    def learn(self, spans: "array[int]", interval: float, memory: float, zero: float) -> None:
        """Set the limits for the open row. The data's 0 is `zero` in the figures' units."""
        self.envelope.follow_phases()
        self.find_twins()
        for phase in range(self.envelope.phases):
            self.find_maxima(phase)
            self.floors.find(phase, spans, int(self.twins[self.past.rows]), zero)
        for figure in range(self.figures):
            self.cushions[figure] = self.find_centres(figure) + (1e-30 + 1e-14 * fabs(zero))
        self.find_turbulence()
        self.find_strays()
        self.rank_records()
        for size in range(self.figures // 2):
            span = spans[size] * self.past.window
            gaussian = self.gaussian_bar(span, interval)
            for_means = self.precedent_bar(2 * size, span + 0.3 * memory, interval)
            for_moves = self.precedent_bar(2 * size + 1, span + 0.15 * memory, interval)
            if memory >= LONGEST_MEMORY and not self.past.is_cycle:
                for_means = 1e30  # a walk has no usual mean
            self.set_limits(2 * size, max(gaussian, for_means))
            self.set_limits(2 * size + 1, max(gaussian, for_moves))
        self.allow_growth()
        self.floors.apply(zero)

    def find_maxima(self, phase: int) -> None:
        if self.past.is_cycle:
            self.past.gather_around(phase, self.ranking.table)
        else:
            self.past.gather_rows(self.ranking.table)
        self.ranking.sort(self.past.rows, self.columns)
        self.ranking.find_usual(self.envelope.limits, phase * self.columns)

    def find_twins(self) -> None:
        """A cycle's twin is the row a week away, or -1."""
        for row in range(self.past.rows + 1):
            self.twins[row] = -1
            for other in range(self.past.rows if self.past.is_cycle else 0):
                if fabs(self.past.numbers[other] - self.past.numbers[row]) == 7:
                    self.twins[row] = other
                    break

    def find_centres(self, figure: int) -> float:
        """Set a figure's centres, and turn its maxima into reaches. Returns its cushion."""
        # A young series' slope is more likely the start of a cycle than a trend.
        is_even = figure % 2 == 1 and not self.past.is_cycle and self.past.length < 256
        total = known = 0.0
        for phase in range(self.envelope.phases):
            at = phase * self.columns + 2 * figure
            top, bottom = self.envelope.limits[at], -self.envelope.limits[at + 1]
            is_known = top > NOTHING / 2
            if is_even and is_known:
                top = max(top, -bottom)
                bottom = -top
            centre, reach = (top + bottom) / 2, NEVER
            if is_known:
                reach = max(top - bottom, 0.0) / 2 + PRECISION * fabs(centre)
                total, known = total + reach, known + 1
            self.envelope.centres[at // 2] = centre
            self.envelope.limits[at] = self.envelope.limits[at + 1] = reach
        return (0.17 if self.envelope.phases > 1 else 0.08) * total / max(known, 1.0)

    def find_turbulence(self) -> None:
        for phase in range(self.envelope.phases):
            reach = self.envelope.limits[phase * self.columns + 2]
            self.ranking.table[phase] = reach if reach < NEVER else NOTHING
        self.ranking.sort(self.envelope.phases, 1)
        median = self.ranking.top(0, 0.5) + self.cushions[1]
        for phase in range(self.envelope.phases):
            reach = self.envelope.limits[phase * self.columns + 2] + self.cushions[1]
            self.envelope.turbulence[phase] = reach / median if reach < NEVER else 1.0

    def find_strays(self) -> None:
        """How far each column goes, in about every other cycle, at phases that do not expect it.

        What keeps to no time of day may come at any.
        """
        rows = self.past.rows if self.past.is_cycle and self.past.rows > 3 else 0
        for at in range(rows * self.columns):
            self.ranking.table[at] = 0.0
        for phase in range(self.past.phases if rows else 0):
            for column in range(self.columns):
                self.note_strays(phase * self.columns + column, column)
        self.ranking.sort(rows, self.columns)
        for column in range(self.columns):
            self.strays[column] = self.ranking.top(column, 0.45)

    def note_strays(self, at: int, column: int) -> None:
        """Keep the furthest that each row has gone, where that was half as far again as usual."""
        centre, cushion = self.centre(at), self.cushions[column >> 1]
        width, edge = self.past.phases * self.columns, 1.5 * (self.envelope.limits[at] + cushion)
        for row in range(self.past.rows):
            distance = self.past.cells[row * width + at] - centre
            if distance > edge and distance > 1.5 * (self.reach(row, at) + cushion):
                cell = row * self.columns + column
                self.ranking.table[cell] = max(self.ranking.table[cell], distance)

    def rank_records(self) -> None:
        """Rank how many reaches from its centre each figure went in each row, either way."""
        for figure in range(self.figures):
            for row in range(self.past.rows):
                self.ranking.table[row * self.figures + figure] = self.record(row, figure)
        self.ranking.sort(self.past.rows, self.figures)

    def record(self, row: int, figure: int) -> float:
        record, cushion, has_twin = 0.9, self.cushions[figure], self.twins[row] >= 0
        start = row * self.envelope.phases * self.columns
        for phase in range(self.envelope.phases):
            at = phase * self.columns + 2 * figure
            centre = self.envelope.centres[at >> 1]
            above = self.past.peaks[start + at] - centre
            below = self.past.peaks[start + at + 1] + centre
            reaches = max(above, below) / (self.envelope.limits[at] + cushion)
            if has_twin and reaches > record:
                above /= self.reach(row, at) + cushion
                reaches = max(above, below / (self.reach(row, at + 1) + cushion))
            record = max(record, reaches)
        return min(record, 1e30)

    def reach(self, row: int, at: int) -> float:
        """The usual reach, or as far as the same weekday went."""
        if (twin := int(self.twins[row])) < 0:
            return self.envelope.limits[at]
        peak = self.past.peak_around(twin * self.past.phases * self.columns + at)
        return max(self.envelope.limits[at], peak - self.centre(at))

    def centre(self, at: int) -> float:
        return -self.envelope.centres[at >> 1] if at & 1 else self.envelope.centres[at >> 1]

    def gaussian_bar(self, span: float, interval: float) -> float:
        """How many reaches Gaussian figures go in `interval`, with a margin for few rows."""
        rows, tries = self.past.rows, self.past.length / span
        margin = 2 / max(min(rows, rows * tries - 3), 0.1)
        if self.past.is_cycle:  # a phase's reach draws on its neighbours too, and on the cushion
            tries = max(12 * tries / self.past.phases, 26.0)
        bar = sqrt(log(interval / span + 2) / log(1 + 0.7 * max(tries, 0.5))) * (
            1 + margin * margin
        )
        return bar if self.past.is_cycle else 0.9 * bar  # only a cycle's phases can slip

    def precedent_bar(self, figure: int, span: float, interval: float) -> float:
        """What a figure's ranked records extrapolate to, over `interval` samples.

        A cycle's records each come from the worst of its phases, which is nearly margin enough at
        the default interval.
        """
        if not self.past.rows:
            return 1.0
        high, usual = self.ranking.second(figure), self.ranking.top(figure, 0.25)
        # A record far above the rest was an incident, and says no more of the tail.
        record = usual * pow(min(high / usual, 1.5), 0.1 if self.past.is_cycle else 0.6)
        if figure % 2 == 0:  # means that have strayed stray further
            record *= record * record
        if self.past.is_cycle:
            return 1.12 * MARGIN * record * pow(log(interval) / log(STANDARD_INTERVAL), TAIL)
        tries = self.past.rows * self.past.length / span
        return (
            MARGIN * record * pow(max(log(10 * interval / span + 2) / log(1.5 + tries), 1.0), TAIL)
        )

    def set_limits(self, figure: int, bar: float) -> None:
        for phase in range(self.envelope.phases):
            first = phase * self.columns + 2 * figure
            for at in range(first, first + 2):
                reach = self.reach(self.past.rows, at) + self.cushions[figure]
                self.envelope.limits[at] = min(
                    max(bar * reach, MARGIN * self.strays[at - phase * self.columns]), NEVER
                )

    def allow_growth(self) -> None:
        """The centres are half the memory old. Add what the means steadily gain in so long."""
        lag = (self.past.rows + 1) // 2
        pairs, later = self.past.rows - lag, lag * self.past.phases * self.columns
        for phase in range(self.past.phases if self.past.is_cycle and pairs > 3 else 0):
            for cell in range(2 * pairs):
                at = ((cell >> 1) * self.past.phases + phase) * self.columns + (cell & 1)
                self.ranking.table[cell] = self.past.peak_around(
                    at + later
                ) - self.past.peak_around(at)
            self.ranking.sort(pairs, 2)
            for side in range(2):
                if self.ranking.top(side, 0.55) > 0:
                    for size in range(self.figures // 2):
                        at = phase * self.columns + 4 * size + side
                        self.envelope.limits[at] += self.ranking.top(side, 0.45)
