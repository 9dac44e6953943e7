"""A clock change: the cycle comes an hour early or late. On a slope that looks like a step."""

import cython

from monitor.inputs import Floats, Values
from monitor.online.reference.model import RESHAPED

if not cython.compiled:
    from math import isnan

    from monitor.gaps import count_present, mean, spread
    from monitor.online.memory.season import Season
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
    on_time = _misses(season, raw, 0, unit)
    step = on_time[max(len(raw) - count, 0) :]
    # The step was chosen to fit, so at first it must save 20 noise variances more.
    margin = 20 * max(1 - count / float(HOURS * hour), 0.1)
    saved_by_step = count_present(step) * mean(step) ** 2 - margin * spread(step) ** 2
    for delay in (hour, -hour):
        if _most_saved(on_time, _misses(season, raw, delay, unit), count) > max(saved_by_step, 0):
            return delay
    return 0


def _misses(season: Season, raw: Floats, delay: int, unit: float) -> Values:
    values, start = raw.copy(), season.stream.position - len(raw) - delay + season.period
    season.stream.take_out_season(values, start)
    for at in range(len(values)):
        if not isnan(values[at]):
            values[at] = max(-1e6 * unit, min(values[at], 1e6 * unit)) / unit
    return values


def _most_saved(on_time: Values, late: Values, count: int) -> float:
    """In squared misses, by a delay since its best start. It must fit the last `count` samples."""
    most = saved = misfit = 0.0
    for ago in range(len(late)):
        usual, miss = on_time[len(late) - 1 - ago], late[len(late) - 1 - ago]
        if not isnan(miss):
            saved += usual * usual - miss * miss
            misfit += (miss * miss - RESHAPED) * (ago < count)
        if ago >= count // 2:
            most = max(most, saved)
    return most if misfit < 0 else 0.0
