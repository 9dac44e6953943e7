"""How unlike itself a series is one period later, for every period at once."""

import cython
import numpy as np

from monitor.inputs import Floats, Values

if not cython.compiled:
    from math import fabs, isnan

    from monitor.gaps import count_present, doubles
    from monitor.line import detrend

COMB = 20  # multiples of a period that must agree
MIN_PAIRS = 16.0
PER_CYCLE = 4.0  # independent values, however smooth the series


def standardised(values: Values) -> Values:
    """Scaled, without its trend, and with its wildest values and moves clipped. Empty if flat."""
    series, count = doubles(len(values)), count_present(values)
    highest, lowest = doubles(3, -1e308), doubles(3, -1e308)
    sizes = doubles(4 + count // 200, -1e308)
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


def mismatches(differences: Values, pairs: Values, longest: int) -> Values:
    """Per period, the mean squared difference whole cycles apart, over that at any shorter lag."""
    ratios = doubles(longest + 1, 1.0)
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


def by_lag(series: Floats) -> tuple[Floats, Floats]:
    """The sum of squared differences at each lag, and how many pairs it covers."""
    length, size = len(series), 2 << (len(series) - 1).bit_length()
    if count_present(series) == length:
        spectrum, squares = np.fft.rfft(series, size), series * series
        products = np.fft.irfft(spectrum * spectrum.conj())[:length]
        ends = (squares + squares[::-1]).cumsum()[::-1]
        return ends - 2 * products, np.arange(length, 0.0, -1)
    filled = np.nan_to_num(series)
    mask, spectrum, squares = np.fft.rfft([~np.isnan(series), filled, filled * filled], size)
    halves = (squares * mask.conj() - spectrum * spectrum.conj()).real
    differences, pairs = np.fft.irfft([2 * halves, mask * mask.conj()])[:, :length]
    return differences, pairs.round()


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
