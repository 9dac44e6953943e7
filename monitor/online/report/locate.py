"""Where a change began: the posterior of its first sample, from the gain at every cut."""

import numpy as np

from monitor.inputs import Floats
from monitor.online.sums import RunningSums

CLEAR_GAIN = 10.0
DRIFT = 0.8
SLOW = 200  # samples, over which a drift can show
TAIL = 0.03  # of the posterior, left out on each side
PRIOR = 4.0  # the variance of a likely level shift, and the samples that the old dynamics are worth
RAMP_COST = 3.0
SHORT_RAMP = 60.0  # over few samples, a ramp is only a blurred step


class Tails:
    """What the scores add up to from each row, from the `first` on, to the `last`.

    So many `samples` have this `shift` and this `excess` of squares. The shift would have this
    `variance` by chance, and new `dynamics` would save so much.
    """

    def __init__(self, sums: RunningSums, first: int, last: int) -> None:
        self.spread, table = sums.spread, np.empty((4, last - first))
        self.samples, self.shift, self.excess, self.variance = table
        sums.tails(first, last, *table)
        self.dynamics = np.empty(last - first)
        sums.largest_gain(2, first, last, self.dynamics)


def locate(sums: RunningSums, first: int, last: int) -> tuple[int, int, int]:
    """The earliest, likeliest and latest row, from `first` on, at which the last segment began."""
    tails = Tails(sums, first, last)
    may_start = tails.samples > np.append(tails.samples[1:], 0)  # a missing sample starts nothing
    likelihoods = np.where(may_start, _evidence(tails, may_start), -1e300)
    likelihoods[-1] = -1e300
    best = int(likelihoods.argmax())
    totals = np.exp(likelihoods - likelihoods[best]).cumsum()
    earliest, middle, latest = totals.searchsorted(totals[-1] * np.array([TAIL, 0.5, 1 - TAIL]))
    if latest - earliest > 8 * (len(totals) - best):  # a lucky end, in a wide, flat posterior
        best = int(middle)
    return first + min(int(earliest), best), first + best, first + max(int(latest), best)


def _evidence(tails: Tails, is_present: np.ndarray) -> Floats:
    """The log marginal likelihood of each tail, over a step, a ramp, noise and dynamics."""
    count, shift, variance = np.maximum(tails.samples, 1), tails.shift, tails.variance
    step_cost = np.log1p(PRIOR * tails.spread * count)
    step = shift**2 / (variance + 1 / PRIOR) - step_cost
    # The scores' total under a ramp's weights has a share of a step's variance.
    total, share = ((x * is_present)[::-1].cumsum()[::-1] / count for x in (shift, count**2))
    ramp = total**2 / (share / count**2 * variance + 1 / PRIOR) - step_cost
    ramp -= RAMP_COST + SHORT_RAMP / (count + 1)
    explained = [0 * count, shift**2 / (count + 0.1), tails.dynamics * count / (count + PRIOR)]
    noise, noisy_step, dynamics = _with_free_noise(count, count + tails.excess, np.array(explained))
    noisy_step -= step_cost + 4
    dynamics -= 2 * np.log1p(count / PRIOR)
    halves = np.array([step, ramp, noise, noisy_step, dynamics]) / 2
    best = halves.max(axis=0)
    return np.asarray(best + np.log(np.exp(halves - best).sum(axis=0)))


def _with_free_noise(count: Floats, squares: Floats, explained: Floats) -> Floats:
    """The old noise counts for two samples."""
    left = np.maximum(squares - explained, 0.0) + 2
    saved = squares - (count + 2) * np.log(left / (count + 2)) - count
    return np.asarray(saved - np.log1p(count / 2))


def is_drift(sums: RunningSums, cut: int, last: int) -> bool:
    """Whether a line fits a regime's latest scores, or their squares, about as well as a step."""
    first = max(cut - max(6 * (last + 1 - cut), SLOW), 0)
    tails = Tails(sums, first, last)
    if tails.samples[0] == tails.samples[cut - first]:  # a gap hides what came before
        return False
    steps = slice(max(2 * cut - last - first, 0), cut - first + 1)  # at the cut, or before
    if _is_line(tails.samples, tails.shift, steps, CLEAR_GAIN):
        return True
    # Over fewer samples, squares are too skewed to tell. A square's variance is 2.
    return last - cut > SLOW and _is_line(tails.samples, tails.excess, steps, 2 * CLEAR_GAIN)


def _is_line(later: Floats, totals: Floats, steps: slice, least: float) -> bool:
    count, excess = later[0], totals - totals[0] * later / later[0]
    by_step = excess**2 * count / np.maximum(later * (count - later), 1)
    leverage = later @ np.arange(1, 2 * len(later), 2) - later.sum() ** 2 / count
    return bool(excess.sum() ** 2 / max(leverage, 1e-9) > max(DRIFT * by_step[steps].max(), least))
