"""Puts in order the signals of the input's partitions, which are each read at their own pace.

It has no clock of its own, so whoever reads the same messages finds the same turns and ids.
"""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import accumulate, islice
from typing import Any

from connectors.incidents import Incidents, Turn, saved
from connectors.incidents.signals import Arrival, Departure, Return
from connectors.kafka.incidents.messages import Farewell, Message, Pulse, Sender

REMEMBERED = 50_000  # signals, of which a crash repeats those of its last seconds


@dataclass(frozen=True, slots=True)
class Round:
    """What was known at the epoch time `began`. It is judged once every partition is that far."""

    began: float
    clocks: dict[str, float]  # by topic
    last_signal: float


@dataclass
class _Memory:
    """Partitions are called `topic/number`, and series `topic/name`."""

    pulses: dict[str, dict[int, Pulse]] = field(default_factory=dict)  # the latest, by topic
    owned_since: dict[str, float] = field(default_factory=dict)
    round: Round | None = None
    heard: dict[str, None] = field(default_factory=dict)
    # Each series' group, its partition, and the `since` of the sender that last told of it.
    homes: dict[str, tuple[str, int, float]] = field(default_factory=dict)


class Merger:
    """`max_wait` is the seconds for which a partition that lags may hold up the others."""

    def __init__(self, incidents: Incidents, topics: Sequence[str], max_wait: float) -> None:
        self.incidents, self._topics, self._max_wait = incidents, topics, max_wait
        self._memory = _Memory()

    def take(self, sender: Sender, group: str, message: Message) -> list[Turn]:
        homes = self._memory.homes
        match message:
            case Pulse():
                return self._take_pulse(sender, message)
            case Arrival():
                key = f"{sender.topic}/{message.series}"
                if key in homes and homes[key][0] != group:
                    self._remove(key)
                homes[key] = group, sender.partition, sender.since
                self.incidents.group(group).enrol(replace(message, source=sender.topic))
            case Farewell():
                key = f"{sender.topic}/{message.series}"
                if key in homes and homes[key][1] == sender.partition:
                    self._remove(key)
            case Departure() if self._is_new(message):
                self.incidents.hold(group, replace(message, source=sender.topic))
            case Return() if self._is_new(message):
                self.incidents.hold(group, message)
        return []

    def _take_pulse(self, sender: Sender, pulse: Pulse) -> list[Turn]:
        memory, turns = self._memory, []
        self._call_roll(sender)
        memory.pulses.setdefault(sender.topic, {})[sender.partition] = pulse
        if current := memory.round:
            has_timed_out = abs(pulse.sent_at - current.began) > self._max_wait
            if not (has_timed_out or self._have_all_reached(current.began)):
                return []
            turns = self._judge(current)
        last_signal = max((signal.time for _, signal in self.incidents.held), default=-math.inf)
        memory.round = Round(pulse.sent_at, self._clocks(), last_signal)
        return turns

    def _judge(self, current: Round) -> list[Turn]:
        """Partitions that have since passed its last signal bear that time out too."""
        clocks = {
            topic: max(current.clocks.get(topic, -math.inf), min(clock, current.last_signal))
            for topic, clock in self._clocks().items()
        }
        return self.incidents.release(clocks, max(current.last_signal, *clocks.values()))

    def _clocks(self) -> dict[str, float]:
        return {topic: _bulk(list(each.values())) for topic, each in self._memory.pulses.items()}

    def _have_all_reached(self, time: float) -> bool:
        for topic in self._topics:
            pulses = self._memory.pulses.get(topic, {}).values()
            width = max((pulse.partitions for pulse in pulses), default=1)
            if sum(pulse.caught_up_at >= time for pulse in pulses) < width:
                return False
        return True

    def _call_roll(self, sender: Sender) -> None:
        """A new owner tells of all its series before its first pulse. The others are gone."""
        memory, own = self._memory, f"{sender.topic}/"
        if memory.owned_since.get(f"{own}{sender.partition}") != sender.since:
            memory.owned_since[f"{own}{sender.partition}"] = sender.since
            for key, (_, partition, since) in list(memory.homes.items()):
                if key.startswith(own) and partition == sender.partition and since < sender.since:
                    self._remove(key)

    def _remove(self, key: str) -> None:
        if home := self._memory.homes.pop(key, None):
            self.incidents.group(home[0]).dismiss(key.partition("/")[2])

    def _is_new(self, signal: Departure | Return) -> bool:
        undone = signal.undone if isinstance(signal, Return) else None
        text = ascii((signal.series, signal.time, signal.alert, undone))
        mark, heard = hashlib.blake2b(text.encode(), digest_size=8).hexdigest(), self._memory.heard
        if mark in heard:
            return False
        heard[mark] = None
        if len(heard) > REMEMBERED * 1.1:
            self._memory.heard = dict.fromkeys(islice(heard, len(heard) - REMEMBERED, None))
        return True

    def state(self) -> dict[str, Any]:
        bare = replace(self._memory, heard={}, homes={})  # `asdict` is slow on what is long
        lists = {"heard": self._memory.heard, "homes": self._memory.homes}
        return {
            "incidents": saved.dump(self.incidents),
            "rosters": {name: group.roster for name, group in self.incidents.groups.items()},
            "memory": asdict(bare) | lists,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._memory = saved.parse(_Memory, state["memory"])
        self._add_incidents(state)

    def take_up(self, topic: str, state: dict[str, Any]) -> None:
        """Add a topic's state of version 1, in which each had a merger of its own."""
        homes = {f"{topic}/{series}": home for series, home in state["memory"]["homes"].items()}
        memory = saved.parse(_Memory, {"heard": state["memory"]["heard"], "homes": homes})
        self._memory.heard |= memory.heard
        self._memory.homes |= memory.homes
        self._add_incidents(state)

    def _add_incidents(self, state: dict[str, Any]) -> None:
        saved.load(state["incidents"], self.incidents)
        for name, roster in state["rosters"].items():
            self.incidents.group(name).roster = roster


def _bulk(pulses: list[Pulse]) -> float:
    """The median of the partitions' times, by their voters. If all are silent, the latest."""
    pulses = sorted(pulses, key=lambda pulse: pulse.clock)
    totals = list(accumulate(pulse.voters for pulse in pulses))
    halves = (p for p, total in zip(pulses, totals, strict=True) if 0 < totals[-1] <= 2 * total)
    return next(halves, pulses[-1]).clock
