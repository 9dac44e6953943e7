import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from connectors.errors import InputError
from connectors.files.exports import workbook
from tests.connectors.files.exports.conftest import LATENCY, LOAD, assert_is_the_frame


def saved(change=lambda book: None, where=None, engine="openpyxl", **sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine=engine) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name, **where or {})
        change(writer.book)
    return file.getvalue()


def test_a_sheet_with_margins_and_a_title(read, frame):
    def add_title(book):
        book.active["B1"] = "Latency, March"
        book.create_sheet("Notes")["A1"] = "made by the lab"

    assert_is_the_frame(read(saved(add_title, {"startrow": 3, "startcol": 1}, data=frame)))


@pytest.mark.parametrize("notes", [["Made on 16 March 2026"], ["version", 3]])
def test_a_sheet_of_notes_renames_nothing(read, frame, notes):
    found = read(saved(lambda book: book.create_sheet("Notes", 0).append(notes), data=frame))
    assert found.values == {"latency": LATENCY, "load": LOAD}
    assert ("sheet 'Notes' is taken for notes" in found.said) == (3 in notes)


def test_merged_headers(read, frame):
    content = saved(data=frame.resample("1min").agg(["mean", "max"]))
    assert read(content).values == {
        f"{name}.{how}": values
        for name, values in [("latency", LATENCY), ("load", LOAD)]
        for how in ("mean", "max")
    }


def test_each_visible_sheet_is_read_unless_one_is_named(read, frame):
    def hide(book):
        book["old"].sheet_state = "hidden"

    content = saved(hide, api=frame[["latency"]], db=frame[["load"]], old=frame)
    assert_is_the_frame(read(content), ["api/latency", "db/load"])
    assert_is_the_frame(read(content, sheet="OLD"))
    assert list(read(content, values=["load"]).values) == ["db/load"]
    with pytest.raises(InputError, match=r"no sheet 'web'. It has 'api', 'db', 'old'"):
        read(content, sheet="web")
    with pytest.raises(InputError, match=r"no table of .* has 'heat'"):
        read(content, values=["load", "heat"])


def test_durations_and_the_row_of_a_bad_cell(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for cell in "took", pd.Timedelta("6m40s"), "oops", pd.Timedelta("26h"):
        book.active.append([cell])
    book.save(file)
    found = read(file.getvalue())
    assert found.values == {"took": [400, None, 93600]}
    assert "row 3, column took: 'oops'" in found.said


def test_limits(read, frame, monkeypatch):
    with pytest.raises(InputError, match="reaches to XFD1000000"):
        read(saved(lambda book: book.active.cell(1_000_000, 16384, "stray"), data=frame))
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="limit of 1,000 bytes"):
        read(saved(data=frame))


def test_other_archives_and_damaged_workbooks_are_refused(read, frame):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("data.csv", "1\n2\n")
    for content in file.getvalue(), saved(data=frame)[:-99], b"\xd0\xcf\x11\xe0" + bytes(600):
        with pytest.raises(InputError, match="not a workbook that can be read"):
            read(content)


def test_a_key_that_is_merged_over_its_rows(read, frame):
    long = frame.reset_index().melt("time", var_name="host").set_index(["host", "time"])
    assert_is_the_frame(read(saved(data=long)))


def test_an_opendocument_sheet(read, frame):
    assert_is_the_frame(read(saved(engine="odf", data=frame)))
