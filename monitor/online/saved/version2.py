"""Rewrites format 2 as format 3. It had no jolts, which are learnt from here on."""

import numpy as np

from monitor.online.path.jolts import Jolts
from monitor.online.saved.codec import Reader, Run, Writer, runs

REFERENCE_RUNS = 9


def upgraded(saved: list[Run], new_jolts: Jolts) -> list[Run]:
    stream, levels, memory, rest = saved[:12], Reader(saved[12:17]), saved[17:26], saved[26:]
    _, is_watching, _, has_reference = Reader(stream[4:]).numbers()
    if is_watching:  # the windows' totals come after the reference, and had eight spare places
        rest[11:12] = [totals[:-64] for totals in rest[11:12]]
    if has_reference:
        rest[:REFERENCE_RUNS] = _reference(rest[:REFERENCE_RUNS])
    probation = REFERENCE_RUNS * bool(has_reference) + 6 * bool(is_watching) + 8
    if len(rest) > probation:
        rest[probation:-1] = _reference(rest[probation:-1])
    new_jolts.save(out := Writer())
    jolts = runs(memoryview(b"".join(out.pieces)))
    return [*stream, *_means_and_levels(levels), *memory, *jolts, *rest]


def _reference(saved: list[Run]) -> list[Run]:
    """It had two lag corrections after its mean score, and spare places after its lags."""
    model, coefficients, counts, mean_score, table, age, guesses, lags, variances = saved
    lags = lags[: len(coefficients)]
    return [model, coefficients, counts, mean_score[:8], table, age, guesses, lags, variances]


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
