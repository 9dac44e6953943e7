"""Durations as Prometheus writes them: "90s", "1h30m", "7d"."""

import math
import re

UNITS = {"y": 365 * 86400, "w": 7 * 86400, "d": 86400, "h": 3600, "m": 60, "s": 1, "ms": 0.001}
_PART = re.compile(r"([0-9]+(?:\.[0-9]+)?) *(ms|[ywdhms]) *")


def parse_duration(text: str) -> float:
    """The seconds in `text`, always above 0.

    >>> parse_duration("1h30m")
    5400.0
    """
    seconds, rest = 0.0, text.strip()
    while part := _PART.match(rest):
        seconds += float(part[1]) * UNITS[part[2]]
        rest = rest[part.end() :]
    if rest or not 0 < seconds < math.inf:
        raise ValueError(
            f"{text!r} is not a duration: write a number above 0 and a unit"
            f" ({', '.join(UNITS)}), such as 90s, 1h30m or 7d"
        )
    return seconds
