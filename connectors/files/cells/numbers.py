"""Numbers as people write them: 1,234.5 or 1.234,5, with a unit, as a duration, or missing."""

import math
import re
import unicodedata
from collections import Counter
from contextlib import suppress
from statistics import median

import numpy as np
import orjson

from connectors.files.cells import units
from connectors.files.cells.durations import seconds_in
from connectors.files.notices import Notices, column_called, quoted
from connectors.files.table import Floats, Integers

MISSING = frozenset(("", "na", "n/a", "#n/a", "#na", "<na>", "nan", "null", "none", "nil", "\\n"))
MISSING |= {"-", "--", "?", ".", "nat", "undefined"}
_TO_NAN = {spelling: "nan" for word in MISSING for spelling in (word, word.upper(), word.title())}
_WORDS = {"true": 1.0, "false": 0.0} | dict.fromkeys(
    (*MISSING, "inf", "+inf", "-inf", "infinity", "+infinity", "-infinity", "-nan"), math.nan
)
_LETTER = r"(?:[^\W\d_]|°)"
_WORD = rf"(?:[kc]?m[23]|{_LETTER}{{1,8}})"  # m³ is m3 by now
_UNIT = rf"(?:[KMBT]\ )?(?:{_WORD}|(?:{_WORD}|{_LETTER}{{0,14}})/{_WORD})"
_NUMBER = re.compile(
    rf"""(?:[<>]=?\ ?|[≤≥~≈]\ ?)? (?P<bracket>\()? (?P<sign>[-+]?) (?:[$€£¥]\ ?(?P<late_sign>-?))?
    (?P<digits>[.,]?\d(?:[\d.,'\ ]{{0,400}}\d)?\.?) (?P<exponent>[eE][-+]?\d+)? (?P<last_sign>-?)
    (?:\ ?(?:%H|[%$€£¥]|(?P<unit>{_UNIT})))? (?(bracket)\))""",
    re.VERBOSE,
)
_DIGITS = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[,' ]\d{2,3})*[,' ]\d{3})(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[.' ]\d{3})+)(?:,\d+)?"),
}
_TO_PLAIN = {".": str.maketrans("", "", ",' "), ",": str.maketrans(",", ".", ".' ")}
_TYPOGRAPHY = str.maketrans("−–\u2019", "--'")
_CELLS_JUDGED = 1000
_MOST_UNITS = 20


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def is_number(cell: str) -> bool:
    """Whether some column could hold `cell` as a number."""
    if parts := _parts(cell):
        return bool(_marks(parts["digits"]))
    return cell.strip().lower() in ("true", "false") or seconds_in(cell) is not None


class NumberColumn:
    """Reads one column, and learns its decimal mark and unit from the first cells that show them.

    Other units of the same thing are converted to the column's `unit`. Only a column that
    `is_shared` by several series may measure several things.

    `likely_decimal` is for cells such as 1,234 that could go either way. A column that has shown
    no value yet is `is_provisional`: if its first is text, it was never a metric and stays missing.
    """

    def __init__(
        self,
        name: str,
        notices: Notices,
        decimal: str | None = None,
        likely_decimal: str = ".",
        is_provisional: bool = False,
        is_shared: bool = False,
    ) -> None:
        self.unit: str | None = None
        self._name = name
        self._notices = notices
        self._decimal = decimal
        self._likely_decimal = likely_decimal
        self._is_provisional = is_provisional
        self._is_text = False
        self._is_shared = is_shared
        self._other_units: list[str] = []
        self._typical = 0.0  # the size of earlier cells, none of which had a mark

    def choose_unit(self, cells: list[str], earlier: str | None = None) -> None:
        """The usual one among the first cells, or an `earlier` run's if it converts to that."""
        found = Counter(unit for unit in map(_unit_of, cells[:50]) if unit is not None)
        self.unit = max(found, key=found.__getitem__, default=None)
        if self.unit and units.is_multiple(self.unit) and "" in map(_unit_of, cells):
            self.unit = ""
        if earlier is not None and (self.unit is None or units.ratio(self.unit, earlier)):
            self.unit = earlier

    def read(self, cells: list[str], lines: Integers) -> Floats:
        if self._is_provisional:
            first = next((cell for cell in cells if not is_missing(cell)), None)
            self._is_provisional = first is None
            self._is_text = first is not None and not is_number(first)
        if self._is_text or self._is_provisional or not cells:
            return np.full(len(cells), np.nan)
        joined = "\n".join(cells)
        if self.unit is None:
            self.choose_unit([cell for cell in cells[:_CELLS_JUDGED] if cell])
        if self._decimal is None and ("." in joined or "," in joined):
            self._decimal = self._find_decimal(cells)
        values = self._read_plain(cells, joined)
        if values is not None and self.unit:
            ratio = self._ratio("")
            values = values * ratio if ratio else None
        elif self.unit and f"{joined}\n".count(ending := f"{self.unit}\n") == len(cells):
            bare = f"{joined}\n".replace(ending, "\n")[:-1]
            values = self._read_plain(bare.split("\n"), bare)
        if values is None:
            values = np.array(list(map(self._read_one, cells, lines.tolist())))
        if self._decimal is None and 0 < (size := np.fmax.reduce(np.abs(values))) < math.inf:
            self._typical = float(size)
        return values

    def _read_plain(self, cells: list[str], joined: str) -> Floats | None:
        """All cells at once, or None if one of them needs care."""
        if "_" in joined or (self._decimal == "," and "." in joined):
            return None
        plain = joined.replace(",", ".") if self._decimal == "," else joined
        if "%" in plain:
            plain = plain.replace("%\n", "\n").removesuffix("%")
        values = _as_json(plain)
        if values is None:
            with suppress(ValueError):
                parts = cells if plain is joined else plain.split("\n")
                values = np.array(list(map(_TO_NAN.get, parts, parts)), dtype=np.float64)
        return values if values is not None and len(values) == len(cells) else None

    def _read_one(self, cell: str, line: int) -> float:
        if (value := _WORDS.get(cell.strip().lower())) is not None:
            return value
        decimal, parts = self._decimal or ".", _parts(cell)
        seconds = None if parts else seconds_in(cell)
        if not parts and seconds is None:
            self._notices.report(line, self._name, f"{quoted(cell)} is not a number")
            return math.nan
        if (ratio := self._ratio((parts["unit"] or "") if parts else "s")) is None:
            like = f"in {self.unit}" if self.unit else "without a unit"
            self._notices.report(line, self._name, f"{quoted(cell)} is not a number {like}")
            return math.nan
        if not parts:
            return (seconds or 0.0) * ratio
        if not _DIGITS[decimal].fullmatch(parts["digits"]):
            cause = f"{quoted(cell)} is not a number with {decimal!r} as its decimal mark"
            self._notices.report(line, self._name, f"{cause} (see --decimal)")
            return math.nan
        value = float(parts["digits"].translate(_TO_PLAIN[decimal]) + (parts["exponent"] or ""))
        negative = parts["bracket"] or "-" in parts.group("sign", "late_sign", "last_sign")
        return ratio * (-value if negative else value)

    def _ratio(self, unit: str) -> float | None:
        """What turns a number in `unit` into one of this column."""
        if self.unit is None:
            self.unit = unit
        if not unit and self.unit == "m":  # beside 800m, 2 is 2,000 of a CPU and 2 of a length
            return 1.0 if self._is_shared else None
        if unit == self.unit or not (unit or units.is_multiple(self.unit)):
            return 1.0
        counts_things = units.is_multiple(unit) and not units.is_multiple(self.unit)
        if self._is_shared and counts_things and self.unit != "B":  # and is of another series
            return units.ratio(unit, "")
        for ours in self.unit, *self._other_units:
            if ratio := units.ratio(unit, ours):
                return ratio
        if self._is_shared and units.is_known(unit) and len(self._other_units) < _MOST_UNITS:
            self._other_units.append(unit)
            return 1.0
        return None

    def _find_decimal(self, cells: list[str]) -> str | None:
        marked = [cell for cell in cells if "." in cell or "," in cell][:_CELLS_JUDGED]
        joined = "\n".join(marked)
        if self._likely_decimal == "." and "," not in joined and _as_json(joined) is not None:
            return "."  # what the votes would say, far sooner
        numbers = [parts["digits"] for parts in map(_parts, marked) if parts]
        votes = Counter(map(_marks, numbers))
        if votes["."] or votes[","]:
            return "." if votes["."] >= votes[","] else ","
        unsure = [digits for digits in numbers if _marks(digits) == ".,"]
        if not unsure:
            return None
        mark, other = (".", ",") if "." in unsure[0] else (",", ".")
        whole = [cell.strip().lstrip("-") for cell in cells[:_CELLS_JUDGED]]
        sizes = [float(cell) for cell in whole if cell.isdecimal() and float(cell)]
        typical = median(sizes) if sizes else self._typical
        as_decimal = median(float(digits.replace(",", ".")) for digits in unsure)
        if mark == "." and self._likely_decimal == ".":
            return "."
        if typical:  # take the reading that is nearer to the cells with no mark
            decimal = other if typical > as_decimal * math.sqrt(1000) else mark
        else:
            decimal = "." if mark == "." else self._likely_decimal
        meant = unsure[0].translate(_TO_PLAIN[decimal])
        self._notices.warn(
            f"in {column_called(self._name)}, {quoted(unsure[0])} is read as {meant};"
            f" if that is wrong, give --decimal {'.,'.replace(decimal, '')!r}"
        )
        return decimal


def _as_json(lines: str) -> Floats | None:
    """A JSON parser reads usual numbers twice as fast as `float`, and to the same bits."""
    try:
        numbers = orjson.loads("[" + lines.replace("\n", ",") + "]")
        return np.fromiter(numbers, np.float64, len(numbers))
    except (ValueError, TypeError):
        return None


def _parts(cell: str) -> re.Match[str] | None:
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_TYPOGRAPHY)
    return _NUMBER.fullmatch(cell.strip())


def _unit_of(cell: str) -> str | None:
    if parts := _parts(cell):
        return parts["unit"] or ""
    return None if seconds_in(cell) is None else "s"


def _marks(digits: str) -> str:
    """The decimal marks under which `digits` is a number."""
    return "".join(mark for mark, form in _DIGITS.items() if form.fullmatch(digits))
