"""The records of a topic's copy by series, and the state of its sorter.

One with no key has samples, as JSON. One with a key hands on the saved series of that name.
"""

import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from functools import lru_cache

from connectors.formats.reading import BadRecord, Reading
from connectors.kafka.errors import Restart

VERSION = 1
MAX_BYTES = 900_000  # under a topic's default limit
MOST_READINGS = 2000


@lru_cache(1 << 17)
def place_of(name: str, width: int) -> int:
    """By the name without its labels, so that replicas meet."""
    return zlib.crc32(name.partition("{")[0].encode(errors="surrogatepass")) % width


@dataclass
class Place:
    """The next `offset` of an input partition. `tags` are of series that have seen further."""

    offset: int = 0
    tags: dict[str, int] = field(default_factory=dict)


def dump_places(places: list[Place], topic_id: str) -> bytes:
    return json.dumps([VERSION, topic_id, list(map(asdict, places))]).encode()


def load_places(data: bytes, topic_id: str) -> list[Place]:
    """None of them holds in a topic that was made anew."""
    version, saved_id, places = json.loads(data)
    if version != VERSION:
        raise Restart(f"its sorter's state has version {version}, and needs a newer changemon")
    return [Place(**each) for each in places] if saved_id == topic_id else []


def encode(readings: Sequence[Reading], timestamp: int) -> Iterator[bytes]:
    """Unlike orjson, `json` keeps NaN and lone surrogates. The `timestamp` is the input's."""
    if len(readings) <= MOST_READINGS:
        value = json.dumps([VERSION, timestamp, readings], separators=(",", ":")).encode()
        if len(value) <= MAX_BYTES or len(readings) == 1:
            yield value
            return
    yield from encode(readings[: len(readings) // 2], timestamp)
    yield from encode(readings[len(readings) // 2 :], timestamp)


def decode(value: bytes | None) -> tuple[list[Reading], int]:
    try:
        version, timestamp, rows = json.loads(value or b"")
        if version == VERSION:
            return [(str(a), float(b), c, d, e) for a, b, c, d, e in rows], int(timestamp)
    except (TypeError, ValueError, RecursionError):
        pass
    raise BadRecord("not_json", "this release of changemon did not write it")
