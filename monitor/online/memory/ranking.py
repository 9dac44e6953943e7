"""Order statistics of a few records."""

from array import array

import cython

if not cython.compiled:
    from monitor.storage import Room, take

NOTHING = -3e38  # the record of a stretch with no samples
BY_CHANCE = 0.8  # of the standard penalty: a record gain under this says nothing
NEVER = 1e300  # a limit that nothing passes
PRECISION = 1e-6  # of single precision, with room to spare


class Ranking:
    """Up to 32 values, kept largest first."""

    def __init__(self, room: Room) -> None:
        self.values = take(room, 32)
        self.count = 0

    def add(self, value: float) -> None:
        for at in range(self.count):  # without branches, which records in no order would defeat
            self.values[at], value = max(self.values[at], value), min(self.values[at], value)
        self.values[self.count] = value
        self.count += 1

    def top(self, share: float) -> float:
        """The value with this share of the count above it, between two where that is not whole."""
        rank = share * self.count
        above = int(rank)
        below = min(above + 1, self.count - 1)
        return self.values[above] + (rank - above) * (self.values[below] - self.values[above])

    def second(self) -> float:
        """The second of a full memory's, as one may be an incident. Of few, nearer the first."""
        return self.top(0.075)


def usual_maxima(table: "array[float]", ranked: "array[float]", maxima: "array[float]") -> None:
    """Set the `maxima` of a table's columns, with `ranked` as room to sort it in.

    Each is a mean of the higher rows', but not of the highest, which may be an incident. A column
    with under two records has `NOTHING`.
    """
    width = len(maxima)
    rows = len(table) // width
    for row in range(rows):
        _rank_row(table, ranked, row, width)
    for column in range(width):
        count = rows
        while count and ranked[(count - 1) * width + column] <= NOTHING / 2:
            count -= 1
        usual = NOTHING
        if count > 1:
            quarter = _between(ranked, column, width, 0.25 * count)
            middle = _between(ranked, column, width, 0.43 * count)
            usual = (ranked[width + column] + quarter + middle) / 3
        maxima[column] = usual


def _rank_row(table: "array[float]", ranked: "array[float]", row: int, width: int) -> None:
    """Sort a row into every column at once."""
    new = row * width
    for column in range(width):
        ranked[new + column] = table[new + column]
    for above in range(row):
        for column in range(width):
            high, low = ranked[above * width + column], ranked[new + column]
            ranked[above * width + column] = max(high, low)
            ranked[new + column] = min(high, low)


def _between(ranked: "array[float]", column: int, width: int, rank: float) -> float:
    above = int(rank)
    high, low = ranked[above * width + column], ranked[(above + 1) * width + column]
    return high + (rank - above) * (low - high)
