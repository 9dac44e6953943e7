"""A partition's committed offset, with the notes that the service keeps beside it."""

import json
import math
from contextlib import suppress
from typing import Any, NamedTuple, Self

from kafka import OffsetAndMetadata

VERSION = 1


class Bookmark(NamedTuple):
    """An offset that another program committed has no notes, and so no `topic_id`."""

    offset: int
    epoch: int = -1  # of the leader whose log the offset is in
    topic_id: str | None = None
    home: int | None = None  # the partition of the state topic that has its snapshots
    clock: float = -math.inf  # by which its buckets close
    silent_since: float | None = None  # of its whole topic, once that has been reported
    width: int = 0  # the partitions that its topic had

    def encode(self) -> Any:
        notes = {"changemon": VERSION, **self._asdict()}
        return OffsetAndMetadata(self.offset, json.dumps(notes, separators=(",", ":")), self.epoch)

    @classmethod
    def decode(cls, committed: Any) -> Self:
        """A mirroring tool may carry the notes over to another offset, where they are untrue."""
        with suppress(LookupError, TypeError, ValueError):
            notes = json.loads(committed.metadata)
            if notes["offset"] == committed.offset:
                return cls(**{name: notes[name] for name in cls._fields if name in notes})
        return cls(committed.offset)
