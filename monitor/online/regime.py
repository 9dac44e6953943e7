"""Which of a regime's samples its reference is fitted to, and what a new one says of the past."""

import cython

from monitor.inputs import Values
from monitor.online.path.stream import FIRST_FIT, HORIZON
from monitor.online.reference.model import FLAGS
from monitor.options import Options

if not cython.compiled:
    from math import isnan

    from monitor.gaps import count_present
    from monitor.line import trend_score
    from monitor.online.memory.season import Season
    from monitor.online.path.stream import Stream
    from monitor.online.path.windows import Windows
    from monitor.online.reference.burg import Filter
    from monitor.online.reference.reference import Reference


def level_end(values: Values, sign: int) -> Values:
    """The end of `values` that does not drift against the `sign` that is reported, or none.

    Such a drift may level off, as a learner's errors do, which would read as a move the other way.
    """
    while len(values) >= 2 * FIRST_FIT:
        if trend_score(values) * sign > -2.5:
            return values
        values = values[len(values) // 2 :]
    return values[:0]


def follows_long_gap(values: Values) -> bool:
    """Whether a gap has pushed the regime's earlier samples out of a full buffer."""
    is_full = len(values) == HORIZON
    return is_full and isnan(values[0]) and not count_present(values[: 3 * HORIZON // 4])


def has_come_alive(stream: Stream, reference: Reference) -> bool:
    """Whether the series was one constant until just now, and has begun to vary freely."""
    levels = stream.levels
    if not stream.has_reference or stream.reference.model.noise:
        return False
    is_first_move = levels.jolts.closed * levels.width < 3 * FIRST_FIT
    is_varied = reference.model.noise > 0 and reference.spread > FLAGS
    return is_first_move and is_varied and stream.reference.model.level == levels.means.origin


def excuse_season(season: Season, options: Options, fit: Filter) -> None:
    """What a new season accounts for is no longer precedent."""
    stream, reference = season.stream, Reference(fit.lags)
    stream.blank_turbulence(values := stream.adjusted(HORIZON))
    start, residuals = stream.position - len(values), values.copy()
    with cython.nogil:
        is_fitted = reference.fit(fit, residuals, start, season.resolution)
    if is_fitted:
        windows = Windows(fit.room, options.windows, stream.windows.penalty)
        windows.configure(options.min_score, options.sign)
        windows.rehearse(reference, values, start)
        windows.cap(stream.levels.extremes)
