"""A monitor as bytes: a header, its options as JSON, what each part saves, and a checksum.

Any change to what a part saves makes a new format version, which needs a migration.
"""

import dataclasses
import json
import struct
import zlib
from functools import lru_cache

from monitor.online.saved import state
from monitor.online.saved.codec import Reader, Writer, runs
from monitor.online.saved.earlier import read_record
from monitor.online.saved.replay import replay
from monitor.online.tracker import Tracker
from monitor.options import Options

MAGIC = b"chmn"
VERSION = 5
FIRST_IN_PARTS = 4  # earlier ones are replayed
HEADER = struct.Struct("<4sHH")  # magic, version, length of the options
CHECKSUM = struct.Struct("<I")


class StateError(ValueError):
    """The bytes are not a monitor's state, or not all of it."""


def dump(tracker: Tracker) -> bytes:
    options, out = _write_options(tracker.options), Writer()
    state.write(tracker, out)
    body = b"".join([HEADER.pack(MAGIC, VERSION, len(options)), options, *out.pieces])
    return body + CHECKSUM.pack(zlib.crc32(body))


def load(data: bytes | memoryview) -> Tracker:
    if not isinstance(data, bytes | bytearray | memoryview):
        raise TypeError(f"saved state must be bytes, not {type(data).__name__}")
    data = bytes(data)
    if len(data) < HEADER.size + CHECKSUM.size or not data.startswith(MAGIC):
        raise StateError("this is not a monitor's saved state: its header is missing")
    body = memoryview(data)[: -CHECKSUM.size]
    if CHECKSUM.pack(zlib.crc32(body)) != data[len(body) :]:
        raise StateError("the saved state is damaged or cut short: its checksum is wrong")
    _, version, length = HEADER.unpack_from(body)
    if not 1 <= version <= VERSION:
        raise StateError(f"the state has format {version}; this changemon reads up to {VERSION}")
    try:
        options = _read_options(data[HEADER.size : HEADER.size + length])
        parts = body[HEADER.size + length :]
        if version < FIRST_IN_PARTS:
            return replay(read_record(version, parts), options)
        state.read(tracker := Tracker(options), Reader(runs(parts)), version)
    except (ValueError, TypeError, ArithmeticError, IndexError, RecursionError) as error:
        raise StateError(f"the saved state is inconsistent: {error!r}") from None
    return tracker


@lru_cache(64)
def _write_options(options: Options) -> bytes:
    return json.dumps(dataclasses.asdict(options)).encode()


@lru_cache(64)
def _read_options(text: bytes) -> Options:
    return Options(**json.loads(text))
