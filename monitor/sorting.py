"""numpy's sort, called without the GIL."""

from typing import Any

import cython
import numpy as np

from monitor.inputs import Values

if not cython.compiled:

    def find_c_sort() -> Any:
        return None


FEW = 8  # values, which are sorted sooner than numpy can be called

_c_sort = find_c_sort()


def sort(values: Values) -> None:
    """Put values with no gaps in order, least first."""
    if len(values) <= FEW:
        for unsorted in range(len(values) - 1, 0, -1):
            highest = values[0]
            for at in range(unsorted):
                value = values[at + 1]
                values[at], highest = min(highest, value), max(value, highest)
            values[unsorted] = highest
    elif _c_sort:
        _c_sort(cython.address(values[0]), len(values), cython.NULL)
    else:
        with cython.gil:
            np.asarray(values).sort()
