"""A whole fleet in one file, replaced atomically.

After a line that names the format come length-prefixed, checksummed records: JSON with the names
of the series and the caller's own facts, then a snapshot for each name.
"""

import errno
import glob
import json
import os
import shutil
import struct
import tempfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from connectors.fleet.fleet import Fleet
from monitor import StateError

MAGIC = b"changemon state "
VERSION = b"1\n"
_RECORD = struct.Struct("<II")  # size and CRC-32


def save(path: str | Path, fleet: Fleet, extra: Mapping[str, Any] | None = None) -> None:
    """Write the fleet and `extra`, which JSON must be able to hold. A crash keeps the old file."""
    _refuse_special(path)
    target = Path(path).resolve()  # write through a link, not over it
    try:
        handle, draft = tempfile.mkstemp(".tmp", f".{target.name}.", target.parent)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    try:
        with open(handle, "wb") as file:
            file.write(MAGIC + VERSION)
            _write(file, json.dumps({"series": list(fleet), "extra": dict(extra or {})}).encode())
            for series in fleet:
                _write(file, fleet.snapshot(series))
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        Path(draft).unlink(missing_ok=True)


def load(path: str | Path, fleet: Fleet) -> dict[str, Any]:
    """Restore the saved series into an empty `fleet`, and return the `extra` saved with them.

    A file that is absent or empty holds nothing. A damaged one raises `monitor.StateError`, and
    more series than the fleet may hold raise `FleetFull`; the fleet then stays empty.
    """
    _refuse_special(path)
    _clear_drafts(Path(path).resolve())
    if not os.path.exists(path) or not os.path.getsize(path):
        return {}
    try:
        with open(path, "rb") as file:
            return _restore(file, fleet)
    except Exception as error:
        for series in list(fleet):
            fleet.drop(series)
        if isinstance(error, StateError):
            raise StateError(f"{path}: {error}") from None
        raise


def _restore(file: IO[bytes], fleet: Fleet) -> dict[str, Any]:
    if file.read(len(MAGIC)) != MAGIC:
        raise StateError("this is not a changemon state file")
    if file.read(len(VERSION)) != VERSION:
        raise StateError("the file is damaged, or needs a newer changemon")
    contents = json.loads(_read(file))
    for series in contents["series"]:
        fleet.restore(series, _read(file))
    return dict(contents["extra"])


def _clear_drafts(target: Path) -> None:
    """A process that is killed while it saves leaves one behind."""
    for draft in target.parent.glob(f".{glob.escape(target.name)}.{'?' * 8}.tmp"):
        with suppress(OSError):
            draft.unlink()


def is_out_of_room(error: OSError) -> bool:
    """Whether a save may succeed later, with nothing changed but the disk."""
    return error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def _refuse_special(path: str | Path) -> None:
    """Replacing a device or a pipe would destroy it."""
    if os.path.exists(path) and not os.path.isfile(path):
        raise OSError(errno.EINVAL, "State needs an ordinary file", str(path))


def _write(file: IO[bytes], record: bytes) -> None:
    file.write(_RECORD.pack(len(record), zlib.crc32(record)) + record)


def _read(file: IO[bytes]) -> bytes:
    header = file.read(_RECORD.size)
    if len(header) == _RECORD.size:
        size, checksum = _RECORD.unpack(header)
        if 0 < size <= os.fstat(file.fileno()).st_size:
            record = file.read(size)
            if zlib.crc32(record) == checksum:
                return record
    raise StateError("the file is damaged or cut short")
