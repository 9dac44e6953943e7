"""Runs the ordered k-means over each size's buffered filter vectors, and counts the votes."""

import math
from typing import NamedTuple

import cython

from monitor.kmeans import penalised_kmeans
from monitor.peaks import peak_ranges
from monitor.votes import Plateau, Range, ballot, tally

if not cython.compiled:
    from monitor.kmeans import Loss
    from monitor.online.path.levels import Levels
    from monitor.online.path.stream import Stream
    from monitor.online.path.windows import Windows

MAX_CHANGES = 2


class AnchoredLoss(Loss):
    """The loss of one size's vectors, in penalties, less what it would be under the reference.

    Vector 0 stands for the reference, so the first segment saves nothing.
    """

    def __init__(self, windows: Windows, size: int) -> None:
        self.windows = windows
        self.size = size
        self.count = self.windows.buffered(self.size) + 1

    def cost(self, start: int, stop: int) -> float:
        if start == 0:
            return 0.0
        return -self.windows.evidence(self.size, self.count - start, self.count - stop)


class LevelLoss(Loss):
    """The loss of the means of the latest windows of the smallest size."""

    def __init__(self, levels: Levels, windows: int) -> None:
        self.levels = levels
        self.count = windows
        self.level = self.levels.mean(0, windows)

    def cost(self, start: int, stop: int) -> float:
        shift = self.levels.mean(self.count - stop, stop - start) - self.level
        return -(stop - start) * shift * shift


class Vote(NamedTuple):
    """The oldest peak range that reaches the score threshold.

    `sign` is 1 where level blocks voted for a rise, -1 for a fall, and otherwise 0. `surprise` is
    how many times its limit the best evidence is, as a distance and not as a loss.
    """

    peak: Plateau
    sign: int
    surprise: float

    @property
    def is_by_scores(self) -> bool:
        return not self.sign


def elect(stream: Stream, with_levels: bool) -> Vote | None:
    levels, windows = stream.levels, stream.windows
    rises, falls = levels.votes(1), levels.votes(-1)
    sign = 0 if not (with_levels and rises + falls) else 1 if rises >= falls else -1
    ballots, surprise = [], 1.0
    for size in range(windows.count):
        level = levels.evidence(size, sign) if sign and size < levels.count else 0.0
        gain = windows.search(size) if stream.watching else 0.0
        surprise = max(surprise, level, math.sqrt(gain))
        if level > 1:
            ballots.append(_level_ballot(levels, size))
        elif gain > 1:
            ballots.append(_ar_ballot(windows, size))
    peaks = peak_ranges(tally(ballots), stream.min_score)
    return Vote(peaks[0], sign, min(surprise, 1e6)) if peaks else None


def _ar_ballot(windows: Windows, size: int) -> list[Range]:
    loss, width = AnchoredLoss(windows, size), windows.sizes[size]
    end = windows.due[size] - width
    changes = penalised_kmeans(loss, MAX_CHANGES, 1.0)
    # A change that has only just paid for itself is placed less surely than with hindsight.
    return ballot([end - (loss.count - at) * width for at in changes], 2 * width)


def _level_ballot(levels: Levels, size: int) -> list[Range]:
    """The figure has paid the penalty, so the k-means only has to place the change."""
    span, end = levels.spans[size], levels.due - levels.width
    loss = LevelLoss(levels, max(min(2 * span, levels.closed - levels.since), 2))
    changes = penalised_kmeans(loss, 1, 0.0) or [loss.count - 1]
    return ballot([end - (loss.count - at) * levels.width for at in changes], span * levels.width)
