"""Whether a group's alerts are more than chance would give so many series.

A quiet series alerts once in `interval` samples, and with a surprise of s about once in
`interval * s**tail`. So k of n series alert within w samples of each other at a rate of about
`(n * w / interval)**k / (w * k!)`, and the logs of their surprises add up as exponential draws do.

A monitor alerts as soon as it is sure, so even a large move may have little surprise. A sudden one
therefore counts as rarer, by a factor that does not grow with the group.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from connectors.incidents.settings import Settings
from connectors.incidents.signals import Departure

PLAIN, COLLAPSE = 3.0, -98.0  # a surprise, and a percent: either pages in a group of any size
STRAY = 0.01  # the chance below which an alert is not taken for a coincidence
HEAVY_TAIL, FIRST_TAIL, LIGHT_TAIL = 4.0, 8.0, 16.0  # from latencies and queues to Gaussian noise
BRISK, MOST_WEIGHT = 0.7, 30.0  # noises a sample from which a move counts for more, and the limit
TAIL_MEMORY = 32  # alerts


@dataclass(slots=True)
class Scales:
    """Weighs the alerts of a group of `size` series, by the `tail` that its own have shown."""

    tail: float = FIRST_TAIL

    def learn(self, alert: Departure) -> None:
        """Hill's estimate, as a running mean. It takes alerts that are part of no incident yet."""
        mean = 1 / self.tail
        mean += (math.log(min(alert.surprise, PLAIN)) - mean) / TAIL_MEMORY
        self.tail = min(max(1 / mean, HEAVY_TAIL), LIGHT_TAIL)

    def deserve_a_page(self, alerts: Sequence[Departure], size: int, settings: Settings) -> bool:
        """For alerts that began together."""
        if size <= 1 or any(map(_is_plain, alerts)):
            return True
        if len(alerts) == 1 and _is_recovering(alerts[0]):
            return False
        by_series = {each.series: each for each in sorted(alerts, key=self._rarity)}
        strongest_first = sorted(by_series.values(), key=self._rarity, reverse=True)
        strongest = strongest_first[0]
        window = _window(strongest, settings)
        needed = math.log(settings.false_page_interval or strongest.false_alarm_interval)
        coincidence, excess = math.log(window), 0.0
        for count, alert in enumerate(strongest_first, start=1):
            limit = math.log(alert.false_alarm_interval)
            coincidence += limit - math.log(size * window / count)
            excess += self._rarity(alert) - limit
            if coincidence + _rarity_of_sum(excess, count) >= needed:
                return True
        return False

    def may_be_stray(self, alert: Departure, size: int, settings: Settings) -> bool:
        """Whether a group of this size has such an alert near any moment, incident or none."""
        is_common = math.log(size * _window(alert, settings) / STRAY) > self._rarity(alert)
        return is_common and not _is_plain(alert)

    def _rarity(self, alert: Departure) -> float:
        """The log of the samples that a quiet series takes to raise one like it."""
        interval = alert.false_alarm_interval * _weight(alert)
        return math.log(interval) + self.tail * math.log(alert.surprise)


def _weight(alert: Departure) -> float:
    pace = alert.effect / max(1.0, (alert.time - alert.start) / alert.step)
    return min(max((pace / BRISK) ** 2, 1.0), MOST_WEIGHT)


def _is_plain(alert: Departure) -> bool:
    """A noisy series that falls to nothing is reported before its surprise has grown large."""
    has_collapsed = alert.movement.name == "level" and (alert.percent or 0.0) <= COLLAPSE
    return has_collapsed or alert.surprise >= PLAIN


def _is_recovering(alert: Departure) -> bool:
    """Whether a series that was already away has come part of the way back."""
    name, before, after, _ = alert.movement
    if name != "level" or alert.usual is None:
        return False
    return (before - after) * (after - alert.usual) > 0


def _rarity_of_sum(excess: float, count: int) -> float:
    """Minus the log of a gamma tail, roughly: many alerts can share an excess in many ways."""
    others = count - 1
    if excess <= others:
        return 0.0
    return excess - others * (1 + math.log(excess / others)) if others else excess


def _window(alert: Departure, settings: Settings) -> float:
    return max(1.0, 2 * settings.joining(alert.step) / alert.step)
