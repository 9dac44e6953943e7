import numpy as np

from connectors.incidents.trace import Trace


def test_a_long_trace_keeps_its_extremes_its_end_and_what_is_near_a_change():
    values = np.random.default_rng(0).normal(size=50_000)
    values[[1234, 30_000]] = 99, -99
    trace = Trace(500)
    for time, value in enumerate(values.tolist()):
        trace.add(time, value, 0, -3, 3, 0, 0)
        if time == 20_000:
            trace.mark(time - 5)
    times = set(trace.rows(10**9)[:, 0])
    assert len(times) <= 1000
    assert {0, 1234, 30_000, *range(19_960, 20_030), *range(49_900, 50_000)} <= times
    assert len(trace.rows(40)) <= 40
