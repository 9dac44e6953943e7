"""A plain move of the level, read from the samples themselves: its start, and how far it went."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from monitor.gaps import mean, median, present, spread, steps
from monitor.inputs import Floats
from monitor.online.decision.stretches import (
    CLEAR,
    LOOK_BACK,
    closing_level,
    contrasts,
    highest,
    is_climbing,
    likely_cuts,
    median_of_3,
    onset,
)

SPIKE = 2.5


class Move(NamedTuple):
    """Places count back from the end, where the last sample is -1.

    `plateau` holds those at the new level, and `unusual` counts the samples that left the old.
    """

    earliest: int
    best: int
    latest: int
    plateau: NDArray[np.intp]
    before: float
    shift: float
    noise: float
    unusual: int
    is_ongoing: bool

    @property
    def is_plain(self) -> bool:
        """Whether it is a change of level by any measure."""
        return abs(self.shift) > 4 * self.noise and (
            self.is_ongoing or len(self.plateau) > 0.6 * -self.best
        )

    def after_ramp(self, width: int) -> "Move":
        """With no plateau before a moving window of `width` samples has passed the start."""
        ramp = int(self.plateau.searchsorted(self.best + width - 1))
        return self._replace(plateau=self.plateau[min(ramp, len(self.plateau) - 1) :])


def read_move(values: Floats, within: int, sign: int) -> Move | None:
    """The rise (`sign` 1), fall (-1) or either (0) that began `within` the last so many values."""
    known = (values == values).nonzero()[0]
    first = max(int(known.searchsorted(len(values) - within)), 3)
    if len(known) < first + 2:
        return None
    origin = float(values[known[first - 1]])
    series = values[known] - origin
    if not (unit := highest(abs(series))):
        return None
    series /= unit
    steady, start = median_of_3(series), max(first - LOOK_BACK, 0)
    contrast = contrasts(steady[start:])[first - start - 1 : -1]
    sign = sign or (1 if highest(contrast) > highest(-contrast) else -1)
    if sign < 0:
        series, steady, contrast = -series, -steady, -contrast

    cut = onset(series, first, first + int(contrast.argmax()))
    before, noise = closing_level(series[:cut]), spread(series[max(cut - LOOK_BACK, 0) : cut])
    later, peak = series[cut:] - before, highest(steady[cut:]) - before
    is_ongoing = is_climbing(series, cut, peak)
    plateau = later >= min(later[-1] if is_ongoing else 0.85 * peak - CLEAR * noise, highest(later))
    has_left = series[cut - 2 :] > before + min(max(SPIKE * noise, peak / 12), peak / 3)

    earliest, latest = likely_cuts(contrast, noise)
    places = known - len(values)
    return Move(
        earliest=int(places[min(first + earliest, cut) - 1]) + 1,
        best=int(places[cut]),
        latest=int(places[max(first + latest, cut)]),
        plateau=places[cut:][plateau],
        before=origin + sign * before * unit,
        shift=sign * mean(later[plateau]) * unit,
        noise=noise * unit,
        unusual=int(np.count_nonzero(has_left)),
        is_ongoing=is_ongoing,
    )


def latest_run(values: Floats) -> int:
    """How many of the last `values` lie far out on one side."""
    values = present(values)
    if len(values) < LOOK_BACK:
        return 0
    distances = values - median(values[-2 * LOOK_BACK :])
    is_far = distances * np.sign(distances[-1]) > 2 * spread(values[-2 * LOOK_BACK : -8])
    return int(is_far[::-1].argmin())


def is_usual_step(values: Floats, move: Move) -> bool:
    """Whether `values` mostly hold still, and have often stepped as far as `move` did."""
    sizes = np.abs(steps(values[: move.best]))
    is_held = np.count_nonzero(sizes == 0) > len(sizes) / 2
    return bool(is_held and np.count_nonzero(sizes > 0.8 * abs(move.shift)) >= 6)


def has_few_readings(values: Floats, few: int) -> bool:
    """Whether `values` hold each reading for a while, as a rolling maximum does, and are `few`."""
    readings = values[1:][np.abs(steps(values)) > 0]
    is_held = 2 < len(readings) < min(len(values) / 2, few)
    return is_held and len(set(readings.tolist())) > 0.8 * len(readings)  # counts and flags repeat
