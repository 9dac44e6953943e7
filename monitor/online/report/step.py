"""A plain step, read sample by sample: the same split as the windows', and then its ramp."""

import math
from typing import NamedTuple

import numpy as np

from monitor.gaps import centre, median, spread
from monitor.inputs import Floats

BEFORE = 18  # samples that say where a series was
TAIL = 0.03  # of the start's posterior, left out on each side
CLEAR = 2.5  # standard errors
PLAIN = 4.0  # times the noise
RAMP = 8  # samples that a step is given to level off


class Step(NamedTuple):
    """Places count from the start of the values. The rise has `settled` at the level `after`.

    `moved` samples are past half way, and the values before it varied by `noise`. It `is_ongoing`
    while its ramp may yet level off, and `has_stopped` if it was a plain step that has.
    """

    earliest: int
    best: int
    latest: int
    settled: int
    before: float
    after: float
    noise: float
    moved: int
    is_plain: bool
    is_ongoing: bool
    has_stopped: bool


def read_rise(values: Floats, reach: int, origin: float, is_far: bool) -> Step | None:
    """The rise in the last `reach` distances from the baseline. Before the first lay `origin`.

    One that `is_far` from the baseline, but not from the samples before it, began further back.
    """
    first = max(len(values) - reach, 0)
    base = _level(values[max(first - max(reach, BEFORE), 0) : first], origin)
    if is_far and 2 * base > max(median(values[-3:]), median(values[-reach // 4 :])):
        first, base = 0, 0.0
    gains = _gains(values[first:] - base)
    if not gains.any():
        return None
    cut = first + int(gains.argmax())
    earlier, later = values[max(cut - max(len(values) - cut, 2 * BEFORE), 0) : cut], values[cut:]
    before = _level(earlier[-max(len(later), BEFORE) :], base) if first else _level(earlier, base)
    noise = _noise(earlier if len(earlier) > 5 else later)
    top = _level(later[-max(len(later) // 4, 3) :], median(later))
    if not (top - before) * math.sqrt(len(later)) > CLEAR * noise:  # only a spike lifted its mean
        return None
    best = _foot(values, cut, before + max(3.5 * noise, 0.1 * (top - before)), noise)
    jitter = min(noise, _noise(np.diff(earlier))) if len(earlier) > 5 else noise
    settled = cut + int((later >= before + 0.9 * (top - before) - jitter).argmax())
    after = float(np.clip(values[settled:], top - 3 * noise, top + 3 * noise).mean())
    rise, last_steps = after - before, np.diff(values[-3:])
    is_overtaken = values[-1] - after > max(rise / 2, PLAIN * noise)
    if is_overtaken and min(len(later), reach) > 2 * RAMP:  # a sudden step ends a slow rise
        return read_rise(values, 2 * RAMP, origin, False)
    moved = int(np.count_nonzero(later > (before + max(after, median(later))) / 2))
    is_plain = rise > PLAIN * noise and moved + min(settled - cut, 2) >= 0.9 * len(later)
    rises = len(last_steps) == 2 and bool(last_steps.min() > max(noise, 0.08 * rise))
    rests = len(later) > 1 and bool(last_steps[-1] < 0.06 * rise + 2 * jitter)
    is_ongoing = rises and len(values) - best < RAMP
    has_stopped = is_plain and moved >= 0.9 * len(later) and rests and settled - best < RAMP
    earliest, latest = _credible(gains, max(noise, (top - before) / 20))
    cuts = min(first + earliest, best), best, max(first + latest, best)
    return Step(*cuts, settled, before, after, noise, moved, is_plain, is_ongoing, has_stopped)


def _foot(values: Floats, cut: int, floor: float, noise: float) -> int:
    """Where the ramp that leads up to `cut` rose above the `floor`."""
    while cut and floor < values[cut - 1] < values[cut] + noise:
        cut -= 1
    return cut


def _level(values: Floats, otherwise: float) -> float:
    return centre(np.sort(values)) if len(values) > 2 else otherwise


def _noise(values: Floats) -> float:
    """A standard deviation that a spike or two does not upset."""
    distances = np.sort(abs(values - median(values)))
    deviation = float(distances[int(0.8 * len(distances))]) / 1.28
    return deviation or spread(np.sort(values)[: -len(values) // 30])  # where most are ties


def _gains(rises: Floats) -> Floats:
    """The root of the loss that a cut before each sample saves, with lone spikes taken out."""
    if len(rises) > 2:
        lower, upper = np.minimum(rises[1:], rises[:-1]), np.maximum(rises[1:], rises[:-1])
        rises[1:-1] = np.clip(rises[2:], lower[:-1], upper[:-1])
        rises[0], rises[-1] = lower[0], min(rises[-1], 2 * abs(rises[-2]))
    totals = rises[::-1].cumsum() / np.sqrt(np.arange(1, len(rises) + 1))
    return np.asarray(np.maximum(totals[::-1], 0.0))


def _credible(gains: Floats, noise: float) -> tuple[int, int]:
    scores = np.minimum(gains / (math.sqrt(2) * noise), 1e9) ** 2 / 2
    totals = np.exp(scores - scores.max()).cumsum()
    earliest, latest = totals.searchsorted([TAIL * totals[-1], (1 - TAIL) * totals[-1]])
    return int(earliest), int(latest)
