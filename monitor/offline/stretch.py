"""A stretch of one column, with the order, noise floor and AR fits that suit it."""

from dataclasses import dataclass

import numpy as np

from monitor.offline.ar_loss import ARLoss
from monitor.offline.spikes import HABIT

MAX_LAGS = 12
SAMPLES_PER_LAG = 25
# A trend costs this share of what a change does.
TREND_PRICE = 0.5
# The order is chosen on a few short pieces, which are unlikely to hold a change.
PIECES = 4
ORDER_PRICE = 10.0
PIECE_SIZES = (250, 1000)
# Moves this close together are a quantised sensor's flicker between two readings.
FLICKER = 4


@dataclass(frozen=True, eq=False)
class Fit:
    """The best model of some samples, and what it leaves unexplained."""

    coefficients: np.ndarray
    trend: bool
    residuals: np.ndarray
    variance: float
    tails: float
    """How much more than Gaussian noise's the squared residuals scatter."""


class Stretch:
    """`values` at `positions`, where a change costs `penalty`. `cut` is a likely change's row."""

    def __init__(
        self, values: np.ndarray, positions: np.ndarray, penalty: float, cut: int = 0
    ) -> None:
        self.count = len(values)
        self.positions, self.penalty = positions, penalty
        self._fits: dict[tuple[int, int], Fit] = {}
        self.values = values - values.sum() / self.count
        self.times = positions - (positions[0] + positions[-1]) / 2
        self._terms = (*noise_bounds(self.values), TREND_PRICE * penalty)
        order = max(self._order(0, cut), self._order(cut, self.count))
        self.loss = ARLoss(self.values, self.times, order, *self._terms)

    def fit(self, start: int, stop: int) -> Fit:
        """The best model of rows `start` to `stop` (exclusive)."""
        if (start, stop) not in self._fits:
            self._fits[start, stop] = self._fit(start, stop)
        return self._fits[start, stop]

    def _fit(self, start: int, stop: int) -> Fit:
        coefficients = self.loss.coefficients(start, stop)
        residuals = np.convolve(self.values[start:stop], [1, *-coefficients], "valid")
        count = len(residuals)
        residuals -= residuals.sum() / count
        if self.loss.trend:
            times = self.times[stop - count : stop] - self.times[stop - count : stop].mean()
            residuals -= times * (times @ residuals) / (times @ times)
        squares = residuals * residuals
        variance = float(squares.sum()) / count
        tails = (squares @ squares / count - variance**2) / (variance + self.loss.floor) ** 2 / 2
        return Fit(coefficients, self.loss.trend, residuals, variance, float(tails))

    def tails(self, cut: int) -> float:
        """How many times Gaussian noise's the chance gains are, given a change at `cut`."""
        before, after = self.fit(0, cut), self.fit(cut, self.count)
        return max(1.0, (cut * before.tails + (self.count - cut) * after.tails) / self.count)

    def pieces(self, start: int, stop: int) -> list[tuple[int, int]]:
        """A few short pieces, spread evenly over rows `start` to `stop`."""
        length = stop - start
        size = min(length, max(PIECE_SIZES[0], min(length // PIECES, PIECE_SIZES[1])))
        count = min(PIECES, length // size)
        firsts = [start + piece * length // count for piece in range(count)]
        return [(first, first + size) for first in firsts]

    def _order(self, start: int, stop: int) -> int:
        most = min(MAX_LAGS, (stop - start) // SAMPLES_PER_LAG)
        if most <= 2:
            return max(most, 1)
        orders = []
        for first, last in self.pieces(start, stop):
            loss = ARLoss(self.values[first:last], self.times[first:last], most, *self._terms)
            loss.lag_price = ORDER_PRICE
            loss.cost(0, loss.count)
            orders.append(loss.lags)
        return max(2, sorted(orders)[len(orders) // 2])


def noise_bounds(centred: np.ndarray) -> tuple[float, float]:
    """A first guess at the noise variance, and the least that any part is believed to have.

    Where values often repeat, a run of equal ones is ordinary and must not look noiseless.
    """
    moves = (centred[1:] - centred[:-1]) ** 2
    spread = float(centred @ centred) / len(centred)
    floor = 1e-12 * spread + 1e-26
    if len(moves) <= 2:
        return 0.0, floor
    # The two largest moves may be the changes themselves.
    noise = float(np.partition(moves, -2)[:-2].sum()) / (len(moves) - 2) / 2
    repeats = 1 - np.count_nonzero(moves) / len(moves)
    floor += noise * repeats**2
    if repeats > 0.25 and np.sum(np.diff(np.flatnonzero(moves)) <= FLICKER) >= HABIT:
        memory = max(1 - noise / spread, 0)
        floor += memory * repeats**2 * float(np.median(moves[moves > 0])) / 12
    return noise, floor
