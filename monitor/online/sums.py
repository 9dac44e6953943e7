"""Running sums of the filter vectors, and the loss that a segment's own AR estimate saves."""

import cython

from monitor.inputs import Values

if not cython.compiled:
    from math import fabs

    from monitor.gaps import doubles

RIDGE = 0.05  # keeps the regression on the lags solvable
SKEW_ALLOWANCE = 0.6  # in Bernstein's bound
TINY = 1e-300  # gives no samples no gain, without a branch


class RunningSums:
    """Totals of 1, z, z², z·u₁, z·u₂, u₁², u₁·u₂ and u₂², and rows that `mark` their past values.

    z is a sample's score, and u₁, u₂ are its whitened lags. The difference of two rows, divided by
    its count, is the AR estimate of the samples between them relative to the reference: how far
    the intercept, the noise variance and the first two coefficients have moved.

    The loss that each of those three blocks saves is its gain. A gain is about χ² without a change,
    and none exceeds the sum of its parts' gains.
    """

    SAVED = "count scores squares first_lags second_lags first_squares lag_products second_squares"
    SAVED += " spread rows"

    def __init__(self, rows: int) -> None:
        self.rows = doubles(8 * rows)
        self.clear()
        self.spread = 1.0  # the reference's variance of z, which ties bring below 1
        self.samples = self.shift = self.excess = 0.0
        self.level = self.variance = self.dynamics = 0.0

    def clear(self) -> None:
        self.count = self.scores = self.squares = 0.0
        self.first_lags = self.second_lags = 0.0
        self.first_squares = self.lag_products = self.second_squares = 0.0
        for at in range(len(self.rows)):
            self.rows[at] = 0.0

    def mark(self, row: int) -> None:
        at = 8 * row
        self.rows[at] = self.count
        self.rows[at + 1] = self.scores
        self.rows[at + 2] = self.squares
        self.rows[at + 3] = self.first_lags
        self.rows[at + 4] = self.second_lags
        self.rows[at + 5] = self.first_squares
        self.rows[at + 6] = self.lag_products
        self.rows[at + 7] = self.second_squares

    def between(self, start: int, stop: int, total: int) -> float:
        return self.rows[8 * stop + total] - self.rows[8 * start + total]

    def measure(self, start: int, stop: int) -> None:
        """Set the gains `level`, `variance` and `dynamics` of the samples between two rows."""
        count, shift = self.between(start, stop, 0), self.between(start, stop, 1)
        excess = self.between(start, stop, 2) - count
        self.level, self.variance, self.dynamics = (
            self.gain(0, start, stop),
            self.gain(1, start, stop),
            self.gain(2, start, stop),
        )
        self.samples, self.shift, self.excess = count, shift, excess

    def largest_gain(self, block: int, first: int, stop: int, gains: Values) -> float:
        """Fill `gains` with those of the segments from the rows from the `first` on, to `stop`."""
        for at in range(len(gains)):
            gains[at] = self.gain(block, first + at, stop)
        largest = 0.0
        for at in range(len(gains)):
            largest = max(largest, gains[at])
        return largest

    def tails(
        self, first: int, stop: int, counts: Values, shifts: Values, excess: Values, chance: Values
    ) -> None:
        """Fill in the figures of the segments from the rows from the `first` on, to `stop`."""
        for at in range(stop - first):
            self.measure(first + at, stop)
            counts[at], shifts[at], excess[at] = self.samples, self.shift, self.excess
            chance[at] = self.shift_variance(self.samples, self.shift)

    def gain(self, block: int, start: int, stop: int) -> float:
        count = self.between(start, stop, 0)
        if block == 0:
            shift = self.between(start, stop, 1)
            return shift * shift / (self.shift_variance(count, shift) + TINY)
        if block == 1:
            # Close to count * (v - 1 - log v) for a mean square v, but cheaper, and bounded at 0.
            excess = self.between(start, stop, 2) - count
            return 1.5 * excess * excess / (3 * count + 2 * excess + TINY)
        first, second = self.between(start, stop, 3), self.between(start, stop, 4)
        first_squares = self.between(start, stop, 5) + RIDGE * count
        products = self.between(start, stop, 6)
        second_squares = self.between(start, stop, 7) + RIDGE * count
        return (
            first * first * second_squares
            - 2 * first * second * products
            + second * second * first_squares
        ) / (first_squares * second_squares - products * products + TINY)

    def shift_variance(self, count: float, shift: float) -> float:
        """Bernstein's bound: sums of rare events are skewed, and need more than a variance."""
        return min(count, count * self.spread + SKEW_ALLOWANCE * fabs(shift))
