"""A series read through a moving window, as a rate is. Its spikes last, and its steps ramp."""

import numpy as np

from monitor.gaps import present, steps
from monitor.inputs import Floats
from monitor.online.decision.moves import Move

MAX_SPIKE = 2  # samples
WIDEST = 15
LOOK_BACK = 16 * WIDEST


def smoothing_width(values: Floats) -> int:
    """The width of the moving mean that `values` come from, or 0.

    Each sample enters one step and leaves another, so steps that far apart correlate by -0.5.
    """
    moves = steps(present(values))
    sizes = abs(moves[moves != 0])
    if len(moves) < 4 * WIDEST or not len(sizes):
        return 0
    sizes.sort()
    limit = sizes[int(0.9 * len(sizes))]  # or one step would decide
    moves = np.minimum(np.maximum(moves, -limit), limit) / limit
    products = np.correlate(moves, moves[:-WIDEST])
    width = int(products.argmin())
    is_clear = products[width] < -0.35 * products[0] and products[width - 1] > products[width] / 2
    return width if is_clear else 0


def longest_spike(values: Floats, move: Move, width: int, day: int) -> int:
    """The most samples that `move`, at the end of `values`, can last and still be a spike.

    Two samples are no spike where they cover two hours.
    """
    is_sudden = abs(values[move.best] - move.before) > 0.7 * abs(move.shift)
    return max(width if is_sudden else 0, 1 if 0 < day <= 24 else MAX_SPIKE)


def is_smeared_spike(values: Floats, move: Move) -> bool:
    """Whether `move` was one wild sample that has since left a moving window."""
    width = smoothing_width(values[: move.best])
    is_brief = move.unusual <= width + MAX_SPIKE and len(move.plateau) <= width < -move.best
    return width > MAX_SPIKE and is_brief and abs(move.shift) > 6 * move.noise
