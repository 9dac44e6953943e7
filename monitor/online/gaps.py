"""Small facts about series with gaps."""

import math

import numpy as np

from monitor.inputs import Floats
from monitor.online.stream import HORIZON


def present(values: Floats) -> Floats:
    return values[~np.isnan(values)]


def spread(values: Floats) -> float:
    """The standard deviation of the values present, whatever their magnitude."""
    known = present(values)
    if len(known) < 2:
        return 0.0
    known -= known[0]
    top = float(np.abs(known).max())
    return top * float(np.std(known / top)) if top else 0.0


def follows_long_gap(values: Floats) -> bool:
    """Whether a gap has pushed the regime's earlier samples out of a full buffer."""
    is_full = len(values) == HORIZON
    return is_full and math.isnan(values[0]) and not len(present(values[: -HORIZON // 4]))
