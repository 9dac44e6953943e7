"""Gives each finding its kinds and its regimes, from the describer that the monitor uses."""

from functools import cache

import numpy as np

from monitor.ar.fit import fit_model
from monitor.ar.model import Model
from monitor.change import Change, Regime
from monitor.describe import describe, regime_at
from monitor.inputs import Floats
from monitor.offline.prepare.column import Column, Views
from monitor.offline.search.finding import Finding

# A plain step: so many of the regimes' standard deviations, between so many samples on each side.
PLAIN_STEP = 2.5
NEARBY = 32


class Span:
    """The regime of a column from position `start` to `stop`, in which it has samples."""

    def __init__(self, column: Column, start: int, stop: int) -> None:
        self.part, self.start = column.between(start, stop), start
        self.values: Floats = np.full(stop - start, np.nan)
        self.values[self.part.positions - start] = self.part.values
        self.model: Model = fit_model(self.values, start, None, column.floor**0.5)

    def regime(self, position: float) -> Regime:
        """In the data's units, with the level at `position`."""
        own, unit = regime_at(self.model, self.values, position), self.part.unit
        level = self.part.offset + unit * own.level
        return Regime(level, unit * own.noise, own.coefficients, unit * own.slope)


def as_changes(views: list[Views], findings: list[Finding], length: int) -> list[dict[int, Change]]:
    """For each finding, the change in each column that took part."""

    @cache
    def span(column: int, start: int, stop: int) -> Span | None:
        described = views[column].described
        return Span(described, start, stop) if len(described.between(start, stop)) > 1 else None

    def changes_at(start: int, finding: Finding, stop: int) -> dict[int, Change]:
        changes, index = {}, finding.index
        for column in finding.taking_part():
            before, after = span(column, start, index), span(column, index, stop)
            if before and after:
                # More samples than came before would only show the errors of that fit.
                later = after.values[
                    : after.part.positions[: max(len(before.part), NEARBY)][-1] + 1 - index
                ]
                kinds = describe(before.model, before.values, later)[0]
                if finding.in_level or _is_plain_step(views[column].searched, start, index, stop):
                    kinds = ("level", *(kind for kind in kinds if kind != "level"))
                places = length - 1, index, finding.earliest, finding.latest
                regimes = before.regime(index - 1), after.regime(index)
                changes[column] = Change(*places, kinds, finding.score, *regimes)
        return changes

    bounds = [0, *(finding.index for finding in findings), length]
    return list(filter(None, map(changes_at, bounds, findings, bounds[2:])))


def _is_plain_step(column: Column, start: int, index: int, stop: int) -> bool:
    """Whether the level visibly steps at `index`, however much the fits put down to wandering."""
    before, after = column.between(start, index).values, column.between(index, stop).values
    step = after[:NEARBY].mean() - before[-NEARBY:].mean()
    return bool(step**2 > PLAIN_STEP**2 * (before.var() + after.var()) / 2 + column.floor)
