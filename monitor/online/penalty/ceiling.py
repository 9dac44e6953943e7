"""The most that the fitted penalty may ask. Each function gives a split's evidence against one."""

import cython

if not cython.compiled:
    from monitor.online.baseline.baseline import Baseline
    from monitor.online.penalty.precedent import AWAY, HIGH, MOVE, RECORD, TYPICAL
    from monitor.online.search.moves import MoveSearch

SUDDEN = 48  # samples, within which a move must have come
KNOWN = 80.0  # samples of precedent, below which the ceilings rise steeply
RECORDS = 3.5  # times as far as the series has ever gone
FALLEN, STOPPED = 0.45, 0.1  # of the level
DEEPER = 0.25  # of the level, than a typical day falls
ROUGH = 8.0  # times the roughness, which noise does not reach
RISEN = 3.0  # times the level
SURGE = 6.0  # times as far as a typical day rises
WAY_BACK = 0.7  # of the way to what is usual


def sureness(moves: MoveSearch) -> float:
    """What a young series' evidence is worth."""
    youth = KNOWN / moves.precedent.samples()
    return 1 / (1 + youth * youth) if moves.split.span <= SUDDEN else 0.0


def as_way_back(moves: MoveSearch, home: float) -> float:
    unit = moves.baseline.now.scale * moves.split.away_spread
    is_far = moves.gone > 0 and moves.sign * home > 2 * unit * moves.typical(AWAY, moves.sign < 0)
    return moves.split.after / (WAY_BACK * home) if is_far else 0.0


def as_record(moves: MoveSearch, baseline: Baseline) -> float:
    """Of the latest samples. While a series is away, its records are those of this episode."""
    is_fall, rank = moves.sign < 0, HIGH if moves.gone else RECORD
    away = moves.sign * moves.windows.median() / baseline.now.scale
    move = away - moves.sign * moves.split.before / baseline.now.scale
    move /= max(
        _briefest(moves, rank, MOVE), moves.past(rank, MOVE, is_fall), moves.typical(MOVE, is_fall)
    )
    away /= max(_briefest(moves, rank, AWAY), moves.typical(AWAY, is_fall))
    move, away = move / baseline.cycle.move_spread, away / baseline.cycle.away_spread
    return max(min(move, away), move / 1.5) / (RECORDS - (moves.gone > 0))


def as_outage(moves: MoveSearch, level: float) -> float:
    """The latest samples are far below this `level`, or far below those just before."""
    was, is_now = level + moves.split.before, level + moves.windows.median()
    noise = max(ROUGH * moves.split.rough_before, moves.tiny)
    share = moves.precedent.rank(TYPICAL, moves.precedent.falls) + DEEPER
    evidence = (level - is_now) / max(level - FALLEN * min(was, level), share * level, noise)
    if not 0 < was < 1.5 * level:  # the end of a burst is no outage
        return evidence
    unit = moves.baseline.now.scale * moves.baseline.cycle.move_spread
    typical = unit * moves.typical(MOVE, True)
    brief, stop = max(typical, unit * _briefest(moves, TYPICAL, MOVE)), (1 - STOPPED) * was
    least = min(max(stop, 1.5 * brief), max((1 - FALLEN) * was, 3 * brief))
    for_long = (moves.split.before - moves.split.after) / max(stop, 1.5 * typical)
    return max(evidence, (was - is_now) / max(least, noise), for_long)


def surge_limit(moves: MoveSearch, baseline: Baseline, level: float) -> float:
    """The distance above this `level` that is a plain surge."""
    typical = max(_briefest(moves, TYPICAL, AWAY) * baseline.cycle.away_spread, moves.least_rise)
    was = level + max(moves.split.before, 0.0)
    return max(RISEN * was - level, SURGE * baseline.now.scale * typical)


def _briefest(moves: MoveSearch, rank: int, figure: int) -> float:
    return moves.precedent.rank(rank, moves.precedent.column(0, figure, moves.sign < 0))
