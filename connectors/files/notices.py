"""Tells the user what was guessed and what could not be read, without flooding them."""

from collections.abc import Callable, Iterable
from typing import Self

MAX_REPORTED = 10
_SHOWN_CHARACTERS = 40
_SHOWN_NAMES = 20


class Notices:
    def __init__(self, source: str, warn: Callable[[str], None]) -> None:
        self.source = source
        self.unreadable = 0
        self._warn = warn

    @classmethod
    def silent(cls, source: str = "") -> Self:
        """For a first look at lines that will be read again."""
        return cls(source, lambda _: None)

    def warn(self, message: str) -> None:
        self._warn(f"{self.source}: {message}")

    def report(self, line: int, column: str | None, cause: str) -> None:
        """Count something unreadable, and say where it is if it is among the first."""
        self.unreadable += 1
        if self.unreadable <= MAX_REPORTED:
            place = f"line {line}, column {column}" if column else f"line {line}"
            self._warn(f"{self.source}, {place}: {cause}")
        elif self.unreadable == MAX_REPORTED + 1:
            self.warn("further unreadable values are only counted")


def quoted(cell: str) -> str:
    """A cell as a message shows it."""
    return repr(cell if len(cell) <= _SHOWN_CHARACTERS else cell[:_SHOWN_CHARACTERS] + "...")


def listed(names: Iterable[str]) -> str:
    shown = [quoted(name) for name in names]
    more = f" and {len(shown) - _SHOWN_NAMES:,} more" if len(shown) > _SHOWN_NAMES else ""
    return ", ".join(shown[:_SHOWN_NAMES]) + more
