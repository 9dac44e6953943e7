"""Running sums of the filter vectors, and the loss that a segment's own AR estimate saves."""

import cython

from monitor.online.path.buffer import doubles
from monitor.online.saved.codec import Reader, Writer

if not cython.compiled:
    from math import fabs

WIDTH = 8
RIDGE = 0.05  # keeps the regression on the lags solvable
SKEW_ALLOWANCE = 0.6  # in Bernstein's bound


class RunningSums:
    """Totals of 1, z, z², z·u₁, z·u₂, u₁², u₁·u₂ and u₂², and rows that `mark` their past values.

    z is a sample's score, and u₁, u₂ are its whitened lags. The difference of two rows, divided by
    its count, is the AR estimate of the samples between them relative to the reference: how far
    the intercept, the noise variance and the first two coefficients have moved.
    """

    def __init__(self, rows: int) -> None:
        self.rows = doubles(WIDTH * rows)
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
        at = WIDTH * row
        self.rows[at] = self.count
        self.rows[at + 1] = self.scores
        self.rows[at + 2] = self.squares
        self.rows[at + 3] = self.first_lags
        self.rows[at + 4] = self.second_lags
        self.rows[at + 5] = self.first_squares
        self.rows[at + 6] = self.lag_products
        self.rows[at + 7] = self.second_squares

    def measure(self, start: int, stop: int) -> None:
        """Set the gains `level`, `variance` and `dynamics` of the samples between two rows.

        Each is about χ² without a change, and none exceeds the sum of its parts' gains.
        """
        old, new = WIDTH * start, WIDTH * stop
        self.samples = count = self.rows[new] - self.rows[old]
        if count <= 0:
            self.shift = self.excess = self.level = self.variance = self.dynamics = 0.0
            return
        self.shift = shift = self.rows[new + 1] - self.rows[old + 1]
        self.excess = excess = self.rows[new + 2] - self.rows[old + 2] - count
        first = self.rows[new + 3] - self.rows[old + 3]
        second = self.rows[new + 4] - self.rows[old + 4]
        first_squares = self.rows[new + 5] - self.rows[old + 5] + RIDGE * count
        products = self.rows[new + 6] - self.rows[old + 6]
        second_squares = self.rows[new + 7] - self.rows[old + 7] + RIDGE * count
        self.level = shift * shift / self.shift_variance()
        # Close to count * (v - 1 - log v) for a mean square v, but cheaper, and bounded at v = 0.
        self.variance = 1.5 * excess * excess / (3 * count + 2 * excess)
        self.dynamics = (
            first * first * second_squares
            - 2 * first * second * products
            + second * second * first_squares
        ) / (first_squares * second_squares - products * products)

    def shift_variance(self) -> float:
        """Bernstein's bound: sums of rare events are skewed, and need more than a variance."""
        return min(self.samples, self.samples * self.spread + SKEW_ALLOWANCE * fabs(self.shift))

    def save(self, out: Writer) -> None:
        out.numbers(self.count, self.scores, self.squares, self.first_lags, self.second_lags)
        out.numbers(self.first_squares, self.lag_products, self.second_squares)
        out.arrays(self.rows)

    def load(self, saved: Reader) -> None:
        self.count, self.scores, self.squares, self.first_lags, self.second_lags = saved.numbers()
        self.first_squares, self.lag_products, self.second_squares = saved.numbers()
        saved.into(self.rows)
