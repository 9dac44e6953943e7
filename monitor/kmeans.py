"""The penalised ordered k-means (the paper's Algorithm 2), for any within-segment loss.

A segmentation is a list of bounds: 0, the first vector of each later segment, and the count.
"""

Splits = dict[tuple[int, int], tuple[float, int]]

# How many of the least useful changes are tried somewhere else, to leave a local optimum.
RELOCATIONS = 3


class Loss:
    """The within-segment loss of a sequence of `count` vectors."""

    count: int

    def cost(self, start: int, stop: int) -> float:
        """The loss of vectors `start` to `stop` (exclusive) as one segment."""
        raise NotImplementedError

    def shifted(self, start: int, change: int, stop: int) -> int:
        """The best place for the change between two segments, `change` itself in a tie."""
        least, cut = best_split(self, start, stop)
        return cut if least < self.cost(start, change) + self.cost(change, stop) else change


def penalised_kmeans(loss: Loss, max_changes: int, penalty: float, min_size: int = 1) -> list[int]:
    """The changes that minimise loss plus `penalty` for each, as their segments' first vectors.

    The search ends at the first number of changes that leaves a segment under `min_size`.
    """
    splits: Splits = {}
    bounds = [0, loss.count]
    chosen, least = bounds, total_cost(loss, bounds)
    for _ in range(min(max_changes, loss.count - 1)):
        bounds = relocate(loss, add_change(loss, bounds, splits), splits)
        if min([bounds[at] - bounds[at - 1] for at in range(1, len(bounds))]) < min_size:
            break
        total = total_cost(loss, bounds) + penalty * (len(bounds) - 2)
        if total < least:
            chosen, least = bounds, total
    return chosen[1 : len(chosen) - 1]


def add_change(loss: Loss, bounds: list[int], splits: Splits) -> list[int]:
    """`bounds` and the one more change that helps most. `splits` remembers each segment's best."""
    most, where, change = -float("inf"), 0, 0
    for at in range(1, len(bounds)):
        start, stop = bounds[at - 1], bounds[at]
        if (start, stop) not in splits:
            least, cut = best_split(loss, start, stop)
            splits[start, stop] = loss.cost(start, stop) - least, cut
        saving, cut = splits[start, stop]
        if saving > most:
            most, where, change = saving, at, cut
    if not where:
        return bounds
    return shift(loss, [*bounds[:where], change, *bounds[where:]], [where - 1, where + 1])


def shift(loss: Loss, bounds: list[int], unsettled: list[int]) -> list[int]:
    """Moves the `unsettled` bounds to their best places, and then the neighbours of any moved."""
    # Rounding could send two changes round in a circle, so the moves are counted.
    for _ in range(loss.count * len(bounds)):
        if not unsettled:
            break
        at = unsettled.pop()
        if 0 < at < len(bounds) - 1:
            cut = loss.shifted(bounds[at - 1], bounds[at], bounds[at + 1])
            if cut != bounds[at]:
                bounds[at] = cut
                unsettled += [at - 1, at + 1]
    return bounds


def relocate(loss: Loss, bounds: list[int], splits: Splits) -> list[int]:
    """Takes a weak change out and adds the best one back, for as long as that lowers the loss."""
    untried = weakest(loss, bounds) if len(bounds) > 3 else []
    while untried:
        at = untried.pop(0)
        fewer = shift(loss, bounds[:at] + bounds[at + 1 :], [at - 1, at])
        other = add_change(loss, fewer, splits)
        if total_cost(loss, other) < total_cost(loss, bounds):
            bounds, untried = other, weakest(loss, other)
    return bounds


def weakest(loss: Loss, bounds: list[int]) -> list[int]:
    """Where in `bounds` the changes are that save the least."""
    savings = []
    for at in range(1, len(bounds) - 1):
        savings.append((gain(loss, bounds[at - 1], bounds[at], bounds[at + 1]), at))
    return [saving[1] for saving in sorted(savings)[:RELOCATIONS]]


def best_split(loss: Loss, start: int, stop: int) -> tuple[float, int]:
    """The least loss of a stretch cut in two, and the cut."""
    least, cut = float("inf"), start
    for candidate in range(start + 1, stop):
        total = loss.cost(start, candidate) + loss.cost(candidate, stop)
        if total < least:
            least, cut = total, candidate
    return least, cut


def gain(loss: Loss, start: int, change: int, stop: int) -> float:
    """The loss that a change saves."""
    return loss.cost(start, stop) - loss.cost(start, change) - loss.cost(change, stop)


def total_cost(loss: Loss, bounds: list[int]) -> float:
    """The loss of a whole segmentation."""
    total = 0.0
    for at in range(1, len(bounds)):
        total += loss.cost(bounds[at - 1], bounds[at])
    return total
