"""What a series was doing at a moment, and why it did or did not page."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from connectors.incidents import wording
from connectors.incidents.incident import Incident
from connectors.incidents.lookout import Lookout
from connectors.incidents.pool import HINT_STEPS
from connectors.incidents.signals import Departure
from connectors.incidents.trace import EVIDENCE, HELD, HELD_BY, HIGH, TIME, VALUE, Rows

REASONS = {
    "learning": "it is still learning what is usual",
    "filter": "a filter holds its change back: min_change, min_effect, direction or kinds",
    "routine": "it has done this twice before at this time, so it is routine",
    "told": "it is away, but that is more of what it has just alerted on",
    "dial": "it alerted, but that was too little to page a group of its size",
    "for": "it alerted, but its incident had not lasted long enough to page",
}


@dataclass(frozen=True)
class Explanation:
    """Of the last sample, at `time`. Its `nearness` is 1 where the evidence is enough to vote.

    `alert` is the one that it is not back from, and `incident` the id of the one that paged for it.
    """

    series: str
    time: float
    value: float
    usual: tuple[float, float, float]  # the value, and the ends of its range
    nearness: float
    held_by: str | None
    alert: Departure | None
    incident: str | None

    @property
    def verdict(self) -> str:
        if self.alert is None:
            if self.held_by:
                return REASONS[self.held_by]
            if self.nearness >= 1:
                return "one window size saw a change, or a spike, and an alert takes more"
            if self.nearness >= 0.01:
                return f"it came {self.nearness:.0%} of the way to an alert"
            return "it is within what its usual days reach"
        when = wording.moment(self.alert.time, self.alert.dated)
        fate = f"incident {self.incident[:8]}" if self.incident else REASONS[self.held_by or "dial"]
        return f"alert at {when}, {wording.moved(self.alert)}; {fate}"


def explain(lookout: Lookout, rows: Rows, at: int, incidents: Iterable[Incident]) -> Explanation:
    """Of the row `at` a place in the series' chart."""
    assert lookout.trace is not None
    time, held_by = float(rows[at, TIME]), HELD_BY[int(rows[at, HELD])]
    until = rows[at + 1, TIME] if at + 1 < len(rows) else math.inf
    told = [pair for pair in lookout.trace.alerts if pair[0].time < until]
    alert, is_return = told[-1] if told else (None, True)
    is_current = alert and (held_by == "told" or alert.time >= time) and not is_return
    alert, incident = alert if is_current else None, None
    if alert:
        incident = owner(alert, incidents)
        held_by = "dial" if incident is None else None if incident.told else "for"
    value, expected, low, high = rows[at, VALUE : HIGH + 1].tolist()
    nearness = float(rows[max(at + 1 - HINT_STEPS, 0) : at + 1, EVIDENCE].max())
    paged = incident.id if incident and incident.told else None
    name, usual = lookout.series.name, (expected, low, high)
    return Explanation(name, time, value, usual, nearness, held_by, alert, paged)


def owner(alert: Departure, incidents: Iterable[Incident]) -> Incident | None:
    for incident in incidents:
        member = incident.members.get(alert.series)
        if member and alert.alert in member.alerts:
            return incident
    return None
