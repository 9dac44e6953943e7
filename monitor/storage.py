"""Arrays that compiled code indexes directly, and that plain Python reads as floats."""

from array import array

_DOUBLE, _SINGLE = array("d", [0]), array("f", [0])


def doubles(length: int, fill: float = 0.0) -> "array[float]":
    return _filled(_DOUBLE, fill) * length


def singles(length: int, fill: float = 0.0) -> "array[float]":
    return _filled(_SINGLE, fill) * length


def _filled(zero: "array[float]", fill: float) -> "array[float]":
    """A copy is several times quicker to make than a new array."""
    if not fill:
        return zero
    one = zero * 1
    one[0] = fill
    return one


class Room:
    """Where arrays of doubles are taken from, in few allocations, each of at least a `chunk`.

    Compiled, a piece is far cheaper to make than an array of its own, and takes less memory.
    """

    def __init__(self, chunk: int = 256) -> None:
        self.chunk, self.rest = chunk, doubles(chunk)


def take(room: Room, length: int, fill: float = 0.0) -> "array[float]":
    if length > len(room.rest):
        room.rest = doubles(max(length, room.chunk))
    piece = room.rest[:length]
    room.rest = room.rest[length:]
    for at in range(length if fill else 0):
        piece[at] = fill
    return piece
