"""The penalty for a change in the AR blocks: theory's, or more where the series has earned it."""

from array import array

import cython

from monitor.online.saved.codec import Reader, Writer
from monitor.options import STANDARD_INTERVAL

if not cython.compiled:
    from math import log, pow, sqrt

    from monitor.online.memory.extremes import Extremes
    from monitor.online.memory.ranking import BY_CHANCE, NEVER
    from monitor.storage import Room, take

LEVEL, VARIANCE, DYNAMICS = 20.8, 20.1, 21.9  # the standard penalties, set on Gaussian series
YOUTH = 2.5  # spans that a series must be seen for, before it is known not to wander that far
MISFIT = 1.3  # times theory's mean gain: a model that does not hold
MUTE = 30.0  # standard penalties, past which a block only repeats what the levels say
FLAG_DOUBT = 7.0  # the most for 0/1 values, which cannot go far enough to pass a level's limit
LONG_ROW = 512  # samples

# Short spans pay more, as chance gets more tries at them.
_BREVITY = array("d", [log(32.0 / max(span, 1)) for span in range(129)])


class Penalty:
    """The gain that each size and block must pass.

    Records and `precedents` are in units of the standard penalty, which is the default dial's.
    `misfit` is how much larger than theory says the series' gains surely run. Where the
    penalties are all past reach, it `is_muted`.
    """

    def __init__(self, room: Room, sizes: int) -> None:
        self.precedents = take(room, 3 * sizes)
        self.totals = take(room, 4 * sizes)
        self.is_muted = False
        self.rarity, self.seen, self.distrust, self.misfit = 0.0, 1.0, 1.0, 1.0

    def learn(
        self,
        past: Extremes,
        interval: float,
        seen: float,
        distrust: float,
        is_cyclic: bool,
        is_flag: bool,
    ) -> None:
        most = FLAG_DOUBT if is_flag else NEVER
        rarity = log(interval / STANDARD_INTERVAL)
        # Steeper for frequent alarms, as each also leaves a young and cautious reference.
        self.rarity = rarity * (2.1 if rarity > 0 else 2.5)
        self.seen, self.distrust = max(seen, 1.0), min(distrust, most)
        self.measure_misfit(past)
        # What moves one block slowly will move the others. A short cycle is the known exception.
        shared = _raised(self.inflation(0, 3), 2)
        if not is_cyclic and self.misfit > 1:
            shared *= pow(self.misfit, (1 + log(self.misfit)) / 2)
        if self.misfit > MISFIT and (past.is_cycle or past.length >= 2 * LONG_ROW):
            shared = MUTE
        has_records = shared < MUTE and self.rank_records(past)
        dial, self.is_muted = log(interval) / log(STANDARD_INTERVAL), True
        for block in range(3):
            inflation = _raised(self.inflation(block, 0), 1.3)
            for size in range(past.sizes):
                column = 3 * size + block
                bar = shared * max(inflation, self.record(past, column) if has_records else 0.0)
                bar = min(bar, most)
                self.is_muted &= bar >= MUTE
                self.precedents[column] = _at_dial(bar, dial)

    def measure_misfit(self, past: Extremes) -> None:
        self.add_up(past)
        self.misfit = max(self.inflation(0, 0), self.inflation(1, 0), self.inflation(2, 0))

    def add_up(self, past: Extremes) -> None:
        """Total the rows' gains. A long memory's worst rows may hold a change that was missed."""
        worst = second = -1
        most = next_most = 0.0
        rows, width = past.rows + 1, 4 * past.sizes
        for row in range(rows if past.length >= LONG_ROW and not past.is_cycle else 0):
            excess = 0.0
            for size in range(past.sizes):
                at = width * row + 4 * size
                gains = float(past.totals[at]) + past.totals[at + 1] + past.totals[at + 2]
                excess += (1 << size) * (gains - 3.0 * past.totals[at + 3])
            if excess > most:
                worst, second, most, next_most = row, worst, excess, most
            elif excess > next_most:
                second, next_most = row, excess
        for column in range(width):
            self.totals[column] = 0.0
        for row in range(rows):
            if row != worst and row != second:
                for column in range(width):
                    self.totals[column] += past.totals[width * row + column]

    def model_holds(self) -> bool:
        return self.misfit <= MISFIT

    def inflation(self, block: int, smallest: int) -> float:
        """A lower bound on the mean gain, 1 by theory, at the worst size from `smallest` on."""
        most = 1.0
        for size in range(smallest, len(self.totals) // 4):
            count = self.totals[4 * size + 3]
            most = max(most, self.totals[4 * size + block] / (count + 3 * sqrt(2 * count) + 2))
        return most

    def rank_records(self, past: Extremes) -> bool:
        """False where none is large enough to raise a penalty."""
        large, least = 0, 1.1 * BY_CHANCE
        for at in range(3 * past.sizes * past.rows):
            large += past.records[at] > least
        if large:
            for at in range(3 * past.sizes * past.rows):
                past.ranking.table[at] = max(past.records[at], BY_CHANCE)
            past.ranking.sort(past.rows, 3 * past.sizes)
        return large > 0

    def record(self, past: Extremes, column: int) -> float:
        """A margin over the gain that about one row in seven has reached."""
        record = past.ranking.top(column, 0.15)
        return record * min(record / BY_CHANCE, 1.5)

    def standard(self, block: int, span: int) -> float:
        least = LEVEL if block == 0 else VARIANCE if block == 1 else DYNAMICS
        return least + _BREVITY[min(span, len(_BREVITY) - 1)]

    def bar(self, column: int, standard: float, span: int, memory: float) -> float:
        """The gain that a segment must pass, where so many samples' `memory` are worth one."""
        untried = YOUTH / self.seen * max(span, 5 * memory)
        theory = (standard + self.rarity) * max(1 + untried * untried * untried, self.distrust)
        return max(theory, standard * self.precedents[column])

    def save(self, out: Writer) -> None:
        out.numbers(self.rarity, self.seen, self.distrust, self.misfit, self.is_muted)
        out.arrays(self.precedents)

    def load(self, saved: Reader) -> None:
        self.rarity, self.seen, self.distrust, self.misfit, is_muted = saved.numbers()
        self.is_muted = bool(is_muted)
        saved.into(self.precedents)


def _at_dial(bar: float, dial: float) -> float:
    """A precedent's tail is heavier the further it lies above theory."""
    if bar >= MUTE:
        return 1e9
    if bar <= 1:
        return 0.0
    return bar if dial == 1 else bar * pow(dial, 2 * (1 + log(bar)))


def _raised(base: float, power: float) -> float:
    return base if base == 1 else pow(base, power)  # mostly 1, and `pow` is slow
