"""No series, however odd, breaks the monitor or makes it say something impossible."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor import HORIZON, Monitor
from tests.support.finished_series import cycle

SHAPES = [
    lambda rng, n: np.zeros(n),
    lambda rng, n: np.full(n, np.nan),
    lambda rng, n: rng.normal(size=n),
    lambda rng, n: rng.standard_cauchy(n),
    lambda rng, n: np.arange(n) * 1.0,
    lambda rng, n: np.arange(n) % 2 * 1.0,
    lambda rng, n: np.arange(n) % 97 * 1.0,
    lambda rng, n: np.arange(n) ** 2.0,
    lambda rng, n: cycle(n, 24),
    lambda rng, n: cycle(n, 24) + rng.normal(size=n),
    lambda rng, n: rng.normal(size=n).cumsum(),
    lambda rng, n: (rng.random(n) < 0.03) * 1.0,
    lambda rng, n: np.where(rng.random(n) < 0.9, np.nan, rng.normal(size=n)),
    lambda rng, n: np.where(np.arange(n) % 2, np.nan, rng.normal(size=n)),
]
SCALES = [1, 1, 1, -5, 1e-300, 1e-9, 1e9, 1e280]
OPTIONS = [
    {},
    {},
    {"period": 24},
    {"period": 2},
    {"period": 700},
    {"order": 0},
    {"order": 32},
    {"windows": [1], "min_score": 1},
    {"windows": [512, 1024]},
    {"false_alarm_interval": 100},
]

pieces = st.tuples(
    st.sampled_from(SHAPES),
    st.sampled_from([1, 5, 30, 60, 300, 2500]),
    st.sampled_from(SCALES),
    st.sampled_from([0, 3, 1e12]),
)


def check(y, options):
    m = Monitor(**options)
    changes = m.update_many(y[: len(y) // 2])
    changes += Monitor.from_bytes(m.to_bytes()).update_many(y[len(y) // 2 :])
    assert changes == Monitor(**options).update_many(y)
    for c in changes:
        assert 0 <= c.earliest <= c.index <= c.latest <= c.detected_at < c.earliest + HORIZON
        assert c.kinds
        for regime in c.before, c.after:
            numbers = (regime.level, regime.noise, regime.slope, *regime.coefficients)
            assert all(type(number) is float and math.isfinite(number) for number in numbers)


@pytest.mark.filterwarnings("error")
@settings(max_examples=300)
@given(st.lists(pieces, min_size=1, max_size=7), st.sampled_from(OPTIONS))
def test_changes_are_well_formed(pieces, options):
    rng = np.random.default_rng(0)
    check(
        np.concatenate([shape(rng, n) * scale + offset for shape, n, scale, offset in pieces]),
        options,
    )
