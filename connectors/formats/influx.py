"""InfluxDB's line protocol: `measurement,tag=a field=1.5,other=2i 1773655200000000000`.

Each numeric or boolean field is a series, named `measurement_field{tag="a"}`. Text fields are none.
"""

import re
from collections.abc import Mapping
from functools import lru_cache
from types import MappingProxyType
from typing import NamedTuple

from connectors.formats.naming import field_name, series_name
from connectors.formats.sample import Sample

_NAME = r"(?:[^\\,=\ ]|\\.)++"
_NAME_WITH_EQUALS = r"(?:[^\\,\ ]|\\.)++"
_VALUE = r'"(?:[^\\"]|\\.)*+"|[^,\ "]++'
_LINE = re.compile(
    rf"""({_NAME_WITH_EQUALS}(?:,{_NAME}={_NAME_WITH_EQUALS})*+)
    \ +({_NAME}=(?:{_VALUE})(?:,{_NAME}=(?:{_VALUE}))*+)
    (?:\ +(-?[0-9]{{1,19}}))?""",
    re.VERBOSE,
)
_WHOLE_LINE = re.compile(r'(?:="(?:[^\\"]|\\.)*+"(?![^,\s])|[^\n])*+\n', re.DOTALL)
_MEASUREMENT = re.compile(_NAME_WITH_EQUALS)
_TAG = re.compile(rf",({_NAME})=({_NAME_WITH_EQUALS})")
_FIELD = re.compile(rf"({_NAME})=({_VALUE})")
_ESCAPE = re.compile(r"\\([,= ])")
_BOOLEANS = dict.fromkeys(("t", "T", "true", "True", "TRUE"), 1.0)
_BOOLEANS |= dict.fromkeys(("f", "F", "false", "False", "FALSE"), 0.0)
_PRECISIONS = ((10**17, 10**9), (10**14, 10**6), (10**11, 10**3))  # least size, ticks a second
_NAMES_REMEMBERED = 1 << 15


class Point(NamedTuple):
    """One line. Its samples have no time if it has no timestamp."""

    samples: list[Sample]
    labels: Mapping[str, str]


def parse(data: bytes) -> list[Point]:
    """The points in some lines of UTF-8. Raises `ValueError`, with the cause, at a bad line."""
    lines = split_lines(data.decode("utf-8-sig", "backslashreplace"))
    return [point for point in map(parse_line, lines) if point]


def split_lines(text: str) -> list[str]:
    """A line end within a text field ends no line."""
    if '"' not in text:
        return text.split("\n")
    return [line[:-1] for line in _WHOLE_LINE.findall(text + "\n")]


def parse_line(line: str) -> Point | None:
    """None for a blank line or a comment. A timestamp's precision is told by its size.

    >>> parse_line('cpu,host=a usage=1.5,state="up" 1773655200000').samples
    [Sample(series='cpu_usage{host="a"}', time=1773655200.0, value=1.5)]
    """
    line = line.strip()
    if not line or line[0] == "#":
        return None
    if not (parts := _LINE.fullmatch(line)):
        raise ValueError("it is not line protocol, such as: cpu,host=a usage=1.5 1773655200")
    key, fields, stamp = parts.groups()
    time = _seconds(int(stamp)) if stamp else None
    samples = [
        Sample(_series(key, field), time, _number(field, value))
        for field, value in _FIELD.findall(fields)
        if value[0] != '"'
    ]
    return Point(samples, _measurement_and_tags(key)[1])


@lru_cache(_NAMES_REMEMBERED)
def _measurement_and_tags(key: str) -> tuple[str, Mapping[str, str]]:
    measurement = _MEASUREMENT.match(key)
    assert measurement is not None
    tags = _TAG.findall(key, measurement.end())
    labels = {_unescaped(name): _unescaped(value) for name, value in tags}
    return _unescaped(measurement[0]), MappingProxyType(labels)


@lru_cache(_NAMES_REMEMBERED)
def _series(key: str, field: str) -> str:
    measurement, tags = _measurement_and_tags(key)
    return series_name(field_name(measurement, _unescaped(field)), tags)


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(r"\1", text)


def _number(field: str, value: str) -> float:
    if value in _BOOLEANS:
        return _BOOLEANS[value]
    try:
        return float(value[:-1] if value[-1] in "iu" else value)
    except ValueError:
        raise ValueError(f"its field {field[:40]!r} is neither a number nor quoted") from None


def _seconds(stamp: int) -> float:
    return stamp / next((count for least, count in _PRECISIONS if abs(stamp) >= least), 1)
