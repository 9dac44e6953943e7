"""Which changes the user asked to hear of."""

import math
from itertools import zip_longest

from monitor.change import Change, Kind
from monitor.options import Options


def is_wanted(change: Change, options: Options) -> bool:
    """Whether the strongest of its kinds that is asked for, and large enough, goes the right way."""
    for kind in change.kinds:
        effect = _effect(change, kind)
        if kind in options.kinds and abs(effect) >= options.min_effect:
            if kind != "dynamics" or options.direction == "both":
                return goes_the_right_way(kind, effect > 0, options)
    return False


def goes_the_right_way(kind: Kind, rising: bool, options: Options) -> bool:
    if options.direction == "both":
        return True
    return kind != "dynamics" and rising == (options.direction == "up")


def _effect(change: Change, kind: Kind) -> float:
    """A change's size, free of the data's units and negative for a fall."""
    before, after = change.before, change.after
    if kind == "dynamics":
        pairs = zip_longest(before.coefficients, after.coefficients, fillvalue=0.0)
        return math.hypot(*(new - old for old, new in pairs))
    if kind == "level":
        move, unit = after.level - before.level, before.noise
    else:
        move, unit = after.noise - before.noise, min(before.noise, after.noise)
    return move / unit if unit else math.copysign(math.inf, move)
