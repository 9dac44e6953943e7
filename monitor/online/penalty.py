"""The penalty for a change, set by the false-alarm rate."""

import cython

if not cython.compiled:
    from math import log

LEVEL = 21.7
VARIANCE = 21.0
DYNAMICS = 22.6
PER_RARITY = 2.5
PER_BREVITY = 1.0


class Penalty:
    """The gain that a block must pass, calibrated on Gaussian series."""

    def __init__(self, false_alarm_interval: float) -> None:
        self.rarity = PER_RARITY * log(false_alarm_interval / 100_000)

    def at(self, span: float, block: int) -> float:
        """Short spans pay more, as chance gets many more tries at them."""
        base = LEVEL if block == 0 else VARIANCE if block == 1 else DYNAMICS
        return base + self.rarity + PER_BREVITY * log(32 / min(span, 128.0))
