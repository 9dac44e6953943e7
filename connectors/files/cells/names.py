"""What a column's name says about it, in any letter case and spacing."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

VALUE = "value"


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_TIME_WORDS = _set(
    "time timestamp stamp date datetime epoch unix unixtime ts t ds utc when"
    " datum zeit zeitstempel fecha year month day"
)
_PARTS_OF_A_TIME = _set("hour minute second week weekday quarter")
_TIME_HINTS = _TIME_WORDS | _set("at created updated elapsed seconds period step")
_IDS = _set("id uuid guid pid uid rowid itemid")
_ROW_NUMBERS = {""} | _set(
    "index idx row rownum rownumber rowno rowindex no nr seq sequence lineno linenumber serial"
    " unnamed0 recordnumber"
)
_KEYS = _set("series key metric metricname seriesname seriesid uniqueid variable")
_ENTITIES = _set(
    "host hostname server node instance machine pod container service app job endpoint route url"
    " path operation request device sensor channel station site region country city store entity"
    " symbol ticker benchmark test field measurement queue topic interface disk cpu core gpu label"
    " name id transaction"
)
_AMBIGUOUS_ENTITIES = _set("label cpu gpu disk queue request")
_REVISIONS = _set("commit sha hash rev revision changeset build version release run pipeline")
_SUMMARIES = {"total", "totals", "subtotal", "grand total", "sum", "average", "mean"}
_DURATIONS = {"duration", "runtime", "latency", "took", "length", "wait", "avg", "average", "mean"}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+|[^\W\d_]+")


def words(name: str) -> list[str]:
    """
    >>> words("sensorID"), words(" Time (s)")
    (['sensor', 'id'], ['time', 's'])
    """
    return [word.casefold() for word in _WORD.findall(name)]


def plain(name: str) -> str:
    return "".join(words(name))


def tidy(label: str) -> str:
    """A name or key without the differences that cannot be seen."""
    return unicodedata.normalize("NFC", label.replace("\u00a0", " ").strip())


def unnamed(number: int) -> str:
    return f"column {number}"


def is_unnamed(name: str) -> bool:
    return re.fullmatch(r"column \d+", name) is not None


def distinct(header: Iterable[str]) -> list[str]:
    r"""A name of its own for each column.

    >>> distinct(["", " VALUE", "cpu", "cpu", "load\n(avg)"])
    ['column 1', 'value', 'cpu', 'cpu (2)', 'load (avg)']
    """
    seen: Counter[str] = Counter()
    names = []
    for number, cell in enumerate(header, 1):
        cell = " ".join(map(tidy, tidy(cell).split("\n")))
        name = base = VALUE if cell.lower() == VALUE else cell or unnamed(number)
        while seen[name]:
            seen[base] += 1
            name = f"{base} ({seen[base]})"
        seen[name] += 1
        names.append(name)
    return names


def look_up(given: str, known: list[str]) -> str | None:
    """The name that a user means, in any letter case and spacing, or by its number from 1."""
    for spell in (tidy, plain):
        for name in known:
            if spell(name) == spell(given) != "":
                return name
    is_number = given.isdecimal() and 1 <= int(given[:9]) <= len(known)
    return known[int(given) - 1] if is_number else None


def is_time(name: str) -> bool:
    """Whether the name can only mean when, unlike `response_time`."""
    parts = words(name)
    if parts[-1:] in (["timestamp"], ["date"], ["at"]) or parts[:1] == ["timestamp"]:
        return True
    return bool(parts) and parts != ["t"] and set(parts) <= _TIME_WORDS


def is_start_or_end(name: str) -> bool:
    return plain(name).removesuffix("time") in ("start", "end")


def is_time_or_duration(name: str) -> bool:
    """Whether the name says when as readily as how long."""
    return plain(name) in ("time", "zeit")


def is_unit(name: str) -> bool:
    return plain(name) in ("unit", "units")


def is_duration(name: str) -> bool:
    return not _DURATIONS.isdisjoint(words(name))


def is_part_of_a_time(name: str) -> bool:
    return plain(name) in _PARTS_OF_A_TIME


def hints_at_time(name: str) -> bool:
    return not _TIME_HINTS.isdisjoint(words(name))


def is_id(name: str) -> bool:
    return name.startswith(("labels.", "tags.")) or not _IDS.isdisjoint(words(name)[-1:])


def is_entity(name: str) -> bool:
    """Whether the column names things that are each measured again and again, such as hosts."""
    parts = words(name.rpartition(".")[2])
    return " ".join(parts[:-1] if parts[1:] in (["name"], ["id"]) else parts) in _ENTITIES


def is_surely_entity(name: str) -> bool:
    """`is_entity`, less the names that may also mark a stretch of one series, or be a metric."""
    return is_entity(name) and plain(name) not in _AMBIGUOUS_ENTITIES


def is_revision(name: str) -> bool:
    """
    >>> is_revision("git_sha"), is_revision("Build Number"), is_revision("build_time")
    (True, True, False)
    """
    parts = set(words(name)) - {"git", "short", "head", "id", "number", "no", "name"}
    return bool(parts) and parts <= _REVISIONS


def is_summary(label: str) -> bool:
    """Whether a row with this label sums up the others."""
    return label.strip(" :").casefold() in _SUMMARIES


def is_row_number(name: str) -> bool:
    return plain(name) in _ROW_NUMBERS


def is_key(name: str) -> bool:
    return plain(name) in _KEYS
