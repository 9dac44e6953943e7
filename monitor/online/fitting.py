"""Fits a reference to a regime's samples."""

import numpy as np

from monitor.inputs import Floats
from monitor.online.model import fit_unskewed_model
from monitor.online.reference import Reference
from monitor.online.sums import RunningSums

MIN_VALUES = 40
MIN_RESIDUALS = 16


def fit_reference(
    values: Floats, start: int, order: int | None, resolution: float
) -> tuple[Reference, RunningSums] | None:
    """A reference that goes on from `values`, with their running sums. None if they are too few."""
    if np.count_nonzero(values == values) < MIN_VALUES:
        return None
    reference = Reference(fit_unskewed_model(values, start, order, resolution), start)
    residuals = reference.predictor.residuals(values)
    if np.count_nonzero(residuals == residuals) < MIN_RESIDUALS:
        return None
    return reference, reference.calibrate(residuals)
