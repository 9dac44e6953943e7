"""One incident: its series, which of them are still away, and when it is due to end."""

import hashlib
import json
import math
from dataclasses import dataclass, field
from typing import Literal, Self

from connectors.incidents.ranking import lateness
from connectors.incidents.settings import Settings
from connectors.incidents.signals import Departure, Grade, Return

State = Literal["pending", "open", "resolved", "settled"]

MOST_ALERTS = 100  # of one series: its first, and its latest
NOTABLE = 1.05  # growth that is told at once. Less waits for a step to pass
TOLERABLE = 0.5, 2.0  # times the level: a slight change within these may settle by itself
SLOT_REST = 1200.0  # seconds after an end, for which a pager may still think of its slot as firing
CALM_STEPS = 10, 30  # back for as long as it was away, within these bounds, is resolved


@dataclass(slots=True)
class Member:
    first: Departure
    active_at: float  # when it last left or came back
    alerts: dict[str, float] = field(default_factory=dict)  # their times, by id
    away: list[str] = field(default_factory=list)  # the alerts not yet undone
    is_bystander: bool = False  # its alert came with the others, but its change began long before
    worst: Departure | None = None  # since it was last back

    def note(self, alert: str, time: float) -> None:
        self.alerts[alert] = time
        if len(self.alerts) > MOST_ALERTS:
            del self.alerts[list(self.alerts)[1]]


@dataclass(slots=True)
class Incident:
    """Its series' starts lie from `since` to `front`. It is `pending` until `opens_at`.

    Its `slot` tells it from the group's other open incidents. Two replicas of the service agree on
    that even where they do not on an id.
    """

    id: str
    source: str  # its group's file, queries or topics
    grouping: dict[str, str]  # its labels among those of `group_by`
    since: float
    front: float
    opened_at: float
    alerted_at: float
    step: float
    dated: bool
    worst: Departure  # its most surprising alert
    members: dict[str, Member] = field(default_factory=dict)
    state: State = "open"
    ended_at: float | None = None
    back_at: float | None = None  # since when every series is back
    relapses: int = 0
    told_at: float = 0.0  # of its last turn, when it had `told` series
    told: int = 0
    has_news: bool = False  # it has grown since
    scope: str = ""  # its series in a few words, as of its last turn
    origin: str = ""
    measure: str = ""  # what the origin measures, where `origin` is only a label of it
    shared: dict[str, str] = field(default_factory=dict)
    sources: list[str] = field(default_factory=list)
    opens_at: float = 0.0
    slot: int = 1
    is_accepted: bool = False

    @classmethod
    def begun_by(cls, first: Departure, group: str, sources: list[str], taken: set[str]) -> Self:
        """Its id comes of its group and its start alone, unless one that is `taken` has those."""
        name = f"{group} {first.start!r}"
        while (name := _digest(name)) in taken:
            pass
        times = first.start, first.start, first.time, first.time
        place = ", ".join(sources), json.loads(group)[1]
        return cls(name, *place, *times, first.step, first.dated, first, sources=sources)

    @property
    def goes_on(self) -> bool:
        return self.state in ("pending", "open")

    def holds_slot_at(self, time: float) -> bool:
        return self.state == "open" or time < (self.ended_at or -math.inf) + SLOT_REST

    @property
    def is_flapping(self) -> bool:
        return self.relapses > 0

    @property
    def lead(self) -> Departure:
        """The first alert of the likeliest origin."""
        return min(self.members.values(), key=_rank).first

    def would_hide(self, alert: Departure, margin: float) -> bool:
        """A worse fault that comes well after the page deserves its own."""
        if self.state == "pending" or alert.earliest <= self.opened_at + margin:
            return False
        member = self.members.get(alert.series)
        return alert.dwarfs(member.worst or member.first if member else self.worst)

    def is_worth_telling(self, time: float) -> bool:
        """A turn names every series, so thousands that join one by one must share their turns."""
        return time >= self.told_at + self.step or len(self.members) >= NOTABLE * self.told

    def ranked(self) -> list[Member]:
        """The likeliest origin first."""
        return sorted(self.members.values(), key=_rank)

    def add(self, move: Departure, widens: bool, is_bystander: bool = False) -> None:
        """A stray alert does not widen the incident, or a large group's would never close."""
        member = self.members.get(move.series)
        if member is None or (move.alert and not member.alerts):
            member = self.members[move.series] = Member(move, move.time, is_bystander=is_bystander)
        elif self.back_at is not None and not move.is_brief:
            self.relapses += 1
        if move.alert:
            member.note(move.alert, move.time)
        if not move.is_brief:
            earlier = member.worst if member.away else None
            member.worst = max(earlier or move, move, key=_gravity)
            member.away = [*member.away, move.alert][-MOST_ALERTS:]
        member.active_at = move.time
        self.worst = max(self.worst, move, key=_gravity)
        self.alerted_at, self.back_at = max(self.alerted_at, move.time), None
        if widens:
            self.since, self.front = min(self.since, move.start), max(self.front, move.start)

    def take_back(self, signal: Return) -> None:
        member = self.members.get(signal.series)
        if member is None or member.alerts.keys().isdisjoint(signal.undone):
            return
        if signal.alert:
            member.note(signal.alert, signal.time)
        if member.away:
            member.away = [alert for alert in member.away if alert not in signal.undone]
            member.active_at = signal.time

    def note_if_back(self, time: float) -> None:
        last_first = reversed(self.members.values())  # the last to leave are the last back
        if self.back_at is None and not any(member.away for member in last_first):
            self.back_at = time

    def next_turn(self, settings: Settings) -> tuple[float, State] | None:
        """When and how it moves on, if nothing more is heard. What has settled may yet resolve."""
        if self.state == "pending":
            return self.opens_at, "open"
        if self.back_at is not None and self.state != "resolved":
            least, most = (steps * self.step for steps in CALM_STEPS)
            calm = min(max(self.back_at - self.since, least), most)
            calm = settings.relapse(self.step) if self.is_flapping else calm
            return self.back_at + calm, "resolved"
        if self.state == "open" and self._may_settle(settings):
            return self.alerted_at + settings.settling(self.step), "settled"
        return None

    def _may_settle(self, settings: Settings) -> bool:
        """A pager takes an end for good news, so time alone ends no trouble that is plain."""
        troubles = (each.worst or each.first for each in self.members.values() if each.away)
        if settings.settle_after:
            return all(each.grade < Grade.STOPPED for each in troubles)
        return all(map(_is_tolerable, troubles))


def _is_tolerable(move: Departure) -> bool:
    if move.movement.name in ("level", "absent"):
        return move.grade == Grade.SLIGHT and TOLERABLE[0] < move.share < TOLERABLE[1]
    return move.grade == Grade.SLIGHT or move.movement.after != 0  # unless it has frozen


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:16]


def _gravity(move: Departure) -> tuple[Grade, float]:
    return move.grade, move.surprise


def _rank(member: Member) -> tuple[bool, bool, float, str]:
    first = member.first
    return member.is_bystander, not first.alert, lateness(first), first.series
