"""Proposes the plain steps in level that the search passed over.

An AR model follows a step that takes a few samples, and a season's errors drown one that does not.
Whether a step stands is for the routine to say.
"""

from bisect import bisect, insort

import numpy as np

from monitor.offline.prepare.column import Column
from monitor.offline.search.finding import Finding

SMALLEST_WINDOW = 8
# The means on its two sides differ by so many times what they usually do.
PLAIN = 10.0


def with_steps(
    findings: list[Finding], column: Column, number: int, period: float, most: float
) -> list[Finding]:
    """`findings`, and the `most` largest steps of this column that lie clear of them."""
    sums = np.append(0, column.values.cumsum())
    steps = []
    window = SMALLEST_WINDOW
    while window <= period / 4:
        steps += _steps(sums, window, column.floor)
        window *= 2
    found = list(findings)
    taken = sorted(column.positions.searchsorted([finding.index for finding in findings]).tolist())
    for size, row, window in sorted(steps, reverse=True):
        if len(found) - len(findings) >= most:
            break
        at = bisect(taken, row)
        if all(abs(row - other) >= window for other in taken[max(at - 1, 0) : at + 1]):
            insort(taken, row)
            reach = SMALLEST_WINDOW // 2
            earliest, index, latest = column.positions[[row - reach, row, row + reach]].tolist()
            found.append(Finding.of_level(earliest, index, latest, number, size**2))
    return sorted(found, key=lambda finding: finding.index)


def _steps(sums: np.ndarray, window: int, floor: float) -> list[tuple[float, int, int]]:
    """The size, row and window of the highest point of each run of plain contrasts."""
    totals = sums[window:] - sums[:-window]
    contrasts = np.abs(totals[window:] - totals[:-window]) / window
    sizes = contrasts / (np.median(contrasts[:: window // 2]) + np.sqrt(floor / window))
    runs = np.flatnonzero(np.diff(sizes > PLAIN, prepend=False, append=False)).reshape(-1, 2)
    tops = [first + int(sizes[first:stop].argmax()) for first, stop in runs.tolist()]
    return [(float(sizes[top]), top + window, window) for top in tops]
