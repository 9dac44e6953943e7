"""A series' options: those of its monitor, and those that need times or other series."""

import sys
from collections.abc import Mapping
from typing import Any, NamedTuple

from connectors.alert import ALERT_KINDS
from connectors.durations import parse_duration
from monitor import Options

MAX_REPLICA_LABELS = 32


class Split(NamedTuple):
    """`duration` is the `period`, where that was given as one."""

    monitor: dict[str, Any]
    duration: str | None
    tells_absence: bool
    replica_labels: tuple[str, ...]


def check_options(options: Mapping[str, Any]) -> None:
    """Raise an error that names a bad option."""
    Options(**split_options(options).monitor)


def split_options(options: Mapping[str, Any]) -> Split:
    own = dict(options)
    labels = _replica_labels(own.pop("replica_labels", ()))
    return Split(own, _take_duration(own), _take_absent(own), labels)


def _take_duration(options: dict[str, Any]) -> str | None:
    if not isinstance(period := options.get("period"), str):
        return None
    try:
        parse_duration(period)
    except ValueError as error:
        raise ValueError(f"period must be a number of samples or a duration; {error}") from None
    options["period"] = None
    return period


def _take_absent(options: dict[str, Any]) -> bool:
    kinds = options.get("kinds")
    if not isinstance(kinds := [kinds] if isinstance(kinds, str) else kinds, list | tuple):
        return False
    if not kinds or any(kind not in ALERT_KINDS for kind in kinds):
        raise ValueError(f"kinds must name one or more of {', '.join(ALERT_KINDS)}, not {kinds!r}")
    options["kinds"] = [kind for kind in kinds if kind != "absent"]
    if not options["kinds"]:  # its monitor still learns what is usual, and reports nothing
        options |= {"kinds": ["level"], "min_change": sys.float_info.max}
    return "absent" in kinds


def _replica_labels(given: object) -> tuple[str, ...]:
    labels = [given] if isinstance(given, str) else given
    if not isinstance(labels, list | tuple) or not all(isinstance(x, str) and x for x in labels):
        raise ValueError(f"replica_labels must be a list of labels' names, not {given!r}")
    if len(labels) > MAX_REPLICA_LABELS:
        raise ValueError(f"replica_labels may name at most {MAX_REPLICA_LABELS}")
    return tuple(labels)
