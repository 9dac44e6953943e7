import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from monitor import Monitor

STEP = [0] * 100 + [1] * 20


@pytest.mark.parametrize(
    "kind",
    [
        *(bool, int, float, Decimal, Fraction, lambda value: 2**70 * int(value)),
        *(np.float32, np.float64, np.int8, np.uint64, np.bool_, np.array),
    ],
)
def test_any_kind_of_number_is_a_sample(kind):
    m = Monitor()
    assert [change.index for value in STEP if (change := m.update(kind(value)))] == [100]


@pytest.mark.parametrize(
    "container",
    [
        list,
        tuple,
        iter,
        np.array,
        lambda values: np.repeat(np.array(values, ">f4"), 2)[::2],
        lambda values: np.broadcast_to(np.array(values, float), len(values)),
        lambda values: pd.Series(values, index=range(500, 620)),
        lambda values: pd.Series([pd.NA, *values[1:]], dtype="boolean"),
        lambda values: pd.Series([None, *values[1:]], dtype="Int64"),
        lambda values: np.ma.masked_array([9e9] * 20 + values[20:], np.arange(120) < 20),
    ],
)
def test_any_sequence_of_numbers_is_a_series(container):
    assert [change.index for change in Monitor().update_many(container(STEP))] == [100]


@pytest.mark.parametrize(
    "bad", ["1.5", b"1", 1j, [1.0], {}, datetime.date.min, np.timedelta64(1), 10**400]
)
def test_a_bad_sample_is_named_and_changes_nothing(bad):
    m = Monitor()
    m.update_many(STEP[:80])
    saved = m.to_bytes()
    with pytest.raises((TypeError, ValueError), match="a sample"):
        m.update(bad)
    with pytest.raises((TypeError, ValueError), match="sample 2 "):
        m.update_many([1.0, 2.0, bad, 3.0])
    assert m.to_bytes() == saved


@pytest.mark.parametrize(
    "bad",
    ["123", 5.0, None, {1: 2}, np.float64(1), np.zeros((9, 2)), np.zeros(3, "datetime64[ns]")],
)
def test_what_is_no_series_is_refused(bad):
    with pytest.raises((TypeError, ValueError), match="sample"):
        Monitor().update_many(bad)


def test_the_callers_array_is_left_alone():
    values = np.array([1.0, np.inf, 3.0])
    Monitor().update_many(values)
    assert values.tolist() == [1.0, np.inf, 3.0]
