import pickle
import struct
import tracemalloc
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor import Monitor, StateError
from tests.support.service_metrics import weekday_traffic
from tests.support.streams import daily

HERE = Path(__file__).parent
SERIES = daily(np.random.default_rng(0), 900, 24)


def saved():
    m = Monitor(50_000, kinds=["level", "variance"])
    m.update_many(SERIES[:700])
    return m.to_bytes()


def sealed(body):
    return body + struct.pack("<I", zlib.crc32(body))


@pytest.mark.parametrize("version", [1, 2, 3, 4, 5])
def test_every_released_format_opens_whole(version):
    m = Monitor.from_bytes((HERE / f"monitor-{version}.state").read_bytes())
    assert (m.position, m.period, m.warming_up) == (700, 24, False)
    assert (m.options.false_alarm_interval, m.options.kinds) == (50_000, ("level", "variance"))
    assert m.update_many(SERIES[700:800]) == []
    assert [change.index for change in m.update_many(SERIES[800:] + 15)] == [800]


@pytest.mark.parametrize("version", [1, 2])
def test_an_old_pickle_opens_warm_with_its_long_cycle(version):
    y = daily(np.random.default_rng(0), 9500, 1440)
    m = pickle.loads((HERE / f"monitor-{version}.pickle").read_bytes())
    assert (m.position, m.period, m.warming_up) == (9000, 1440, False)
    assert m.expected.low < y[9000] < m.expected.high
    assert m.update_many(y[9000:9400]) == []
    assert [change.index for change in m.update_many(y[9400:] + 8)] == [9400]


def test_a_replay_still_reports_the_change_that_was_under_way():
    found = []
    for seed in range(30):
        y = np.random.default_rng(seed).normal(size=1600) + 1.5 * (np.arange(1600) >= 1500)
        m = Monitor()
        if not m.update_many(y[:1506]):
            m.reconfigure(windows=[2, 4, 8, 16, 32])
            found.append(any(abs(c.index - 1500) <= 10 for c in m.update_many(y[1506:])))
    assert np.mean(found) >= 0.9


@pytest.mark.parametrize("keep", [400, 4000, -12])
def test_format_1_with_parts_missing_is_refused(keep):
    with pytest.raises(StateError, match="inconsistent"):
        Monitor.from_bytes(sealed((HERE / "monitor-1.state").read_bytes()[:keep]))


@pytest.mark.parametrize("where", ["saved", "in memory"])
def test_a_minutely_series_with_days_and_weeks_takes_under_96_kb(where):
    y = weekday_traffic(np.random.default_rng(0), np.zeros(50 * 1440), 1440)
    m = Monitor()
    m.update_many(y)
    state = m.to_bytes()
    tracemalloc.start()
    copy = Monitor.from_bytes(state)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert copy.period in (1440, 10080)
    assert (len(state) if where == "saved" else held) <= 96_000


@given(st.data())
def test_damaged_or_truncated_state_is_refused(data):
    state = bytearray(saved())
    at = data.draw(st.integers(0, len(state) - 1))
    with pytest.raises(StateError):
        Monitor.from_bytes(state[:at])
    state[at] ^= data.draw(st.integers(1, 255))
    with pytest.raises(StateError):
        Monitor.from_bytes(state)


@pytest.mark.parametrize("keep", [9, 100, 400, 4000, -12])
def test_a_good_checksum_does_not_excuse_missing_parts(keep):
    with pytest.raises(StateError, match="inconsistent"):
        Monitor.from_bytes(sealed(saved()[:keep]))


def test_a_later_format_is_named():
    state = saved()
    with pytest.raises(StateError, match="format 9"):
        Monitor.from_bytes(sealed(state[:4] + b"\x09\x00" + state[6:-4]))


def test_text_is_not_state():
    with pytest.raises(TypeError, match="bytes, not str"):
        Monitor.from_bytes("chmn")


def test_state_stops_growing():
    rng, m, sizes = np.random.default_rng(0), Monitor(false_alarm_interval=1e12), []
    for count in (50_000, 1_000_000):
        m.update_many(rng.normal(size=count))
        sizes.append(len(m.to_bytes()))
    assert sizes[1] == pytest.approx(sizes[0], abs=400)
