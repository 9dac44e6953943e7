"""Proposes changes, examines each between its neighbours, and drops those that do not stand."""

import math
from dataclasses import replace
from itertools import pairwise

from monitor.offline.prepare.column import Column
from monitor.offline.search.evidence import change_penalty
from monitor.offline.search.finding import Finding, examine, weakest
from monitor.offline.search.proposals import propose, smallest_window
from monitor.offline.search.stretch import Stretch

MIN_SAMPLES = 8
# A proposal needs this share of a change's penalty. The evidence for it is weighed later.
LENIENCY = 0.6
# Each regime is searched again on its own scale, for changes that a larger one hid.
ROUNDS = 4
# A change is examined again once a neighbour has moved by this share of the way to it.
STALE = 0.02
# Steps too dense for a long series' windows show as so many changes in so many samples.
DENSE_CHANGES, DENSE_SAMPLES = 6, 1024
DENSE_WINDOW = 2


class Search:
    """The changes that `columns` of `length` positions share.

    Where there are more proposals than the `crowd`, only the stronger are examined, in one round.
    """

    def __init__(self, columns: list[Column], length: int, crowd: float = math.inf) -> None:
        self.columns, self.length, self.crowd = columns, length, crowd
        self.penalty = change_penalty(max(map(len, columns), default=0))
        self.price = LENIENCY * self.penalty
        self.findings: dict[int, Finding] = {}
        self.scores: dict[int, int] = {}

    def run(self) -> list[Finding]:
        bounds = [0, self.length]
        searched: set[tuple[int, int]] = set()
        for _ in range(ROUNDS):
            proposals: dict[int, int] = {}
            for start, stop in set(pairwise(bounds)) - searched:
                searched.add((start, stop))
                window = smallest_window(stop - start, self.length)
                may_be_dense = window > DENSE_WINDOW and not self.scores and self.crowd == math.inf
                if may_be_dense and self._is_dense():
                    window = DENSE_WINDOW
                proposals |= self._propose(start, stop, window)
            if not proposals:
                break
            self.scores |= proposals
            bounds = self._settle(sorted({*bounds, *proposals}))
            if self.price > LENIENCY * self.penalty:
                break
        return [replace(self.findings[index], score=self.scores[index]) for index in bounds[1:-1]]

    def _is_dense(self) -> bool:
        """Whether a piece from the middle, searched with small windows, is full of changes."""
        start = (self.length - DENSE_SAMPLES) // 2
        stop = start + DENSE_SAMPLES
        trial = Search(self.columns, self.length)
        trial.scores = trial._propose(start, stop, DENSE_WINDOW)
        if len(trial.scores) < DENSE_CHANGES:
            return False
        return len(trial._settle([start, *sorted(trial.scores), stop])) - 2 >= DENSE_CHANGES

    def _propose(self, start: int, stop: int, window: int) -> dict[int, int]:
        parts = (column.between(start, stop) for column in self.columns)
        stretches = [Stretch(part, self.penalty) for part in parts if part.varies(MIN_SAMPLES)]
        if not stretches:
            return {}
        while len(found := propose(stretches, start, stop, window, self.price)) > self.crowd:
            self.price *= max(len(found) / self.crowd, 2)
        return found

    def _settle(self, bounds: list[int]) -> list[int]:
        """Drops each weak change that is weaker than its neighbours, until the rest all stand."""
        self._examine_all(bounds)
        while True:
            weak = weakest([self.findings[index].evidence for index in bounds[1:-1]], self.penalty)
            if not weak:
                return bounds
            bounds = [index for at, index in enumerate(bounds, -1) if at not in weak]
            self._examine_all(bounds)

    def _examine_all(self, bounds: list[int]) -> None:
        """Moves each change of `bounds` to its best position, and records the finding."""
        for at in range(1, len(bounds) - 1):
            start, index, stop = bounds[at - 1 : at + 2]
            old = self.findings.get(index)
            if old and _is_fresh(old, start, stop):
                continue
            new = examine(self.columns, start, index, stop, self.penalty)
            # Beside a missed step, a staircase looks like a random walk. Were its clean steps
            # dropped for that, all the others would fall in turn.
            if old and old.clean_step and new.evidence < self.penalty:
                new = replace(old, start=start, stop=stop)
            bounds[at] = new.index
            self.findings[new.index], self.scores[new.index] = new, self.scores[index]


def _is_fresh(finding: Finding, start: int, stop: int) -> bool:
    near_start = abs(start - finding.start) <= STALE * (finding.index - start)
    return near_start and abs(stop - finding.stop) <= STALE * (stop - finding.index)
