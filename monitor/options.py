"""The monitor's options, checked once."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from numbers import Integral, Real
from typing import Any, Literal, get_args

from monitor.change import ALL_KINDS, KINDS, Kind

Direction = Literal["both", "up", "down"]

STANDARD_INTERVAL = 100_000.0
WINDOWS = (3, 6, 12, 24, 48, 96, 192)
MAX_ORDER = 32
MAX_PERIOD = 1_000_000
MIN_CYCLES = 3  # that a period must show
MAX_WINDOW = 1024
MAX_WINDOW_SIZES = 16
MIN_INTERVAL = 100
MAX_INTERVAL = 10**15

_DIRECTIONS = get_args(Direction)
_PLAIN = (int, float, str)


@dataclass(frozen=True, slots=True)
class Options:
    """`Monitor`'s arguments. A bad one raises an error that names it."""

    false_alarm_interval: float = STANDARD_INTERVAL
    order: int | None = None
    period: int | None = None
    windows: tuple[int, ...] = WINDOWS
    min_score: int = 2
    kinds: tuple[Kind, ...] = KINDS
    direction: Direction = "both"
    min_effect: float = 0.0
    min_change: float | str = 0.0

    def __post_init__(self) -> None:
        windows = _windows(self.windows)
        checked = {
            "false_alarm_interval": _number(
                "false_alarm_interval", self.false_alarm_interval, MIN_INTERVAL, MAX_INTERVAL
            ),
            "order": None if self.order is None else whole("order", self.order, 0, MAX_ORDER),
            "period": None if self.period is None else _period(self.period),
            "windows": windows,
            "min_score": whole("min_score", self.min_score, 1, len(windows)),
            "kinds": _kinds(self.kinds),
            "min_effect": _number("min_effect", self.min_effect, 0, math.inf),
            "min_change": _least_size(self.min_change),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.direction not in _DIRECTIONS:
            raise ValueError(f"direction must be 'both', 'up' or 'down', not {self.direction!r}")
        if self.direction != "both" and self.kinds == ("dynamics",):
            raise ValueError("direction must be 'both' where kinds is only 'dynamics'")

    @property
    def sign(self) -> int:
        """1 where only rises are reported, -1 where only falls are, and otherwise 0."""
        return (self.direction == "up") - (self.direction == "down")

    def least_move(self, level: float) -> float:
        """`min_change` in the data's units, for a series that is usually at `level`."""
        if isinstance(self.min_change, str):
            return abs(level) * float(self.min_change.removesuffix("%")) / 100
        return self.min_change


def checked(*values: Any, **named: Any) -> Options:
    """These `Options`. The monitors of a fleet or a forest share one, which is checked once."""
    for value in (*values, *named.values()):
        if not (value is None or value is WINDOWS or value is KINDS or type(value) in _PLAIN):
            return Options(*values, **named)
    return _shared(*values, **named)


_shared = lru_cache(64, typed=True)(Options)


def whole(name: str, value: object, low: int, high: int) -> int:
    """`value` as an int from `low` to `high`, or an error that names it."""
    if isinstance(value, bool) or not isinstance(value, (int, Integral)):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if not low <= int(value) <= high:
        raise ValueError(f"{name} must be from {low:,} to {high:,}, not {value!r}")
    return int(value)


def _number(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, (float, int, Real)):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if value < low or not value <= high or value == math.inf:
        span = f"finite and at least {low:,}" if high == math.inf else f"from {low:,} to {high:,}"
        raise ValueError(f"{name} must be {span}, not {value!r}")
    return float(value)


def _least_size(value: object) -> float | str:
    if not isinstance(value, str):
        return _number("min_change", value, 0, math.inf)
    text = value.strip()
    try:
        number = float(text.removesuffix("%"))
    except ValueError:
        raise ValueError(
            f"min_change must be a number, or a percentage such as '10%', not {value!r}"
        ) from None
    number = _number("min_change", number, 0, math.inf)
    return f"{number:.15g}%" if number and text.endswith("%") else number


def _period(value: object) -> int:
    period = whole("period", value, 0, MAX_PERIOD)
    if period == 1:
        raise ValueError("period must be at least 2 samples, or 0 for no season, not 1")
    return period


def _windows(value: object) -> tuple[int, ...]:
    if value is WINDOWS:  # trees make a monitor per node, so the default must be quick
        return WINDOWS
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        raise TypeError(f"windows must be a list of window sizes, not {value!r}")
    sizes = sorted({whole("each of windows", size, 1, MAX_WINDOW) for size in value})
    if not 1 <= len(sizes) <= MAX_WINDOW_SIZES:
        raise ValueError(f"windows must hold 1 to {MAX_WINDOW_SIZES} sizes, not {len(sizes)}")
    return tuple(sizes)


def _kinds(value: object) -> tuple[Kind, ...]:
    if value is KINDS:
        return KINDS
    if not isinstance(value, Iterable):
        raise TypeError(f"kinds must be a list of {', '.join(ALL_KINDS)}, not {value!r}")
    names = [value] if isinstance(value, str) else list(value)
    if not names or any(name not in ALL_KINDS for name in names):
        raise ValueError(f"kinds must name one or more of {', '.join(ALL_KINDS)}, not {value!r}")
    return tuple(kind for kind in ALL_KINDS if kind in names)
