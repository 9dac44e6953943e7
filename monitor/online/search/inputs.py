"""Sets a split beside its series' past, as the inputs of the fitted penalty. None has units."""

import cython

if not cython.compiled:
    from math import fabs, isnan, log

    from monitor.online.baseline.baseline import Baseline
    from monitor.online.penalty.fitted import Network
    from monitor.online.penalty.precedent import (
        AWAY,
        BEND,
        HIGH,
        MEANS,
        MOVE,
        RANKS,
        RECENT_MOVE,
        RECORD,
        TYPICAL,
        USUAL_MOVE,
        Precedent,
    )
    from monitor.online.search.moves import MoveSearch
    from monitor.online.windows import Split, Windows

NEAR = 3  # slots on either side, which count as the same time of day


def put_inputs(network: Network, moves: MoveSearch, position: int) -> None:
    """Of the split that was last measured."""
    put_sizes(network, moves)
    put_precedent(network, moves, moves.precedent)
    put_surroundings(network, moves, moves.split, moves.windows)
    put_series(network, moves, moves.baseline, position)
    put_timing(network, moves.split, moves.windows, moves.precedent.density, position)
    put_means(network, moves)
    put_echoes(network, moves, moves.baseline)


def put_sizes(network: Network, moves: MoveSearch) -> None:
    """The three figures, each over a typical day's largest."""
    is_fall = moves.sign < 0
    network.put_ratio(moves.sign * moves.move, moves.typical(MOVE, is_fall))
    network.put_ratio(moves.sign * moves.away, moves.typical(AWAY, is_fall))
    network.put_ratio(moves.sign * moves.bend, moves.typical(BEND, is_fall))


def put_precedent(network: Network, moves: MoveSearch, precedent: Precedent) -> None:
    """How far the series' wilder days went beyond a typical one, and in what way."""
    is_fall = moves.sign < 0
    move, away = moves.typical(MOVE, is_fall), moves.typical(AWAY, is_fall)
    bend = moves.typical(BEND, is_fall)
    for rank in range(HIGH, RANKS):
        network.put_ratio(moves.past(rank, MOVE, is_fall), move)
        network.put_ratio(moves.past(rank, AWAY, is_fall), away)
    network.put_ratio(moves.past(RECORD, BEND, is_fall), bend)
    network.put_ratio(moves.past(RECORD, MOVE, not is_fall), move)
    network.put_ratio(move, away)
    network.put_ratio(bend, move)
    longest = precedent.column(moves.windows.count, AWAY, is_fall)
    network.put_ratio(precedent.rank(TYPICAL, longest), away)
    network.put_ratio(precedent.rank(TYPICAL, precedent.spikes + is_fall), move)
    network.put_ratio(precedent.rank(RECORD, precedent.spikes + is_fall), move)
    network.put_ratio(moves.least_fall if is_fall else moves.least_rise, move)


def put_surroundings(network: Network, moves: MoveSearch, split: Split, windows: Windows) -> None:
    """How restless the series was just before, and what shape the move has."""
    is_fall = moves.sign < 0
    move, unit = moves.typical(MOVE, is_fall), moves.baseline.now.scale * split.move_spread
    network.put_ratio(moves.recent[4 + is_fall], move)
    network.put_ratio(moves.recent[5 - is_fall], move)
    same = opposite = 0.0
    for ago in range(split.windows + 3, windows.buffered(split.size) + 1):
        beyond = moves.sign * (windows.mean(split.size, ago) - split.before)
        same, opposite = max(same, beyond), max(opposite, -beyond)
    network.put_ratio(same, move * unit)
    network.put_ratio(opposite, move * unit)
    network.put_ratio(split.rough_before, move * unit)
    network.put(2 * moves.roughening)
    network.put(min(moves.still_on(), 2.0))
    network.put(moves.sign)
    network.put(log(split.span / 12))


def put_series(network: Network, moves: MoveSearch, baseline: Baseline, position: int) -> None:
    """What the series is like at this hour, and how well it is known."""
    away = moves.typical(AWAY, moves.sign < 0) * baseline.now.scale * moves.split.away_spread
    network.put_ratio(away, fabs(baseline.on(baseline.now, position)) + away)
    network.put(log(moves.split.away_spread))
    network.put(log(moves.split.move_spread))
    network.put(log(1.0 + baseline.cycle.turns) if baseline.cycle.period else 0.0)
    day = baseline.calendar.turn * moves.precedent.density
    network.put(min(log(moves.precedent.samples() / 4000.0), 1.0))
    network.put(min(log(moves.precedent.length / day), 0.0))
    network.put(max(-2.0, min(log(day / 288), 2.0)))
    network.put(baseline.is_away())


def put_timing(
    network: Network, split: Split, windows: Windows, density: float, position: int
) -> None:
    """How young the regime is, and how far gaps have stretched the split."""
    network.put(min(log(windows.taken / split.span) - 4, 0.0))
    ago = split.windows + split.back
    samples = windows.in_open(split.size) + ago * windows.sizes[split.size]
    network.put(log(density * (position - windows.starts[windows.row(split.size, ago)]) / samples))


def put_means(network: Network, moves: MoveSearch) -> None:
    """How far its moves and bends go on average: as a rule, and of late."""
    move = moves.typical(MOVE, moves.sign < 0)
    for which in range(MEANS):
        network.put_ratio(3 * moves.mean(which), move)
    network.put_ratio(
        moves.precedent.means[RECENT_MOVE], moves.precedent.means[USUAL_MOVE] + moves.tiny
    )


def put_echoes(network: Network, moves: MoveSearch, baseline: Baseline) -> None:
    """How far it had gone this way at about this time, a day ago and a week ago."""
    unit = moves.typical(MOVE, moves.sign < 0) * baseline.now.scale * moves.split.move_spread
    turn = int(baseline.calendar.turn / baseline.history.width + 0.5)
    span = int(moves.split.span / baseline.history.width + 2)
    for days in range(1, 8, 6):
        furthest, near = 0.0, min(turn // 48, NEAR)
        earlier = moves.sign * baseline.past_distance(days * turn + span + near)
        for ago in range(days * turn - near, days * turn + near + 1):
            distance = moves.sign * baseline.past_distance(ago)
            furthest = distance if distance > furthest else furthest
        network.put_ratio(furthest, unit)
        network.put_ratio(0.0 if isnan(earlier) else furthest - earlier, unit)
