"""A plain move of the level, read from the samples themselves: its start, and how far it went."""

from typing import NamedTuple

import cython
import numpy as np
from numpy.typing import NDArray

from monitor.inputs import Floats, Values

if not cython.compiled:
    from math import fabs, isnan

    from monitor.gaps import count_present, highest, median, present, spread
    from monitor.online.decision.stretches import (
        CLEAR,
        LOOK_BACK,
        closing_level,
        contrasts,
        is_climbing,
        likely_cuts,
        median_of_3,
        onset,
    )
    from monitor.storage import Room, take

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
    room, count = Room(5 * len(values)), count_present(values)
    first = max(count_present(values[: max(len(values) - within, 0)]), 2)
    if count < first + 2:
        return None
    series, places = take(room, count), take(room, count)
    origin, unit = _distances(values, first - 1, series, places)
    if not unit:
        return None
    steady, start = median_of_3(room, series), max(first - LOOK_BACK, 0)
    contrast = contrasts(room, steady[start:])[first - start - 1 : count - start - 2]
    if not sign:
        sign = 1 if contrast[highest(contrast, 1)] > -contrast[highest(contrast, -1)] else -1
    _turn(series, sign)
    _turn(steady, sign)
    _turn(contrast, sign)

    cut = onset(series, first, first + highest(contrast, 1))
    before, noise = closing_level(series[:cut]), spread(series[max(cut - LOOK_BACK, 0) : cut])
    peak = steady[cut + highest(steady[cut:], 1)] - before
    is_ongoing = is_climbing(series, cut, peak)
    top = series[cut + highest(series[cut:], 1)] - before
    least = min(series[count - 1] - before if is_ongoing else 0.85 * peak - CLEAR * noise, top)
    edge = before + min(max(SPIKE * noise, peak / 12), peak / 3)
    plateau, total, unusual = [], 0.0, 0
    for at in range(cut - 2, count):
        unusual += series[at] > edge
        if at >= cut and series[at] - before >= least:
            plateau.append(int(places[at]))
            total += series[at] - before

    earliest, latest = likely_cuts(contrast, noise)
    return Move(
        earliest=int(places[min(first + earliest, cut) - 1]) + 1,
        best=int(places[cut]),
        latest=int(places[max(first + latest, cut)]),
        plateau=np.array(plateau),
        before=origin + sign * before * unit,
        shift=sign * (total / len(plateau)) * unit,
        noise=noise * unit,
        unusual=unusual,
        is_ongoing=is_ongoing,
    )


def _distances(values: Floats, anchor: int, series: Values, places: Values) -> tuple[float, float]:
    """Fill in the values present, from the `anchor`th as origin and with the furthest as unit."""
    count = 0
    for at in range(len(values)):
        if not isnan(values[at]):
            series[count], places[count] = values[at], at - len(values)
            count += 1
    origin, unit = series[anchor], 0.0
    for at in range(count):
        unit = max(unit, fabs(series[at] - origin))
    for at in range(count if unit else 0):
        series[at] = (series[at] - origin) / unit
    return origin, unit


def _turn(series: Values, sign: int) -> None:
    """A fall is read as the rise of its negative."""
    for at in range(len(series)):
        series[at] *= sign


def latest_run(values: Floats) -> int:
    """How many of the last `values` lie far out on one side."""
    values = present(values)
    if len(values) < LOOK_BACK:
        return 0
    values = values[max(len(values) - 2 * LOOK_BACK, 0) :]
    distances = values[::-1] - median(values)
    is_far = distances * np.sign(distances[0]) > 2 * spread(values[: len(values) - 8])
    return int(is_far.argmin())


def is_usual_step(values: Floats, shift: float) -> bool:
    """Whether `values` mostly hold still, and have often stepped as far as `shift`."""
    held = alike = 0
    for at in range(1, len(values)):
        held += values[at] == values[at - 1]
        alike += fabs(values[at] - values[at - 1]) > 0.8 * fabs(shift)
    return 2 * held > len(values) - 1 and alike >= 6


def has_few_readings(values: Floats, few: int) -> bool:
    """Whether `values` hold each reading for a while, as a rolling maximum does, and are `few`."""
    readings = []
    for at in range(1, len(values)):
        if fabs(values[at] - values[at - 1]) > 0:
            readings.append(values[at])
            if len(readings) >= min(len(values) / 2.0, few):
                return False
    return len(readings) > 2 and len(set(readings)) > 0.8 * len(readings)  # counts and flags repeat
