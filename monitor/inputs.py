"""What counts as a sample."""

import math
import reprlib
from array import array
from decimal import Decimal
from numbers import Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Values: TypeAlias = "Floats | array[float]"  # compiled code sees either as a typed view

MISSING = math.nan
LARGEST = 1e290  # leaves room for sums and differences

_PLAIN = frozenset({bool, int, float, np.float64, np.int64})


def as_float(value: Any, name: str = "a sample") -> float:
    """`value` as a float, or NaN where it is missing."""
    if type(value) in _PLAIN and -1e308 <= value <= 1e308:
        return float(value)
    if isinstance(value, np.ndarray) and value.ndim == 0 and value is not np.ma.masked:
        value = value[()]
    if value is None or value is np.ma.masked or type(value).__name__ == "NAType":
        return math.nan
    if not isinstance(value, Real | Decimal | np.bool_) or isinstance(value, np.timedelta64):
        raise TypeError(
            f"{name} must be a number or None, not {type(value).__name__} {reprlib.repr(value)}"
        )
    try:
        number = float(value)
    except (OverflowError, ValueError) as error:
        raise ValueError(f"{name} does not fit a float: {error}") from None
    return number if math.isfinite(number) else math.nan


def as_floats(values: Any) -> Floats:
    """`values` as a contiguous float array of the same shape, NaN where missing."""
    numbers = as_floats_or_infinities(values)
    infinite = np.isinf(numbers)
    return np.where(infinite, np.nan, numbers) if infinite.any() else numbers


def as_floats_or_infinities(values: Any) -> Floats:
    numbers = _as_array(values)
    if numbers.dtype.kind in "biuf":
        return np.ascontiguousarray(numbers, dtype=np.float64)
    floats = [as_float(value, f"sample {at}") for at, value in enumerate(numbers.flat)]
    return np.array(floats, dtype=np.float64).reshape(numbers.shape)


def _as_array(values: Any) -> NDArray[Any]:
    if type(values) is np.ndarray and values.ndim:  # merely naming np.ma imports it, which is slow
        return values
    if isinstance(values, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(values), np.array(None), values.data)
    if hasattr(values, "__array__") and np.ndim(values):
        return np.asarray(values)
    if isinstance(values, str | bytes | bytearray | dict | set) or not np.iterable(values):
        raise TypeError(
            f"samples must be a sequence of numbers, not {type(values).__name__} "
            f"{reprlib.repr(values)}"
        )
    items = list(values)
    try:
        numbers = np.asarray(items)
    except ValueError:  # ragged
        return np.fromiter(items, dtype=object)
    # One text among numbers makes numpy turn them all to text, which would hide the culprit.
    return numbers if numbers.dtype.kind in "biuf" else np.array(items, dtype=object)
