"""The penalty for a change, set by the false-alarm rate."""

import cython

if not cython.compiled:
    from math import log

LEVEL = 21.4
VARIANCE = 20.7
DYNAMICS = 22.5
PER_RARITY = 2.1
PER_FREQUENCY = 2.8  # steeper, as every false alarm also leaves a young and cautious reference
PER_BREVITY = 1.0


class Penalty:
    """The gain that a block must pass, calibrated on Gaussian series."""

    def __init__(self, false_alarm_interval: float) -> None:
        rarity = log(false_alarm_interval / 100_000)
        self.rarity = rarity * (PER_RARITY if rarity > 0 else PER_FREQUENCY)

    def at(self, span: float, block: int) -> float:
        """Short spans pay more, as chance gets many more tries at them."""
        base = LEVEL if block == 0 else VARIANCE if block == 1 else DYNAMICS
        return base + self.rarity + PER_BREVITY * log(32 / min(span, 128.0))
