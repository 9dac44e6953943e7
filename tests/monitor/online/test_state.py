import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitor import Monitor, StateError
from tests.support.streams import daily

SAMPLE = Path(__file__).with_name("monitor-1.state")
SERIES = daily(np.random.default_rng(0), 900, 24)


def saved():
    m = Monitor(50_000, kinds=["level", "variance"])
    m.update_many(SERIES[:700])
    return m.to_bytes()


def write_sample():
    SAMPLE.write_bytes(saved())


def sealed(body):
    return body + struct.pack("<I", zlib.crc32(body))


def test_format_1_opens_whole():
    m = Monitor.from_bytes(SAMPLE.read_bytes())
    assert (m.position, m.period, m.warming_up) == (700, 24, False)
    assert (m.options.false_alarm_interval, m.options.kinds) == (50_000, ("level", "variance"))
    assert m.update_many(SERIES[700:800]) == []
    assert [change.index for change in m.update_many(SERIES[800:] + 15)] == [800]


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
