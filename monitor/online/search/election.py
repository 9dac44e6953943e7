"""Each size votes for its best split if that pays the penalty, and a peak of votes is a change."""

from typing import NamedTuple

import cython

from monitor.peaks import peak_ranges
from monitor.votes import ballot, tally

if not cython.compiled:
    from math import log, sqrt

    from monitor.online.baseline.baseline import Baseline
    from monitor.online.penalty.ceiling import (
        as_outage,
        as_record,
        as_way_back,
        sureness,
        surge_limit,
    )
    from monitor.online.penalty.fitted import Network
    from monitor.online.penalty.precedent import AWAY
    from monitor.online.search.inputs import put_inputs
    from monitor.online.search.moves import MoveSearch
    from monitor.online.search.scores import ScoreSearch
    from monitor.online.search.suspicion import Suspicion

STILL_ON = 0.25  # of a move, which the latest samples must show


class Mark(NamedTuple):
    """The vote of the size `width`, for a cut so many samples `ago`. The rest is as in `Vote`."""

    evidence: float
    ago: int
    width: int
    is_far: bool = False
    is_by_scores: bool = False
    shift: float = 0.0


class Vote(NamedTuple):
    """The oldest peak range, which begins `reach` samples ago, and has the `score`.

    `sign` is 1 where the plain half voted for a rise, -1 for a fall, and otherwise 0. Then it was
    for new roughness, or it `is_by_scores`. A move `is_far` if its distance from the baseline
    counted for more than its suddenness. `surprise` is how many times its limit the evidence is,
    and `shift` the most that a size saw the level move.
    """

    reach: int
    score: int
    sign: int
    surprise: float
    is_far: bool = False
    is_by_scores: bool = False
    shift: float = 0.0


class Election:
    """Evidence above 1 is a vote. While the series is away, what is usual lies at `home`.

    An election `is_close` where the smallest size voted for a move, which each new sample adds to.
    It `is_deaf` while samples are only to be learnt from.
    """

    SAVED = "home"

    def __init__(self, moves: MoveSearch, scores: ScoreSearch, suspicion: Suspicion) -> None:
        self.moves, self.scores, self.windows = moves, scores, moves.windows
        self.network, self.home, self.is_deaf = Network(), 0.0, False
        self.min_score, self.is_close, self.suspicion = 1, False, suspicion

    def has_vote(self, size: int, position: int) -> bool:
        self.is_close = False
        return self.weigh_move(size, position) > 1 or self.moves.rough_evidence > 1 or self.is_close

    def weigh_move(self, size: int, position: int) -> float:
        """The evidence for a size's best split of the plain half."""
        if not self.moves.best_split(size) or self.moves.still_on() < STILL_ON:
            return 0.0
        put_inputs(self.network, self.moves, position)
        self.network.put(log(self.scores.reference.memory))
        self.network.put(log(self.scores.theory.distrust) / 3)
        evidence = self.network.weigh(position, size)
        ceiling = max(
            as_record(self.moves, self.moves.baseline),
            self.as_plain_fault(self.moves.baseline, position),
        )
        before = 0.0 if self.moves.figure == AWAY else self.moves.split.before
        self.suspicion.note(
            position - 1, evidence, self.moves.split.span, before, self.moves.split.after
        )
        return max(evidence, as_way_back(self.moves, self.home), ceiling * sureness(self.moves))

    def as_plain_fault(self, baseline: Baseline, position: int) -> float:
        level = baseline.lately(position)
        if not (baseline.is_positive(level) and sureness(self.moves)):
            return 0.0
        if self.moves.sign < 0:
            return as_outage(self.moves, level) * baseline.is_on_time(level, position - 2)
        limit = surge_limit(self.moves, baseline, level)
        self.is_close |= self.windows.median() > limit
        return self.windows.least() / limit  # bursts are common, so it must hold a little longer

    def hold(self, position: int, with_scores: bool) -> Vote | None:
        """Every size votes: for a move if it can, or else by the scores, or for new roughness."""
        rises: list[Mark] = []
        falls: list[Mark] = []
        others, moves, self.is_close = [], self.moves, False
        for size in range(self.windows.count):
            width, in_open = self.windows.sizes[size], self.windows.in_open(size)
            if (evidence := self.weigh_move(size, position)) > 1:
                ago, is_far = int(moves.split.span), moves.figure == AWAY
                mark = Mark(evidence, ago, width, is_far, shift=moves.shift())
                (rises if moves.sign > 0 else falls).append(mark)
                self.is_close |= size == 0
            elif with_scores and (evidence := self.scores.best_split(size, 1.0)) > 1:
                ago = self.scores.best_windows * width + in_open
                others.append(Mark(sqrt(evidence), ago, width, is_by_scores=True))
            elif (evidence := moves.rough_evidence) > 1:
                others.append(Mark(evidence, moves.rough_windows * width + in_open, width))
        moved = rises if len(rises) > len(falls) else falls
        if self.is_deaf or len(moved) + len(others) < self.min_score:
            return None
        return _count(moved, others, 1 if moved is rises else -1, self.min_score)


def _count(moved: list[Mark], others: list[Mark], sign: int, min_score: int) -> Vote | None:
    """A change that has only just paid for itself is placed to within two windows."""
    marks = moved + others
    ballots = [ballot([-mark.ago], 2 * mark.width) for mark in marks]
    if not (peaks := peak_ranges(tally(ballots), min_score)):
        return None
    reach, score, surprise = -peaks[0].first, peaks[0].score, min(max(marks).evidence, 1e6)
    if moved:
        shift = max([mark.shift for mark in moved])
        return Vote(reach, score, sign, surprise, max(moved).is_far, shift=shift)
    return Vote(reach, score, 0, surprise, is_by_scores=max(others).is_by_scores)
