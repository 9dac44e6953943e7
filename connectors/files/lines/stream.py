"""The bytes of a file or of standard input, unzipped if need be, as soon as they arrive."""

import gzip
import io
import os
import stat
import sys
import zlib
from collections.abc import Callable
from typing import BinaryIO

from connectors.errors import InputError
from connectors.files.limits import MAX_UNPACKED_BYTES
from connectors.files.lines.waiting import stops_allowed, wait_for_input

STDIN = "-"
_START_BYTES = 1 << 17
_GZIP = b"\x1f\x8b"
_NOT_TEXT = {
    b"\x28\xb5\x2f\xfd": "compressed with zstd; pipe it through zstdcat",
    b"\xfd7zXZ": "compressed with xz; pipe it through xzcat",
    b"BZh91AY": "compressed with bzip2; pipe it through bzcat",
}


class Stream:
    """`size` is None for a pipe or a terminal. `on_read` hears how far into a file it has come."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.name = "standard input" if path == STDIN else path
        try:
            source = sys.stdin.fileno() if path == STDIN else path
            self._file = io.BufferedReader(io.FileIO(source, closefd=path != STDIN), _START_BYTES)
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror}") from error
        status = os.fstat(self._file.fileno())
        self.size = status.st_size if stat.S_ISREG(status.st_mode) else None
        self.on_read: Callable[[int], object] = lambda _: None
        self._origin = 0 if self.size is None else self._file.tell()
        self._unzipped: gzip.GzipFile | None = None
        self._start: bytes | None = None
        self._unread = b""  # of the start

    def close(self) -> None:
        self._file.close()

    def rewind(self) -> None:
        """Start again. A pipe cannot."""
        self._file.seek(self._origin)
        self._start, self._unread = None, b""

    def start(self) -> bytes:
        """The first bytes, which `read` gives too."""
        if self._start is None:
            self.wait(None)
            packed = self._file.peek()
            for magic, cause in _NOT_TEXT.items():
                if packed.startswith(magic):
                    raise InputError(f"{self.name} is not text: it is {cause}")
            self._unzipped = gzip.GzipFile(fileobj=self._file) if packed.startswith(_GZIP) else None
            self._start = self._unread = self._read(_START_BYTES) if packed else b""
        return self._start

    def wait(self, seconds: float | None) -> bool:
        """Whether there is something to read within `seconds`. A gzipped pipe is waited for."""
        in_hand = bool(self._unread or self._unzipped) or self._start == b""
        return wait_for_input(self._file.fileno(), 0 if in_hand else seconds) or in_hand

    def read(self, size: int) -> bytes:
        """At most `size` bytes, and none only at the end."""
        if self.start() and not self._unread:
            return self._read(size)
        data, self._unread = self._unread[:size], self._unread[size:]
        return data

    def whole(self) -> BinaryIO:
        """All of it as a file of the caller's own, for a format that is not read front to back."""
        if self.size is not None and not self._unzipped and not self._origin:
            file = os.fdopen(os.dup(self._file.fileno()), "rb")
            file.seek(0)
            return file
        held = io.BytesIO()
        while self.wait(None) and (data := self.read(_START_BYTES)):
            held.write(data)
            if held.tell() > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{self.name} is larger than the limit of {MAX_UNPACKED_BYTES:,} bytes"
                    " for a workbook or Parquet file that is piped or gzipped"
                )
        held.seek(0)
        return held

    def _read(self, size: int) -> bytes:
        try:
            if self._unzipped:
                with stops_allowed():
                    data = self._unzipped.read(size)
            else:
                data = self._file.read1(size)
        except EOFError as error:
            raise InputError(f"{self.name} is a gzip file that was cut short") from error
        except (gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"{self.name} is a damaged gzip file: {error}") from error
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror}") from error
        if self.size is not None:
            self.on_read(self._file.tell())
        return data
