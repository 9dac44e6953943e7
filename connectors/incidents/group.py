"""The series that page together: which alerts open an incident, which join one, and its end."""

import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from connectors.incidents import wording
from connectors.incidents.evidence import Scales
from connectors.incidents.incident import Incident
from connectors.incidents.settings import Settings
from connectors.incidents.signals import Arrival, Departure, Return, Signal
from connectors.incidents.turn import Status, Turn

Roster = dict[str, dict[str, str]]  # each series' labels


@dataclass
class Group:
    """`waiting` holds the alerts that have not been enough for a page."""

    name: str
    roster: Roster = field(default_factory=dict)
    waiting: list[Departure] = field(default_factory=list)
    incidents: list[Incident] = field(default_factory=list)
    scales: Scales = field(default_factory=Scales)

    @property
    def is_blank(self) -> bool:
        """Whether its roster is all that it knows."""
        return not (self.incidents or self.waiting) and self.scales == Scales()

    def hear(self, signals: Sequence[Signal], settings: Settings) -> Iterator[Turn]:
        """The signals of one moment, which make at most one turn for each incident."""
        time = signals[0].time
        yield from self.pass_time(time, settings, inclusive=False)
        news: dict[str, Status] = {}
        departures = []
        for signal in signals:
            if isinstance(signal, Arrival):
                self.roster[signal.series] = signal.labels
            elif isinstance(signal, Return):
                self._take_back(signal)
            else:
                departures.append(signal)
        apart = [each for each in departures if not self._join(each, settings, news)]
        self.waiting += apart
        weighed: set[tuple[float, float]] = set()
        for alert in apart:
            if (span := (alert.earliest, alert.latest)) not in weighed:
                weighed.add(span)
                self._weigh(alert, settings, news)
        if apart:
            self.scales.learn(apart[0])
        for incident in self.incidents:
            incident.note_if_back(time)
            if status := news.get(incident.id):
                incident.has_news = True
                if status == "opened" or incident.is_worth_telling(time):
                    yield self._tell(incident, status, time)

    def pass_time(self, time: float, settings: Settings, inclusive: bool = True) -> Iterator[Turn]:
        """End the incidents that are due by `time`, and forget what can no longer matter."""
        has_come = operator.le if inclusive else operator.lt
        for incident in self.incidents:
            due, state = incident.next_end(settings) or (math.inf, "open")
            news_due = min(incident.told_at + incident.step, due)
            if incident.has_news and has_come(news_due, time):
                yield self._tell(incident, "grew", news_due)
            if state != "open" and has_come(due, time):
                incident.state, incident.ended_at = state, due
                yield Turn.of(incident, state, due)
        self.incidents = [each for each in self.incidents if _matters(each, time, settings)]
        self.waiting = [a for a in self.waiting if time - a.time <= settings.relapse(a.step)]

    def _tell(self, incident: Incident, status: Status, time: float) -> Turn:
        incident.told_at, incident.told, incident.has_news = time, len(incident.members), False
        wording.describe(incident, self.roster)
        return Turn.of(incident, status, time)

    def _take_back(self, signal: Return) -> None:
        if self.waiting:
            self.waiting = [each for each in self.waiting if each.alert not in signal.undone]
        for incident in self.incidents:
            incident.take_back(signal)

    def _join(self, alert: Departure, settings: Settings, news: dict[str, Status]) -> bool:
        """An alert that was held up on its way may find its incident ended, and takes it up."""
        margin = settings.joining(alert.step)
        for incident in reversed(self.incidents):
            if incident.would_hide(alert, margin):
                continue
            member = incident.members.get(alert.series)
            is_same = member and alert.start - member.active_at <= settings.relapse(alert.step)
            near = alert.began_near(incident.since, max(incident.front, incident.opened_at), margin)
            came_with = incident.since <= alert.time <= incident.front + margin
            is_late = incident.ended_at is not None and alert.time < incident.ended_at
            if (incident.state == "open" and (is_same or near or came_with)) or (is_late and near):
                incident.state, incident.ended_at = "open", None
                is_bystander = not (is_same or near)
                is_stray = self.scales.may_be_stray(alert, self._size, settings)
                incident.add(alert, not (is_stray or is_bystander), is_bystander)
                news.setdefault(incident.id, "grew")
                return True
        return False

    def _weigh(self, alert: Departure, settings: Settings, news: dict[str, Status]) -> None:
        margin = settings.joining(alert.step)
        together = [a for a in self.waiting if a.began_near(alert.earliest, alert.latest, margin)]
        if not together or not self.scales.deserve_a_page(together, self._size, settings):
            return
        incident = self._spread_to(alert, margin) or self._relapsed(together, settings)
        if incident is None:
            first = min(together, key=lambda each: (each.time, each.series))
            incident = Incident.begun_by(first, self.name, alert.time)
            self.incidents.append(incident)
        goes_on = incident.state == "open" and bool(incident.members)
        news[incident.id] = news.get(incident.id, "grew") if goes_on else "opened"
        incident.state, incident.ended_at = "open", None
        for each in sorted(together, key=lambda each: each.series not in incident.members):
            incident.add(each, widens=True)
        taken = {each.alert for each in together}
        others = (each for each in self.waiting if each.alert not in taken)
        self.waiting = [each for each in others if not self._join(each, settings, news)]

    def _spread_to(self, alert: Departure, margin: float) -> Incident | None:
        """The open incident that reaches this alert through series too marginal to widen it."""
        for incident in reversed(self.incidents):
            starts = (member.first.start for member in incident.members.values())
            is_reached = alert.began_near(incident.since, max(starts), margin)
            if incident.state == "open" and is_reached and not incident.would_hide(alert, margin):
                return incident
        return None

    def _relapsed(self, alerts: Sequence[Departure], settings: Settings) -> Incident | None:
        """The incident just resolved that had at least half of these series."""
        for incident in reversed(self.incidents):
            if incident.state == "resolved" and incident.back_at is not None:
                is_soon = alerts[0].start - incident.back_at <= settings.relapse(incident.step)
                known = sum(alert.series in incident.members for alert in alerts)
                if is_soon and 2 * known >= len(alerts):
                    return incident
        return None

    @property
    def _size(self) -> int:
        return max(1, len(self.roster))


def _matters(incident: Incident, time: float, settings: Settings) -> bool:
    if incident.next_end(settings) is not None:
        return True
    return time - incident.alerted_at <= settings.memory(incident.step)
