"""Keeps the long memory's rows as long as the cycle that the series is judged by."""

import cython

from monitor.options import MIN_CYCLES

if not cython.compiled:
    from monitor.online.memory.extremes import Extremes
    from monitor.online.memory.season import LONGEST_FINE, Season
    from monitor.online.path.stream import Stream


def follow_cycle(past: Extremes, stream: Stream, season: Season, known_day: int) -> bool:
    """Shape the long memory by the day, or else by the cycle. True if its rows have changed.

    A cycle within the reach of one move is no matter of time of day, and is subtracted.
    """
    fine, seen = season.fine, stream.seen
    shortest = 6 * stream.levels.width  # for phases to lie clear of each other
    day = known_day if known_day >= shortest else 0
    widest = stream.levels.width * stream.levels.spans[stream.levels.count - 1]
    move = max(MIN_CYCLES * widest, shortest)
    stream.levels_are_adjusted = 0 < fine < move and not (day and fine % day == 0)
    longest = max(day, season.day)
    past.longest = max(past.longest, longest // 4)
    # The block means must last until the next review, and come to hold three weeks.
    while stream.blocks.reach < min(seen + past.length, 7 * MIN_CYCLES * longest):
        with cython.gil:
            stream.blocks.widen(stream.position)
    # Where no cycle or busy hour shows, a long day's phases would only split the evidence.
    is_day_idle = day > LONGEST_FINE and seen > 5 * day and not season.coarse
    is_day_known = 0 < 2 * day <= seen and not (is_day_idle and stream.levels.envelope.is_even())
    cycle = day if is_day_known else season.day * (season.day >= move)
    is_new = 0 < 2 * cycle <= seen and not (past.is_cycle and past.length == cycle)
    if not (is_new or (past.is_cycle and not cycle)):
        return False
    with cython.gil:
        past.regroup(cycle or past.length, is_new, stream.position)
    return True
