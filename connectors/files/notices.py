"""Tells the user what was guessed and what could not be read, without flooding them."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import Self

from connectors.alert.wording import printable
from connectors.errors import InputError
from connectors.files.cells.names import is_unnamed

MAX_REPORTED = 10
_MOST_LOST = 0.1  # share of a column that may be unreadable in a file that counts as understood
_SHOWN_CHARACTERS = 40
_SHOWN_OF_A_NAME = 80
_SHOWN_NAMES = 20


class Notices:
    """The reader counts the `rows` it took, and the `values` it understood in each column."""

    def __init__(self, source: str, warn: Callable[[str], None]) -> None:
        self.source = source
        self.row_word = "line"
        self.unreadable = self.rows = 0
        self.values: Counter[str] = Counter()
        self._lost: Counter[str | None] = Counter()
        self._warn = warn

    @classmethod
    def silent(cls, source: str = "") -> Self:
        """For a first look at lines that will be read again."""
        return cls(source, lambda _: None)

    def warn(self, message: str) -> None:
        self._warn(f"{self.source}: {message}")

    def place(self, line: int, column: str | None = None) -> str:
        row = f"{self.source}, {self.row_word} {line}"
        return f"{row}, {column_called(column)}" if column else row

    def report(self, line: int, column: str | None, cause: str, lost: bool = True) -> None:
        """Count something unreadable, and say where it is if it is among the first."""
        self.unreadable += 1
        self._lost[column] += lost
        if self.unreadable <= MAX_REPORTED:
            self._warn(f"{self.place(line, column)}: {cause}")
        elif self.unreadable == MAX_REPORTED + 1:
            self.warn("further unreadable values are only counted")

    def report_width(self, line: int, cells: int, columns: int) -> None:
        self.report(line, None, f"the row has {cells:,} of {columns:,} cells, so it is left out")

    def check_understood(self) -> None:
        """Refuse to call a result clean if much of a column, or many rows, could not be read."""
        for column, lost in self._lost.most_common():
            if column is None:
                total = self.rows + lost
            else:
                total = self.values[column] + lost if column in self.values else self.rows
            if lost >= MAX_REPORTED and lost > _MOST_LOST * total:
                what = f"cells in {column_called(column)}" if column else f"{self.row_word}s"
                advice = ". To do without it, name the others with --value"
                raise InputError(
                    f"{self.source}: {lost:,} of {total:,} {what} could not be read, so a change"
                    f" may have been missed{advice if column in self.values else ''}"
                )


def column_called(name: str) -> str:
    """
    >>> column_called("cpu"), column_called("column 3")
    ('column cpu', 'column 3')
    """
    return name if is_unnamed(name) else f"column {name}"


def quoted(cell: str) -> str:
    """A cell as a message shows it."""
    return repr(cell if len(cell) <= _SHOWN_CHARACTERS else cell[:_SHOWN_CHARACTERS] + "...")


def listed(names: Iterable[str], units: Mapping[str, str] | None = None) -> str:
    """Names as a user would type them, each with its unit if it has one."""
    shown = []
    for name in names:
        short = name if len(name) <= _SHOWN_OF_A_NAME else name[:_SHOWN_OF_A_NAME] + "..."
        unit = f" in {units[name]}" if units and name in units else ""
        shown.append(f"'{printable(short)}'{unit}")
    more = f" and {len(shown) - _SHOWN_NAMES:,} more" if len(shown) > _SHOWN_NAMES else ""
    return ", ".join(shown[:_SHOWN_NAMES]) + more
