"""A clock change: the cycle comes an hour early or late. On a slope that looks like a step."""

import numpy as np

from monitor.gaps import mean, present, spread
from monitor.inputs import Floats
from monitor.online.memory.season import Season
from monitor.online.reference.model import RESHAPED
from monitor.seasons.period import is_calendar

HOURS = 4  # by when a step looks different


def clock_change(season: Season, count: int, level: float) -> int:
    """The hour's delay, either way, that explains the last `count` samples' step; or 0.

    The delay may have begun earlier, where the cycle was too flat to show it.
    """
    stream, hour = season.stream, season.day // 24
    if not hour or season.day % 24 or not is_calendar(season.day):
        return 0
    if not (unit := season.usual_spread + season.resolution):
        return 0
    raw = stream.buffer.last(count + HOURS * hour) - level

    def misses(delay: int) -> Floats:
        values = raw.copy()
        stream.take_out_season(values, stream.position - len(raw) - delay + season.period)
        return np.asarray(values.clip(-1e6 * unit, 1e6 * unit) / unit)

    on_time = misses(0)
    step = present(on_time[-count:])
    # The step was chosen to fit, so at first it must save 20 noise variances more.
    margin = 20 * max(1 - count / (HOURS * hour), 0.1)
    saved_by_step = len(step) * mean(step) ** 2 - margin * spread(step) ** 2
    for delay in (hour, -hour):
        late = misses(delay) ** 2
        if mean(late[-count:]) < RESHAPED:
            saved = np.nancumsum((on_time * on_time - late)[::-1])[count // 2 :].max()
            if saved > max(saved_by_step, 0):
                return delay
    return 0
