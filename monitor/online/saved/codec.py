"""Runs of numbers as bytes. Each part of a monitor writes its own, and reads them back in order."""

import struct
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np

from monitor.change import ALL_KINDS, Change, Regime
from monitor.inputs import Floats

Run = bytes | memoryview
_LENGTH = struct.Struct("<I")
_FIELDS: dict[type, list[tuple[str, type | None]]] = {}


class Writer:
    def __init__(self) -> None:
        self.pieces: list[bytes] = []

    def numbers(self, *values: float) -> None:
        """Single numbers. Whole ones must be under 2⁵³."""
        self.pieces.append(struct.pack(f"<I{len(values)}d", 8 * len(values), *values))

    def arrays(self, *arrays: Any) -> None:
        for array in arrays:
            data = np.asarray(memoryview(array), "<f8").tobytes()
            self.pieces += (_LENGTH.pack(len(data)), data)

    def regime(self, regime: Regime) -> None:
        self.numbers(regime.level, regime.noise, regime.slope, *regime.coefficients)

    def change(self, change: Change | None) -> None:
        if change is None:
            self.numbers()
            return
        places = (change.detected_at, change.index, change.earliest, change.latest, change.score)
        self.numbers(
            change.usual or 0.0, change.surprise, *places, *map(ALL_KINDS.index, change.kinds)
        )
        self.regime(change.before)
        self.regime(change.after)

    def parts(self, *parts: Any) -> None:
        """The numbers and arrays that each part names as `SAVED`."""
        for part in parts:
            self.numbers(*[getattr(part, name) for name, kind in _fields(part) if kind])
            self.arrays(*[getattr(part, name) for name, kind in _fields(part) if not kind])


class Reader:
    """Raises `ValueError` where the runs do not hold what is asked for."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self.runs = iter(runs)

    def numbers(self) -> list[Any]:
        run = self._run()
        return list(_doubles(len(run)).unpack(run))

    def integers(self) -> list[int]:
        return [int(number) for number in self.numbers()]

    def floats(self) -> Floats:
        return np.frombuffer(self._run(), "<f8").astype(float)

    def regime(self) -> Regime:
        level, noise, slope, *coefficients = self.numbers()
        return Regime(level, noise, tuple(coefficients), slope)

    def change(self) -> Change | None:
        if not (numbers := self.numbers()):
            return None
        detected_at, index, earliest, latest, score, *codes = map(int, numbers[2:])
        kinds = tuple(ALL_KINDS[code] for code in codes)
        regimes = self.regime(), self.regime()
        return Change(
            detected_at, index, earliest, latest, kinds, score, *regimes, numbers[0], numbers[1]
        )

    def into(self, *arrays: Any) -> None:
        """Fill arrays, which must be as long as the saved ones."""
        for array in arrays:
            memoryview(array)[:] = self.floats().data

    def parts(self, *parts: Any) -> None:
        for part in parts:
            numbers = iter(self.numbers())
            for name, kind in _fields(part):
                if kind:
                    setattr(part, name, kind(next(numbers, "missing")))
                else:
                    self.into(getattr(part, name))

    def _run(self) -> Run:
        if (run := next(self.runs, None)) is None:
            raise ValueError("runs of numbers are missing")
        return run


@cache
def _doubles(size: int) -> struct.Struct:
    if size % 8 or size > 2**16:
        raise ValueError("a run of numbers has the wrong length")
    return struct.Struct(f"<{size // 8}d")


def _fields(part: Any) -> list[tuple[str, type | None]]:
    """The names that its class saves, each with its type of number, or None for an array."""
    if type(part) not in _FIELDS:
        _FIELDS[type(part)] = [(name, _kind(getattr(part, name))) for name in part.SAVED.split()]
    return _FIELDS[type(part)]


def _kind(field: Any) -> type | None:
    return next((kind for kind in (bool, int, float) if isinstance(field, kind)), None)


def runs(data: memoryview) -> Iterator[Run]:
    """What a `Writer` wrote, run by run."""
    end, size = 0, len(data)
    while end < size:
        start = end + _LENGTH.size
        if size < start or size < (end := start + _LENGTH.unpack_from(data, end)[0]):
            raise ValueError("a run of numbers is cut short")
        yield data[start:end]


def check(condition: object, what: str) -> None:
    """Compiled code trusts its indexes, so a restored one must be in range."""
    if not condition:
        raise ValueError(f"{what} is out of range")
