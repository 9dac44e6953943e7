"""The multi-window method as a quick first pass: where changes may be, and with how many votes."""

from bisect import bisect_left, bisect_right

import numpy as np

from monitor.offline.search.block_loss import BlockLoss
from monitor.offline.search.stretch import Stretch
from monitor.peaks import peak_ranges
from monitor.votes import ballot, tally

MIN_WINDOWS = 4


def smallest_window(span: int, length: int) -> int:
    """For a search of `span` of a series' `length` positions: 1 in a short one, 16 in a long one.

    A long regime, which has been searched once as part of the whole, takes larger windows.
    """
    whole = min(1 << (length // 4096).bit_length(), 16)
    return whole if span == length else min(1 << (span // 256).bit_length(), 4 * whole)


def propose(
    stretches: list[Stretch], start: int, stop: int, window: int, price: float
) -> dict[int, int]:
    """Likely changes between two positions, and their scores. Sizes double from `window`."""
    # Each column is searched alone, and all together for a change too faint in any one.
    groups = [[column] for column in range(len(stretches))]
    groups += [list(range(len(stretches)))] if len(stretches) > 1 else []
    found: dict[int, list[int]] = {}
    edges = np.append(np.arange(start, stop - window + 1, window), stop)
    rows = np.array([stretch.positions.searchsorted(edges) for stretch in stretches])
    while len(edges) > MIN_WINDOWS:
        changes: set[int] = set()
        for group in groups:
            losses = [stretches[column].loss for column in group]
            changes |= BlockLoss(losses, rows[group]).search(price + 2 * (len(group) - 1))
        found[window] = edges[sorted(changes)].tolist()
        # Windows join in pairs, and an odd one joins the last pair.
        kept = np.append(np.arange(0, len(edges) - 2, 2), -1)
        window, edges, rows = 2 * window, edges[kept], rows[:, kept]
    return _count_votes(found)


def _count_votes(found: dict[int, list[int]]) -> dict[int, int]:
    """For each peak range, the changes of the smallest size that voted for it."""
    proposals = {}
    for peak in peak_ranges(tally(ballot(found[window], window) for window in found), 1):
        for window, changes in found.items():
            first = bisect_right(changes, peak.first - window)
            voters = changes[first : bisect_left(changes, peak.last + window + 1)]
            if voters:
                proposals.update(dict.fromkeys(voters, peak.score))
                break
    return proposals
