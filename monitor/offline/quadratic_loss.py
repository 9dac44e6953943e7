"""The paper's within-segment quadratic loss, and the test of Proposition 1."""

import numpy as np

from monitor.kmeans import Loss


class QuadraticLoss(Loss):
    """The squared distances of vectors (rows) from their segment's mean, by running sums."""

    def __init__(self, vectors: np.ndarray) -> None:
        self.count, self.width = vectors.shape
        centred = np.vstack([np.zeros(self.width), vectors - vectors.mean(axis=0)])
        self.sums = centred.cumsum(axis=0)
        self.squares = (centred**2).sum(axis=1).cumsum()

    def cost(self, start: int, stop: int) -> float:
        explained = 0.0
        for column in range(self.width):
            total = self.sums[stop, column] - self.sums[start, column]
            explained += total * total
        return float(self.squares[stop] - self.squares[start] - explained / (stop - start))

    def shifted(self, start: int, change: int, stop: int) -> int:
        most, best = 0.0, change
        for target in range(start + 1, stop):
            if target < change:
                saving = self.handover(target, change, start, change, change, stop)
            elif target > change:
                saving = self.handover(change, target, change, stop, start, change)
            else:
                continue
            if saving > most:
                most, best = saving, target
        return best

    def handover(
        self, start: int, stop: int, old_start: int, old_stop: int, new_start: int, new_stop: int
    ) -> float:
        """The loss saved when vectors `start` to `stop` leave their old segment for a new one.

        This is Proposition 1: it takes only the three means.
        """
        moved, old, new = stop - start, old_stop - old_start, new_stop - new_start
        from_old = from_new = 0.0
        for column in range(self.width):
            mean = self.mean(start, stop, column)
            to_old = mean - self.mean(old_start, old_stop, column)
            to_new = mean - self.mean(new_start, new_stop, column)
            from_old += to_old * to_old
            from_new += to_new * to_new
        return moved * (old * from_old / (old - moved) - new * from_new / (new + moved))

    def mean(self, start: int, stop: int, column: int) -> float:
        """One column's mean over vectors `start` to `stop`."""
        return float(self.sums[stop, column] - self.sums[start, column]) / (stop - start)
