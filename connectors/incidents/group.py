"""The series that page together: which moves open an incident, which join one, and its end."""

import itertools
import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from connectors.incidents import wording
from connectors.incidents.incident import SLOT_REST, Incident
from connectors.incidents.pool import Pool
from connectors.incidents.settings import Settings
from connectors.incidents.signals import Arrival, Departure, Grade, Return, Signal
from connectors.incidents.turn import Status, Turn

Roster = dict[str, dict[str, str]]  # each series' labels
News = set[str]  # the ids of incidents that have grown

STRAY = 0.01  # the chance below which an alert is not taken for a coincidence


@dataclass
class Group:
    """`waiting` holds the alerts that have not been enough for a page."""

    name: str
    roster: Roster = field(default_factory=dict)
    waiting: list[Departure] = field(default_factory=list)
    incidents: list[Incident] = field(default_factory=list)
    pool: Pool = field(default_factory=Pool)
    sources: list[str] = field(default_factory=list)

    def enrol(self, arrival: Arrival) -> None:
        self.roster[arrival.series] = arrival.labels
        self._know(arrival.source)
        if self.pool.block_began is None and math.isfinite(arrival.time):
            self.pool.block_began = arrival.time

    def dismiss(self, series: str) -> None:
        self.roster.pop(series, None)
        self.pool.shares.pop(series, None)

    def hear(
        self, signals: Sequence[Signal], settings: Settings, now: float = math.inf
    ) -> Iterator[Turn]:
        """The signals of one moment, which make at most one turn for each incident.

        One that is dated well after `now` is heard, but lets no time pass.
        """
        time, moves, news = signals[0].time, [], News()
        leeway = max((settings.joining(each.step) for each in self.incidents), default=0.0)
        passed = time if time <= now + leeway else now
        yield from self.pass_time(passed, settings, inclusive=False)
        for signal in signals:
            if isinstance(signal, Arrival):
                self.enrol(signal)
            elif isinstance(signal, Return):
                self._take_back(signal)
            else:
                self._know(signal.source)
                moves.append(signal)
        moves.sort(key=operator.attrgetter("series"))  # sources bring them in any order
        for move in moves:
            if not move.is_recovery:
                self.pool.add(move, settings)
        if apart := [each for each in moves if not self._join(each, settings, news)]:
            self.waiting += [each for each in apart if each.alert and not each.is_brief]
            self._weigh(apart, settings, news)
        for incident in list(self.incidents):
            incident.note_if_back(time)
            if incident.state == "pending":
                yield from self._open_if_due(incident, time, passed, settings)
            elif incident.id in news:
                incident.has_news = True
                if incident.is_worth_telling(time):
                    yield self._tell(incident, "grew", time)

    def pass_time(self, time: float, settings: Settings, inclusive: bool = True) -> Iterator[Turn]:
        """Take the turns that are due by `time`, and forget what can no longer matter."""
        has_come = operator.le if inclusive else operator.lt
        self.incidents = [each for each in self.incidents if _matters(each, time, settings)]
        for incident in self.incidents:
            if incident.state == "open" and incident.id.startswith(settings.accept):
                incident.is_accepted, incident.has_news = True, False
                yield self._end(incident, "settled", max(time, incident.told_at))
            due, state = incident.next_turn(settings) or (math.inf, "pending")
            if state == "open" and has_come(due, time):
                yield self._open(incident, due)
                continue
            news_due = min(incident.told_at + incident.step, due)
            if incident.has_news and has_come(news_due, time):
                yield self._tell(incident, "grew", news_due)
            if (state == "resolved" or state == "settled") and has_come(due, time):
                yield self._end(incident, state, due)
        self.waiting = [a for a in self.waiting if time - a.time <= settings.relapse(a.step)]

    def _know(self, source: str) -> None:
        if source not in self.sources:
            self.sources = sorted([*self.sources, source])

    def _open_if_due(
        self, incident: Incident, time: float, passed: float, settings: Settings
    ) -> Iterator[Turn]:
        if settings.hold_for and incident.back_at is not None:  # it has not lasted
            incident.state, incident.ended_at = "resolved", time
            if not incident.told:
                self.incidents.remove(incident)
        elif not settings.hold_for or incident.opens_at <= passed:
            yield self._open(incident, time)

    def _open(self, incident: Incident, time: float) -> Turn:
        held = {each.slot for each in self.incidents if each.holds_slot_at(time)}
        slots = itertools.chain([incident.slot], itertools.count(1))
        incident.slot = next(slot for slot in slots if slot not in held)
        incident.state = "open"
        incident.opened_at = incident.opened_at if incident.told else time
        return self._tell(incident, "opened", time)

    def _end(self, incident: Incident, status: Status, time: float) -> Turn:
        incident.state, incident.ended_at = "resolved" if status == "resolved" else "settled", time
        return Turn.of(incident, status, time)

    def _tell(self, incident: Incident, status: Status, time: float) -> Turn:
        incident.told_at, incident.told, incident.has_news = time, len(incident.members), False
        wording.describe(incident, self.roster)
        return Turn.of(incident, status, time)

    def _take_back(self, signal: Return) -> None:
        if self.waiting:
            self.waiting = [each for each in self.waiting if each.alert not in signal.undone]
        self.pool.take_back(signal.series, signal.undone)
        for incident in self.incidents:
            incident.take_back(signal)

    def _join(self, alert: Departure, settings: Settings, news: News) -> bool:
        """An alert that was held up on its way may find its incident ended, and takes it up."""
        margin = settings.joining(alert.step)
        for incident in reversed(self.incidents) if alert.alert else ():
            if incident.would_hide(alert, margin):
                continue
            member = incident.members.get(alert.series)
            is_same = member is not None and (
                alert.start - member.active_at <= settings.relapse(alert.step)
                or (alert.is_recovery and bool(member.away))
            )
            near = alert.began_near(incident.since, max(incident.front, incident.opened_at), margin)
            came_with = incident.since <= alert.time <= incident.front + margin
            is_late = incident.ended_at is not None and alert.time < incident.ended_at
            if (incident.goes_on and (is_same or near or came_with)) or (is_late and near):
                if not incident.goes_on:
                    incident.state, incident.ended_at = "open", None
                widens = near and not self._may_be_stray(alert, margin)
                incident.add(alert, widens, is_bystander=not (is_same or near))
                self.pool.give_away(alert)
                news.add(incident.id)
                return True
        return False

    def _weigh(self, moves: list[Departure], settings: Settings, news: News) -> None:
        lead = max(moves, key=lambda each: (each.grade, bool(each.alert), each.surprise))
        is_sure = lead.grade > Grade.SLIGHT or (self._size == 1 and bool(lead.alert))
        interval = settings.false_page_interval or lead.false_alarm_interval
        if not is_sure and (self._size == 1 or self.pool.pressure(interval, self._size) < 1):
            return
        margin = settings.joining(lead.step)
        alerts = [a for a in self.waiting if a.began_near(lead.earliest, lead.latest, margin)]
        alerts += [each for each in moves if each.grade and each not in alerts]
        taken, pooled = {each.alert for each in alerts}, self.pool.take()
        # Where alerts are enough, the hints beside them would only be chance company.
        others = [
            each for each in pooled if each.alert not in taken and (each.alert or not is_sure)
        ]
        if together := alerts + others:
            self._gather(together, lead, settings, news)

    def _gather(
        self, together: list[Departure], lead: Departure, settings: Settings, news: News
    ) -> None:
        incident = self._spread_to(lead, settings) or self._relapsed(together, settings)
        margin = settings.joining(lead.step)
        near = [each for each in together if each.began_near(lead.start, lead.time, margin)]
        first = min(near or together, key=lambda each: (not each.alert, each.start, each.series))
        if incident is None:
            ids = {each.id for each in self.incidents}
            incident = Incident.begun_by(first, self.name, self.sources, ids)
            self.incidents.append(incident)
        if not (incident.goes_on and incident.members):
            incident.state, incident.ended_at = "pending", None
            incident.opens_at = first.start + settings.hold_for
        size = len(incident.members)
        if any(member.away for member in incident.members.values()):
            together = [each for each in together if each.alert]  # hints would add only chance
        for each in sorted(together, key=lambda each: each.series not in incident.members):
            is_near = each.began_near(first.start, lead.time, margin)
            widens = is_near and (bool(each.alert) or not first.alert)
            incident.add(each, widens, is_bystander=not is_near)
        if len(incident.members) > size or any(each.alert for each in together):
            news.add(incident.id)
        taken = {each.alert for each in together}
        left = (each for each in self.waiting if each.alert not in taken)
        self.waiting = [each for each in left if not self._join(each, settings, news)]

    def _spread_to(self, move: Departure, settings: Settings) -> Incident | None:
        """The incident that this move goes on with, through series too marginal to widen it."""
        margin = settings.joining(move.step)
        for incident in reversed(self.incidents):
            if incident.goes_on and not incident.would_hide(move, margin):
                starts = (member.first.start for member in incident.members.values())
                is_astir = not move.grade and move.time <= incident.alerted_at + margin
                if is_astir or move.began_near(incident.since, max(starts), margin):
                    return incident
        return None

    def _relapsed(self, moves: Sequence[Departure], settings: Settings) -> Incident | None:
        """The incident just resolved that had at least half of these series."""
        for incident in reversed(self.incidents):
            if incident.state == "resolved" and incident.back_at is not None:
                is_soon = moves[0].start - incident.back_at <= settings.relapse(incident.step)
                known = sum(move.series in incident.members for move in moves)
                if is_soon and 2 * known >= len(moves):
                    return incident
        return None

    def _may_be_stray(self, alert: Departure, margin: float) -> bool:
        """Whether a group of this size has such an alert near any moment, incident or none."""
        chance = self._size * 2 * margin / alert.step / alert.false_alarm_interval
        return chance > STRAY and not alert.grade

    @property
    def _size(self) -> int:
        return max(1, len(self.roster))


def _matters(incident: Incident, time: float, settings: Settings) -> bool:
    if incident.goes_on or incident.next_turn(settings) is not None:
        return True
    span = settings.relapse if incident.state == "resolved" else settings.memory
    return time - (incident.ended_at or 0.0) <= max(span(incident.step), SLOT_REST)
