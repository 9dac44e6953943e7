"""Shows a finished series to the period finder, at each scale and without its changes."""

import math

import numpy as np

from monitor.seasons.period import find_period

MIN_CYCLES = 4
LONGEST = 256  # blocks: slower swings are left to a coarser scale
STRAY = 0.02  # the most of a profile's power that a shorter period may leave out


def estimate_period(values: np.ndarray) -> int:
    """A whole number of periods, in samples, or 0 where there is none."""
    level = _levelled(values)
    # Coarse scales come first: their means hold less noise, and the longest cycle covers the rest.
    for scale in range(int(math.log(max(len(values) / LONGEST, 1), 4)), -1, -1):
        block = 4**scale
        means = level[: len(level) // block * block].reshape(-1, block).mean(axis=1)
        swings = less_moving_mean(means, min(len(means) // MIN_CYCLES, LONGEST))
        period = find_period(swings, block=block, is_likely=True, cycles=MIN_CYCLES - 0.1)
        if period >= 8 * block:
            break
    return period


def repeats_within(profile: np.ndarray) -> int:
    """How many times a profile repeats itself."""
    power = np.abs(np.fft.rfft(profile)) ** 2
    strongest = int(power.argmax())
    parts = (count for count in range(strongest, 1, -1) if not strongest % count)
    return next((count for count in parts if power[::count].sum() > (1 - STRAY) * power.sum()), 1)


def less_moving_mean(values: np.ndarray, width: int) -> np.ndarray:
    sums = np.append(0, values.cumsum())
    means = (sums[width:] - sums[:-width]) / width
    return np.asarray(values - np.pad(means, (width // 2, (width - 1) // 2), "edge"))


def _levelled(values: np.ndarray) -> np.ndarray:
    """`values` without their few largest steps, which would drown the cycle."""
    moves = np.diff(values, prepend=values[0])
    rank = len(moves) - 2 - len(moves) // 200
    limit = 2 * np.partition(np.abs(moves), rank)[rank]
    return np.asarray(moves.clip(-limit, limit).cumsum())
