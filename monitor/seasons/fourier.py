"""A Fourier transform for sums of lagged products, which unlike numpy's needs no GIL.

A series is read as a polynomial, and reduced by the factors of zⁿ - i, which halve at each level.
Products then wrap round into the imaginary part, so the series needs no padding. A spectrum holds
real and imaginary parts in turn, in the order that the halving leaves them.
"""

import cython
import numpy as np

from monitor.inputs import Floats, Values

if not cython.compiled:
    from monitor.storage import Room, take


def _make_roots(length: int) -> Floats:
    """Root k splits its factor in two, which roots 2k and 2k + 1 split in turn.

    They serve a spectrum of this `length`, or any shorter one.
    """
    angles = np.full(length // 2, np.pi / 4)
    first = 1
    while 4 * first < length:
        halves = angles[first : 2 * first] / 2
        angles[2 * first : 4 * first] = np.add.outer(halves, [0, np.pi / 2]).ravel()
        first *= 2
    return np.asarray(np.exp(1j * angles).view(float))


_ROOTS = _make_roots(4096)


def spectrum_of(room: Room, values: Values) -> Values:
    length = 4
    while length < 2 * len(values):
        length *= 2
    spectrum, roots = take(room, length), _roots(length)
    for at in range(len(values)):
        spectrum[2 * at] = values[at]
    blocks, half = 1, length // 2
    while half > 1:
        for block in range(blocks):
            cosine, sine = roots[2 * (blocks + block)], roots[2 * (blocks + block) + 1]
            for at in range(2 * block * half, (2 * block + 1) * half, 2):
                low_real, low_imag = spectrum[at], spectrum[at + 1]
                real, imag = spectrum[at + half], spectrum[at + half + 1]
                real, imag = cosine * real + -sine * imag, cosine * imag + sine * real
                spectrum[at], spectrum[at + 1] = low_real + real, low_imag + imag
                spectrum[at + half], spectrum[at + half + 1] = low_real - real, low_imag - imag
        blocks, half = 2 * blocks, half // 2
    return spectrum


def correlate(room: Room, first: Values, second: Values, products: Values) -> None:
    """Set `products` to two spectra's series' sum of products at each lag: both ways' mean."""
    used, length = room.used, len(first)
    spectrum, roots = take(room, length), _roots(length)
    for at in range(0, length, 2):
        spectrum[at] = first[at] * second[at] + first[at + 1] * second[at + 1]
    blocks, half = length // 4, 2
    while blocks:
        for block in range(blocks):
            cosine, sine = roots[2 * (blocks + block)], roots[2 * (blocks + block) + 1]
            for at in range(2 * block * half, (2 * block + 1) * half, 2):
                low_real, low_imag = spectrum[at], spectrum[at + 1]
                real, imag = spectrum[at + half], spectrum[at + half + 1]
                spectrum[at], spectrum[at + 1] = low_real + real, low_imag + imag
                real, imag = low_real - real, low_imag - imag
                spectrum[at + half] = cosine * real + sine * imag
                spectrum[at + half + 1] = cosine * imag + -sine * real
        blocks, half = blocks // 2, 2 * half
    for lag in range(len(products)):
        products[lag] = spectrum[2 * lag] * (2.0 / length)
    room.used = used


def _roots(length: int) -> Values:
    if length <= len(_ROOTS):
        return _ROOTS
    with cython.gil:
        return _make_roots(length)
