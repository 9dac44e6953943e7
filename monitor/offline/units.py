"""Takes the units out of a series, so that no answer depends on them."""

import numpy as np


def standardise(values: np.ndarray) -> tuple[np.ndarray, float, float]:
    """`(values - offset) / unit` with mean 0 and variance 1, the offset and the unit.

    NaN stays NaN, and a constant becomes 0.
    """
    missing = np.isnan(values)
    present = values[~missing] if missing.any() else values
    low, high = (float(present.min()), float(present.max())) if present.size else (0.0, 0.0)
    # By way of -1 to 1, or the squares of huge and tiny values would leave the range of a float.
    middle, reach = low / 2 + high / 2, high / 2 - low / 2
    if not reach:
        return values - low, low, 1.0
    bounded = (present - middle) / reach
    mean, spread = float(bounded.mean()), float(bounded.std())
    standardised = ((values - middle) / reach - mean) / spread
    return standardised, middle + reach * mean, reach * spread or reach
