"""A group's evidence, added up, against what the group's own past has reached."""

import heapq
import math
import statistics
from collections import defaultdict
from dataclasses import dataclass, field, replace

from connectors.incidents.settings import Settings
from connectors.incidents.signals import CLEAR, Departure
from monitor.options import STANDARD_INTERVAL

HINT_STEPS = 8  # for which a hint counts
MOST_HINT = 2.0  # so that one wild series is not taken for many
LARGE = 4.0  # times the noise: an alert of this size counts as a vote's worth of evidence
BLOCK_STEPS, BLOCKS = 288, 16  # the past is kept as the peak of each block
FEWEST_BLOCKS = 3  # before hints count
MEMORY = 16  # moves, over which a series' share is learnt
MARGIN, SPREAD = 0.9, 0.6  # above the typical peak: a constant, and times that peak's root
CROWDING = 0.25  # for each factor of e in a group's size, as chance alerts grow with that


@dataclass(slots=True)
class Stake:
    """A series' strongest recent move. Once an incident has it, it `is_taken`."""

    move: Departure
    evidence: float
    weighted: float
    ends_at: float
    is_taken: bool = False


@dataclass(slots=True)
class Pool:
    """Each series counts by its *share*: its usual part of the evidence when it moves.

    So ten copies of one metric, which always move together, add up to one.
    """

    stakes: dict[str, Stake] = field(default_factory=dict)
    ends: list[tuple[float, str]] = field(default_factory=list)  # a heap
    weighted: float = 0.0
    shares: dict[str, tuple[float, int]] = field(default_factory=dict)  # and of how many moves
    peaks: list[float] = field(default_factory=list)
    peak: float = 0.0
    block_began: float | None = None

    def add(self, move: Departure, settings: Settings) -> None:
        self._pass_time(move.time, BLOCK_STEPS * move.step)
        # A monitor alerts as soon as it is sure, so even a large move may have little surprise.
        strength = max(move.surprise, move.effect / LARGE if move.alert else 0.0)
        evidence = math.log1p(min(strength, CLEAR if move.alert else MOST_HINT) ** 2)
        if old := self.stakes.get(move.series):
            if old.evidence >= evidence and not move.alert:
                return
            self._remove(old)
        share = self.shares.get(move.series, (1.0, 1))[0]
        lasts = settings.joining(move.step) if move.alert else HINT_STEPS * move.step
        stake = self.stakes[move.series] = Stake(
            move, evidence, share * evidence, move.time + lasts
        )
        heapq.heappush(self.ends, (stake.ends_at, move.series))
        self.weighted += stake.weighted
        self.peak = max(self.peak, self.weighted)

    def pressure(self, interval: float, size: int) -> float:
        """The sum over what it takes to page, once in `interval` samples, in a group this large."""
        rarity = max(math.log(interval) / math.log(STANDARD_INTERVAL), 0.1) ** 2
        least = rarity * (MARGIN + CROWDING * math.log(size))
        if len(self.peaks) < FEWEST_BLOCKS:  # young series hint often, and the group has no past
            return sum(each.weighted for each in self.stakes.values() if each.move.alert) / least
        typical = statistics.median(self.peaks)
        return self.weighted / max(typical + rarity * (MARGIN + SPREAD * math.sqrt(typical)), least)

    def take(self) -> list[Departure]:
        """The moves that no incident has yet, for one to have."""
        free = [stake for stake in self.stakes.values() if not stake.is_taken]
        for stake in free:
            stake.is_taken = True
        return [stake.move for stake in free]

    def give_away(self, move: Departure) -> None:
        if (stake := self.stakes.get(move.series)) and stake.move.alert == move.alert:
            stake.is_taken = True

    def take_back(self, series: str, undone: list[str]) -> None:
        if (stake := self.stakes.get(series)) and stake.move.alert in undone:
            stake.move = replace(stake.move, is_brief=True)

    def _pass_time(self, time: float, block: float) -> None:
        ended: defaultdict[int, list[Stake]] = defaultdict(list)  # by the step at which they moved
        while self.ends and self.ends[0][0] <= time:
            ends_at, series = heapq.heappop(self.ends)
            if (stake := self.stakes.get(series)) and stake.ends_at == ends_at:
                ended[round(stake.move.time / stake.move.step)].append(stake)
                self._remove(stake)
        for stakes in ended.values():
            self._learn_shares(stakes)
        began = time if self.block_began is None else self.block_began
        if (passed := int((time - began) // block)) > 0:
            self.peaks = [*self.peaks, self.peak, *[0.0] * min(passed - 1, BLOCKS)][-BLOCKS:]
            self.peak = 0.0
        self.block_began = began + max(passed, 0) * block if passed > -BLOCKS else time

    def _learn_shares(self, together: list[Stake]) -> None:
        company = sum(stake.evidence for stake in together)
        for stake in together:
            share, count = self.shares.get(stake.move.series, (1.0, 1))
            count = min(count + 1, MEMORY)
            share += (stake.evidence / company - share) / count
            self.shares[stake.move.series] = share, count

    def _remove(self, stake: Stake) -> None:
        del self.stakes[stake.move.series]
        self.weighted = self.weighted - stake.weighted if self.stakes else 0.0
