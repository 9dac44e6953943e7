import numpy as np
import pytest

from monitor.seasons.mismatch import by_lag, mismatches


def noise(length, missing):
    rng = np.random.default_rng(0)
    return np.where(rng.random(length) < missing, np.nan, rng.normal(size=length))


@pytest.mark.parametrize("length", [1, 2, 3, 64, 65, 2048, 2049, 5000])
@pytest.mark.parametrize("missing", [0, 0.2])
def test_the_transform_gives_each_lags_own_sum(missing, length):
    y = noise(length, missing)
    squares = [(y[lag:] - y[: length - lag]) ** 2 for lag in range(length)]
    differences, pairs = by_lag(y)
    assert differences == pytest.approx([np.nansum(each) for each in squares], abs=1e-8)
    assert pairs.tolist() == [np.isfinite(each).sum() for each in squares]


@pytest.mark.parametrize("length", [200, 201, 600])
@pytest.mark.parametrize("missing", [0, 0.2])
def test_mismatches_equal_their_definition(missing, length):
    y = noise(length, missing)

    def mean_square(lags):
        return np.nanmean(np.concatenate([(y[lag:] - y[:-lag]) ** 2 for lag in lags]))

    expected = mean_square(range(30, length, 30)) / mean_square(range(1, 31))
    differences, pairs = by_lag(y)
    assert mismatches(differences, pairs, 60)[30] == pytest.approx(expected, rel=1e-5)
