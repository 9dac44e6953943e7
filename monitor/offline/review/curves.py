"""Drops the bends by which straight regimes follow a smooth curve, such as a part of a cycle."""

from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from monitor.offline.prepare.column import Column
from monitor.offline.search.evidence import change_penalty
from monitor.offline.search.finding import MIN_REGIME, Finding
from monitor.offline.search.stretch import Stretch

DEGREE = 4
FEWEST = 24  # samples, to tell a curve by
ALLOWANCE = 0.25  # of a change's penalty: a bend is fitted to the noise by where it lies, too
SLOPE_EVIDENCE = 12.0  # squared standard errors, short of which no trend is looked for
BLOCKS = 32


def without_curves(findings: list[Finding], columns: list[Column], length: int) -> list[Finding]:
    """A true bend looks much like a curve too. So it takes two in a row, and a trend beside one."""
    bounds = [0, *(finding.index for finding in findings), length]

    @cache
    def may_slope(at: int) -> bool:
        spans = bounds[at : at + 2], bounds[at + 1 : at + 3]
        column = columns[findings[at].taking_part()[0]]
        return any(_may_slope(column.between(*span).values) for span in spans)

    @cache
    def look(at: int) -> tuple[bool, ...]:
        parts = (columns[x].between(bounds[at], bounds[at + 2]) for x in findings[at].taking_part())
        return tuple(map(all, zip(*(_look(x, bounds[at + 1]) for x in parts), strict=True)))

    dropped: set[int] = set()
    for pair in pairwise(range(len(findings))):
        if any(map(may_slope, pair)):
            are_smooth, have_trend = zip(*map(look, pair), strict=True)
            dropped.update(pair if all(are_smooth) and any(have_trend) else ())
    return [finding for at, finding in enumerate(findings) if at not in dropped]


def _may_slope(values: np.ndarray) -> bool:
    """A quick look, at the means of a few blocks."""
    if len(values) < BLOCKS:
        return True
    means = values[: len(values) // BLOCKS * BLOCKS].reshape(BLOCKS, -1).mean(axis=1)
    times = np.arange(BLOCKS) - (BLOCKS - 1) / 2
    explained = (times @ means) ** 2 / (times @ times)
    return bool(explained * (1 + BLOCKS / SLOPE_EVIDENCE) > BLOCKS * means.var())


def _look(part: Column, index: int) -> tuple[bool, bool]:
    """Whether one curve does as well as two regimes, and whether one of those has a trend."""
    cut, count = int(part.positions.searchsorted(index)), len(part)
    if not (part.varies(FEWEST) and MIN_REGIME <= cut <= count - MIN_REGIME):
        return False, False
    penalty = change_penalty(count)
    broken = Stretch(part, penalty, cut)
    curve = np.polynomial.Chebyshev.fit(part.positions, part.values, DEGREE)
    rest = Stretch(replace(part, values=part.values - curve(part.positions)), penalty, cut)
    as_two = broken.loss.cost(0, cut) + broken.loss.cost(cut, count)
    is_smooth = rest.loss.cost(0, count) <= as_two + ALLOWANCE * penalty
    return is_smooth, broken.fit(0, cut).trend or broken.fit(cut, count).trend
