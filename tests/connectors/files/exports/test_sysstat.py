import pytest

from tests.connectors.files.exports.conftest import (
    LATENCY,
    LOAD,
    START,
    TIMES,
    assert_is_the_frame,
    iso,
)

BANNER = "Linux 6.1.0 (web1) \t{} \t_x86_64_\t(2 CPU)\n\n"
OVER_MIDNIGHT = [time + 13.5 * 3600 for time in TIMES]


def report(header, rows, clock="%H:%M:%S"):
    lines = [f"{iso(OVER_MIDNIGHT[0] - 60, clock)}  {header}"]
    for time, at_once in zip(OVER_MIDNIGHT, rows, strict=True):
        lines += [f"{iso(time, clock)}  {row}" for row in at_once]
    return "\n".join([*lines, f"Average:  {at_once[0]}", "", ""])


@pytest.mark.parametrize(
    ("date", "clock"),
    [("03/16/2026", "%I:%M:%S %p"), ("03/16/26", "%H:%M:%S"), ("2026-03-16", "%H:%M:%S")],
)
def test_sar_is_dated_by_its_banner_through_midnight(read, date, clock):
    content = BANNER.format(date) + "00:00:01  LINUX RESTART\t(2 CPU)\n\n"
    found = read(content + report("CPU  %user", [[f"all  {v}"] for v in LATENCY], clock))
    assert (found.values, found.times, found.said) == (
        {"%user": LATENCY},
        {"%user": OVER_MIDNIGHT},
        "",
    )


def test_each_report_and_each_processor_has_its_series(read):
    cpus = [
        [f"all  {a}  1", f"0  {b}  1", "1  0.00  1"] for a, b in zip(LATENCY, LOAD, strict=True)
    ]
    memory = [[f"{value}M"] for value in LOAD]
    found = read(
        BANNER.format("16.03.2026") + report("CPU  %user  %nice", cpus) + report("kbavail", memory)
    )
    assert (found.values["all/%user"], found.values["0/%user"]) == (LATENCY, LOAD)
    assert (found.values["kbavail"], found.times["kbavail"], found.said) == (
        LOAD,
        OVER_MIDNIGHT,
        "",
    )


def test_an_unsure_date_is_not_guessed(read):
    content = BANNER.format("03/04/26") + report("%user", [[value] for value in LATENCY])
    found = read(content)
    assert (found.values, found.dated, "--date-order" in found.said) == (
        {"%user": LATENCY},
        False,
        True,
    )
    assert read(content, day_first=True).dated


def test_iostat(read):
    content = BANNER.format("03/16/26")
    for time, a, b in zip(TIMES, LATENCY, LOAD, strict=True):
        content += f"{iso(time, '%m/%d/%y %H:%M:%S')}\navg-cpu:  %user  %idle\n  {a}  1.00\n\n"
        content += f"Device  tps\nsda  {b}\nsdb  0.00\n\n\n"
    found = read(content)
    assert (found.values["%user"], found.values["sda"], found.said) == (LATENCY, LOAD, "")
    assert found.times["sdb"][0] == START


def test_pidstat_on_one_line(read):
    rows = (f"{iso(t, '%X')}  7  {v}  bash" for t, v in zip(TIMES, LATENCY, strict=True))
    reports = (f"# Time  PID  %CPU  Command\n{row}\n\n" for row in rows)
    assert_is_the_frame(read(BANNER.format("03/16/26") + "".join(reports)), ["%CPU"])


@pytest.mark.parametrize("command", ["java", "Web Content", "sleep 10"])
def test_pidstat_follows_a_process_from_one_processor_to_another(read, command):
    rows = [[f"1000  7  {value}  {at % 3}  {command}"] for at, value in enumerate(LATENCY)]
    found = read(BANNER.format("03/16/26") + report("UID  PID  %usr  CPU  Command", rows))
    assert (found.values, found.said) == ({"%usr": LATENCY}, "")


def test_pidstat_tells_processes_apart_by_their_ids(read):
    rows = [
        [f"0  7  {a}  {at % 2}  Web Content", f"0  8  {b}  {1 - at % 2}  Web Content"]
        for at, (a, b) in enumerate(zip(LATENCY, LOAD, strict=True))
    ]
    found = read(BANNER.format("03/16/26") + report("UID  PID  %usr  CPU  Command", rows))
    assert found.values == {"7": LATENCY, "8": LOAD}


@pytest.mark.parametrize("banner", ["", "\nSunOS web1 5.10 Generic sun4v    03/16/2026\n\n"])
def test_sar_with_another_banner_or_none(read, banner):
    content = banner + report("CPU  %user", [[f"all  {v}"] for v in LATENCY], "%I:%M:%S %p")
    found = read(content.replace("Average:", "Average") if banner else content)
    assert (found.values, found.dated, found.said) == ({"%user": LATENCY}, bool(banner), "")
