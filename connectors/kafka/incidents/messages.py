"""The records of the signals topic."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

from connectors.incidents.saved import parse
from connectors.incidents.signals import Arrival, Departure, Return, Signal
from monitor import StateError

VERSION = 2  # 1 had no hints, and no voters
BATCH_BYTES = 200_000


@dataclass(frozen=True, slots=True)
class Sender:
    """One owner of an input partition, from its restore at the epoch time `since`."""

    group_id: str
    topic: str
    partition: int
    since: float


@dataclass(frozen=True, slots=True)
class Pulse:
    """The sender has told of every record that was written before the epoch time `caught_up_at`."""

    sent_at: float
    caught_up_at: float
    clock: float  # the time that its samples have reached
    partitions: int  # of its topic
    voters: int = 1  # the series that bear that time out


@dataclass(frozen=True, slots=True)
class Farewell:
    """A series is no longer watched."""

    series: str


Message = Signal | Farewell | Pulse

_KINDS: dict[str, type[Message]] = {
    "arrival": Arrival,
    "departure": Departure,
    "return": Return,
    "farewell": Farewell,
    "pulse": Pulse,
}
_NAMES = {kind: name for name, kind in _KINDS.items()}


def encode(sender: Sender, messages: Iterable[Message]) -> Iterator[bytes]:
    """JSON Lines, the sender first. Unlike orjson, `json` keeps infinities and lone surrogates."""
    lines, size = [_line([VERSION, asdict(sender)])], 0
    for message in messages:
        if size > BATCH_BYTES:
            yield b"\n".join(lines)
            lines, size = lines[:1], 0
        lines.append(_line([_NAMES[type(message)], asdict(message)]))
        size += len(lines[-1])
    yield b"\n".join(lines)


def decode(value: bytes | None) -> tuple[Sender, list[Message]]:
    """Raises `StateError`."""
    try:
        (version, sender), *rest = map(json.loads, (value or b"").split(b"\n"))
        if version in (1, VERSION):
            return parse(Sender, sender), [parse(_KINDS[name], fields) for name, fields in rest]
    except (LookupError, TypeError, ValueError, RecursionError):
        raise StateError("it holds no signals") from None
    raise StateError("it needs a newer changemon")


def _line(document: Any) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()
