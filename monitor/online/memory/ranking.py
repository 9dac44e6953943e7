"""Order statistics of a few records."""

from array import array

from monitor.online.path.buffer import doubles

NOTHING = -3e38  # the record of a stretch with no samples
BY_CHANCE = 0.8  # of the standard penalty: a record gain under this says nothing
NEVER = 1e300  # a limit that nothing passes
PRECISION = 1e-6  # of single precision, with room to spare


class Ranking:
    """Up to 32 values, kept largest first."""

    def __init__(self) -> None:
        self.values = doubles(32)
        self.count = 0

    def add(self, value: float) -> None:
        for at in range(self.count):  # without branches, which records in no order would defeat
            self.values[at], value = max(self.values[at], value), min(self.values[at], value)
        self.values[self.count] = value
        self.count += 1

    def take_column(self, ranked: "array[float]", column: int, width: int, empty: float) -> None:
        """Hold instead one of a table's ranked columns, down to where it is `empty`."""
        count = 0
        while column < len(ranked) and ranked[column] > empty:
            self.values[count] = ranked[column]
            count, column = count + 1, column + width
        self.count = count

    def top(self, share: float) -> float:
        """The value with this share of the count above it, between two where that is not whole."""
        rank = share * self.count
        above = int(rank)
        below = min(above + 1, self.count - 1)
        return self.values[above] + (rank - above) * (self.values[below] - self.values[above])

    def second(self) -> float:
        """The second of a full memory's, as one may be an incident. Of few, nearer the first."""
        return self.top(0.075)


def rank_columns(table: "array[float]", ranked: "array[float]", width: int) -> None:
    """Copy `table` to `ranked` with each column largest first, a row at a time for speed."""
    for row in range(len(table) // width):
        new = row * width
        for column in range(width):
            ranked[new + column] = table[new + column]
        for above in range(row):
            for column in range(width):
                high, low = ranked[above * width + column], ranked[new + column]
                ranked[above * width + column] = max(high, low)
                ranked[new + column] = min(high, low)
