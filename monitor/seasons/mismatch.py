"""How unlike itself a series is one period later, for every period at once."""

import cython
import numpy as np

from monitor.inputs import Floats, Values

if not cython.compiled:
    from math import fabs, isnan

    from monitor.gaps import count_present
    from monitor.line import detrend
    from monitor.storage import Room, take

COMB = 20  # multiples of a period that must agree
MIN_PAIRS = 16.0
PER_CYCLE = 4.0  # independent values, however smooth the series


def standardised(room: Room, values: Values) -> Values:
    """Scaled, without its trend, and with its wildest values and moves clipped. Empty if flat."""
    series, count = take(room, len(values)), count_present(values)
    highest, lowest = take(room, 3, -1e308), take(room, 3, -1e308)
    sizes = take(room, 4 + count // 200, -1e308)
    for at in range(len(series)):
        series[at] = values[at]
        if series[at] > highest[0]:
            _keep(highest, series[at])
        if -series[at] > lowest[0]:
            _keep(lowest, -series[at])
    low, high = -lowest[0], highest[0]
    if count < MIN_PAIRS or high - low <= 1e-14 * fabs(low) + 1e-300:
        return series[:0]
    _take_moves(series, sizes, low, high)
    _add_up(series, 2 * sizes[0])
    detrend(series)
    return series


def _take_moves(series: Values, largest: Values, low: float, high: float) -> None:
    """Turn values into their moves, as shares of the range that they are clipped to."""
    count, last, weight = 0, 0.0, 1 / (high - low)
    for at in range(len(series)):
        if not isnan(series[at]):
            value = (max(low, min(series[at], high)) - low) * weight
            series[at], last = value - last if count else 0.0, value
            count += 1
            if fabs(series[at]) > largest[0]:
                _keep(largest, fabs(series[at]))


def _keep(largest: Values, value: float) -> None:
    """Put `value` among the `largest`, which are least first, in place of the least."""
    at = 1
    while at < len(largest) and largest[at] < value:
        largest[at - 1] = largest[at]
        at += 1
    largest[at - 1] = value


def _add_up(moves: Values, limit: float) -> None:
    total = 0.0
    for at in range(len(moves)):
        if not isnan(moves[at]):
            total += max(-limit, min(moves[at], limit))
            moves[at] = total


def mismatches(room: Room, differences: Values, pairs: Values, longest: int) -> Values:
    """Per period, the mean squared difference whole cycles apart, over that at any shorter lag."""
    if longest < 3:
        return take(room, 0)
    ratios = take(room, longest + 1, 1.0)
    shorter_total, shorter_pairs = float(differences[1]), float(pairs[1])
    for period in range(2, longest + 1):
        shorter_total += differences[period]
        shorter_pairs += pairs[period]
        total = count = 0.0
        for multiple in range(1, min(COMB, (len(pairs) - 1) // period) + 1):
            total += differences[multiple * period]
            count += pairs[multiple * period]
        if count >= MIN_PAIRS and shorter_pairs >= MIN_PAIRS:
            ratios[period] = (total / count + 1e-6) / (shorter_total / shorter_pairs + 1e-6)
    return ratios


def echo_of_steps(differences: Values, pairs: Values, longest: int) -> float:
    """About the most that the series' steps correlate at any lag, read from the curve's bends."""
    most = 0.0
    for lag in range(2, longest):
        bend = differences[lag - 1] + differences[lag + 1] - 2 * differences[lag]
        most = max(most, bend / max(pairs[lag], 1.0))
    # A flat curve rules nothing out: clipping may have taken the only steps there were.
    return float(most * pairs[1] / (2 * differences[1] + 1e-30)) if most else 1.0


def by_lag(series: Values, differences: Values, pairs: Values) -> None:
    """Fill in the sum of squared differences at each lag, and how many pairs it covers."""
    length = len(series)
    if count_present(series) < length:
        _by_lag_with_gaps(np.asarray(series), np.asarray(differences), np.asarray(pairs))
        return
    products = differences
    if length > 512:  # up to here, the sums take less time than the calls of a transform
        parts = (spectrum := np.fft.rfft(series, _padded(length))).view(float)
        for at in range(0, len(parts), 2):
            parts[at], parts[at + 1] = parts[at] * parts[at] + parts[at + 1] * parts[at + 1], 0.0
        products = np.fft.irfft(spectrum)
    else:
        with cython.nogil:
            _add_products(series, products)
    squares = 0.0
    for at in range(length):
        lag = length - 1 - at
        squares += series[at] * series[at] + series[lag] * series[lag]
        differences[lag], pairs[lag] = squares - 2 * products[lag], at + 1


def _add_products(series: Values, products: Values) -> None:
    for at in range(0, len(series) - 1, 2):  # two at a time, to store half as often
        first, second, last = series[at], series[at + 1], len(series) - 1 - at
        for lag in range(last):
            products[lag] += first * series[at + lag] + second * series[at + lag + 1]
        products[last] += first * series[at + last]
    if len(series) % 2:
        products[0] += series[len(series) - 1] * series[len(series) - 1]


def _by_lag_with_gaps(series: Floats, differences: Floats, pairs: Floats) -> None:
    known = series == series
    filled = np.where(known, series, 0.0)
    values, squares, mask = np.fft.rfft([filled, filled**2, known], _padded(len(series)))
    spectra = [2 * (squares * mask.conj() - values * values.conj()).real, (mask * mask.conj()).real]
    differences[:], pairs[:] = np.fft.irfft(spectra)[:, : len(series)]
    pairs.round(out=pairs)


def _padded(length: int) -> int:
    """A size that is quick to transform, and at which no lag wraps round."""
    size = 2
    while size < 2 * length:
        size *= 2
    return 3 * size // 4 if 3 * size >= 8 * length else size


def independent_misses(series: Values, lag: int) -> float:
    """How many independent values the differences at `lag` are worth, as smooth noise repeats."""
    squares = fourths = products = last = 0.0
    for at in range(lag, len(series)):
        miss = series[at] - series[at - lag]
        miss = 0.0 if isnan(miss) else miss
        squares, fourths = squares + miss * miss, fourths + miss * miss * (miss * miss)
        products, last = products + miss * last, miss
    correlation = min(max(products / (squares + 1e-30), 0.0), 1.0)
    share = max((1 - correlation) / (1 + correlation), PER_CYCLE / lag)
    # A few large values can line up by chance, however many small ones surround them.
    return len(series) * min(
        share, 4.5 * squares * squares / (fourths + 1e-60) / (len(series) - lag)
    )
