"""Each window size votes for the samples around the changes it found (Algorithm 1, step 5)."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

Range = tuple[int, int]


class Plateau(NamedTuple):
    """Samples `first` to `last`, inclusive, which share one score."""

    first: int
    last: int
    score: int


def ballot(boundaries: Iterable[int], window: int) -> list[Range]:
    """One size's vote: the window on either side of each boundary, with no sample twice."""
    ranges: list[Range] = []
    for boundary in sorted(boundaries):
        first = boundary - window
        if ranges and first <= ranges[-1][1]:
            first = ranges.pop()[0]
        ranges.append((first, boundary + window - 1))
    return ranges


def tally(ballots: Iterable[list[Range]]) -> list[Plateau]:
    """The score of every sample from the first vote to the last, as runs of equal score."""
    steps: defaultdict[int, int] = defaultdict(int)
    for ranges in ballots:
        for first, last in ranges:
            steps[first] += 1
            steps[last + 1] -= 1
    plateaus, score = [], 0
    for first, stop in pairwise(sorted(edge for edge, step in steps.items() if step)):
        score += steps[first]
        plateaus.append(Plateau(first, stop - 1, score))
    return plateaus
