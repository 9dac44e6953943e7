"""Runs the ordered k-means over each size's buffered filter vectors, and counts the votes."""

import cython

from monitor.kmeans import penalised_kmeans
from monitor.peaks import peak_ranges
from monitor.votes import Plateau, ballot, tally

if not cython.compiled:
    from monitor.kmeans import Loss
    from monitor.online.windows import Windows

MAX_CHANGES = 2


class AnchoredLoss(Loss):
    """The loss of one size's vectors, in penalties, less what it would be under the reference.

    Vector 0 stands for the reference, so the first segment saves nothing.
    """

    def __init__(self, windows: Windows, size: int) -> None:
        self.windows = windows
        self.size = size
        self.count = windows.buffered(size) + 1

    def cost(self, start: int, stop: int) -> float:
        if start == 0:
            return 0.0
        return -self.windows.evidence(self.size, self.count - start, self.count - stop)


def elect(windows: Windows, min_score: int) -> list[Plateau]:
    """The peak ranges that reach the score threshold, oldest first."""
    ballots = []
    for size, width in enumerate(windows.sizes):
        if windows.search(size) > 1:
            loss = AnchoredLoss(windows, size)
            end = windows.due[size] - width
            changes = penalised_kmeans(loss, MAX_CHANGES, 1.0)
            ballots.append(ballot([end - (loss.count - at) * width for at in changes], width))
    return peak_ranges(tally(ballots), min_score)
