"""Burg's AR estimate, which stays stable and exact on smooth series where Yule-Walker does not."""

import cython

from monitor.inputs import Values

if not cython.compiled:
    from math import isnan, log

    from monitor.gaps import doubles

BIC_ORDERS = 10
MIN_PAIRS = 16
PATIENCE = 2  # orders in a row that fail to help, before the search ends
MAX_REFLECTION = 0.999999


class Filter:
    """Fits AR filters to series with gaps, of the `order` given or else of BIC's choosing.

    The last one has `order` reflections and coefficients. It leaves `variance`, which is the share
    `unexplained` of the series', and the share `leak` of a level shift. `worth` is a sample's,
    next to an independent one's.
    """

    def __init__(self, order: int | None) -> None:
        self.by_bic, self.order = order is None, 0
        self.lags = BIC_ORDERS if order is None else order
        self.reflections, self.coefficients = doubles(self.lags), doubles(self.lags)

    def fit(self, values: Values, level: float, slope: float, orders: int) -> None:
        """Fit `values` less the line `level + slope * place`."""
        self.forward, self.backward = doubles(len(values)), doubles(len(values))
        self.centre(values, level, slope)
        self.reflect(orders)
        self.unexplained = self.leak = 1.0
        for order in range(self.order):  # Levinson's recursion
            self.coefficients[order] = reflection = self.reflections[order]
            for at in range((order + 1) // 2):
                near, far = self.coefficients[at], self.coefficients[order - 1 - at]
                self.coefficients[at] = near - reflection * far
                self.coefficients[order - 1 - at] = far - reflection * near
            self.unexplained *= 1 - reflection * reflection
            self.leak *= 1 - reflection
        self.worth = self.leak * self.leak / self.unexplained

    def reflection(self, lag: int) -> float:
        return self.reflections[lag - 1] if lag <= self.order else 0.0

    def coefficient(self, lag: int) -> float:
        """As of the series itself at lag 0, which is on the other side of the equation."""
        return self.coefficients[lag - 1] if 0 < lag <= self.order else -1.0 * (lag == 0)

    def centre(self, values: Values, level: float, slope: float) -> None:
        self.length, count, squares = len(values), 0, 0.0
        for at in range(len(values)):
            self.forward[at] = self.backward[at] = error = float(values[at]) - level - slope * at
            if not isnan(error):
                count += 1
                squares += error * error
        self.count, self.variance = count, float(squares / max(count, 1))

    def reflect(self, orders: int) -> None:
        """Find the reflections, and the order."""
        self.order, left, evidence, most, reflection = 0, self.variance, 0.0, 0.0, 0.0
        for lag in range(1, orders + 1):
            self.step(lag, reflection)
            if self.pairs < max(MIN_PAIRS, self.count // 8) or self.power <= 1e-18 * self.pairs:
                break
            reflection = max(-MAX_REFLECTION, min(2 * self.cross / self.power, MAX_REFLECTION))
            self.reflections[lag - 1] = reflection
            left *= 1 - reflection * reflection
            evidence -= self.pairs * log(1 - reflection * reflection) + log(self.count)
            if evidence > most or not self.by_bic:
                self.order, self.variance, most = lag, left, evidence
            elif lag >= self.order + PATIENCE:
                break

    def step(self, lag: int, reflection: float) -> None:
        """Take the last lag's `reflection` out of the errors, and total their products at `lag`."""
        for at in range(self.length - lag + 1 if lag > 1 else 0):
            ahead, behind = self.forward[at + lag - 1], self.backward[at]
            self.forward[at + lag - 1] = ahead - reflection * behind
            self.backward[at] = behind - reflection * ahead
        if self.count == self.length:  # the compiler makes a far quicker loop of this case
            self.add_products(lag, False)
        else:
            self.add_products(lag, True)

    def add_products(self, lag: int, has_gaps: bool) -> None:
        """Two totals of each take turns, so that no addition waits for the one before."""
        pairs, cross, other_cross, power, other_power = self.length - lag, 0.0, 0.0, 0.0, 0.0
        for at in range(self.length - lag):
            ahead, behind = self.forward[at + lag], self.backward[at]
            if has_gaps and isnan(ahead * behind):
                pairs -= 1
            else:
                cross, other_cross = other_cross + ahead * behind, cross
                power, other_power = other_power + (ahead * ahead + behind * behind), power
        self.pairs, self.cross, self.power = pairs, cross + other_cross, power + other_power
