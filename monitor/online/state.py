"""A monitor as bytes: a header, its options as JSON, runs of little-endian doubles, a checksum."""

import dataclasses
import json
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from monitor.inputs import Floats
from monitor.online.model import Model
from monitor.online.reference import Reference
from monitor.online.tracker import Tracker
from monitor.online.windows import Windows
from monitor.options import Options

MAGIC = b"chmn"
VERSION = 1
HEADER = struct.Struct("<4sHH")  # magic, version, length of the options
CHECKSUM = struct.Struct("<I")

TRACKER = ("start", "postponed")
STREAM = ("position", "until_fit", "block_total", "block_count", "watching")
WANDER = ("samples", "inherited_samples")
PREDICTOR = ("unknown_lags", "wild_run", "age")
REFERENCE = (
    "count",
    "spread",
    "mean_score",
    "mean_first",
    "mean_second",
    "square_weight",
    "first_lag",
    "second_lag",
)
SUMS = (
    "count",
    "scores",
    "squares",
    "first_lags",
    "second_lags",
    "first_squares",
    "lag_products",
    "second_squares",
)


class StateError(ValueError):
    """The bytes are not a monitor's state, or not all of it."""


def dump(tracker: Tracker) -> bytes:
    options = tracker.options
    text = json.dumps(
        {field.name: getattr(options, field.name) for field in dataclasses.fields(options)}
    ).encode()
    runs = [piece for run in _runs(tracker) for piece in ([len(run)], run)]
    body = (
        HEADER.pack(MAGIC, VERSION, len(text)) + text + np.concatenate(runs, dtype="<f8").tobytes()
    )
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
        raise StateError(
            f"the state has format {version}, and this changemon reads up to {VERSION}"
        )
    try:
        tracker = Tracker(Options(**json.loads(body[HEADER.size : HEADER.size + length])))
        _restore(tracker, _split(np.frombuffer(body[HEADER.size + length :], "<f8").astype(float)))
    except (ValueError, TypeError, ArithmeticError, StopIteration, RecursionError) as error:
        raise StateError(f"the saved state is inconsistent: {error!r}") from None
    return tracker


def _runs(tracker: Tracker) -> Iterator[Any]:
    stream = tracker.stream
    for buffer in (stream.buffer, stream.block_means):
        yield [buffer.capacity]
        yield buffer.last(buffer.length)
    yield from _dump_parts(_learnt(tracker))
    yield np.asarray(stream.profile)
    if stream.watching:
        *numbers, reflections, coefficients = stream.reference.model
        yield from ([*numbers, *reflections], coefficients, [stream.windows.origin])
        yield from _dump_parts(_watching(tracker))


def _restore(tracker: Tracker, runs: Iterator[Floats]) -> None:
    stream = tracker.stream
    for buffer in (stream.buffer, stream.block_means):
        capacity = int(next(runs).item())
        if capacity < buffer.capacity:
            raise ValueError("a buffer is too small")
        buffer.capacity = capacity
        buffer.refill(next(runs))
    _restore_parts(_learnt(tracker), runs)
    stream.set_profile(next(runs))
    if stream.watching:
        origin, level, slope, noise, resolution, walk, first, second = next(runs).tolist()
        model = Model(
            origin,
            level,
            slope,
            noise,
            resolution,
            bool(walk),
            (first, second),
            tuple(next(runs).tolist()),
        )
        stream.reference = Reference(model, stream.position)
        stream.windows = Windows(tracker.options.windows, int(next(runs).item()), stream.position)
        _restore_parts(_watching(tracker), runs)
        tracker.set_bars()


Part = tuple[object, tuple[str, ...], tuple[Any, ...]]  # an object, its numbers' names, its arrays


def _learnt(tracker: Tracker) -> list[Part]:
    wander = tracker.wander
    return [
        (tracker, TRACKER, ()),
        (tracker.stream, STREAM, ()),
        (wander, WANDER, (wander.inflation, wander.inherited)),
    ]


def _watching(tracker: Tracker) -> list[Part]:
    reference, sums = tracker.stream.reference, tracker.stream.windows.sums
    return [
        (reference, REFERENCE, (reference.scores.table,)),
        (reference.predictor, PREDICTOR, (reference.predictor.lags,)),
        (sums, SUMS, (sums.table().reshape(-1),)),
    ]


def _dump_parts(parts: list[Part]) -> Iterator[Any]:
    for part, names, arrays in parts:
        yield [getattr(part, name) for name in names]
        yield from map(np.asarray, arrays)


def _restore_parts(parts: list[Part], runs: Iterator[Floats]) -> None:
    for part, names, arrays in parts:
        for name, number in zip(names, next(runs).tolist(), strict=True):
            setattr(part, name, type(getattr(part, name))(number))
        for array in arrays:
            np.asarray(array)[:] = next(runs).reshape(len(array))


def _split(numbers: Floats) -> Iterator[Floats]:
    while len(numbers):
        length = int(numbers[0])
        if not 0 <= length < len(numbers):
            raise ValueError("a run of numbers is cut short")
        yield numbers[1 : 1 + length]
        numbers = numbers[1 + length :]
