"""The reports of `sar`, `mpstat`, `pidstat` and `iostat`.

Under a banner with the date, each report has a header. The time of day starts every line, or in
`iostat -t` has a line of its own. Averages and restarts are no samples.
"""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from connectors.files.cells import dates, names
from connectors.files.cells.numbers import is_number
from connectors.files.source import Source
from connectors.files.table import Chunk, Heading, Table
from connectors.files.tables.header import Row

_BANNER = re.compile(
    r"(?:Linux \S+ \(.*\)|(?:SunOS|AIX|HP-UX) .*\S)"
    r"\s++(?P<date>\S++)(\s+_\S+_)?(\s+\(\d+ CPU\))?\s*"
)
_CLOCK = re.compile(r"(\d\d):(\d\d):(\d\d)(?: ([AP])M)?(?=\s)")
_AVERAGE = re.compile(r"(?!avg-cpu|Device)[^\d\s]+ ?:|Summary|Average ")  # in any language
_PIDSTAT_HEADER = re.compile(r"# +Time ")  # with -h
_LABELS = ("CPU", "NODE", "INTR", "TTY", "UID", "PID", "TGID", "TID")
_TIME, _COMMAND = "time", "Command"
_DAY = timedelta(days=1)


def read(source: Source) -> Iterator[Chunk] | None:
    first = next(line for line in source.first_lines if line.strip())
    is_report = _BANNER.fullmatch(first) or _is_header(first)
    return source.cut(_Reports(source).parse) if is_report else None


def _is_header(line: str) -> bool:
    """For a report whose banner was cut off."""
    cells = line[clock.end() :].split() if (clock := _CLOCK.match(line)) else []
    has_rates = any(cell.startswith("%") or cell.endswith("/s") for cell in cells)
    return has_rates and not any(re.match(r"[-\d]", cell) for cell in cells)


class _Reports:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._heading = Heading()
        self._first_day: datetime | None = None
        self._last: dict[Heading, datetime] = {}  # as `sar -A` starts over for each report
        self._time: str | None = None

    def parse(self, text: str, first_line: int) -> list[Table]:
        found: dict[Heading, tuple[list[int], list[Row]]] = {}
        for number, line in enumerate(text.split("\n"), first_line):
            if row := self._row(line, number):
                numbers, rows = found.setdefault(self._heading, ([], []))
                numbers.append(number)
                rows.append(row)
        return [Table.of_rows(heading, *rows) for heading, rows in found.items()]

    def _row(self, line: str, number: int) -> Row:
        if banner := _BANNER.fullmatch(line):
            self._first_day, self._last = self._read_date(banner["date"]), {}
            return []
        if _PIDSTAT_HEADER.match(line):
            self._begin_table(line.split()[2:], is_timed=True)
            return []
        if not line.strip() or _AVERAGE.match(line) or "LINUX RESTART" in line:
            return []
        if dates.form_of(line):
            self._time = line
            return []
        clock = _CLOCK.match(line)
        cells = line[clock.end() if clock else 0 :].removeprefix("avg-cpu:").split()
        if not any(map(is_number, cells)):
            self._begin_table(cells, is_timed=bool(clock or self._time))
            return []
        if clock:
            self._time = self._moment(clock)
        row = [self._time, *cells] if self._time else cells
        if self._heading.header[-1:] == (_COMMAND,) and len(row) > len(self._heading.header):
            last = len(self._heading.header) - 1
            row[last:] = [" ".join(row[last:])]
        if len(row) == len(self._heading.header):
            return row
        self._source.notices.report_width(number, len(row), len(self._heading.header))
        return []

    def _begin_table(self, cells: Row, is_timed: bool) -> None:
        time = _TIME if is_timed else None
        header = tuple(names.distinct([time, *cells] if time else cells))
        # Beside a process, CPU is only where it last ran.
        ignored = ("CPU",) if _COMMAND in header else ()
        self._heading = Heading(header, time=time, labels=(*_LABELS, _COMMAND), ignored=ignored)

    def _moment(self, clock: re.Match[str]) -> str:
        if self._first_day is None:
            return clock[0]
        last = self._last.get(self._heading, self._first_day)
        moment = last.replace(hour=0, minute=0, second=0) + _since_midnight(clock)
        if moment < last - _DAY / 2:
            moment += _DAY
        self._last[self._heading] = moment
        return f"{moment:%Y-%m-%d %H:%M:%S}"

    def _read_date(self, date: str) -> datetime | None:
        if not (form := dates.form_of(date)):
            return None
        day_first = self._source.hints.day_first
        if day_first is None and "first" in form.groupdict():
            day_first = dates.find_day_first(date, [date])
            if day_first is None:
                self._source.notices.warn(
                    f"{date} may be day-first or month-first, so alerts give sample numbers."
                    " For dates, give --date-order"
                )
                return None
        (seconds,) = dates.read_dates([date], bool(day_first))
        return datetime.fromtimestamp(seconds, UTC) if 0 <= seconds < 1e10 else None


def _since_midnight(clock: re.Match[str]) -> timedelta:
    hour, minute, second = map(int, clock.groups()[:3])
    if clock[4]:
        hour = hour % 12 + (12 if clock[4] == "P" else 0)
    return timedelta(hours=hour, minutes=minute, seconds=second)
