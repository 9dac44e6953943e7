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
        """Batcher's merge exchange has no branches, which records in no order would defeat."""
        self.rows, self.width, half = rows, width, 1
        while 2 * half < rows:
            half *= 2
        run = half
        while run:
            self.exchange(run, 0, run)
            reach = half
            while reach > run:
                self.exchange(run, run, reach - run)
                reach //= 2
            run //= 2

    def exchange(self, run: int, first: int, distance: int) -> None:
        """Order every other `run` of rows, from the `first`, with those a `distance` below."""
        apart = distance * self.width
        while first < self.rows - distance:
            for at in range(
                first * self.width, min(first + run, self.rows - distance) * self.width
            ):
                above, below = self.table[at], self.table[at + apart]
                self.table[at], self.table[at + apart] = max(above, below), min(above, below)
            first += 2 * run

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
