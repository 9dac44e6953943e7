"""Theory's penalty for the AR half, raised as far as the series shows the model not to hold."""

from array import array

import cython

if not cython.compiled:
    from math import exp, log, sqrt

    from monitor.gaps import doubles
    from monitor.online.penalty.precedent import SECOND, Precedent

LEVEL, VARIANCE, DYNAMICS = 22.1, 21.4, 23.2  # the standard penalties, set on Gaussian series
YOUTH = 2.5  # spans that a series must be seen for, before it is known not to wander that far
BY_CHANCE = 0.65  # standard penalties, which a Gaussian series' gains reach on a typical day
RARELY = 0.75  # and on two days in sixteen
ALERT = 1.5  # times its penalty, which a change's gain is taken to have reached
MUTE = 1000.0  # the distrust of a cycle that has yet to come round
YOUNG = 4500.0  # samples
MOST_MISTAKES = 2.0  # that count, so that it never goes deaf by them
LEEWAY = 1.3  # for the gains that lead up to real changes
MAX_GAIN = 14.0  # that one window adds to the totals
MEMORY = 20_000.0  # samples, over which the totals fade

# Short spans pay more, as chance gets more tries at them.
_BREVITY = array("d", [log(32.0 / max(span, 1)) for span in range(129)])


class Theory:
    """A window's gain has a mean of 1 if the model holds. `misfit` is how much larger they run.

    For each size, `totals` has the three blocks' gains and the count of windows. Gains stay
    `fresh`, as does the `record`, until they are known not to be those of a change. The penalty is
    multiplied by the `distrust` that gains have earned, and the `wariness` that `mistakes` have.
    """

    SAVED = "misfit distrust wariness mistakes seen tried_at record fresh totals"

    def __init__(self, sizes: int, precedent: Precedent) -> None:
        self.fresh, self.totals = doubles(4 * sizes), doubles(4 * sizes)
        self.precedent, self.tried_at, self.record = precedent, 0, BY_CHANCE
        self.rarity = self.mistakes = 0.0
        self.misfit = self.distrust = self.wariness = self.seen = 1.0

    def set_dial(self, rarity: float) -> None:
        # Steeper for frequent alarms, as each also leaves a young and cautious reference.
        self.rarity = rarity * (2.1 if rarity > 0 else 2.5)

    def note(self, size: int, level: float, variance: float, dynamics: float) -> None:
        self.fresh[4 * size] += min(level, MAX_GAIN)
        self.fresh[4 * size + 1] += min(variance, MAX_GAIN)
        self.fresh[4 * size + 2] += min(dynamics, MAX_GAIN)
        self.fresh[4 * size + 3] += 1

    def learn(self, seen: int, has_days: bool, is_smooth: bool) -> None:
        """Take the fresh gains for the series' own."""
        memory = min(MEMORY, seen / 3.0) if has_days else MEMORY  # a cycle's errors shrink with age
        kept, self.seen, self.misfit = memory / (memory + max(seen - self.seen, 0.0)), seen, 1.0
        for at in range(len(self.totals)):
            self.totals[at] = kept * self.totals[at] + self.fresh[at]
        for at in range(len(self.totals)):
            count = self.totals[at | 3]
            self.misfit = max(self.misfit, self.totals[at] / (count + 3 * sqrt(2 * count) + 2))
        self.precedent.note(self.precedent.gains, self.record)
        tail = max(self.precedent.median(self.precedent.gains) / BY_CHANCE, 1.0)
        rare = self.precedent.rank(SECOND, self.precedent.gains) / RARELY
        self.mistakes *= kept if has_days else kept * kept * kept
        unfit = self.misfit * self.misfit * self.misfit
        if has_days:  # its misfit will come again, and worse on some days
            self.distrust = max(unfit * self.misfit * self.misfit, tail * tail, rare * rare)
        else:  # one missed change makes a misfit too, so once there are rows most must bear it out
            tail = max(tail / LEEWAY, 1.0)
            borne_out = max(tail * tail * tail * tail, YOUNG * YOUNG / (self.seen * self.seen))
            self.distrust = max(min(unfit, borne_out), tail * tail)
        if is_smooth:  # few of its samples are independent, so its wild days say more
            self.distrust = max(self.distrust, unfit, rare)
        self.wariness = 1 + self.mistakes * self.mistakes / 2
        if seen < self.tried_at:
            self.distrust = max(self.distrust, MUTE)
        self.drop_fresh()

    def note_alert(self) -> None:
        """A change that only the model saw. It is no news if such come every week."""
        self.precedent.note(self.precedent.gains, ALERT * self.distrust)

    def note_mistake(self) -> None:
        """A change that crept, or did not last. It counts for less where the dial asks for many."""
        self.mistakes = min(self.mistakes + min(exp(self.rarity / 2.5), 1.0), MOST_MISTAKES)

    def drop_fresh(self) -> None:
        self.record = BY_CHANCE
        for at in range(len(self.fresh)):
            self.fresh[at] = 0.0

    def forget(self, tried_at: int) -> None:
        """The model is a new one, whose faults will have shown when so many samples are seen."""
        self.drop_fresh()
        self.misfit, self.distrust, self.tried_at = 1.0, MUTE if tried_at else 1.0, tried_at
        for at in range(len(self.totals)):
            self.totals[at] = 0.0
        for at in range(self.precedent.gains, len(self.precedent.table), self.precedent.width):
            self.precedent.table[at] = 0.0
        self.precedent.sum_up()

    def standard(self, block: int, span: float) -> float:
        """The penalty at the default dial, where the model holds."""
        least = LEVEL if block == 0 else VARIANCE if block == 1 else DYNAMICS
        samples = int(span)
        return least + _BREVITY[min(samples, len(_BREVITY) - 1)]

    def penalty(self, standard: float, span: float, memory: float) -> float:
        """The gain that a segment must pass, where so many samples' `memory` are worth one."""
        untried = YOUTH / self.seen * max(span, 5 * memory)
        doubt = (1 + untried * untried * untried) * self.distrust * self.wariness
        return (standard + self.rarity) * doubt
