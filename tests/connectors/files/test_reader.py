"""A file as people save it gives the samples of the clean file."""

import gzip
import re

import pytest

from connectors.errors import InputError
from connectors.files import reader
from connectors.files.limits import MAX_COLUMNS, MAX_LINE_CHARACTERS, MAX_SERIES
from connectors.files.lines import text

VALUES = [round(990.25 + 1.5 * (row * 7 % 23), 2) for row in range(60)]
TIMES = [1_772_409_600 + 60 * row for row in range(60)]
ROWS = [f"2026-03-02 00:{row:02}:00,{value}" for row, value in enumerate(VALUES)]
BODY = "\n".join(ROWS) + "\n"
CLEAN = "time,value\n" + BODY


def numbers_as(spell, separator=";"):
    return re.sub(r"\d+\.\d+", lambda found: spell(float(found[0])), CLEAN.replace(",", separator))


SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "gzip, appended to": gzip.compress(CLEAN[:99].encode()) + gzip.compress(CLEAN[99:].encode()),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces, no header": BODY.replace(",", " "),
    "spaces, decimal commas": BODY.replace(" ", "T").replace(",", " ").replace(".", ","),
    "spaces around": CLEAN.replace(",", " , "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas, no header": BODY.replace(",", ";").replace(".", ","),
    "quoted decimal commas": numbers_as(lambda x: f'"{x}"'.replace(".", ","), ","),
    "thousands commas": numbers_as(lambda x: f'"{x:,}"', ","),
    "thousands points": numbers_as(lambda x: f"{x:_}".replace(".", ",").replace("_", ".")),
    "thousands spaces": numbers_as(lambda x: f"{x:_}".replace("_", "\u202f")),
    "all quoted": re.sub(r"[^,\n]+", r'"\g<0>"', CLEAN),
    "percent": numbers_as(lambda x: f"{x}%"),
    "spaced percent": numbers_as(lambda x: f"{x} %", " "),
    "units": numbers_as(lambda x: f"{x} ms"),
    "title": "Latency, March 2026\n\n" + CLEAN,
    "padded title": "Latency,\n,\n" + CLEAN,
    "title, no header": "Latency report\n" + BODY,
    "export details": "Exported,2026-03-03\nRows,60\n\n" + CLEAN,
    "comments": "# from the lab\n" + CLEAN.replace(ROWS[9], "# pause\n" + ROWS[9]),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "no header": BODY,
    "units row": "time,value\nUTC,ms\n" + BODY,
    "header again": CLEAN.replace(ROWS[30], "time,value\n" + ROWS[30]),
    "blank rows": CLEAN.replace("\n", "\n\n  \n,\n"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator on rows": "time,value\n" + BODY.replace("\n", ",\n"),
    "trailing separator on header": "time,value,\n" + BODY,
    "letter case": " TIME , Value \n" + BODY,
    "newest first": "\n".join(["time,value", *ROWS[::-1]]),
    "quoted line ends": "time,value,note\n" + BODY.replace("\n", ',"one,\n""two"""\n'),
    "json lines": re.sub(r"(.*),(.*)", r'{"time": "\1", "value": \2}', BODY),
}


@pytest.mark.parametrize("block_bytes", [7, 300, text.BLOCK_BYTES])
@pytest.mark.parametrize("form", SAVED)
def test_saved_form_gives_the_clean_samples(read, monkeypatch, form, block_bytes):
    for module in text, reader:
        monkeypatch.setattr(module, "BLOCK_BYTES", block_bytes)
    monkeypatch.setattr(reader, "_BYTES_PER_SERIES", 1)
    found = read(SAVED[form])
    assert (found.values, found.times, found.said) == ({"value": VALUES}, {"value": TIMES}, "")


@pytest.mark.parametrize("name", ["Température °C", "µs", "Größe", "cost €"])
def test_the_western_code_page_is_found_and_named(read, name):
    found = read(CLEAN.replace("value", name).encode("cp1252"))
    assert found.values == {name: VALUES}
    assert "read as cp1252; if names look wrong, give --encoding" in found.said


def test_text_far_into_a_file_that_began_as_ascii(read):
    start = b"key,value\n" + b"a,1\n" * 50_000
    found = read(start + "é,2\n".encode() + "é,3\nè,4\n".encode("cp1252"))
    assert list(found.values) == ["a", "é", r"\xe9", r"\xe8"]


@pytest.mark.parametrize("header", ["time cpu load", "time   cpu load", 'time "cpu load"'])
def test_a_spaced_header_may_have_a_space_in_a_name(read, header):
    assert read(f"{header}\n{BODY.replace(',', ' ')}").values == {"cpu load": VALUES}


@pytest.mark.parametrize(
    ("name", "code_page"),
    [("Łódź", "cp1250"), ("Температура воды", "cp1251"), ("ポンプの温度", "cp932")],
)
def test_another_code_page_changes_only_names_and_can_be_given(read, name, code_page):
    content = CLEAN.replace("value", name).encode(code_page)
    assert (list(read(content).values.values()), "--encoding" in read(content).said) == (
        [VALUES],
        1,
    )
    found = read(content, encoding=code_page)
    assert (found.values, found.said) == ({name: VALUES}, "")


@pytest.mark.parametrize(
    ("content", "values"),
    [
        ("1\n2.5\n\n-3e2\n", [1, 2.5, -300]),
        ("7\n", [7]),
        ("NA\n1\n2\n", [None, 1, 2]),
        ('value\n1\n""\n2\n', [1, None, 2]),
        ("Latency, March\n\nvalue\n41,5\n40,5\n", [41.5, 40.5]),
        ("value\n\nNA\n1\n", [None, 1]),
        ("1\n2\0\n3\n", [1, None, 3]),
        ("1.000,75\n990,25\n1.011,25\n", [1000.75, 990.25, 1011.25]),
        ("My data\nvalue\n1\n2\n", [1, 2]),
        ("value\noops\n1\n2\n", [None, 1, 2]),
        ("value\n41,5\n40\n42,25\n", [41.5, 40, 42.25]),
        ("41,5\n40,05\n42,25\n", [41.5, 40.05, 42.25]),
        ("value\n1 234,5\n1 240,5\n", [1234.5, 1240.5]),
        ("value\n1,234.5\n1,240.5\n", [1234.5, 1240.5]),
        ("1,234.5\n1,240.5\n1,220.5\n", [1234.5, 1240.5, 1220.5]),
        ("1,17\n2,15\n3,19\n4,11\n", [17, 15, 19, 11]),
    ],
)
def test_bare_numbers(read, content, values):
    assert read(content).values == {"value": values}


def test_newest_first_keeps_repeated_times_in_order(read):
    rows = [f"{1_772_409_600 + row // 2},{row * 7 % 31}" for row in range(30_000)]
    assert read("\n".join(rows[::-1])).values == read("\n".join(rows)).values


def test_rows_of_the_wrong_width_are_reported(read):
    found = read("a,b\n1,5\n7\n3,9,x\n2,1,234\n2,2\n8,1\n4,6\n")
    assert found.values == {"a": [1, 7, 3, 2, 8, 4], "b": [5, None, 9, 2, 1, 6]}
    assert "line 3: the row has 1 of 2 cells" in found.said
    assert "line 5: the row has 3 of 2 cells, so it is left out" in found.said


def test_a_header_shorter_than_the_rows_is_mentioned(read):
    assert "names 2 columns, but the rows have 3" in read(CLEAN.replace(".", ",")).said


def test_a_stray_quote_swallows_no_rows(read):
    assert (
        read(f"time,value,note\n{BODY}".replace(ROWS[5], ROWS[5] + ',"oops')).values["value"]
        == VALUES
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\ufeff\n \n", "is empty"),
        ("time,value\n", "no rows of data"),
        ("name,city\nann,oslo\nbob,rome\n", "no numeric column"),
        ("time,value\n2026-01-01,\n2026-01-02,NA\n", "no numeric column"),
        ('time,value\n2026-01-01,\n2026-01-02,"\n', "no numeric column"),
        ("id,time\n1,2026-01-01\n2,2026-01-02\n", "no numeric column"),
        (bytes(range(256)) * 9, "not text"),
        (b"PK\x03\x04", "not a workbook"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-20], "cut short"),
        (b"\x1f\x8b" + b"x" * 50, "damaged gzip"),
        ("1\n2\n" + "3" * (MAX_LINE_CHARACTERS + 1), "line 3: longer than the limit of 1,000,000"),
        (("1.5," * MAX_COLUMNS + "1\n") * 3, "the limit is 5,000"),
        ("key,value\n" + "".join(f"k{n},1\n" for n in range(MAX_SERIES + 1)), "limit of 20,000"),
        (f"key,value\n{'k' * 1001},1\n", "line 2: the key is longer"),
    ],
    ids=lambda argument: repr(argument[:20]),
)
def test_unusable_file_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_every_public_file_is_read_whole(read, public_data):
    folders = ("climate", "nab", "skab", "tcpd", "tssb")
    paths = sorted(path for folder in folders for path in (public_data / folder).glob("*.csv"))
    assert paths
    for path in paths:
        header, *rows = path.read_text().splitlines()
        columns = re.split("[,;]", header)
        metrics = columns[len(columns) > 1 :]
        found = read(path.read_bytes())
        assert list(found.values) == metrics, path
        assert found.values[metrics[-1]] == [float(re.split("[,;]", row)[-1]) for row in rows], path
        assert (found.dated, found.said) == (len(columns) > 1, ""), path
