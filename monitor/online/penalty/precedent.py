"""What a series has done before: the largest of each figure in each of its last 16 days."""

import cython

from monitor.inputs import Values

if not cython.compiled:
    from math import fabs

    from monitor.gaps import doubles

ROWS = 16
FEWEST_ABOVE = 2  # rows above the typical one, so that a fault or two is never typical
FIRST_LENGTH, SHORTEST_DAY = 16, 96  # samples in a row
MOVE, AWAY, BEND, NOISE, FIGURES = 0, 1, 2, 3, 4
TYPICAL, HIGH, SECOND, RECORD, LATEST, RANKS = 0, 1, 2, 3, 4, 5
USUAL_MOVE, RECENT_MOVE, USUAL_BEND, RECENT_BEND, MEANS = 0, 1, 2, 3, 4
USUALLY, RECENTLY = 3000.0, 12.0  # the samples, and the windows, that those means remember


class Precedent:
    """A row holds `length` samples. A young series' rows are short, and merge until they are days.

    It has two columns, for rises and then falls, for each figure at each of the `spans`. After
    those come the two for `spikes`, one for the AR `gains`, and one for `falls` as a share of
    the level. `ranks` sums up the closed rows.

    A day's largest is a rough measure, so the `means` of each span's moves and bends are kept too.
    """

    SAVED = "length rows due closed_at density full table"

    def __init__(self, sizes: tuple[int, ...]) -> None:
        self.spans = doubles(len(sizes) + 1, 2 * sizes[len(sizes) - 1])
        for size in range(len(sizes)):
            self.spans[size] = sizes[size]
        self.spikes = 2 * FIGURES * len(self.spans)
        self.gains, self.falls, self.width = self.spikes + 2, self.spikes + 3, self.spikes + 4
        self.table = doubles((1 + ROWS) * self.width)  # the open row, then the newest closed
        self.ranks = doubles(RANKS * self.width)
        self.means, self.paces = doubles(MEANS * len(self.spans)), doubles(len(self.spans))
        self.closed_at, self.density, self.full = 0, 1.0, SHORTEST_DAY
        self.forget(0)

    def forget(self, seen: int) -> None:
        self.length, self.rows, self.due = FIRST_LENGTH, 0, seen + FIRST_LENGTH
        for at in range(self.width):
            self.table[at] = 0.0
        for at in range(len(self.means)):
            self.means[at] = 0.0

    def samples(self) -> int:
        return self.rows * self.length

    def column(self, span: int, figure: int, is_fall: bool) -> int:
        return 2 * (FIGURES * span + figure) + is_fall

    def note(self, column: int, size: float) -> None:
        self.table[column] = max(self.table[column], size)

    def note_means(self, span: int, move: float, bend: float) -> None:
        """A fault counts for no more than a typical day's largest."""
        at, column, pace = MEANS * span, 2 * FIGURES * span, self.paces[span]
        move = min(fabs(move), self.ranks[column + (move < 0)])
        bend = min(fabs(bend), self.ranks[column + 2 * BEND + (bend < 0)])
        quick = max(pace, 1 / RECENTLY)
        self.means[at + USUAL_MOVE] += pace * (move - self.means[at + USUAL_MOVE])
        self.means[at + RECENT_MOVE] += quick * (move - self.means[at + RECENT_MOVE])
        self.means[at + USUAL_BEND] += pace * (bend - self.means[at + USUAL_BEND])
        self.means[at + RECENT_BEND] += quick * (bend - self.means[at + RECENT_BEND])

    def guess_means(self) -> None:
        """For a state that was saved without them: a day's largest is about thrice the mean."""
        for at in range(len(self.means)):
            figure = BEND if at % MEANS >= USUAL_BEND else MOVE
            self.means[at] = self.rank(TYPICAL, self.column(at // MEANS, figure, False)) / 3

    def note_episode(self, move: float, lasted: int) -> None:
        """The windows begin again at a change, and so never see the whole of one."""
        for span in range(len(self.spans)):
            for figure in range(NOISE):
                self.note(
                    self.column(span, figure, move < 0),
                    abs(move) * min(lasted / self.spans[span], 1.0),
                )

    def rank(self, rank: int, column: int) -> float:
        return self.ranks[rank * self.width + column]

    def leap(self) -> float:
        """A typical day's largest leap up, and down, added together."""
        return self.rank(TYPICAL, self.spikes) + self.rank(TYPICAL, self.spikes + 1)

    def median(self, column: int) -> float:
        """The most that half of the closed rows reach, of those that have a figure."""
        most, count = 0.0, 0
        for row in range(1, self.rows + 1):
            count += self.table[row * self.width + column] > 0
        for row in range(1, self.rows + 1):
            value, reaching = self.table[row * self.width + column], 0
            for other in range(1, self.rows + 1):
                reaching += self.table[other * self.width + column] >= value
            most = max(most, value) if 2 * reaching >= count else most
        return most

    def close_row(self, seen: int, position: int, day: int) -> None:
        """Where most samples are missing, few make a day. One long gap hardly counts."""
        width, density = self.width, self.length / max(position - self.closed_at, 1.0)
        self.density += (min(density, 1.0) - self.density) / min(self.rows + 1.0, 8.0)
        sparse = int(day * self.density)
        self.full = max(day if self.density > 0.7 else sparse, SHORTEST_DAY)
        if self.rows == ROWS and self.length < self.full:
            self.merge(self.full)
        self.closed_at = position
        self.rows = min(self.rows + 1, ROWS)
        for at in range(self.rows * width - 1, -1, -1):
            self.table[at + width] = self.table[at]
        for at in range(width):
            self.table[at] = 0.0
        self.due = seen + self.length
        self.sum_up()

    def merge(self, day: int) -> None:
        self.rows, self.length = ROWS // 2, min(2 * self.length, day)
        for row in range(1, self.rows + 1):
            for column in range(self.width):
                at = (2 * row - 1) * self.width + column
                self.table[row * self.width + column] = max(
                    self.table[at], self.table[at + self.width]
                )

    def sum_up(self) -> None:
        """Where several rows make a day, a typical day's largest is among the largest of them."""
        middle = min(self.rows // 2, max(self.samples() // (2 * self.full), FEWEST_ABOVE))
        width = self.width
        ordered = self.largest(middle + 1)
        for span in range(len(self.spans)):
            self.paces[span] = max(
                1 / (1 + 0.5 * self.samples() / self.spans[span]),
                1 / (24 + USUALLY / self.spans[span]),
            )
        for column in range(width if self.rows else 0):
            typical = ordered[middle * width + column] or self.untried(column, ordered[column])
            self.set_rank(TYPICAL, column, typical)
            self.set_rank(HIGH, column, ordered[middle // 2 * width + column])
            self.set_rank(SECOND, column, ordered[min(middle // 2, 1) * width + column])
            self.set_rank(RECORD, column, ordered[column])
            self.set_rank(LATEST, column, self.table[width + column])

    def untried(self, column: int, record: float) -> float:
        """What stands in for a figure that most rows were too short to measure."""
        if (
            not 2 * FIGURES <= column < self.spikes
            or self.spans[column // (2 * FIGURES)] < self.length / 4
        ):
            return 0.0
        return max(record, self.ranks[column - 2 * FIGURES])

    def largest(self, count: int) -> Values:
        """Each column's `count` largest, in order. Each row sinks through those so far."""
        width, ordered = self.width, doubles((count + 1) * self.width)
        for row in range(1, self.rows + 1):
            for column in range(width):
                ordered[count * width + column] = self.table[row * width + column]
            for place in range(min(count, row)):
                _exchange(ordered, place * width, count * width, width)
        return ordered

    def set_rank(self, rank: int, column: int, value: float) -> None:
        """A mean of twice the samples is at least half as large, though it was seldom measured."""
        at = rank * self.width + column
        has_shorter = 2 * FIGURES <= column < self.spikes
        self.ranks[at] = max(value, self.ranks[at - 2 * FIGURES] / 2) if has_shorter else value

    def rescale(self, scale: float) -> None:
        """All but the ratios are in the data's units."""
        for at in range(len(self.table)):
            column = at % self.width
            if column < self.gains and column // 2 % FIGURES != NOISE:
                self.table[at] *= scale
        for at in range(len(self.means)):
            self.means[at] *= scale
        self.sum_up()

    def blur(self) -> None:
        """At a new sampling interval a span covers another time, so it takes its neighbours'."""
        step = 2 * FIGURES
        for row in range(self.rows + 1):
            first = row * self.width
            for at in range(first, first + self.spikes - step):
                self.table[at] = max(self.table[at], self.table[at + step])
            for at in range(first + self.spikes - 1, first + step - 1, -1):
                self.table[at] = max(self.table[at], self.table[at - step])
        self.sum_up()


def _exchange(values: Values, larger: int, smaller: int, count: int) -> None:
    for at in range(count):
        one, other = values[larger + at], values[smaller + at]
        values[larger + at], values[smaller + at] = max(one, other), min(one, other)
