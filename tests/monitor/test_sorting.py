import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor.sorting import sort
from monitor.storage import Room

SHAPES = {
    "bell": lambda rng, n: rng.normal(size=n),
    "wild tails": lambda rng, n: rng.standard_t(0.3, size=n),
    "ties": lambda rng, n: rng.poisson(2, size=n) / 3,
    "every magnitude": lambda rng, n: 10 ** rng.uniform(-300, 290, size=n),
    "subnormal": lambda rng, n: 5e-324 * rng.integers(0, 40, size=n),
    "an infinity": lambda rng, n: np.append(np.inf, rng.normal(size=n)),
    "falling": lambda rng, n: np.arange(n, 0.0, -1),
}


def in_order(values):
    ordered = np.array(values, dtype=float)
    sort(Room(100), ordered)
    return ordered.tolist()


@given(st.lists(st.floats(allow_nan=False) | st.sampled_from([0.0, 1.0]), max_size=40))
def test_values_come_out_least_first(values):
    assert in_order(values) == sorted(values)


@pytest.mark.parametrize("count", [4, 17, 300, 20_000])
@pytest.mark.parametrize("shape", SHAPES)
def test_so_do_many_of_any_shape(shape, count):
    values = SHAPES[shape](np.random.default_rng(count), count)
    assert in_order(values) == sorted(values)
