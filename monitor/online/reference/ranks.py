"""Normal scores by rank, which give skewed, heavy-tailed and discrete residuals Gaussian tails."""

from array import array
from statistics import NormalDist

import cython

from monitor.inputs import Values

if not cython.compiled:
    from math import exp, log, sqrt
    from math import inf as INFINITY

    from monitor.gaps import doubles

CLIP = 3.2
KNOTS = 32

_KNOT_SHARES = array(
    "d", [NormalDist().cdf(CLIP * (2 * knot / (KNOTS - 2) - 1)) for knot in range(KNOTS - 1)]
)


class NormalScores:
    """A piecewise linear map from residual to score, with a flat step at each knot for its ties.

    `table` has five rows of `KNOTS`: where each knot begins; the score and square of its ties;
    and the score just past it, with the slope from there on. Knot 0 lies below every residual.
    """

    def __init__(self) -> None:
        self.table, self.resolution = doubles(5 * KNOTS), 0.0

    def score(self, residual: float) -> tuple[float, float]:
        """The residual's score and its square, which for a tie is not score²."""
        # Two rounds of comparisons that run side by side are quicker than five in a row.
        first = knot = 0
        for step in range(1, 8):
            first += residual >= self.table[4 * step]
        for step in range(1, 4):
            knot += residual >= self.table[4 * first + step]
        return self.score_from(4 * first + knot, residual)

    def score_from(self, knot: int, residual: float) -> tuple[float, float]:
        past = residual - self.table[knot]
        if past <= 2 * self.resolution:
            return self.table[KNOTS + knot], self.table[2 * KNOTS + knot]
        score = self.table[3 * KNOTS + knot] + self.table[4 * KNOTS + knot] * past
        return score, score * score

    def totals(self, ordered: Values) -> tuple[float, float, float]:
        """The sums of sorted residuals' scores, of the squares of those, and of their squares."""
        at, scores, variance, squares = 0, 0.0, 0.0, 0.0
        for knot in range(KNOTS):
            while at < len(ordered) and (knot == KNOTS - 1 or ordered[at] < self.table[knot + 1]):
                score, square = self.score_from(knot, float(ordered[at]))
                scores, variance, squares = (
                    scores + score,
                    variance + score * score,
                    squares + square,
                )
                at += 1
        return scores, variance, squares

    def fit(self, ordered: Values) -> None:
        """Learn the map from the reference's sorted residuals."""
        count = len(ordered)
        beyond = min(CLIP, density(quantile(1 / (count + 1.0))) * (count + 1))
        for at in range(5 * KNOTS):
            self.table[at] = INFINITY if at < KNOTS else 0.0
        self.table[0], self.table[3 * KNOTS] = -1e308, -beyond
        knot, stop = 0, 0
        for candidate in range(KNOTS - 1):
            first = int(_KNOT_SHARES[candidate] * count)
            if first < stop:
                continue
            value, floor, stop = ordered[first], stop, first + 1
            while first > floor and ordered[first - 1] >= value - self.resolution:
                first -= 1
            while stop < count and ordered[stop] <= value + self.resolution:
                stop += 1
            knot += 1
            self.place(knot, value - self.resolution, first, stop, count)
        self.table[3 * KNOTS + knot] = beyond

    def place(self, knot: int, begins: float, first: int, stop: int, count: int) -> None:
        """Set a knot whose ties hold ranks `first` to `stop`, and join it to the one before."""
        if stop - first == 1:
            low = high = score = clipped(quantile((first + 0.5) / count))
            square = score * score
        else:
            share = (stop - first) / (count + 1.0)
            low, high = quantile((first + 0.5) / (count + 1)), quantile((stop + 0.5) / (count + 1))
            score = clipped((density(low) - density(high)) / share)
            # Pulled toward 1, or a run of the commonest value would read as vanishing noise.
            square = 1 + (1 - share) * (low * density(low) - high * density(high)) / share
        self.table[knot] = begins
        self.table[KNOTS + knot] = score
        self.table[2 * KNOTS + knot] = min(square, CLIP * CLIP)
        self.table[3 * KNOTS + knot] = clipped(high)
        if knot > 1 and begins - self.table[knot - 1] > 1e-300:
            rise = clipped(low) - self.table[3 * KNOTS + knot - 1]
            self.table[4 * KNOTS + knot - 1] = rise / (begins - self.table[knot - 1])


def clipped(score: float) -> float:
    return max(-CLIP, min(score, CLIP))


def density(score: float) -> float:
    return 0.3989422804014327 * exp(-0.5 * score * score)


def quantile(share: float) -> float:
    """Abramowitz and Stegun's formula 26.2.23: good to 0.0005, and far quicker than a call out."""
    tail = sqrt(-2 * log(min(share, 1 - share)))
    above = 2.515517 + tail * (0.802853 + tail * 0.010328)
    below = 1 + tail * (1.432788 + tail * (0.189269 + tail * 0.001308))
    return (tail - above / below) * (1 if share > 0.5 else -1)
