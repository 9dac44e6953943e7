"""The figures of a change by which it is told, weighed and ranked."""

import math
from dataclasses import replace

from connectors.alert import Movement, movements
from monitor import Change

MOST_EFFECT = 100.0  # a series with no noise would otherwise outrank all others


def from_usual(change: Change) -> Change:
    """After a slow drift the last move is lost in the noise, and the news is the way from usual."""
    before, level = change.before, change.after.level
    if change.usual is None or change.is_return or "level" not in change.kinds:
        return change
    has_drifted = abs(level - before.level) < before.noise < abs(level - change.usual)
    return replace(change, before=replace(before, level=change.usual)) if has_drifted else change


def leading(change: Change) -> Movement:
    """The level if that moved by more than the noise: halved traffic is not "more noise"."""
    moved = movements(change)
    is_plain = abs(change.after.level - change.before.level) > change.before.noise
    return next((each for each in moved if each.name == "level" and is_plain), moved[0])


def percent(change: Change) -> float | None:
    """Of a level that is clear of zero, and does not cross it."""
    before, after, share = change.before, change.after, change.percent
    is_clear = abs(before.level) > before.noise and before.level * after.level >= 0
    return share if is_clear and share is not None and math.isfinite(share) else None


def usual(change: Change) -> float | None:
    """The usual level, where the one just before was not it, as at a second step."""
    if change.usual is None:
        return None
    move = abs(change.after.level - change.before.level)
    is_other = abs(change.usual - change.before.level) > max(change.before.noise, move / 4)
    return change.usual if is_other else None


def effect(change: Change) -> float:
    """How far the level or the noise moved, in units of the lesser noise."""
    before, after = change.before, change.after
    if change.kinds == ("absent",):
        return MOST_EFFECT
    shift = abs(after.level - before.level) / before.noise if before.noise else math.inf
    quieter = min(before.noise, after.noise)
    spread = abs(after.noise - before.noise) / quieter if quieter else 0.0
    return min(MOST_EFFECT, max(0.5, shift, spread if "variance" in change.kinds else 0.0))


def surprise(change: Change) -> float:
    """No more than its size bears out: a spike just before a slight move makes it no outage."""
    has_frozen = "variance" in change.kinds and not change.after.noise
    return change.surprise if has_frozen else min(change.surprise, max(1.0, effect(change)))
