"""How long a series may be silent, and the alerts for one that was silent for longer."""

import math

from connectors.alert import Alert, Times
from monitor import Change, Regime

LONGER = 3.0  # times its longest silence so far
FEWEST_STEPS, LONGEST_WAIT = 10, 900.0  # the lesser of these is always allowed
HABIT, HABIT_SECONDS = 3, 22 * 86_400.0  # so many long silences in that time are its way


class Silences:
    """`longest` is of the ordinary ones, and `told` has the end and length of the others."""

    def __init__(self, longest: float = 0.0, told: list[list[float]] | None = None) -> None:
        self.longest, self.told = longest, told or []

    def patience(self, step: float, time: float) -> float:
        """The seconds after a sample at `time`, by which the next is overdue."""
        longest = self.longest
        if len(self.told) == HABIT and time - self.told[0][0] <= HABIT_SECONDS:
            longest = max(longest, min(length for _, length in self.told))
        return max(LONGER * max(longest, step), min(FEWEST_STEPS * step or math.inf, LONGEST_WAIT))

    def note(self, end: float, length: float, step: float) -> None:
        """One outage must not teach it that the next is normal, so long ones are kept apart."""
        if (
            length
            > max(LONGER * max(self.longest, step), min(FEWEST_STEPS * step, LONGEST_WAIT))
            > 0
        ):
            self.told = [*self.told[1 - HABIT :], [end, length]]
        else:
            self.longest = max(self.longest, length)


def stopped(name: str, sample: int, since: float, time: float, level: float) -> Alert:
    """The `sample` that was due at `since` has not come by `time`."""
    regimes = Regime(level, math.nan), Regime(math.nan, math.nan)
    change = Change(sample, sample, sample, sample, ("absent",), 0, *regimes)
    return Alert(name, change, Times(time, since, since, since))


def resumed(name: str, sample: int, time: float, level: float) -> Alert:
    regimes = Regime(math.nan, math.nan), Regime(level if math.isfinite(level) else 0.0, math.nan)
    change = Change(sample, sample, sample, sample, ("absent",), 0, *regimes, is_return=True)
    return Alert(name, change, Times(time, time, time, time))
