"""An AR filter for each window of a series (Algorithm 1, step 3)."""

from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

Estimator = Literal["least_squares", "yule_walker"]


def fit_filters(
    values: np.ndarray, order: int, window: int, estimator: Estimator, step: int | None = None
) -> np.ndarray:
    """One row per window: the intercept, then the coefficients from lag 1.

    Windows start `step` samples apart, by default end to end, and each is fitted to its own
    samples alone. One with too many missing gives a row of NaN.
    """
    if len(values) < window:
        return np.empty((0, order + 1))
    windows = sliding_window_view(values, window)[:: step or window]
    if estimator == "least_squares":
        return _least_squares(windows, order)
    return _yule_walker(windows, order)


def partial_autocorrelations(values: np.ndarray, lags: int) -> np.ndarray:
    """From lag 1: the last coefficient of the Yule-Walker filter of each order."""
    covariances = _autocovariances(values[None], lags)
    return np.array([_toeplitz(covariances, order)[0, -1] for order in range(1, lags + 1)])


def _least_squares(windows: np.ndarray, order: int) -> np.ndarray:
    rows = sliding_window_view(windows, order + 1, axis=1)[..., ::-1]
    whole = ~np.isnan(rows).any(axis=2, keepdims=True)
    count = whole.sum(axis=1)
    means = np.where(whole, rows, 0).sum(axis=1) / np.maximum(count, 1)
    centred = np.where(whole, rows - means[:, None], 0)
    products = centred.transpose(0, 2, 1) @ centred
    coefficients = _solve(products[:, 1:, 1:], products[:, 1:, 0])
    intercept = means[:, 0] - (coefficients * means[:, 1:]).sum(axis=1)
    return np.where(count > order, np.column_stack([intercept, coefficients]), np.nan)


def _yule_walker(windows: np.ndarray, order: int) -> np.ndarray:
    coefficients = _toeplitz(_autocovariances(windows, order), order)
    intercept = _means(windows) * (1 - coefficients.sum(axis=1))
    count = (~np.isnan(windows)).sum(axis=1, keepdims=True)
    return np.where(count > 2 * order, np.column_stack([intercept, coefficients]), np.nan)


def _autocovariances(windows: np.ndarray, lags: int) -> np.ndarray:
    """Each row's sums of products about its mean, at lags 0 to `lags`, passing over NaN."""
    centred = np.nan_to_num(windows - _means(windows)[:, None])
    size = centred.shape[1]
    sums = [np.vecdot(centred[:, lag:], centred[:, : size - lag]) for lag in range(lags + 1)]
    return np.column_stack(sums)


def _toeplitz(covariances: np.ndarray, order: int) -> np.ndarray:
    lags = np.arange(order)
    return _solve(covariances[:, abs(lags[:, None] - lags)], covariances[:, 1 : order + 1])


def _means(windows: np.ndarray) -> np.ndarray:
    return np.asarray(np.nansum(windows, axis=1) / np.maximum((~np.isnan(windows)).sum(axis=1), 1))


def _solve(matrices: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """The small ridge gives a flat window of a standardised series coefficients of 0."""
    size = np.trace(matrices, axis1=1, axis2=2)[:, None, None]
    ridge = (1e-12 * size + 1e-20) * np.eye(matrices.shape[1])
    return np.linalg.solve(matrices + ridge, targets[..., None])[..., 0]
