"""Finds from the first lines what separates a table's cells, and where its header and rows are."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from connectors.errors import InputError
from connectors.files import names
from connectors.files.dates import is_date
from connectors.files.limits import MAX_COLUMNS
from connectors.files.notices import Notices
from connectors.files.numbers import is_missing, is_number

SPACES = " "
ONE_COLUMN = "\0"
_SEPARATORS = ("\t", ";", "|", ",", SPACES, ONE_COLUMN)  # the earlier wins a tie
_LINES_JUDGED = 100
_CELLS_JUDGED = 20_000
_SPACED_CELL = re.compile(
    r"""\"((?:[^"]|"")*)" | (\d+[-/.]\d+[-/.]\d+\ \d+:[^ \t]+(?:\ [AP]M)?
    | [^ \t]+(?:\ %(?!\S))?)""",
    re.VERBOSE,
)
_UNIT = re.compile(
    r"[\[(].*[\])]|[%°].?|[nuµm]?s|sec|min|[kmg]?b|k?(g|m|w|pa|hz)|bar|units?|", re.I
)

Row = list[str]


@dataclass(frozen=True)
class Layout:
    """`header` is the header's line as written, if there is one. Rows begin at `first_line`."""

    separator: str
    columns: list[str]
    header: str | None
    first_line: int


def split(line: str, separator: str) -> Row:
    if separator == SPACES:
        return [bare or quoted.replace('""', '"') for quoted, bare in _SPACED_CELL.findall(line)]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # a cell past the csv module's size limit
        return line.split(separator)


def is_comment(line: str) -> bool:
    return line.startswith(("# ", "##", "//", "```")) or line == "#"


def find_layout(lines: list[str], separator: str | None, notices: Notices) -> Layout:
    numbered = {at: line for at, line in enumerate(lines, 1) if line.strip(' \t,;|"')}
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE):
        separator = separator or declared[1]
        del numbered[1]
    body = {at: line for at, line in numbered.items() if not is_comment(line)}
    if not body:
        raise InputError(f"{notices.source} is empty")
    widest = max(line.count(mark) for line in body.values() for mark in _SEPARATORS[:4]) + 1
    body = dict(list(body.items())[: max(5, min(_LINES_JUDGED, _CELLS_JUDGED // widest))])
    separator = separator or _find_separator(list(body.values()), notices)
    rows = {at: split(line, separator) for at, line in body.items()}
    width = _usual_width(list(rows.values()))
    if width > MAX_COLUMNS:
        raise InputError(
            f"{notices.source} has {width:,} columns, and the limit is {MAX_COLUMNS:,}"
        )
    header, first_line = _find_header(rows, width)
    if header is not None:
        cells = rows[header] + [""] * (width - len(rows[header]))
        if separator == SPACES and len(rows[header]) == width - 1:
            cells = ["", *rows[header]]  # R and pandas leave the row names' column unnamed
        return Layout(separator, names.distinct(cells), body[header], first_line)
    comments = [line for at, line in numbered.items() if at < first_line and is_comment(line)]
    cells = split(comments[-1].lstrip("# "), separator) if comments else []  # as numpy writes it
    cells = cells if len(cells) == width > 1 else [""] * width
    return Layout(separator, names.distinct(cells), None, first_line)


@lru_cache(maxsize=1024)
def _is_data(cell: str) -> bool:
    return is_number(cell) or is_date(cell)


def _usual_width(rows: list[Row]) -> int:
    data = [row for row in rows if any(map(_is_data, row[:50]))] or rows
    widths = Counter(map(len, data))
    return max(widths, key=lambda width: (widths[width], width))


def _find_separator(lines: list[str], notices: Notices) -> str:
    fits = {separator: _fit(lines, separator) for separator in _SEPARATORS}
    best = max(fits, key=fits.__getitem__)
    if best == "," and all(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line) for line in lines):
        wholes, _, decimals = zip(*(line.strip().partition(",") for line in lines), strict=True)
        order = [float(whole) for whole in wholes]
        if len(set(order)) == len(order) and order in (sorted(order), sorted(order)[::-1]):
            return best  # a time or a row number, then a value
        padded = any(re.match(r"0\d", digits) for digits in decimals)
        trimmed = not any(digits.endswith("0") for digits in decimals)
        if padded or trimmed or len(set(map(len, decimals))) == 1:
            notices.warn(f"{lines[0]!r} is read as one number; for two, give --separator ,")
            return ONE_COLUMN
    return best


def _fit(lines: list[str], separator: str) -> tuple[bool, ...]:
    """What speaks for a separator, weightiest first."""
    rows = [split(line, separator)[: MAX_COLUMNS + 2] for line in lines]
    width = _usual_width(rows)
    if width == 1 and separator != ONE_COLUMN:
        return ()
    holds_data = [len(row) == width and any(map(_is_data, row[:50])) for row in rows]
    data = [row for row, holds in zip(rows, holds_data, strict=True) if holds]
    if not data:
        return False, 2 * sum(len(row) == width for row in rows) > len(rows)
    start = holds_data.index(True)
    used = max(map(_filled_width, data))
    above = [row for row in rows[:start] if len(row) == width or _filled_width(row) == used]
    joined = [cell for row in data for cell in row[:50] if _is_several(cell)]
    with_digits = sum(bool(re.search(r"\d", line)) for line in lines[start:])
    return (
        True,
        2 * len(data) > with_digits,
        2 * len(joined) < len(data),
        start == 0 or bool(above),
        10 * len(data) >= 9 * with_digits,
    )


def _filled_width(row: Row) -> int:
    return max((at for at, cell in enumerate(row, 1) if cell.strip()), default=0)


def _is_several(cell: str) -> bool:
    """Whether another separator would have cut this cell into data."""
    parts = re.split(r"[\s;|]+", cell.strip(), maxsplit=10)
    return len(parts) > 1 and not _is_data(cell) and all(map(_is_data, parts))


def _find_header(rows: dict[int, Row], width: int) -> tuple[int | None, int]:
    """The line of the header, and the first line of data."""
    full = [row for row in rows.values() if len(row) == width]
    typed = []
    for column in range(width):
        cells = [row[column] for row in full if not is_missing(row[column])]
        if cells and 2 * sum(map(_is_data, cells)) >= len(cells):
            typed.append(column)

    def texts(row: Row) -> int:
        cells = (row[column] for column in typed if column < len(row))
        return sum(not _is_data(cell) and not is_missing(cell) for cell in cells)

    def has_data(row: Row) -> bool:
        return any(_is_data(row[column]) for column in typed if column < len(row))

    def is_units(row: Row) -> bool:
        return width > 1 and all(_UNIT.fullmatch(cell.strip()) for cell in row)

    if not typed:
        first = next(at for at, row in rows.items() if len(row) == width)
        return first, first + 1
    clean = (at for at, row in rows.items() if not texts(row) and (has_data(row) or width == 1))
    start = next((at for at in clean if len(rows[at]) > typed[-1]), max(rows))
    above = {at: row for at, row in rows.items() if at < start and texts(row)}

    def merit(at: int) -> tuple[int, ...]:
        row = above[at]
        known = any(names.is_time(cell) or names.plain(cell) == names.VALUE for cell in row)
        named = len({cell.strip() for cell in row} - {""})
        return len(row) > typed[-1], not has_data(row), known, not is_units(row), named, at

    candidates = [at for at, row in above.items() if len(row) >= min(width - 1, typed[-1] + 1)]
    candidates = [at for at in candidates if len(above[at]) > 1 or width == 1]
    header = max(candidates, key=merit, default=None)
    if header is not None and has_data(above[header]) and _is_data(above[header][0]):
        header = None  # a first row with an unreadable value
    for at, row in rows.items():
        under_header = header is not None and at > header
        if under_header and (width == 1 or not above.get(at)):
            return header, at
        if (under_header or header is None) and len(row) == width and has_data(row):
            return header, at
    return header, start
