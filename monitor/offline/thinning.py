"""A series seen through a rolling window is searched at two samples a window.

Those say all that the others do, and among them a step is no long ramp.
"""

import math
from dataclasses import replace

import numpy as np

from monitor.change import Change
from monitor.offline.describe import Span
from monitor.offline.prepare.column import column_of


def thinned(table: np.ndarray, window: int) -> np.ndarray:
    return table[:: _stride(window)]


def unthinned(
    found: list[dict[int, Change]], table: np.ndarray, window: int
) -> list[dict[int, Change]]:
    """The changes `found` in the thinned table, with the positions and regimes of the whole."""
    stride, length = _stride(window), len(table)
    columns = {number: column_of(table[:, number]) for number in set().union(*found)}
    indexes = [next(iter(changes.values())).index * stride - stride // 2 for changes in found]
    bounds = [0, *indexes, length]

    def restored(change: Change, number: int, start: int, index: int, stop: int) -> Change:
        before, after = Span(columns[number], start, index), Span(columns[number], index, stop)
        return replace(
            change,
            detected_at=length - 1,
            index=index,
            # The cause may have come a whole window before it showed.
            earliest=max((change.earliest - 1) * stride - window + 2, 1),
            latest=change.latest * stride,
            before=before.regime(index - 1),
            after=after.regime(index),
        )

    return [
        {
            number: restored(change, number, *bounds[at : at + 3])
            for number, change in changes.items()
        }
        for at, changes in enumerate(found)
    ]


def _stride(window: int) -> int:
    return math.ceil(window / 2)
