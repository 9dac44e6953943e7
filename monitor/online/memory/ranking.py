"""Order statistics of a few records."""

from array import array

import cython

if not cython.compiled:
    from monitor.storage import singles

NOTHING = -3e38  # the record of a stretch with no samples
BY_CHANCE = 0.8  # of the standard penalty: a record gain under this says nothing
NEVER = 1e300  # a limit that nothing passes
PRECISION = 1e-6  # of single precision, with room to spare


class Ranking:
    """A `table` to fill with records, a row for each stretch. Its columns are sorted at once."""

    def __init__(self, rows: int, width: int) -> None:
        self.table = singles((rows + 1) * width)
        self.rows = self.width = 0

    def sort(self, rows: int, width: int) -> None:
        """Sink the least to the bottom, with no branches: records in no order would defeat them."""
        self.rows, self.width = rows, width
        for unsorted in range(self.rows - 1, 0, -1):
            for at in range(unsorted * self.width):
                above, below = self.table[at], self.table[at + self.width]
                self.table[at], self.table[at + self.width] = max(above, below), min(above, below)

    def count(self, column: int) -> int:
        """How many rows have a record."""
        count = self.rows
        while count and self.table[(count - 1) * self.width + column] <= NOTHING / 2:
            count -= 1
        return count

    def top(self, column: int, share: float) -> float:
        """The record with this share of them above it, between two where that is not whole."""
        count = self.count(column)
        return self.at(column, min(share * count, count - 1.0)) if count else NOTHING

    def second(self, column: int) -> float:
        """The second of a full memory's, as one may be an incident. Of few, nearer the first."""
        return self.top(column, 0.075)

    def find_usual(self, maxima: "array[float]", first: int) -> None:
        """Set `maxima`, from the `first` on, to each column's mean of the higher records.

        That leaves out the highest, which may be an incident, so one record alone gives `NOTHING`.
        """
        for column in range(self.width):
            count, usual = self.count(column), NOTHING
            if count > 1:
                second = self.table[self.width + column]
                usual = (second + self.at(column, 0.25 * count) + self.at(column, 0.43 * count)) / 3
            maxima[first + column] = usual

    def at(self, column: int, rank: float) -> float:
        above = int(rank)
        high = self.table[above * self.width + column]
        return high + (rank - above) * (self.table[(above + 1) * self.width + column] - high)
