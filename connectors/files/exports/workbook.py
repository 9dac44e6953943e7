"""Excel and OpenDocument workbooks. Each visible sheet is read as its CSV would be."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from itertools import islice
from typing import Any, BinaryIO

from connectors.errors import InputError
from connectors.files.cells import names
from connectors.files.cells.numbers import is_number
from connectors.files.exports import times_across
from connectors.files.limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from connectors.files.notices import Notices, listed, quoted
from connectors.files.source import HEAD_LINES, Source
from connectors.files.table import Chunk, Table
from connectors.files.tables.delimited import Delimited
from connectors.files.tables.layout import find_layout

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)
_LEAST_ROWS = 8  # a sheet with fewer is too short to judge, and beside others only notes
_DIMENSION = re.compile(rb'<dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d{1,9})"')


def read(source: Source) -> Iterator[Chunk] | None:
    if source.stream.start().startswith((_ZIP, _OLD_EXCEL)):
        return _chunks(source)
    if source.hints.sheet is not None:
        raise InputError(f"--sheet: {source.name} is not a workbook")
    return None


def _chunks(source: Source) -> Iterator[Chunk]:
    from python_calamine import CalamineError, CalamineWorkbook

    source.notices.row_word = "row"
    try:
        with source.stream.whole() as file:
            if source.stream.start().startswith(_ZIP):
                _check_size(file, source.name)
            book = CalamineWorkbook.from_filelike(file)
        sheets = {name: _as_text(_rows(book, name)) for name in _chosen_sheets(book, source)}
    except (CalamineError, *_DAMAGED_ZIP) as error:
        raise InputError(
            f"{source.name} is not a workbook that can be read ({error})."
            " If it is an archive, unpack it; if it has a password, save it as CSV"
        ) from error
    numeric = {name: text for name, text in sheets.items() if _has_numbers(text, 1)}
    data = {name: text for name, text in numeric.items() if _has_numbers(text, _LEAST_ROWS)}
    data = data or numeric
    if notes := [name for name in numeric if name not in data]:
        source.notices.warn(f"sheet {listed(notes)} is taken for notes. To read it, give --sheet")
    for name, text in data.items():
        yield Chunk(_tables(text, name if len(data) > 1 else "", source.notices))


def _has_numbers(sheet: str, rows: int) -> bool:
    numbered = (any(map(is_number, line.split("\t"))) for line in io.StringIO(sheet))
    return len(list(islice(filter(None, numbered), rows))) == rows


def _check_size(file: BinaryIO, source: str) -> None:
    """A sheet is held whole, empty cells and all, up to its last row and column."""
    with zipfile.ZipFile(file) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source} unpacks to more than the limit of {MAX_UNPACKED_BYTES:,} bytes"
            )
        for name in archive.namelist():
            with archive.open(name) as part:
                corner = _DIMENSION.search(part.read(4096))
            letters = reversed(corner[1] if corner else b"")
            columns = sum((letter - ord("A") + 1) * 26**at for at, letter in enumerate(letters))
            if corner and columns * int(corner[2]) > MAX_SHEET_CELLS:
                raise InputError(
                    f"{source} has a sheet that reaches to {(corner[1] + corner[2]).decode()},"
                    f" past the limit of {MAX_SHEET_CELLS:,} cells"
                )
    file.seek(0)


def _chosen_sheets(book: Any, source: Source) -> list[str]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if (given := source.hints.sheet) is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    known = [sheet.name for sheet in sheets]
    if (found := names.look_up(given, known)) is None:
        raise InputError(
            f"--sheet: {source.name} has no sheet {quoted(given)}. It has {listed(known)}"
        )
    return [found]


def _rows(book: Any, name: str) -> list[list[Any]]:
    """A cell that is merged downwards, like a host beside its rows, belongs to each of them."""
    from python_calamine import MergedCellsNotSupported

    try:
        sheet = book.get_sheet_by_name(name, load_merged_cells=True)
        merged = sheet.merged_cell_ranges or []
    except MergedCellsNotSupported:  # in OpenDocument
        sheet, merged = book.get_sheet_by_name(name, load_merged_cells=False), []
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, _) in merged:
        for row in rows[top + 1 : bottom + 1]:
            row[left : left + 1] = rows[top][left : left + 1]
    return rows


def _as_text(rows: list[list[Any]]) -> str:
    """A line for each row, so that messages give the sheet's own row numbers."""
    used = [at for at, column in enumerate(zip(*rows, strict=True)) if set(column) != {""}]
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in rows:
        cells = [_as_cell(row[at]) for at in used]
        writer.writerow(cells if any(cells) else [])
    return text.getvalue()


def _as_cell(value: Any) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, timedelta):
        return f"{value.total_seconds()} s"
    return " ".join(str(value).split())


def _tables(text: str, title: str, notices: Notices) -> list[Table]:
    lines = text.split("\n", HEAD_LINES)[:-1]
    if parse := times_across.parser_for(lines, "\t", notices):
        return [_titled(table, title) for table in parse(text, 1)]
    cutter = Delimited(find_layout(lines, "\t", notices), notices, title)
    return cutter.parse(text, 1) + cutter.finish()


def _titled(table: Table, title: str) -> Table:
    return replace(table, heading=replace(table.heading, title=title))
