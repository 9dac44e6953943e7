"""Drops the bends by which straight regimes follow a smooth curve, such as a part of a cycle."""

from dataclasses import replace

import numpy as np

from monitor.offline.prepare.column import Column
from monitor.offline.search.evidence import change_penalty
from monitor.offline.search.finding import MIN_REGIME, Finding
from monitor.offline.search.stretch import Stretch

SHARP, SMOOTH, SLOPED = range(3)
DEGREE = 4
FEWEST = 24  # samples, to tell a curve by
ALLOWANCE = 0.25  # of a change's penalty: a bend is fitted to the noise by where it lies, too


def without_curves(findings: list[Finding], columns: list[Column], length: int) -> list[Finding]:
    """A true bend looks much like a curve too, but it does not come in a row of them."""
    bounds = [0, *(finding.index for finding in findings), length]
    grades = [
        min(_grade(columns[each].between(start, stop), one.index) for each in one.taking_part())
        for start, one, stop in zip(bounds, findings, bounds[2:], strict=False)
    ]
    padded = [SHARP, *grades, SHARP]
    return [
        finding
        for at, finding in enumerate(findings)
        if grades[at] + max(padded[at], padded[at + 2]) < SMOOTH + SLOPED
    ]


def _grade(part: Column, index: int) -> int:
    """`SMOOTH` if one curve does as well as two regimes, and `SLOPED` if one has a trend."""
    cut, count = int(part.positions.searchsorted(index)), len(part)
    if not (part.varies(FEWEST) and MIN_REGIME <= cut <= count - MIN_REGIME):
        return SHARP
    penalty = change_penalty(count)
    broken = Stretch(part, penalty, cut)
    curve = np.polynomial.Chebyshev.fit(part.positions, part.values, DEGREE)
    rest = Stretch(replace(part, values=part.values - curve(part.positions)), penalty, cut)
    as_two = broken.loss.cost(0, cut) + broken.loss.cost(cut, count)
    if rest.loss.cost(0, count) > as_two + ALLOWANCE * penalty:
        return SHARP
    return SLOPED if broken.fit(0, cut).trend or broken.fit(cut, count).trend else SMOOTH
