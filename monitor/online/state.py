"""A monitor as bytes: a header, its options as JSON, runs of little-endian doubles, a checksum.

Adding, dropping or reordering anything below makes a new format version, which needs a migration.
"""

import dataclasses
import json
import struct
import zlib
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from monitor.inputs import Floats
from monitor.online.model import Model
from monitor.online.reference import Reference
from monitor.online.stream import HORIZON
from monitor.online.tracker import Tracker
from monitor.online.windows import Windows
from monitor.options import Options

MAGIC = b"chmn"
VERSION = 1
HEADER = struct.Struct("<4sHH")  # magic, version, length of the options
CHECKSUM = struct.Struct("<I")


class StateError(ValueError):
    """The bytes are not a monitor's state, or not all of it."""


class _Part(NamedTuple):
    """An object, the names of its numbers, and its arrays of fixed length."""

    owner: object
    names: str
    arrays: tuple[Any, ...] = ()


def dump(tracker: Tracker) -> bytes:
    options = _write_options(tracker.options)
    pieces = [piece for run in _runs(tracker) for piece in ([len(run)], run)]
    numbers = np.concatenate(pieces, dtype="<f8")
    body = HEADER.pack(MAGIC, VERSION, len(options)) + options + numbers.tobytes()
    return body + CHECKSUM.pack(zlib.crc32(body))


def load(data: bytes) -> Tracker:
    if not isinstance(data, bytes | bytearray | memoryview):
        raise TypeError(f"saved state must be bytes, not {type(data).__name__}")
    data = bytes(data)
    if len(data) < HEADER.size + CHECKSUM.size or not data.startswith(MAGIC):
        raise StateError("this is not a monitor's saved state: its header is missing")
    body = data[: -CHECKSUM.size]
    if CHECKSUM.pack(zlib.crc32(body)) != data[len(body) :]:
        raise StateError("the saved state is damaged or cut short: its checksum is wrong")
    _, version, length = HEADER.unpack_from(body)
    if version != VERSION:
        raise StateError(f"the state has format {version}; this changemon reads up to {VERSION}")
    try:
        tracker = Tracker(_read_options(body[HEADER.size : HEADER.size + length]))
        _restore(tracker, _split(np.frombuffer(body[HEADER.size + length :], "<f8").astype(float)))
    except (ValueError, TypeError, ArithmeticError, StopIteration, RecursionError) as error:
        raise StateError(f"the saved state is inconsistent: {error!r}") from None
    return tracker


@lru_cache(64)
def _write_options(options: Options) -> bytes:
    return json.dumps(dataclasses.asdict(options)).encode()


@lru_cache(64)
def _read_options(text: bytes) -> Options:
    return Options(**json.loads(text))


def _runs(tracker: Tracker) -> Iterator[Any]:
    stream = tracker.stream
    yield from _part_runs(_lasting_parts(tracker))
    yield from ([stream.buffer.capacity], tracker.regimes.starts, np.asarray(stream.profile))
    yield from (buffer.last(buffer.length) for buffer in (stream.buffer, stream.block_means))
    if _has_reference(tracker):
        *numbers, coefficients = stream.reference.model
        yield from (numbers, coefficients, [stream.windows.origin])
        yield from _part_runs(_reference_parts(tracker))


def _restore(tracker: Tracker, runs: Iterator[Floats]) -> None:
    stream = tracker.stream
    _restore_parts(_lasting_parts(tracker), runs)
    stream.buffer.resize(max(int(next(runs).item()), HORIZON))
    tracker.regimes.starts = [int(start) for start in next(runs)] or [0]
    if not 0 <= min(tracker.regimes.starts) <= max(tracker.regimes.starts) <= stream.position:
        raise ValueError("a regime starts outside the series")
    stream.set_profile(next(runs))
    for buffer in (stream.buffer, stream.block_means):
        buffer.refill(next(runs))
    if _has_reference(tracker):
        model = Model._make([*next(runs).tolist(), tuple(next(runs).tolist())])
        stream.reference = Reference(model, stream.position)
        stream.windows = Windows(tracker.options.windows, int(next(runs).item()), stream.position)
        _restore_parts(_reference_parts(tracker), runs)
        tracker.regimes.set_bars()


def _has_reference(tracker: Tracker) -> bool:
    return tracker.stream.watching or not tracker.settled  # settling looks back at the old one


def _lasting_parts(tracker: Tracker) -> list[_Part]:
    season, wander = tracker.regimes.season, tracker.regimes.wander
    return [
        _Part(tracker, "changed_at alerted_at settled"),
        _Part(tracker.regimes, "fitted_at"),
        _Part(tracker.stream, "position block_total block_count recurred_at watching"),
        _Part(tracker.stream, "until_fit postponements calm_until"),
        _Part(season, "period borrowed usual_spread usual_step resolution"),
        _Part(season, "floor searched_at search_due"),
        _Part(wander, "samples inherited_samples burstiness", (wander.inflation, wander.inherited)),
    ]


def _reference_parts(tracker: Tracker) -> list[_Part]:
    reference, sums = tracker.stream.reference, tracker.stream.windows.sums
    predictor = reference.predictor
    return [
        _Part(reference, "count spread mean_score mean_first mean_second square_weight"),
        _Part(reference, "first_lag second_lag extreme_run", (reference.scores.table,)),
        _Part(predictor, "guessed_lags wild_run age", (predictor.lags, predictor.doubts)),
        _Part(sums, "count scores squares first_lags second_lags"),
        _Part(sums, "first_squares lag_products second_squares", (sums.table().reshape(-1),)),
    ]


def _part_runs(parts: list[_Part]) -> Iterator[Any]:
    for owner, names, arrays in parts:
        yield [getattr(owner, name) for name in names.split()]
        yield from map(np.asarray, arrays)


def _restore_parts(parts: list[_Part], runs: Iterator[Floats]) -> None:
    for owner, names, arrays in parts:
        for name, number in zip(names.split(), next(runs).tolist(), strict=True):
            setattr(owner, name, type(getattr(owner, name))(number))
        for array in arrays:
            np.asarray(array)[:] = next(runs).reshape(len(array))


def _split(numbers: Floats) -> Iterator[Floats]:
    while len(numbers):
        length = int(numbers[0])
        if not 0 <= length < len(numbers):
            raise ValueError("a run of numbers is cut short")
        yield numbers[1 : 1 + length]
        numbers = numbers[1 + length :]
