"""Puts in order the signals of one input topic, whose partitions are each read at their own pace.

It has no clock of its own, so whoever reads the same messages finds the same turns and ids.
"""

import hashlib
import math
from dataclasses import asdict, dataclass, field
from itertools import islice
from typing import Any

from connectors.incidents import Incidents, Turn, saved
from connectors.incidents.signals import Arrival, Departure, Return
from connectors.kafka.incidents.messages import Farewell, Message, Pulse, Sender

REMEMBERED = 50_000  # signals, of which a crash repeats those of its last seconds


@dataclass(frozen=True, slots=True)
class Round:
    """What was known at the epoch time `began`. It is judged once every partition is that far."""

    began: float
    clock: float
    last_signal: float


@dataclass
class _Memory:
    caught_up_at: dict[int, float] = field(default_factory=dict)  # all three by input partition
    clocks: dict[int, float] = field(default_factory=dict)
    owned_since: dict[int, float] = field(default_factory=dict)
    round: Round | None = None
    heard: dict[str, None] = field(default_factory=dict)
    # Each series' group, its partition, and the `since` of the sender that last told of it.
    homes: dict[str, tuple[str, int, float]] = field(default_factory=dict)


class Merger:
    """`max_wait` is the seconds for which a partition that lags may hold up the others."""

    def __init__(self, incidents: Incidents, max_wait: float) -> None:
        self.incidents, self._max_wait = incidents, max_wait
        self._memory = _Memory()

    def take(self, sender: Sender, group: str, message: Message) -> list[Turn]:
        homes = self._memory.homes
        match message:
            case Pulse():
                return self._take_pulse(sender, message)
            case Arrival(series=series):
                self._remove(series)
                homes[series] = group, sender.partition, sender.since
                self.incidents.group(group).roster[series] = message.labels
            case Farewell(series=series):
                if series in homes and homes[series][1] == sender.partition:
                    self._remove(series)
            case _ if self._is_new(message):
                self.incidents.held.append((group, message))
        return []

    def _take_pulse(self, sender: Sender, pulse: Pulse) -> list[Turn]:
        memory, turns = self._memory, []
        self._call_roll(sender)
        memory.caught_up_at[sender.partition] = pulse.caught_up_at
        memory.clocks[sender.partition] = pulse.clock
        if current := memory.round:
            reached = (memory.caught_up_at.get(n, -math.inf) for n in range(pulse.partitions))
            has_timed_out = abs(pulse.sent_at - current.began) > self._max_wait
            if not has_timed_out and any(at < current.began for at in reached):
                return []
            turns = self.incidents.release(current.clock, max(current.clock, current.last_signal))
        last_signal = max((signal.time for _, signal in self.incidents.held), default=-math.inf)
        memory.round = Round(pulse.sent_at, max(memory.clocks.values()), last_signal)
        return turns

    def _call_roll(self, sender: Sender) -> None:
        """A new owner tells of all its series before its first pulse. The others are gone."""
        memory = self._memory
        if memory.owned_since.get(sender.partition) != sender.since:
            memory.owned_since[sender.partition] = sender.since
            for series, (_, partition, since) in list(memory.homes.items()):
                if partition == sender.partition and since < sender.since:
                    self._remove(series)

    def _remove(self, series: str) -> None:
        if home := self._memory.homes.pop(series, None):
            self.incidents.group(home[0]).roster.pop(series, None)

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
        current = self._memory.round
        return {
            "incidents": saved.dump(self.incidents),
            "rosters": {name: group.roster for name, group in self.incidents.groups.items()},
            "memory": vars(self._memory) | {"round": current and asdict(current)},
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._memory = saved.parse(_Memory, state["memory"])
        saved.load(state["incidents"], self.incidents, watched=())
        for name, roster in state["rosters"].items():
            self.incidents.group(name).roster = roster
