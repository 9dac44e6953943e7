"""An open file or pipe, as a format looks at it."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property

from connectors.errors import InputError
from connectors.files.hints import Hints
from connectors.files.limits import MAX_DOCUMENT_CHARACTERS
from connectors.files.lines.stream import Stream
from connectors.files.lines.text import Text
from connectors.files.lines.waiting import stop_if_asked
from connectors.files.notices import Notices
from connectors.files.table import Chunk, Table

HEAD_LINES = 1000  # the most that a format or a table is judged by
ENOUGH_LINES = 40  # fewer than any monitor needs for its first alert
PIPE_WAIT_SECONDS = 2.0  # for more evidence
_HEAD_CHARACTERS = 1 << 21


class Source:
    """Looking at `first_lines` uses nothing up."""

    def __init__(self, path: str, hints: Hints, warn: Callable[[str], None]) -> None:
        self.stream = Stream(path)
        self.name = self.stream.name
        self.hints = hints
        self.notices = Notices(self.name, warn)
        self.text = Text(self.stream, hints.encoding, self.notices)
        self.is_text = False

    def close(self) -> None:
        self.text.close()
        self.stream.close()

    @cached_property
    def first_lines(self) -> list[str]:
        """Waits however long it takes for two lines with a digit, and then briefly for more."""
        self.is_text = True
        rows = 0
        for block in self.text.preview(None):
            rows += len(re.findall(r"\d.*\n", block.text))
            if rows > 1 or block.end.lines >= HEAD_LINES:
                break
        text = ""
        for block in self.text.preview(PIPE_WAIT_SECONDS):
            text += block.text
            if block.end.lines >= ENOUGH_LINES or len(text) > _HEAD_CHARACTERS:
                break
        if not text or text.isspace():
            raise InputError(f"{self.name} is empty")
        return text.split("\n", HEAD_LINES)[:-1]

    def whole_text(self) -> str:
        """For a format that cannot be read a block at a time."""
        texts, size = [], 0
        for block in self.text:
            texts.append(block.text)
            if (size := size + len(block.text)) > MAX_DOCUMENT_CHARACTERS:
                raise InputError(
                    f"{self.name} is one document, and longer than the limit of"
                    f" {MAX_DOCUMENT_CHARACTERS:,} characters. CSV and JSON Lines have no limit"
                )
        return "".join(texts)

    def text_ahead(self) -> Iterator[str]:
        """What is still to come, as far as a pipe brings it soon."""
        return (
            block.text for block in (self.text.preview(PIPE_WAIT_SECONDS) if self.is_text else ())
        )

    def allow_stop(self) -> None:
        """A file may be left between any two batches. What was read from a pipe would be lost."""
        if self.stream.size is not None:
            stop_if_asked()

    def has_more_now(self) -> bool:
        return self.stream.size is not None or not self.is_text or self.text.has_more_now()

    def is_finite(self) -> bool:
        """Whether it can be read to its end without keeping a live stream's alerts waiting."""
        if self.stream.size is not None or not self.is_text:
            return True
        return self.text.ends_soon(PIPE_WAIT_SECONDS, most_characters=100 * _HEAD_CHARACTERS)

    def cut(self, parse: Callable[[str, int], list[Table]]) -> Iterator[Chunk]:
        """A chunk for each block, from what `parse` makes of its text and its first line number."""
        for block in self.text:
            yield Chunk(parse(block.text, block.first_line), block.end, block.unfinished)
