"""Tells a table's header from the titles above it, the units below it and the data."""

import re
from contextlib import suppress
from functools import lru_cache

from connectors.files.cells import names
from connectors.files.cells.dates import is_date
from connectors.files.cells.numbers import is_missing, is_number

Row = list[str]

_UNIT = re.compile(
    r"[\[(].*[\])]|[%°].?|[nuµm]?s|sec|min|[kmg]?b|k?(g|m|w|pa|hz)|bar|utc|units?|", re.I
)
_SURE_NAMES = (names.VALUE, "commit")
_FAULTY_VALUE = re.compile(r"#[A-Z/0]+[!?]|[-+]?inf(inity)?", re.I)


@lru_cache(maxsize=1024)
def is_data(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def is_units(row: Row) -> bool:
    return len(row) > 1 and all(_UNIT.fullmatch(cell.strip()) for cell in row)


def find_header(rows: dict[int, Row], width: int) -> tuple[int | None, int]:
    """The line of the header, and the first line of data."""
    full = [row for row in rows.values() if len(row) == width]
    typed = []  # columns of numbers or dates, where text can only be a name, a title or a fault
    for column in range(width):
        cells = [row[column] for row in full if not is_missing(row[column])]
        if cells and 2 * sum(map(is_data, cells)) >= len(cells):
            typed.append(column)

    def texts(row: Row) -> int:
        cells = (row[column] for column in typed if column < len(row))
        return sum(not is_data(cell) and not is_missing(cell) for cell in cells)

    def has_data(row: Row) -> bool:
        return any(is_data(row[column]) for column in typed if column < len(row))

    def is_faulty(row: Row) -> bool:
        cells = (row[column].strip() for column in typed if column < len(row))
        return len(row) == width and all(map(_FAULTY_VALUE.fullmatch, cells))

    first = next(at for at, row in rows.items() if len(row) == width)
    if not typed or _is_numbered_by_pandas(full):
        return first, first + 1
    clean = (at for at, row in rows.items() if not texts(row) and (has_data(row) or width == 1))
    start = next((at for at in clean if len(rows[at]) > typed[-1]), max(rows))
    above = {at: row for at, row in rows.items() if at < start and texts(row)}

    def rank(at: int) -> tuple[int, ...]:
        row = above[at]
        known = any(names.is_time(cell) or names.plain(cell) in _SURE_NAMES for cell in row)
        named = len({cell.strip() for cell in row} - {""})
        is_text = not (has_data(row) or is_faulty(row))
        return len(row) > typed[-1], is_text, not is_units(row), known, named, at

    candidates = [at for at, row in above.items() if len(row) >= min(width - 1, typed[-1] + 1)]
    candidates = [at for at in candidates if len(above[at]) > 1 or width == 1]
    header = max(candidates, key=rank, default=None)
    if header is not None and has_data(above[header]) and is_data(above[header][0]):
        header = None  # a first row with an unreadable value
    for at, row in rows.items():  # rows before the first clean one may be data too
        under_header = header is not None and at > header
        if under_header and (width == 1 or not above.get(at) or is_faulty(row)):
            return header, at
        if at >= start or ((under_header or not header) and len(row) == width and has_data(row)):
            return header, at
    return header, start + 1


def _is_numbered_by_pandas(rows: list[Row]) -> bool:
    """Whether the first row is 0,1,2 for want of names, and not as the start of its columns."""
    first, *rest = rows
    numbers = list(map(str, range(len(first))))
    if len(first) < 2 or first != numbers:
        return len(first) > 1 and first == ["", *numbers[:-1]]
    with suppress(ValueError):
        columns = [[float(cell or "nan") for cell in cells] for cells in zip(*rest, strict=True)]
        if not columns or columns[0] == sorted(columns[0]):  # a count or a time, from 0
            return False
        return any(
            not min(values) <= number <= max(values) or not any(map(float.is_integer, values))
            for number, values in enumerate(columns)
        )
    return True
