"""The most that each figure has reached, by stretch of time and by phase of the cycle."""

from array import array

import cython

from monitor.online.saved.codec import Reader, Writer, check

if not cython.compiled:
    from monitor.online.memory.ranking import NOTHING, Ranking
    from monitor.storage import singles

ROWS = 13
FIRST_LENGTH = 8  # windows in a young series' rows
FULL_LENGTH = 1024  # samples, past which rows with no cycle stop growing
PHASES = 24
PARTS = 8  # of a row with no cycle: enough to sort it by phase, should one be found


class Extremes:
    """A row for each of the last `ROWS` stretches, oldest first, and then the open one.

    Row `numbers[row]` covers `length` samples, which is one cycle where there is one. Its `cells`
    hold the level figures' maxima at each phase. For the AR blocks it has each size's largest gains
    (`records`), and the sums and count of its windows' gains (`totals`). It also has each size's
    largest `jolts`. With no cycle, rows start short and are merged in pairs each time they run out.

    `peaks` are the maxima that figures are judged by: a cycle's cells, or else each whole row's.
    """

    def __init__(self, columns: int, sizes: int, window: int) -> None:
        self.columns, self.sizes, self.window = columns, sizes, window
        self.ranking = Ranking(ROWS, max(columns, 3 * sizes))  # for all who learn from the rows
        self.clear(0)

    def clear(self, position: int) -> None:
        self.longest = FULL_LENGTH
        self.shape(FIRST_LENGTH * self.window, False)
        self.open(position // self.length)

    def shape(self, length: int, is_cycle: bool) -> None:
        """Become empty, with rows of this length."""
        self.length, self.is_cycle, self.rows, self.is_blank = length, is_cycle, 0, True
        self.phases = min(PHASES, length // self.window) if is_cycle else PARTS
        self.cells = singles((ROWS + 1) * self.phases * self.columns, NOTHING)
        gains, jolts = (ROWS + 1) * self.sizes, (ROWS + 1) * self.columns // 2
        store = singles(7 * gains + jolts + (0 if is_cycle else ROWS * self.columns))
        self.records, self.totals = store[: 3 * gains], store[3 * gains : 7 * gains]
        self.jolts = store[7 * gains : 7 * gains + jolts]
        self.peaks = store[7 * gains + jolts :]
        if is_cycle:
            self.peaks = self.cells
        self.numbers = array("q", [0]) * (ROWS + 1)

    def phase_at(self, position: int) -> int:
        return position % self.length * self.phases // self.length

    def phase_end(self, position: int) -> int:
        into_row = ((self.phase_at(position) + 1) * self.length + self.phases - 1) // self.phases
        return position - position % self.length + into_row

    def ends_at(self) -> int:
        return (self.numbers[self.rows] + 1) * self.length

    def peak_around(self, at: int) -> float:
        """The most of a cell and those a phase either side."""
        before = at - self.columns if at >= self.columns else at
        return max(self.cells[before], self.cells[at], self.cells[at + self.columns])

    def gather_around(self, phase: int, table: "array[float]") -> None:
        """Fill `table` with each closed row's `peak_around` a phase."""
        for row in range(self.rows):
            start = (row * self.phases + phase) * self.columns
            before, after = max(start - self.columns, 0), start + self.columns
            for at in range(self.columns):
                peak = max(self.cells[before + at], self.cells[start + at], self.cells[after + at])
                table[row * self.columns + at] = peak

    def gather_rows(self, table: "array[float]") -> None:
        """Set the closed rows' `peaks`, where there is no cycle, and copy them to `table`."""
        for row in range(self.rows):
            for at in range(self.columns):
                peak = self.cells[row * PARTS * self.columns + at]
                for part in range(1, PARTS):
                    peak = max(peak, self.cells[(row * PARTS + part) * self.columns + at])
                self.peaks[row * self.columns + at] = peak
        for at in range(self.rows * self.columns):
            table[at] = self.peaks[at]

    def turn(self, position: int) -> None:
        """Close the open row, and open the one that holds `position`."""
        if self.rows == ROWS and not self.is_cycle and self.length < self.longest:
            with cython.gil:
                self.regroup(2 * self.length, False, position)
        else:
            self.open(position // self.length)

    def open(self, number: int) -> None:
        if number != self.numbers[self.rows] and not self.is_blank:
            if self.rows < ROWS:
                self.rows += 1
            else:
                drop_first(self.cells, self.phases * self.columns, NOTHING)
                drop_first(self.records, 3 * self.sizes, 0.0)
                drop_first(self.totals, 4 * self.sizes, 0.0)
                drop_first(self.jolts, self.columns // 2, 0.0)
                for row in range(ROWS):
                    self.numbers[row] = self.numbers[row + 1]
            self.is_blank = True
        self.numbers[self.rows] = number

    def repeat_gains(self) -> None:
        """Where the AR blocks have rested, take it that they would have done as in the last row."""
        width = 4 * self.sizes
        if self.rows and not self.totals[width * self.rows + width - 1]:
            for at in range(width * self.rows, width * (self.rows + 1)):
                self.totals[at] = self.totals[at - width]

    def excuse(self, start: int) -> None:
        """The AR gains since `start` were a change's, and are no precedent."""
        for row in range(self.rows + 1):
            if (self.numbers[row] + 1) * self.length > start:
                for at in range(3 * self.sizes * row, 3 * self.sizes * (row + 1)):
                    self.records[at] = 0.0
                for at in range(4 * self.sizes * row, 4 * self.sizes * (row + 1)):
                    self.totals[at] = 0.0

    def regroup(self, length: int, is_cycle: bool, position: int) -> None:
        """Pour the cells, a moment at a time, into rows of another length."""
        cells, records, totals, numbers = self.cells, self.records, self.totals, self.numbers
        jolts, rows, old_length, old_phases = self.jolts, self.rows, self.length, self.phases
        self.shape(length, is_cycle)
        step = min(old_length // old_phases, length // self.phases)
        for row in range(rows + 1):
            start, poured_into = numbers[row] * old_length, -1
            for moment in range(min(old_length, position - start + step - 1) // step):
                time = min(start + moment * step + step // 2, position - 1)
                if time // length != poured_into:
                    poured_into = time // length
                    self.open(poured_into)
                    merge(records, row, self.records, self.rows, 3 * self.sizes)
                    merge(jolts, row, self.jolts, self.rows, self.columns // 2)
                    self.is_blank = False
                source = row * old_phases + (time - start) * old_phases // old_length
                target = self.rows * self.phases + self.phase_at(time)
                merge(cells, source, self.cells, target, self.columns)
            for column in range(4 * self.sizes):
                at = 4 * self.sizes * self.rows + column
                self.totals[at] += totals[4 * self.sizes * row + column]
        self.open(position // length)

    def save(self, out: Writer) -> None:
        out.numbers(self.length, self.is_cycle, self.rows, self.is_blank, self.longest)
        out.arrays(self.cells, self.records, self.totals, self.numbers)

    def load(self, saved: Reader) -> None:
        length, is_cycle, rows, is_blank, self.longest = saved.integers()
        check(self.window * (1 if is_cycle else PARTS) <= length < 2**40, "a row's length")
        check(0 <= rows <= ROWS, "the count of rows")
        self.shape(length, bool(is_cycle))
        self.rows, self.is_blank = rows, bool(is_blank)
        saved.into(self.cells, self.records, self.totals, self.numbers)
        check(min(self.numbers) >= 0, "a row's number")


def shortest_memory(window: int) -> int:
    """The samples in the first two rows, which are the fewest that give a limit."""
    return 2 * FIRST_LENGTH * window


def merge(source: "array[float]", row: int, target: "array[float]", to: int, width: int) -> None:
    for column in range(width):
        target[to * width + column] = max(target[to * width + column], source[row * width + column])


def drop_first(table: "array[float]", width: int, fill: float) -> None:
    for at in range(len(table) - width):
        table[at] = table[at + width]
    for at in range(len(table) - width, len(table)):
        table[at] = fill
