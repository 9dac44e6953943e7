"""From a vote to when the change began and what it was, read from its samples or its scores."""

import math
from typing import NamedTuple

import numpy as np

from monitor.change import Kind, Regime
from monitor.gaps import count_present, mean, median, nth_present, present, spread, steps
from monitor.inputs import Floats
from monitor.online.decision.describe import describe
from monitor.online.decision.edges import exact_edge
from monitor.online.decision.election import Vote
from monitor.online.decision.locate import is_drift, locate
from monitor.online.decision.moves import Move, read_move
from monitor.online.decision.smoothing import MAX_SPIKE
from monitor.online.decision.steps import plain_step
from monitor.online.path.stream import HORIZON
from monitor.online.reference.expected import seasonal_part
from monitor.online.reference.fit import fit_model
from monitor.online.reference.model import FEW_VALUES, FLAGS, Model
from monitor.online.regime import follows_long_gap
from monitor.online.upkeep import Upkeep
from monitor.votes import Plateau

MIN_BEFORE = 12


class Finding(NamedTuple):
    """The new regime is surely under way at `settled`. Levels are without the `seasonal` part."""

    earliest: int
    best: int
    latest: int
    settled: int
    seasonal: float
    kinds: tuple[Kind, ...]
    before: Regime
    after: Regime


def from_move(upkeep: Upkeep, move: Move, slope: float) -> Finding:
    """A plain move among the latest samples, which had this `slope` taken out."""
    stream, now = upkeep.stream, upkeep.stream.position
    values = stream.adjusted(min(upkeep.age, HORIZON))
    earliest, index, latest = (now + place for place in (move.earliest, move.best, move.latest))
    model = _model_before(upkeep, values, len(values) + move.best)
    season = seasonal_part(stream, index, now)
    settled = now + int(move.plateau[0])
    plateau, later = values[move.plateau], present(values[move.best :])
    roughness = median(abs(steps(later)))
    is_flat = model.noise <= model.resolution and len(values) + move.best >= MIN_BEFORE // 2
    if is_flat or (roughness > 2.5 * move.noise and abs(move.shift) < 2 * roughness):
        cuts = (len(values) + move.earliest, len(values) + move.best, len(values) + move.latest)
        return _described(upkeep, values, (is_flat and exact_edge(values, cuts[1])) or cuts)
    noise = model.noise or move.noise
    before = Regime(move.before + slope * move.best, noise, model.coefficients, slope)
    after = Regime(
        level=mean(plateau),
        noise=spread(steps(plateau)) / math.sqrt(2) if len(plateau) > 4 else noise,
        coefficients=model.coefficients,
        slope=float(later[-1] - later[-3]) / 2 if move.is_ongoing and len(later) > 5 else slope,
    )
    seasonal = mean(season[move.plateau])
    return Finding(earliest, index, latest, settled, seasonal, ("level",), before, after)


def from_scores(upkeep: Upkeep, peak: Plateau) -> Finding | None:
    """A change that only the AR blocks can see. None for a drift, which the model can learn."""
    stream, now = upkeep.stream, upkeep.stream.position
    values = stream.adjusted(min(upkeep.age, HORIZON))
    before = 0 if follows_long_gap(values) else min(MIN_BEFORE, count_present(values) // 2)
    floor = nth_present(values, before)
    sums = stream.reference.rescore(values, now - len(values), 0)
    first = max(len(values) - 3 * (now - peak.first) - 32, floor)
    earliest, best, latest = locate(sums, first, len(values))
    if edge := exact_edge(values, best):
        return _described(upkeep, values, edge)
    # No line is fitted to ties. So a flag's creep is news, and so is a count's if it was asked for.
    is_learnable = stream.reference.spread >= (FEW_VALUES if upkeep.options.sign else FLAGS)
    if is_learnable and is_drift(sums, best, len(values)):
        return None
    return _described(upkeep, values, (earliest, best, latest))


def from_noise(upkeep: Upkeep, peak: Plateau) -> Finding | None:
    """New noise is a plain move in the sizes of the steps, unless two spikes made it."""
    values = upkeep.stream.adjusted(min(upkeep.age, HORIZON))
    span = upkeep.stream.position - peak.first + 4 * upkeep.stream.levels.width
    if not (move := read_move(abs(steps(values[-2 * span - 96 :])), span, 0)):
        return None
    if move.shift > 0 and _count_wild(present(values[move.best - 1 :])) <= MAX_SPIKE:
        return None
    cuts = (len(values) + move.earliest, len(values) + move.best, len(values) + move.latest)
    return _described(upkeep, values, exact_edge(values, cuts[1]) or cuts)


def from_recurrence(upkeep: Upkeep) -> Finding:
    """A spike that has appeared at, or vanished from, one phase for the last few cycles."""
    stream, period = upkeep.stream, upkeep.stream.fine.period
    values = stream.adjusted(min(upkeep.age, HORIZON))
    first = stream.first_recurrence() - stream.position + len(values)
    best = max(first, min(MIN_BEFORE, len(values) // 2))
    return _described(upkeep, values, (max(best - period + 1, 0), best, best))


def from_warm_up(upkeep: Upkeep) -> tuple[Finding, Vote] | None:
    """A plain step among the samples of a regime's first reference, and its vote."""
    stream, options = upkeep.stream, upkeep.options
    if stream.reference.memory < 3 and not stream.reference.model.slope:  # a step passes for either
        return None
    values = stream.adjusted(upkeep.age)
    step = plain_step(values, options.windows, options.min_score)
    if step is None:
        return None
    cut, score = step
    shift = mean(values[cut:]) - mean(values[:cut])
    if upkeep.start and not stream.levels.is_unprecedented(shift):
        return None
    start = stream.position - len(values) + cut
    vote = Vote(Plateau(start - 1, start + 1, score), 1 if shift > 0 else -1, 1.0)
    model = fit_model(values[:cut], -cut, 0, upkeep.season.resolution)
    return _described(upkeep, values, (cut - 1, cut, cut + 1), model), vote


def _count_wild(values: Floats) -> int:
    """How many lie at all as far out as the furthest."""
    distances = abs(values - median(values))
    return int(np.count_nonzero(distances > distances.max() / 5))


def _described(
    upkeep: Upkeep, values: Floats, cuts: tuple[int, int, int], model: Model | None = None
) -> Finding:
    stream, cut = upkeep.stream, cuts[1]
    now = stream.position
    model, earlier = model or _model_before(upkeep, values, cut), values[:cut]
    if not count_present(earlier):
        earlier = np.array([model.level])
    earliest, index, latest = (now - len(values) + place for place in cuts)
    seasonal = mean(seasonal_part(stream, index, now))
    settled = max(index, min(latest, now - 4))
    return Finding(
        earliest, index, latest, settled, seasonal, *describe(model, earlier, values[cut:])
    )


def _model_before(upkeep: Upkeep, values: Floats, cut: int) -> Model:
    """The old regime's model in the data's units, with the change as its origin."""
    stream, earlier = upkeep.stream, values[:cut]
    count = count_present(earlier)
    if count < MIN_BEFORE // 2 and stream.has_reference and (stream.watching or not count):
        return stream.reference.model.seen_from(stream.position - len(values) + cut)  # after a gap
    return fit_model(earlier, -cut, upkeep.options.order, upkeep.season.resolution)
