"""A series read through a moving window, as a rate is. Its spikes last, and its steps ramp."""

import cython

from monitor.inputs import MISSING, Floats
from monitor.online.decision.moves import Move

if not cython.compiled:
    from math import fabs

    from monitor.gaps import highest, in_order, present, steps
    from monitor.online.decision.stretches import CLEAR
    from monitor.storage import Room, doubles

MAX_SPIKE = 2  # samples
WIDEST = 15
LOOK_BACK = 16 * WIDEST


def smoothing_width(values: Floats) -> int:
    """The width of the moving mean that `values` come from, or 0.

    Each sample enters one step and leaves another, so steps that far apart correlate by -0.5.
    """
    moves = steps(present(values))
    if len(moves) < 4 * WIDEST:
        return 0
    sizes = doubles(len(moves))
    for at in range(len(moves)):
        sizes[at] = fabs(moves[at]) or MISSING
    if not len(ordered := in_order(Room(len(sizes)), sizes)):
        return 0
    limit = ordered[9 * len(ordered) // 10]  # or one step would decide
    for at in range(len(moves)):
        moves[at] = max(-limit, min(moves[at], limit)) / limit
    products = doubles(WIDEST + 1)
    for at in range(len(moves) - WIDEST):
        for lag in range(WIDEST + 1):
            products[lag] += moves[at] * moves[at + lag]
    width = highest(products, -1)
    is_clear = products[width] < -0.35 * products[0] and products[width - 1] > products[width] / 2
    return width if is_clear else 0


def longest_spike(values: Floats, move: Move, width: int, day: int) -> int:
    """The most samples that `move`, at the end of `values`, can last and still be a spike.

    Two samples are no spike where they cover two hours.
    """
    is_sudden = abs(values[len(values) + move.best] - move.before) > 0.7 * abs(move.shift)
    return max(width if is_sudden else 0, 1 if 0 < day <= 24 else MAX_SPIKE)


def is_smeared_spike(values: Floats, move: Move) -> bool:
    """Whether `move` was one wild sample that has since left a moving window."""
    width = smoothing_width(values[: len(values) + move.best])
    is_brief = move.unusual <= width + MAX_SPIKE and len(move.plateau) <= width < -move.best
    return width > MAX_SPIKE and is_brief and abs(move.shift) > 2 * CLEAR * move.noise
