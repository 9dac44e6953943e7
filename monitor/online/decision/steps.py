"""A step that came while a regime was being learnt, and is plain without any model."""

from monitor.gaps import count_present, mean, spread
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
    if count_present(values) < len(values) or not (unit := spread(values)):
        return None
    scaled = (values - mean(values)) / unit
    cut = next(iter(_steps(scaled)), 0)
    if not MIN_STEP <= cut <= len(values) - 4:
        return None
    jump = mean(scaled[cut : cut + 2]) - mean(scaled[cut - 2 : cut])
    if jump / (mean(scaled[cut:]) - mean(scaled[:cut])) < MIN_JUMP:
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
    return penalised_kmeans(MeanLoss(means), 1, STEP_SHARE * len(means) * spread(means) ** 2)
