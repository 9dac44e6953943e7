"""Finds the samples of a second mode that comes at random, as runs on a slower machine do.

Left in, they hide a change among them, and a chance run without any looks like a calm regime.
"""

import numpy as np

from monitor.offline.independent import segment_independent

FEWEST, TRIAL = 40, 2000  # samples: the second is enough to rule it out
SHARES = 0.08, 0.45  # of the samples: fewer are spikes, and more are no second mode
WIDTH = 11  # samples: chance seldom brings so many of the second mode in a row
GAP, STRAGGLERS = (0.35, 0.6), 0.1  # shares of its height, and of its number that may lie between
LAGS, CHANCE = 12, 4.0  # standard errors, within which their correlations must lie


def in_second_mode(values: np.ndarray) -> np.ndarray:
    """For each value. None is, unless the two modes are clear and alternate at random."""
    if len(values) > TRIAL and not in_second_mode(values[:TRIAL]).any():
        return np.zeros(len(values), bool)
    if len(values) >= FEWEST and np.mean(np.diff(values) == 0) < SHARES[1] / 2:
        scaled = np.log(values) if values.min() > 0 else values
        for side in scaled, -scaled:
            heights = side - _floor(side)
            top = np.quantile(heights, 1 - SHARES[0] / 2)
            marks, between = heights > GAP[1] * top, heights > GAP[0] * top
            is_clear = between.sum() <= (1 + STRAGGLERS) * marks.sum()
            if is_clear and SHARES[0] < marks.mean() < SHARES[1] and _is_random(marks):
                return np.asarray(between)
    return np.zeros(len(values), bool)


def _floor(values: np.ndarray) -> np.ndarray:
    """The series without its narrow peaks. Steps stay as they are."""
    for extreme in np.minimum, np.maximum:
        padded = np.pad(values, WIDTH // 2, "reflect")
        values = extreme.reduce([padded[shift : shift + len(values)] for shift in range(WIDTH)])
    return values


def _is_random(marks: np.ndarray) -> bool:
    """Neither a rhythm, nor more common in one part than another: that would be a change."""
    centred = marks - marks.mean()
    echoes = np.array([centred[lag:] @ centred[:-lag] for lag in range(1, LAGS + 1)])
    is_even = not segment_independent(centred, penalty=2 * np.log(len(marks)) + 4, min_size=WIDTH)
    return bool(is_even and abs(echoes).max() < CHANCE * centred @ centred / np.sqrt(len(marks)))
