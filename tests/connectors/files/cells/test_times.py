from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from connectors.errors import InputError
from connectors.files.cells.dates import read_dates


def seconds(iso):
    return datetime.fromisoformat(iso).replace(tzinfo=UTC).timestamp()


def table(times, name="time"):
    return f"{name};value\n" + "".join(f"{time};1.5\n" for time in times)


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2026-03-02T14:07:09.25", "2026-03-02 14:07:09.25"),
        ("2026-03-02 14:07:09,250000000Z", "2026-03-02 14:07:09.25"),
        ("2026-03-02T19:37+05:30", "2026-03-02 14:07"),
        ("2026-03-02 09:07:00 -0500", "2026-03-02 14:07"),
        ("2026-03-02 14:07:00 UTC", "2026-03-02 14:07"),
        ("20260302T140700Z", "2026-03-02 14:07"),
        ("20260302", "2026-03-02"),
        ("202603", "2026-03-01"),
        ("2026/3/2", "2026-03-02"),
        ("1772460420", "2026-03-02 14:07"),
        ("1772460420.5", "2026-03-02 14:07:00.5"),
        ("1772460420000", "2026-03-02 14:07"),
        ("1772460420000000", "2026-03-02 14:07"),
        ("1772460420000000000", "2026-03-02 14:07"),
        ("1871", "1871-01-01"),
        ("1871-06", "1871-06-01"),
        ("1871 Q3", "1871-07-01"),
        ("13/03/2026 14:07", "2026-03-13 14:07"),
        ("3/13/26 2:07 PM", "2026-03-13 14:07"),
        ("3/13/2026 12:07:00 AM", "2026-03-13 00:07"),
        ("02.03.2026", "2026-03-02"),
        ("2 Mar 2026", "2026-03-02"),
        ("Mar 2, 2026 @ 14:07:09.250", "2026-03-02 14:07:09.25"),
        ("2026-03-02/2026-03-08", "2026-03-02"),
        ("2026-03-02 15:07:00 +0100 CET", "2026-03-02 14:07"),
        ("Mar 2026", "2026-03-01"),
        ("02/Mar/2026:15:07:00 +0100", "2026-03-02 14:07"),
    ],
)
def test_forms(read, written, meant):
    assert read(table([written])).times["value"] == [pytest.approx(seconds(meant), abs=1e-6)]


@given(st.lists(st.tuples(st.datetimes(), st.integers(-720, 720)), min_size=1))
def test_iso_times_agree_with_the_standard_library(moments):
    zoned = [at.replace(tzinfo=timezone(timedelta(minutes=east))) for at, east in moments]
    found = read_dates([at.isoformat() for at in zoned], day_first=True)
    assert found == pytest.approx([at.timestamp() for at in zoned], rel=1e-15, abs=1e-6)


def test_spreadsheet_days(read):
    assert read(table([46083.5], "date")).times["value"] == [seconds("2026-03-02 12:00")]


@pytest.mark.parametrize(
    ("content", "meant"),
    [
        ("Date,Time,value\n2026-03-02,14:07:00,1.5\n", "2026-03-02 14:07"),
        ("Date Time value\n2026-03-02 14:07:00 1.5\n", "2026-03-02 14:07"),
        ("year,month,value\n2026,3,1.5\n", "2026-03-01"),
        ("Year,Month,Day,value\n2026,3,2,1.5\n", "2026-03-02"),
    ],
)
def test_a_time_in_several_columns(read, content, meant):
    assert read(content).times == {"value": [seconds(meant)]}


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_a_late_date_settles_the_order(read, form):
    moments = [datetime(2026, 3, 1, tzinfo=UTC) + timedelta(minutes=at) for at in range(18_000)]
    found = read(table(at.strftime(form) for at in moments))
    assert found.times["value"] == [at.timestamp() for at in moments]


def test_an_unsettled_order_names_the_option(read):
    content = table(["01/02/2026", "02/02/2026"])
    with pytest.raises(InputError, match="--date-order"):
        read(content)
    assert read(content, day_first=True).times["value"][0] == seconds("2026-02-01")
    assert read(content, day_first=False).times["value"][0] == seconds("2026-01-02")


@pytest.mark.parametrize("bad", ["2026-02-30", "2026-13-01", "2026-03-02 25:00", "Total", ""])
def test_a_row_with_no_time_is_reported_and_left_out(read, bad):
    found = read(table(["2026-03-01", bad, "2026-03-03"]))
    assert (len(found.values["value"]), found.unreadable) == (2, 1)
    assert f"line 3, column time: {bad!r} is not a time" in found.said


@pytest.mark.parametrize("times", [[0.2, 0.1, 0], ["10:00:02", "10:00:01", "10:00:00"]])
def test_times_with_no_date_only_order_the_rows(read, times):
    found = read("time,value\n" + "".join(f"{t},{v}\n" for t, v in zip(times, "738", strict=True)))
    assert (found.values, found.dated) == ({"value": [8, 3, 7]}, False)


def test_a_time_of_day_goes_on_past_midnight(read):
    times = read(
        table(
            ["23:59:58", "23:59:59", "00:00:00", "00:00:01"] + [f"00:01:{s}" for s in range(10, 40)]
        )
    ).times
    assert times["value"][:4] == [86398, 86399, 86400, 86401]


@pytest.mark.parametrize(
    ("name", "written"),
    [("Date + hour (YYYYMMDDHH)", "2026030212"), ("Start Time", "46083.5"), ("When", "46083.5")],
)
def test_a_name_says_what_a_number_means(read, name, written):
    assert read(table([written], name)).times["value"] == [seconds("2026-03-02 12:00")]


@pytest.mark.parametrize("name", ["hour", "event_hour"])
def test_hours_written_with_their_date_are_the_time(read, name):
    found = read(table(["2026030223", "2026030300", "2026030301"], name))
    assert found.times == {"value": [seconds("2026-03-02 23:00") + 3600 * n for n in range(3)]}


def test_a_rate_per_hour_that_could_be_months_is_a_series(read):
    rates = [200_001, 200_003, 200_004, 200_007, 200_011]
    assert read(table(rates, "requests_per_hour")).values["requests_per_hour"] == rates


def test_a_zone_that_is_only_named_leaves_the_times_as_written(read):
    found = read(table(["2026-03-02 14:07:00 CET"]))
    assert found.times["value"] == [seconds("2026-03-02 14:07")]
    assert "CET does not give an offset" in found.said
