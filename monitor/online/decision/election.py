"""Runs the ordered k-means over each size's buffered filter vectors, and counts the votes."""

import math
from array import array
from typing import NamedTuple

import cython
import numpy as np

from monitor.inputs import Floats
from monitor.kmeans import penalised_kmeans
from monitor.peaks import peak_ranges
from monitor.votes import Plateau, Range, ballot, tally

if not cython.compiled:
    from monitor.gaps import mean
    from monitor.kmeans import Loss
    from monitor.online.path.levels import Levels
    from monitor.online.path.stream import Stream
    from monitor.online.path.windows import Windows
    from monitor.storage import doubles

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
        first, last, best = self.count - start, self.count - stop, 0.0
        for block in range(3):
            best = self.windows.evidence(self.size, block, first, last, best)
        return -best


class MeanLoss(Loss):
    """The loss of vectors that are each one mean."""

    def __init__(self, means: Floats) -> None:
        self.count, level = len(means), mean(means)
        self.totals = doubles(self.count + 1)
        for at in range(self.count):
            self.totals[at + 1] = self.totals[at] + (means[at] - level)

    def cost(self, start: int, stop: int) -> float:
        total = self.totals[stop] - self.totals[start]
        return -total * total / (stop - start)


class Vote(NamedTuple):
    """The oldest peak range that reaches the score threshold.

    `sign` is 1 where level blocks voted for a rise, -1 for a fall, and otherwise 0. Then either the
    jolts voted for new noise, or it `is_by_scores`. `surprise` is how many times its limit the best
    evidence is, as a distance and not as a loss.
    """

    peak: Plateau
    sign: int
    surprise: float
    is_by_scores: bool = False


def elect(stream: Stream, with_levels: bool) -> Vote | None:
    min_score = stream.windows.min_score
    return _by_levels_and_scores(stream, with_levels) or _by_noise(stream.levels, min_score)


def _by_levels_and_scores(stream: Stream, with_levels: bool) -> Vote | None:
    levels, windows = stream.levels, stream.windows
    rises, falls = levels.votes(1), levels.votes(-1)
    sign = 0 if not (with_levels and rises + falls) else 1 if rises >= falls else -1
    ballots, surprise = [], 1.0
    for size in range(windows.count):
        level = levels.evidence(size, sign) if sign and size < levels.count else 0.0
        gain = windows.search(size, 1.0) if stream.watching else 0.0
        surprise = max(surprise, level, math.sqrt(gain))
        if level > 1:
            ballots.append(_ballot(levels, size, levels.means.ring, levels.means.closed))
        elif gain > 1:
            ballots.append(_ar_ballot(windows, size))
    peaks = peak_ranges(tally(ballots), windows.min_score)
    return Vote(peaks[0], sign, min(surprise, 1e6), not sign) if peaks else None


def _by_noise(levels: Levels, min_score: int) -> Vote | None:
    ballots, surprise = [], 1.0
    for size in range(levels.count):
        if (evidence := levels.noise_evidence(size)) > 1:
            ballots.append(_ballot(levels, size, levels.jolts.roughness, levels.jolts.closed))
            surprise = max(surprise, evidence)
    peaks = peak_ranges(tally(ballots), min_score)
    return Vote(peaks[0], 0, min(surprise, 1e6)) if peaks else None


def _ar_ballot(windows: Windows, size: int) -> list[Range]:
    loss, width = AnchoredLoss(windows, size), windows.sizes[size]
    end = windows.due[size] - width
    changes = penalised_kmeans(loss, MAX_CHANGES, 1.0)
    # A change that has only just paid for itself is placed less surely than with hindsight.
    return ballot([end - (loss.count - at) * width for at in changes], 2 * width)


def _ballot(levels: Levels, size: int, ring: "array[float]", newest: int) -> list[Range]:
    """The figure has paid the penalty, so the k-means only has to place the change."""
    span, end = levels.spans[size], levels.due - levels.width
    count = max(min(2 * span, levels.means.closed - levels.aftermath.since), 2)
    means = doubles(count)
    for ago in range(count):
        means[count - 1 - ago] = ring[(newest - ago) & (len(ring) - 1)]
    changes = penalised_kmeans(MeanLoss(np.asarray(means)), 1, 0.0) or [count - 1]
    return ballot([end - (count - at) * levels.width for at in changes], span * levels.width)
