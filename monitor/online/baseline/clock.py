"""Summer time: a daily cycle that comes an hour early or late is the same cycle."""

import numpy as np

from monitor.inputs import Floats
from monitor.online.upkeep import Upkeep

HOURS = 3  # that must agree
BETTER = 0.25  # of the squared errors, which the other hour must leave
SHORTEST_DAY = 96  # samples


def follow_clock(upkeep: Upkeep) -> bool:
    """Move the cycle by an hour, if its shape has shown up there. True if it did."""
    stream, baseline, cycle = upkeep.stream, upkeep.stream.baseline, upkeep.stream.baseline.cycle
    if (
        baseline.is_away()
        or not baseline.calendar.has_days()
        or cycle.period < SHORTEST_DAY
        or cycle.period % 24
    ):
        return False
    hour, now = cycle.period // 24, stream.position
    values = np.asarray(stream.buffer.last(HOURS * hour)) - baseline.usual.level
    places = np.flatnonzero(~np.isnan(values))[::-1][:: len(values) // 100 + 1]
    if len(places) < 2 * HOURS or not cycle.size:
        return False

    def seasons(late: int) -> Floats:
        first = now - len(values) - late
        return np.array([cycle.at(first + at) / cycle.size for at in places.tolist()])

    seen = np.clip(values[places], -1e9 * cycle.size, 1e9 * cycle.size) / cycle.size
    on_time = seasons(0)
    errors = np.square(seen - on_time)
    # On a slope a leak also looks like another hour, but a straight line explains that.
    line = np.polyval(np.polyfit(places, seen - on_time, 1), places)
    unexplained = np.square(seen - on_time - line).sum()
    for late in (hour, -hour):
        shifted = seasons(late)
        left = np.square(seen - shifted)
        # A job that has merely not come fits a later hour too, but shows nothing of it.
        has_shown = np.ptp(shifted) > np.ptp(on_time) / 2
        is_explained = left[:3].sum() < BETTER * errors[:3].sum()
        if has_shown and is_explained and left.sum() < BETTER * unexplained:
            baseline.set_back(late, now)
            cycle.seek(now)
            upkeep.begin(now - 1, 1, 0.0, upkeep.jolt)
            return True
    return False
