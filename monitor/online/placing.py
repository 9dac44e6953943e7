"""Turns a peak range into the earliest, likeliest and latest start of its change."""

from typing import NamedTuple

import numpy as np

from monitor.inputs import Floats
from monitor.online.edges import plain_edge
from monitor.online.gaps import follows_long_gap
from monitor.online.locate import locate
from monitor.online.stream import RECURRENCES, Stream
from monitor.votes import Plateau

MIN_BEFORE = 12


class Place(NamedTuple):
    earliest: int
    best: int
    latest: int
    is_plain: bool = False  # the values show it without any model


def place(stream: Stream, peak: Plateau, values: Floats, sums: Floats, inflation: float) -> Place:
    """`values` are the regime's latest samples, and `sums` their running sums."""
    start = stream.position - len(values)
    known = np.flatnonzero(values == values)
    floor = int(known[0 if follows_long_gap(values) else min(MIN_BEFORE, len(known) // 2)])
    if stream.period and peak.first <= stream.recurred_at:  # it showed first some cycles ago
        index = max(stream.recurred_at - (RECURRENCES - 1) * stream.period, start + floor)
        return Place(max(index - stream.period + 1, start), index, index)
    first = max(len(values) - 3 * (stream.position - peak.first) - 32, floor)
    cuts = locate(sums[first:], stream.reference.spread, inflation)
    edge = plain_edge(values, first + cuts[1])
    earliest, best, latest = edge or (first + cut for cut in cuts)
    return Place(start + earliest, start + best, start + latest, edge is not None)
