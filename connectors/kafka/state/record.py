"""One series in the state topic: its snapshot or its tail, and where in the input it was taken."""

import json
import struct
import threading
import zlib
from dataclasses import dataclass
from typing import Any, Self

from zstandard import ZstdCompressor, ZstdDecompressor

from monitor import StateError

MAGIC = b"CMKS"
VERSION = 3
_FRAME = struct.Struct("<4sIH")  # magic, CRC-32 of the key and all that follows, version
_FACTS = {
    1: struct.Struct("<Iqd"),  # CRC-32 of the input topic's id, tag, active_at
    2: struct.Struct("<IqdIi"),  # and era, epoch
    3: struct.Struct("<IqdIiQ"),  # and fed
}
_CHECKED_FROM = 8
_NOTES_MAGIC = b"CMKG"


class _Zstd(threading.local):
    """Making a context costs more than a tail does, and one cannot be shared between threads."""

    def __init__(self) -> None:
        self.compress = ZstdCompressor(level=1).compress
        self.decompress = ZstdDecompressor().decompress


_zstd = _Zstd()


def pack(data: bytes, notes: Any = None) -> bytes:
    """A snapshot or a tail, after a line of JSON if there is more to save, such as open buckets."""
    if notes is not None or data.startswith(_NOTES_MAGIC):
        data = b"%s%s\n%s" % (_NOTES_MAGIC, json.dumps(notes).encode(), data)
    return _zstd.compress(data)


@dataclass(frozen=True, slots=True)
class StateRecord:
    """It includes the series' samples up to input offset `tag`.

    `active_at` is when it was saved, in epoch seconds.
    """

    tag: int
    active_at: float
    compressed: bytes  # from `pack`
    era: int = 0  # rises when the input's log is cut back, after which a lower tag is newer
    epoch: int = -1  # of the leader whose log the tag is in
    fed: int = 0  # the series' samples so far, by which a tail is joined to a snapshot

    @property
    def recency(self) -> tuple[int, int]:
        return self.era, self.tag

    def goes_beyond(self, snapshot: Self) -> bool:
        """Whether this tail adds to that snapshot, and is not left over from before it."""
        return (*self.recency, self.fed) > (*snapshot.recency, snapshot.fed)

    def contents(self) -> tuple[bytes, Any]:
        """What `pack` was given."""
        data = _zstd.decompress(self.compressed)
        if not data.startswith(_NOTES_MAGIC):
            return data, None
        line, _, snapshot = data.removeprefix(_NOTES_MAGIC).partition(b"\n")
        return snapshot, json.loads(line)

    def encode(self, key: bytes, topic_id: str) -> bytes:
        facts = _FACTS[3].pack(
            zlib.crc32(topic_id.encode()), self.tag, self.active_at, self.era, self.epoch, self.fed
        )
        body = struct.pack("<H", VERSION) + facts + self.compressed
        return MAGIC + struct.pack("<I", zlib.crc32(body, zlib.crc32(key))) + body

    @classmethod
    def decode(cls, key: bytes, data: bytes, topic_id: str) -> Self:
        if len(data) < _FRAME.size + _FACTS[1].size or not data.startswith(MAGIC):
            raise StateError("it is not a snapshot")
        _, checksum, version = _FRAME.unpack_from(data)
        if checksum != zlib.crc32(memoryview(data)[_CHECKED_FROM:], zlib.crc32(key)):
            raise StateError("its checksum is wrong")
        if version not in _FACTS:
            raise StateError(f"it has version {version}, and needs a newer changemon")
        topic, tag, active_at, *later = _FACTS[version].unpack_from(data, _FRAME.size)
        era, epoch, fed = later + [0, -1, 0][len(later) :]
        # The offsets of a topic that was deleted say nothing about the one that took its name.
        if topic != zlib.crc32(topic_id.encode()):
            tag, epoch = -1, -1
        return cls(tag, active_at, data[_FRAME.size + _FACTS[version].size :], era, epoch, fed)
