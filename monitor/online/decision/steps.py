"""A step that came while a regime was being learnt, and is plain without any model."""

import numpy as np

from monitor.inputs import Floats
from monitor.kmeans import penalised_kmeans
from monitor.online.decision.election import MeanLoss
from monitor.peaks import peak_ranges
from monitor.votes import ballot, tally

MIN_STEP = 6
STEP_SHARE = 0.75  # of the variance: the most that a step explains of a ramp
MIN_JUMP = 0.6  # the share of a step that must come at once


def plain_step(values: Floats, sizes: tuple[int, ...], min_score: int) -> tuple[int, int] | None:
    """The position and score of a step that is plain without any model, if there is one."""
    if not np.ptp(values) > 0:  # flat, or with gaps
        return None
    scaled = (values - values.mean()) / np.ptp(values)
    cut = next(iter(_steps(scaled)), 0)
    if not MIN_STEP <= cut <= len(values) - 4:
        return None
    jump = scaled[cut : cut + 2].mean() - scaled[cut - 2 : cut].mean()
    if jump / (scaled[cut:].mean() - scaled[:cut].mean()) < MIN_JUMP:
        return None
    ballots = []
    for size in sizes:
        if size <= min(cut, len(values) - cut):
            lead = cut % size
            windows = (len(values) - lead) // size
            means = scaled[lead : lead + windows * size].reshape(windows, size).mean(axis=1)
            ballots.append(ballot([lead + size * step for step in _steps(means)], size))
    peaks = peak_ranges(tally(ballots), min_score)
    return (cut, peaks[0].score) if peaks else None


def _steps(means: Floats) -> list[int]:
    return penalised_kmeans(MeanLoss(means), 1, STEP_SHARE * len(means) * float(means.var()))
