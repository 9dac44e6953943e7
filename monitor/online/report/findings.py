"""From a vote to when the change began and what it was, read from its samples or its scores."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from monitor.ar.fit import fit_model
from monitor.ar.model import FEW_VALUES, FLAGS, Model
from monitor.change import Kind, Regime
from monitor.describe import describe
from monitor.gaps import count_present, nth_present, spread
from monitor.inputs import Floats
from monitor.online.report.edges import exact_edge
from monitor.online.report.locate import is_drift, locate
from monitor.online.report.step import PLAIN, Step, read_rise
from monitor.online.upkeep import Upkeep

MIN_BEFORE = 12
Cuts = tuple[int, int, int]


class Finding(NamedTuple):
    """The new regime is surely under way at `settled`. Levels are without the cycle."""

    earliest: int
    best: int
    latest: int
    settled: int
    kinds: tuple[Kind, ...]
    before: Regime
    after: Regime
    has_stopped: bool = True


class Recent:
    """The regime's buffered `values` without the cycle, which begin at position `first`.

    Those that are present lie at `places`, and so many `distances` from the baseline, once the
    `slope` of any trend is taken out.
    """

    def __init__(self, upkeep: Upkeep) -> None:
        self.upkeep, self.stream = upkeep, (stream := upkeep.stream)
        count, self.level = stream.position - upkeep.start, stream.baseline.now.level
        self.values = np.asarray(stream.baseline.adjusted(count, stream.position))
        self.first = stream.position - len(self.values)
        self.places = np.flatnonzero(~np.isnan(self.values))
        self.slope = stream.reference.model.slope if stream.watching else 0.0
        trend = self.slope * (self.places - len(self.values) + 1)
        self.distances = self.values[self.places] - self.level - trend

    def step(self, reach: int, sign: int, is_far: bool) -> Step | None:
        return read_rise(
            sign * self.distances,
            reach,
            sign * self.stream.windows.origin,
            is_far and not self.slope,
        )

    def from_step(self, step: Step, sign: int) -> Finding:
        cuts, later = self._cuts(step), self.distances[step.settled :]
        model = self._model_before(cuts[1])
        noise, rise = model.noise or step.noise, step.after - step.before
        roughness = spread(np.diff(later)) / math.sqrt(2) if len(later) > 4 else noise
        # The ramp of a clear step out of a constant would pass for its new level and noise.
        is_ramp = step.settled > step.best and rise > PLAIN * roughness
        is_flat = noise <= model.resolution and step.best >= MIN_BEFORE // 2 and not is_ramp
        was_flat = self.stream.watching and not (self.stream.baseline.now.step or is_ramp)
        if was_flat and (edge := exact_edge(self.values, cuts[1])):
            return self._described(edge)
        if is_flat or (roughness > 2.5 * step.noise and rise < roughness and step.best):
            return self._described((is_flat and exact_edge(self.values, cuts[1])) or cuts, model)
        level = self.level + self.slope * (cuts[1] - len(self.values) + 1)
        before = Regime(level + sign * step.before, noise, model.coefficients, model.slope)
        after = replace(before, level=self.level + sign * step.after, noise=roughness)
        places = (*cuts, int(self.places[step.settled]))
        earliest, best, latest, settled = (self.first + place for place in places)
        return Finding(earliest, best, latest, settled, ("level",), before, after, step.has_stopped)

    def from_scores(self, reach: int) -> Finding | None:
        """A change that only the AR half can see. None for a drift, which the model can learn."""
        values, reference = self.values, self.stream.reference
        sums = reference.rescore(values, self.first)
        first = max(len(self.places) - 3 * reach - 32, min(MIN_BEFORE, len(self.places) // 2))
        cuts = locate(sums, nth_present(values, first), len(values))
        edge = exact_edge(values, cuts[1])
        # No line is fitted to ties. So a flag's creep is news, and a count's if it was asked for.
        is_learnable = reference.spread >= (FEW_VALUES if self.upkeep.options.sign else FLAGS)
        if not edge and is_learnable and is_drift(sums, cuts[1], len(values)):
            return None
        return self._described(edge or cuts)

    def from_roughness(self, reach: int) -> Finding | None:
        """New noise is a step, up or down, in the sizes of the steps."""
        raw = np.asarray(self.stream.buffer.last(len(self.values)))
        sizes = abs(np.diff(raw[self.places], prepend=raw[self.places[0]]))
        steps = [read_rise(sign * sizes, reach, 0.0, False) for sign in (1, -1)]
        found = [step for step in steps if step and step.best]
        if not found:
            return None
        cuts = self._cuts(max(found, key=lambda step: step.after - step.before))
        return self._described(exact_edge(raw, cuts[1]) or cuts)

    def _cuts(self, step: Step) -> Cuts:
        """A change that follows a gap may have begun anywhere in it."""
        earliest = self.places[step.earliest - 1] + 1 if step.earliest else 0
        return int(earliest), int(self.places[step.best]), int(self.places[step.latest])

    def _described(self, cuts: Cuts, model: Model | None = None) -> Finding:
        model, earlier = model or self._model_before(cuts[1]), self.values[: cuts[1]]
        earlier = earlier if count_present(earlier) else np.array([model.level])
        earliest, best, latest = (self.first + place for place in cuts)
        settled = max(best, min(latest, self.stream.position - 4))
        kinds, before, after = describe(model, earlier, self.values[cuts[1] :])
        return Finding(
            earliest, best, latest, settled, kinds, before, after, after.slope == before.slope
        )

    def _model_before(self, cut: int) -> Model:
        """The old regime's model in the data's units, with the change as its origin."""
        earlier: Floats = self.values[:cut]
        if count_present(earlier) < MIN_BEFORE // 2 and self.stream.watching:  # after a gap
            return self.stream.reference.model.seen_from(self.first + cut)
        earlier = earlier if count_present(earlier) else np.array([self.level])
        return fit_model(
            earlier, -cut, self.upkeep.options.order, self.stream.baseline.resolution()
        )
