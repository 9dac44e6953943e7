"""Rewrites format 2 as format 3. It had no jolts, which are learnt from here on."""

import numpy as np

from monitor.online.saved.codec import Reader, Run


def upgraded(runs: list[Run]) -> list[Run]:
    stream, levels, memory, rest = runs[:12], Reader(runs[12:17]), runs[17:26], runs[26:]
    _, is_watching, *_ = Reader(stream[4:]).numbers()
    if is_watching:  # the windows' totals come after the reference, and had eight spare places
        rest[11:12] = [totals[:-64] for totals in rest[11:12]]
    no_jolts = b""
    return [*stream, *_means_and_levels(levels), *memory, no_jolts, *rest]


def _means_and_levels(levels: Reader) -> list[Run]:
    *window, present = levels.numbers()
    origin, unit, *regime = levels.numbers()
    *counts, since, settles_at = levels.numbers()
    *schedule, is_turbulent, has_collapsed = levels.numbers()
    ring = levels.floats()
    oldest = int(counts[1]) + 1
    totals = np.roll(np.roll(ring, -oldest).cumsum(), oldest)
    means = [[*window, 0, present], [origin, unit], counts, ring, totals]
    aftermath = [[*regime, 1e30], [since, settles_at, 0, has_collapsed]]  # no mean was news
    own = [*aftermath, [*schedule, is_turbulent, False]]
    return [np.array(numbers, "<f8").tobytes() for numbers in (*means, *own)]
