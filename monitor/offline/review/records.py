"""Adds a column's largest sudden rise and fall, if nothing else in it comes near them.

Such a move is plain to anyone, whatever an AR model or the other cycles make of it.
"""

import numpy as np

from monitor.offline.prepare.column import Views
from monitor.offline.prepare.spikes import BURST, running_median
from monitor.offline.search.finding import Finding

SIDE = 2 * BURST + 1  # samples, whose median is a level
RAMP = 5  # samples, which the move between two levels may take
SPAN = 2 * SIDE + RAMP
FEWEST_SPANS = 10  # to know what else the series does
RECORD = 1.6  # times the next largest move that way
PLAIN = 9.0  # times the median move


def with_records(findings: list[Finding], views: list[Views]) -> list[Finding]:
    found = list(findings)
    for number, view in enumerate(views):
        for row in _records(view.seasonal):
            place = view.searched.positions[[row - RAMP // 2, row, row + RAMP // 2]].tolist()
            if all(abs(each.index - place[1]) > SIDE + RAMP for each in found):
                found.append(Finding.of_level(place[0], place[1], place[2], number, PLAIN**2))
    return sorted(found, key=lambda finding: finding.index)


def _records(values: np.ndarray) -> list[int]:
    """The rows at which they are half done."""
    if len(values) < FEWEST_SPANS * SPAN:
        return []
    levels = running_median(values)[BURST:-BURST]
    moves, rows = levels[SIDE + RAMP :] - levels[: -SIDE - RAMP], []
    usual = np.median(np.abs(moves[:: len(moves) // 4096 + 1])) or np.inf
    for sign in 1, -1:
        top = int(np.argmax(rises := sign * moves))
        others = np.append(rises[: max(top - SPAN, 0)], rises[top + SPAN :])
        if rises[top] > max(PLAIN * usual, RECORD * others.max()):
            past_half = sign * (values[top : top + SPAN] - levels[top]) - rises[top] / 2
            rows.append(top + int(np.argmin(past_half.cumsum())) + 1)
    return [row for row in rows if SIDE <= row <= len(values) - SIDE]
