"""A file or pipe as blocks of whole lines, with a way to look ahead."""

import codecs
import io
import marshal
import re
import time
import zlib
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import chardet

from connectors.errors import InputError
from connectors.files.limits import MAX_DOCUMENT_CHARACTERS, MAX_LINE_CHARACTERS, too_long
from connectors.files.lines.spool import Spool
from connectors.files.lines.stream import Stream
from connectors.files.lines.waiting import stop_is_pending
from connectors.files.notices import Notices

BLOCK_BYTES = 1 << 17
# A few names among numbers are too little text to tell one code page from another.
_ENCODINGS = "ascii utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 cp1252".split()  # noqa: SIM905
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")


class Place(NamedTuple):
    """How many lines have been read, and their checksum."""

    lines: int = 0
    checksum: int = 0

    def after(self, text: str) -> "Place":
        return Place(self.lines + text.count("\n"), zlib.crc32(text.encode(), self.checksum))


class Block(NamedTuple):
    """Lines that each end in a line feed. An `unfinished` one had none in the input."""

    text: str
    first_line: int
    end: Place
    unfinished: bool = False


class Text:
    """Iterating gives each block once. `block_bytes` may be changed on the way."""

    def __init__(self, stream: Stream, encoding: str | None, notices: Notices) -> None:
        self.block_bytes = BLOCK_BYTES
        self._stream = stream
        self._encoding = encoding
        self._notices = notices
        self._ahead = Spool()
        self._taken = 0
        self._place = Place()
        self._partial = io.StringIO()  # a line whose end has not come
        self._longest_line = 0  # until the text shows whether it is JSON, which may be one line
        self._ended = False

    def close(self) -> None:
        self._ahead.close()

    def __iter__(self) -> Iterator[Block]:
        while self._taken < len(self._ahead) or not self._ended:
            if self._taken < len(self._ahead):
                self._taken += 1
                yield self._recall(self._taken - 1)
            elif self._stream.wait(None) and (block := self._read()):
                yield block

    def preview(self, patience: float | None) -> Iterator[Block]:
        """The blocks to come, which iterating gives again. Waits `patience` seconds in all."""
        for number in range(self._taken, len(self._ahead)):
            yield self._recall(number)
        while not self._ended:
            began = time.monotonic()
            try:
                if not self._stream.wait(patience):
                    return
            except KeyboardInterrupt:
                if stop_is_pending() and len(self._ahead):
                    return  # the lines in hand come first, and the next wait stops again
                raise
            if patience is not None:
                patience = max(0.0, patience - (time.monotonic() - began))
            if block := self._read():
                fields = block.text, block.first_line, tuple(block.end), block.unfinished
                self._ahead.append(marshal.dumps(fields))
                yield block

    def has_more_now(self) -> bool:
        """Whether the next block, or the end, can be had without waiting or being stopped."""
        if self._taken < len(self._ahead) or self._ended:
            return True
        return not stop_is_pending() and (any(self.preview(0)) or self._ended)

    def ends_soon(self, patience: float, most_characters: int) -> bool:
        """Whether a pipe is a finished file rather than a live stream."""
        for block in self.preview(patience):
            if (most_characters := most_characters - len(block.text)) < 0:
                break
        return self._ended

    def _recall(self, number: int) -> Block:
        text, first_line, end, unfinished = marshal.loads(self._ahead[number])
        return Block(text, first_line, Place(*end), unfinished)

    @cached_property
    def _decoder(self) -> io.IncrementalNewlineDecoder:
        """A byte that is not of the encoding is spelled out, so names that differ stay apart."""
        decoder = codecs.getincrementaldecoder(self._encoding or self._found_encoding())
        return io.IncrementalNewlineDecoder(decoder("backslashreplace"), translate=True)

    def _found_encoding(self) -> str:
        found = chardet.detect(self._stream.start(), include_encodings=_ENCODINGS)["encoding"]
        if found == "Windows-1252":
            self._notices.warn("not UTF-8, so read as cp1252; if names look wrong, give --encoding")
        return "utf-8" if found in (None, "ascii") else str(found)

    def _read(self) -> Block | None:
        data = self._stream.read(self.block_bytes)
        self._ended = not data
        try:  # files joined with cat keep their byte-order marks
            text = self._decoder.decode(data, self._ended).replace("\ufeff", "")
        except UnicodeError as error:
            raise InputError(f"{self._stream.name} is not {self._encoding}: {error}") from error
        if not self._place.lines and len(_CONTROL.findall(text[:1000])) > 25:
            raise InputError(f"{self._stream.name} is not text")
        self._check_line_lengths(text)
        if "\n" not in text and not self._ended:
            self._partial.write(text)
            return None
        text, self._partial = self._partial.getvalue() + text, io.StringIO()
        if self._ended:
            text = text.rstrip("\x1a")  # the end-of-file mark of DOS
            text += "\n" if text else ""
        whole = text.rfind("\n") + 1
        self._partial.write(text[whole:])
        if not (text := text[:whole]):
            return None
        start, self._place = self._place, self._place.after(text)
        return Block(text, start.lines + 1, self._place, unfinished=self._ended)

    def _check_line_lengths(self, text: str) -> None:
        if not self._longest_line and (first := text.lstrip(" \t\n")[:1]):
            self._longest_line = MAX_DOCUMENT_CHARACTERS if first in "[{" else MAX_LINE_CHARACTERS
        limit, start = self._longest_line or MAX_LINE_CHARACTERS, -self._partial.tell()
        while len(text) - start > limit:
            end = text.rfind("\n", max(start, 0), start + limit + 1)
            if end < 0:
                line = self._place.lines + text.count("\n", 0, max(start, 0)) + 1
                raise too_long(self._stream.name, line, limit)
            start = end + 1
