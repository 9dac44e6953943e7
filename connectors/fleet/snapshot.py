"""A watched series as bytes: versioned, checksummed, and never a pickle."""

import json
import struct
import zlib
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

from connectors.alert import Alert, Times
from connectors.fleet.series import Series
from monitor import Change, Monitor, Regime, StateError

MAGIC = b"CMSE"
VERSION = 1
# Magic, version, and the sizes of the JSON and of the times. The monitor's own bytes come next,
# and last a CRC-32 of it all.
_HEADER = struct.Struct("<4sHII")
_CHECKSUM = struct.Struct("<I")


def dump(series: Series) -> bytes:
    timeline, ring = series.timeline.state()
    alert = series.last_alert
    facts = {
        "timeline": timeline,
        "waiting": series.waiting,
        "labels": dict(series.labels),
        "changes": series.changes,
        "last_alert": alert and [asdict(alert.change), alert.times, dict(alert.labels)],
    }
    text = json.dumps(facts, separators=(",", ":")).encode()  # unlike orjson, this keeps NaN
    header = _HEADER.pack(MAGIC, VERSION, len(text), len(ring))
    body = b"".join([header, text, ring, series.monitor.to_bytes()])
    return body + _CHECKSUM.pack(zlib.crc32(body))


def load(data: bytes, new_series: Callable[[Monitor], Series]) -> Series:
    """The series that `dump` saved. Raises `StateError`."""
    text, ring, monitor = _parts(data)
    series = new_series(Monitor.from_bytes(monitor))
    try:
        facts = json.loads(text)
        series.timeline.restore(facts["timeline"], ring)
        series.waiting = None if facts["waiting"] is None else float(facts["waiting"])
        series.labels = dict(facts["labels"])
        series.changes = series.changes | {kind: int(n) for kind, n in facts["changes"].items()}
        if facts["last_alert"]:
            change, times, labels = facts["last_alert"]
            times = times and Times(*times)
            series.last_alert = Alert(series.name, _change(change), times, dict(labels))
    except (LookupError, TypeError, ValueError, OverflowError, RecursionError, zlib.error) as error:
        raise StateError(f"the snapshot is malformed: {error!r}") from error
    series.apply_options()
    return series


def _parts(data: bytes) -> tuple[bytes, bytes, memoryview]:
    body, checksum = memoryview(data)[: -_CHECKSUM.size], data[-_CHECKSUM.size :]
    if len(body) < _HEADER.size or not data.startswith(MAGIC):
        raise StateError("this is not a snapshot of a series")
    if checksum != _CHECKSUM.pack(zlib.crc32(body)):
        raise StateError("the snapshot is damaged or cut short: its checksum is wrong")
    _, version, text_size, ring_size = _HEADER.unpack_from(body)
    if version != VERSION:
        raise StateError(f"the snapshot has version {version}, and needs a newer changemon")
    ring_start = _HEADER.size + text_size
    ring_end = ring_start + ring_size
    return data[_HEADER.size : ring_start], data[ring_start:ring_end], body[ring_end:]


def _change(fields: dict[str, Any]) -> Change:
    for side in ("before", "after"):
        fields[side]["coefficients"] = tuple(fields[side]["coefficients"])
        fields[side] = Regime(**fields[side])
    fields["kinds"] = tuple(fields["kinds"])
    return Change(**fields)
