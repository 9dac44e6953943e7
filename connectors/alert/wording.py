"""Names, figures and times as a person reads them."""

import math
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, tzinfo

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_ORIGIN = "0000-01-01 00:00:00.000000"
_YEAR, _MONTH, _DAY, _MINUTE, _SECOND, _MILLISECOND, _MICROSECOND = 4, 7, 10, 16, 19, 23, 26


def printable(text: str) -> str:
    r"""`text` with whatever could steer a terminal or split a line escaped.

    >>> print(printable("café\n\x1b[2J"))
    café\n\x1b[2J
    """
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def figures(before: float, after: float) -> tuple[str, str]:
    """Two numbers with three digits, or as many more as tell them apart.

    >>> figures(41.23, 63), figures(1e12, 1e12 + 5)
    (('41.2', '63.0'), ('1,000,000,000,000', '1,000,000,000,005'))
    """
    size, difference = max(abs(before), abs(after)), abs(after - before)
    if not size or not math.isfinite(difference):
        return f"{before:.3g}", f"{after:.3g}"
    leading = math.floor(math.log10(size))
    last = min(leading - 2, math.floor(math.log10(difference or size)))
    if -5 <= leading < 15:
        style = f"z,.{max(0, -last)}f"
        smaller = min(abs(before), abs(after))
        if 1e-3 * size <= smaller < 10.0 ** (last + 1):  # keep two digits of the smaller one
            style = f"z,.{max(0, 1 - last)}f"
    else:
        style = f"z.{leading - last}e"
    return format(before, style), format(after, style)


def moment(time: float, zone: tzinfo | None = UTC) -> datetime:
    """Epoch seconds as a date and time in `zone`. None gives UTC's clock, with no zone."""
    utc = _EPOCH + timedelta(seconds=time)  # fromtimestamp refuses early years on some systems
    return utc.astimezone(zone) if zone else utc.replace(tzinfo=None)


def iso_time(time: float, zone: tzinfo | None = UTC) -> str:
    """Epoch seconds in ISO 8601.

    >>> iso_time(-3124137600)
    '1871-01-01T00:00:00Z'
    """
    return moment(time, zone).isoformat().replace("+00:00", "Z")


def short_times(times: Sequence[float], zone: tzinfo | None = UTC) -> list[str]:
    """`times` with the precision they need. The first one's date is not said again.

    >>> short_times([86400 + 3600, 86400 + 60, 7200])
    ['1970-01-02 01:00', '00:01', '1970-01-01 02:00']
    """
    full = [moment(time, zone).isoformat(" ", "microseconds")[:_MICROSECOND] for time in times]

    def is_enough(width: int) -> bool:
        if width < _SECOND:
            return all(text[width:] == _ORIGIN[width:] for text in full)
        return len({text[:width] for text in full}) == len(set(full))

    widths = (_YEAR, _MONTH, _DAY, _MINUTE, _SECOND, _MILLISECOND, _MICROSECOND)
    width = next(filter(is_enough, widths))
    first, *others = (text[:width] for text in full)
    return [first, *(text.removeprefix(f"{first[:_DAY]} ") for text in others)]
