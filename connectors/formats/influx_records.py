"""`format = "influx"`: one line of line protocol a record, or several."""

import re

from connectors.formats.families import Families
from connectors.formats.influx import parse_line, split_lines
from connectors.formats.naming import series_name
from connectors.formats.reading import BadRecord, Reading, read_each
from connectors.formats.scalars import MAX_LABELS_LENGTH, seconds

_STAMP = re.compile("[0-9]{1,19}")
_LONG_KEY = re.compile(rf"(?:[^\\ ]|\\.){{{MAX_LABELS_LENGTH}}}")  # each field's name copies it


class InfluxRecords:
    def __init__(self, families: Families) -> None:
        self._families = families

    def decode(self, data: bytes, key: bytes | None, stamp: float) -> list[Reading]:
        lines = split_lines(data.decode(errors="backslashreplace").removeprefix("\ufeff").strip())
        if len(lines) > 1:
            return read_each(lines, lambda line: self._read(line, stamp))
        if not lines[0]:
            raise BadRecord("no_value", "it is empty")
        return self._read(lines[0], stamp)

    def _read(self, line: str, stamp: float) -> list[Reading]:
        if len(line) > MAX_LABELS_LENGTH and _LONG_KEY.match(line.lstrip()):
            raise BadRecord("bad_labels", f"its tags have over {MAX_LABELS_LENGTH:,} characters")
        try:
            if (readings := self._read_plain(line, stamp)) is not None:
                return readings
            point = parse_line(line)
        except ValueError as error:
            raise BadRecord("not_influx", str(error)) from None
        if not (point and point.samples):
            return []
        time, labels = seconds(point.samples[0].time, stamp), point.labels
        if not self._families.dropped:
            return [(series, time, value, labels, False) for series, _, value in point.samples]
        family, all_labels = self._families.of("", dict(labels)), series_name("", labels)
        return [
            (family[series.removesuffix(all_labels)], time, value, family.labels, False)
            for series, _, value in point.samples
        ]

    def _read_plain(self, line: str, stamp: float) -> list[Reading] | None:
        """A third of the full parser's time, for the usual line: numbers, and nothing escaped."""
        parts = line.split(" ")
        if len(parts) != 3 or "\\" in line or '"' in line or not _STAMP.fullmatch(parts[2]):
            return None
        family = self._families.get(parts[0])
        if family is None:
            if not (point := parse_line(line)) or line != line.lstrip():
                return None
            family = self._families.add(parts[0], parts[0].partition(",")[0], point.labels)
        time, labels, readings = seconds(int(parts[2]), stamp), family.labels, []
        for pair in parts[1].split(","):
            field, _, text = pair.partition("=")
            try:
                value = float(text[:-1] if text[-1:] in "iu" else text)
            except ValueError:
                return None
            if not field:
                return None
            readings.append((family[field], time, value, labels, False))
        return readings
