"""The penalised ordered k-means (the paper's Algorithm 2), for any within-segment loss."""

from itertools import pairwise


class Loss:
    """The within-segment loss of a sequence of `count` vectors."""

    count: int

    def cost(self, start: int, stop: int) -> float:
        """The loss of vectors `start` to `stop` (exclusive) as one segment."""
        raise NotImplementedError


def best_split(loss: Loss, start: int, stop: int) -> tuple[float, int]:
    """The least loss of a stretch cut in two, and the cut."""
    least, cut = float("inf"), start
    for candidate in range(start + 1, stop):
        total = loss.cost(start, candidate) + loss.cost(candidate, stop)
        if total < least:
            least, cut = total, candidate
    return least, cut


def add_change(loss: Loss, changes: list[int]) -> list[int]:
    """`changes` and the one more that helps most, each then shifted while that lowers the loss."""
    bounds = [0, *changes, loss.count]
    savings = []
    for start, stop in pairwise(bounds):
        least, cut = best_split(loss, start, stop)
        savings.append((loss.cost(start, stop) - least, cut))
    bounds = sorted([*bounds, max(savings)[1]])
    moved = True
    while moved:
        moved = False
        for at in range(1, len(bounds) - 1):
            start, change, stop = bounds[at - 1], bounds[at], bounds[at + 1]
            least, cut = best_split(loss, start, stop)
            if least < loss.cost(start, change) + loss.cost(change, stop):
                bounds[at], moved = cut, True
    return bounds[1 : len(bounds) - 1]


def penalised_kmeans(loss: Loss, max_changes: int, penalty: float, min_size: int = 1) -> list[int]:
    """The changes that minimise loss plus `penalty` for each, as their segments' first vectors."""
    changes: list[int] = []
    chosen, least = changes, loss.cost(0, loss.count)
    for _ in range(min(max_changes, loss.count - 1)):
        changes = add_change(loss, changes)
        segments = list(pairwise([0, *changes, loss.count]))
        if min([stop - start for start, stop in segments]) < min_size:
            break
        total = sum([loss.cost(start, stop) for start, stop in segments]) + penalty * len(changes)
        if total < least:
            chosen, least = changes, total
    return chosen
