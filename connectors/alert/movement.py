"""Each kind of change as one figure that moved: what a sentence and a gauge can show."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from connectors.alert.wording import figures
from monitor.change import ALL_KINDS, Change, Kind

ALERT_KINDS: tuple[Kind, ...] = (*ALL_KINDS, "absent")


class Movement(NamedTuple):
    """A figure before and after a change."""

    name: str
    before: float
    after: float
    unit: str = ""

    @property
    def direction(self) -> Literal["up", "down"]:
        return "down" if self.after < self.before or math.isnan(self.after) else "up"

    def __str__(self) -> str:
        if self.name == "absent":
            return "no samples" if self.direction == "down" else "samples again"
        before, after = figures(self.before, self.after)
        if self.before == self.after:
            return f"{self.name.partition(':')[0]} changed"
        return f"{self.name} {self.direction} {before} → {after}{self.unit}"


def movements(change: Change) -> list[Movement]:
    """What moved, strongest first."""
    return [movement for kind in change.kinds for movement in _of_kind(change, kind)]


def account(change: Change) -> str:
    """What moved, in words. A move of level leads, with its percentage and what is usual."""
    kinds = sorted(change.kinds, key=lambda kind: kind != "level")
    moved = [movement for kind in kinds for movement in _of_kind(change, kind)]
    words = ", ".join(f"{one}{_context(change) if one.name == 'level' else ''}" for one in moved)
    return f"back to normal: {words}" if change.is_return else words


def _context(change: Change) -> str:
    if change.usual is None:
        return ""
    usual = f"usually {figures(change.usual, change.after.level)[0]} at this time"
    percent = change.percent
    # A percentage means little for a level that noise alone takes across zero.
    is_clear = (
        abs(change.before.level) > change.before.noise
        and change.before.level * change.after.level >= 0
    )
    if percent is None or not math.isfinite(percent) or not is_clear:
        return f" ({usual})"
    return (
        f" ({percent:+,.0f}%, {usual})" if abs(percent) >= 9.5 else f" ({percent:+.2g}%, {usual})"
    )


def _of_kind(change: Change, kind: Kind) -> list[Movement]:
    before, after = change.before, change.after
    if kind == "variance":
        return [Movement("noise", before.noise, after.noise)]
    if kind == "dynamics":
        return [_dynamics(before.coefficients, after.coefficients)]
    if kind in ("spike", "absent"):
        return [Movement(kind, before.level, after.level)]
    level = Movement("level", before.level, after.level)
    if before.slope == after.slope:
        return [level]
    trend = Movement("trend", before.slope, after.slope, " a sample")
    drift = abs(after.slope - before.slope) * (change.detected_at - change.index + 1)
    return [trend, level] if drift >= 1.5 * abs(after.level - before.level) else [level, trend]


def _dynamics(before: Sequence[float], after: Sequence[float]) -> Movement:
    """The autocorrelation at the first lag that shows the change well."""
    lags = max(len(before), len(after), 1)
    old, new = _autocorrelations(before, lags), _autocorrelations(after, lags)
    shifts = [abs(one - other) for one, other in zip(old, new, strict=True)]
    at = next(at for at, shift in enumerate(shifts) if shift >= max(shifts) / 2)
    return Movement(f"dynamics: lag-{at + 1} correlation", old[at], new[at])


def _autocorrelations(coefficients: Sequence[float], lags: int) -> list[float]:
    """Those of an AR filter at lags 1 to `lags`, from the Yule-Walker equations."""
    equations = np.eye(lags + 1)
    for lag in range(1, lags + 1):
        for back, coefficient in enumerate(np.nan_to_num(coefficients), start=1):
            equations[lag, abs(lag - back)] -= coefficient
    solution = np.linalg.lstsq(equations[1:, 1:], -equations[1:, 0])[0]
    return [round(float(value), 6) for value in solution.clip(-1, 1)]
