import numpy as np
import pytest

from monitor import Monitor, segment
from tests.support.service_metrics import METRICS

DAY = 576


@pytest.mark.parametrize(("days", "length"), [(2.2, 30), (6, 12), (9, 120)])
def test_a_fault_that_the_monitor_reports_is_found_with_hindsight(days, length):
    found = []
    for seed, make in enumerate([*METRICS.values()] * 2, 100):
        random, fault = np.random.default_rng(seed), np.zeros(int(days * DAY))
        start = int(len(fault) * random.uniform(0.7, 0.85))
        fault[start : start + length] = 1
        y, monitor = make(random, fault, DAY), Monitor()
        monitor.set_day(DAY)
        if any(-5 <= change.index - start < 10 for change in monitor.update_many(y)):
            found.append(any(c.earliest - 10 <= start <= c.latest + 10 for c in segment(y)))
    assert len(found) >= 15
    assert np.mean(found) >= 0.9
