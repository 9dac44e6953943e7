"""What is usual for the samples to come."""

from array import array

import cython

if not cython.compiled:
    from math import sqrt

    from monitor.online.baseline.baseline import Line
    from monitor.online.stream import Stream

ROW = array("d", [0.0] * 3)


def forecast(stream: Stream, line: Line, count: int) -> "array[float]":
    """Each sample's value, low and high, one sample after another.

    The range widens at the hours that vary most, and for a walk the further ahead it is.
    """
    baseline, model, rows = stream.baseline, stream.reference.model, ROW * count
    if not count:
        return rows
    cells, is_walk = rows, line.at != 0 and model.walk and not baseline.is_away()
    # A day or two of samples seldom show how far whole days stray.
    reach = 1.4 * stream.moves.usual_reach() if baseline.cycle.period else 0.0
    for ahead in range(count):
        position = stream.position + ahead
        value, spread = baseline.expect(line, position), baseline.cycle.spread_at(position)
        below = max(sqrt(spread) * line.below, reach * spread)
        above = max(sqrt(spread) * line.above, reach * spread)
        if is_walk:
            below = above = 3 * model.noise * sqrt(ahead + 2)
        at = 3 * ahead
        cells[at], cells[at + 1], cells[at + 2] = value, value - below, value + above
    return rows
