"""Finds a cycle that repeats through a finished series, so that it is not taken for changes."""

import math
from itertools import pairwise

import numpy as np

from monitor.offline.independent import segment_independent

MIN_CYCLES = 4
# Bins of the spectrum whose median is the background for a line among them.
BAND = 64
# A harmonic is kept where its mean over the cycles is this many squared standard errors from 0.
HARMONIC_EVIDENCE = 8
# A cycle of flat steps at least this long is a series that flips between regimes, not a season.
MIN_STEP = 30


def season_of(values: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """The season's part of each value: all 0 where there is none."""
    none = np.zeros(len(values))
    if len(values) < 8 * MIN_CYCLES:
        return none
    times = positions - positions[0]
    complete = times[-1] < len(times)
    filled = values if complete else np.interp(np.arange(times[-1] + 1), times, values)
    period = find_period(filled)
    if not period:
        return none
    cycles = _cycles(filled, times, period)
    if len(cycles) < MIN_CYCLES:
        return none
    # Where the cycle itself changes, its longest-lived shape goes and the other stays to be found.
    bounds = [0, *segment_independent(cycles, min_size=2), len(cycles)]
    cycles = cycles[slice(*max(pairwise(bounds), key=lambda pair: pair[1] - pair[0]))]
    profile = np.median(cycles, axis=0)
    harmonics = np.fft.rfft(profile)
    scatter = np.abs(np.fft.rfft(cycles) - harmonics) ** 2
    # 2 allows for both medians: of an exponential, and in place of a mean.
    errors = 2 * np.median(scatter, axis=0) / len(cycles)
    if _is_staircase(profile, noise=2 * errors.sum() / len(profile) ** 2):
        return none
    harmonics[np.abs(harmonics) ** 2 < HARMONIC_EVIDENCE * errors] = 0
    harmonics[0] = 0
    phases = np.arange(len(profile)) * period / len(profile)
    return np.interp(times, phases, np.fft.irfft(harmonics, len(profile)), period=period)


def find_period(values: np.ndarray) -> float:
    """The period, in samples, that the sharp lines of the spectrum share, or 0."""
    count = len(values)
    size = max(2 ** math.ceil(math.log2(1.5 * count)), 2 * BAND)
    ramp = np.arange(count) - (count - 1) / 2
    level = values - values.mean() - ramp * (ramp @ values) / (ramp @ ramp)
    power = np.abs(np.fft.rfft(level, size)[1:]) ** 2
    bins = np.arange(1, len(power) + 1)
    lines = _stands_out(power, count) & (bins >= (MIN_CYCLES - 0.5) * size / count)
    # Steps and wandering fall off as 1 / frequency², so a line must stand out from that too.
    if not lines.any() or not (lines := lines & _stands_out(power * bins**2, count)).any():
        return 0.0
    lines = np.convolve(lines, np.ones(9), "same") > 0
    lags = np.arange(count // 2)
    echo = np.fft.irfft(np.append(0, power * lines))[lags] / (count - lags)
    candidates = echo[: count // MIN_CYCLES + 2].copy()
    candidates[: np.argmax(echo < 0)] = 0
    if echo.min() >= 0 or candidates.max() <= 0:
        return 0.0
    first = int(np.argmax(candidates >= 0.95 * candidates.max()))
    period = float(first + np.argmax(echo[first : first + first // 8 + 1]))
    # The echo after many cycles gives the period to a fraction of a sample.
    repeats = 2
    while (repeats + 0.25) * period + 1 < len(echo):
        reach = max(period / 16, 1)
        start, stop = round(repeats * period - reach), round(repeats * period + reach) + 1
        period = (start + int(np.argmax(echo[start:stop]))) / repeats
        repeats *= 2
    drift = abs(period - round(period)) * count / period
    return float(round(period)) if drift < period / 50 + 2 else period


def _stands_out(power: np.ndarray, count: int) -> np.ndarray:
    bands = power.reshape(-1, BAND)
    background = np.sort(bands)[:, BAND // 2, None]
    return np.asarray(bands > (2 * math.log(count) + 10) * background).ravel()


def _cycles(filled: np.ndarray, times: np.ndarray, period: float) -> np.ndarray:
    """A row for each cycle that is not mostly missing, less the moving mean."""
    width, count = round(period), int(len(filled) / period)
    sums = np.append(0, filled.cumsum())
    means = (sums[width:] - sums[:-width]) / width
    swings = filled - np.pad(means, (width // 2, (width - 1) // 2), "edge")
    grid = np.arange(count * width) * period / width
    cycles = np.interp(grid, np.arange(len(filled)), swings).reshape(count, width)
    present = np.diff(times.searchsorted(np.arange(count + 1) * period))
    return cycles[present >= present.max() / 2]


def _is_staircase(profile: np.ndarray, noise: float) -> bool:
    """Whether long flat steps explain the profile, down to its `noise` variance."""
    jump = np.argmax(np.abs(profile - np.roll(profile, 1)))
    profile = np.roll(profile, -jump)
    cuts = segment_independent(profile, max_changes=12, min_size=MIN_STEP, variance=4 * noise)
    misfit = sum(step.var() * len(step) for step in np.split(profile, cuts)) / len(profile)
    wave = np.fft.irfft(np.fft.rfft(profile)[:4], len(profile))
    return bool(cuts) and misfit < min(2 * noise + 1e-3 * profile.var(), np.var(profile - wave))
