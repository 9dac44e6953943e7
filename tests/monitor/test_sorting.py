import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from monitor.sorting import sort


@given(st.lists(st.floats(allow_nan=False) | st.sampled_from([0.0, 1.0]), max_size=40))
def test_values_come_out_least_first(values):
    ordered = np.array(values, dtype=float)
    sort(ordered)
    assert ordered.tolist() == sorted(values)
