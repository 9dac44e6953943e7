"""Changes in the mean of independent vectors (Algorithm 2), and the paper's penalties."""

import math
import sys
from collections.abc import Callable
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from monitor.inputs import as_floats
from monitor.kmeans import penalised_kmeans
from monitor.offline.quadratic_loss import QuadraticLoss
from monitor.offline.units import standardise
from monitor.options import whole

Penalty = str | float | Callable[[int], float]

PENALTIES: dict[str, Callable[[int], float]] = {
    "aic": lambda count: 2.0,
    "hq": lambda count: 2 * log_log(count),
    "bic": math.log,
}
# Of the total loss: less than this is rounding, even where the vectors have no noise at all.
ROUNDING = 1e-10


def segment_independent(
    vectors: ArrayLike,
    max_changes: int = 5,
    penalty: Penalty = "bic",
    min_size: int | None = None,
    variance: float | None = None,
) -> list[int]:
    """The first row of each new segment of independent rows, shaped (n,) or (n, d).

    Each change costs `penalty` times `variance`. `penalty` is "aic", "hq" (Hannan-Quinn), "bic",
    a number, or a function of the number of rows. `variance` is the noise's, summed over the
    columns, and by default comes from successive differences. The search ends when a segment has
    fewer than `min_size` rows, by default log log n. Rows with a missing value are passed over.

    >>> segment_independent([0.1, -0.1, 0.0, 0.1, 5.0, 5.1, 4.9, 5.0])
    [4]
    """
    rows = as_floats(vectors)
    if rows.ndim not in (1, 2):
        raise ValueError(f"vectors must have the shape (n,) or (n, d), not {rows.shape}")
    max_changes = whole("max_changes", max_changes, 0, sys.maxsize)
    rows = rows[:, None] if rows.ndim == 1 else rows
    present = np.flatnonzero(~np.isnan(rows).any(axis=1))
    count = len(present)
    per_change = _penalty(penalty, max(count, 2))
    min_size = math.ceil(log_log(count)) if min_size is None else min_size
    min_size = whole("min_size", min_size, 1, sys.maxsize)
    variance = None if variance is None else _amount("variance", variance)
    if count < 2 or not rows.size:
        return []
    scaled, _, unit = standardise(rows[present])
    if variance is None:
        noise = float(np.sum(np.diff(scaled, axis=0) ** 2)) / (2 * (count - 1))
    else:
        noise = variance / unit / unit
    loss = QuadraticLoss(scaled)
    price = max(per_change * noise, ROUNDING * loss.cost(0, count))
    return [int(present[row]) for row in penalised_kmeans(loss, max_changes, price, min_size)]


def log_log(count: int) -> float:
    """log log `count`, kept positive for the tiny counts where it is not."""
    return math.log(math.log(max(count, 3)))


def _penalty(penalty: Penalty, count: int) -> float:
    if isinstance(penalty, str):
        if penalty not in PENALTIES:
            raise ValueError(
                f"penalty must be 'aic', 'hq', 'bic', a number or a function, not {penalty!r}"
            )
        return PENALTIES[penalty](count)
    return _amount("penalty", penalty(count) if callable(penalty) else penalty)


def _amount(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not 0 <= float(value) < math.inf:
        raise ValueError(f"{name} must be finite and at least 0, not {value!r}")
    return float(value)
