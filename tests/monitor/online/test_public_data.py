import numpy as np
import pytest

from tests.monitor.online.helpers import watch


def test_the_large_steps_of_a_real_cpu_metric_are_level_changes(public_data):
    y = np.loadtxt(
        public_data / "nab/ec2_cpu_utilization_ac20cd.csv", delimiter=",", skiprows=1, usecols=1
    )
    changes = watch(y)
    for step in (379, 421, 592, 3575):
        assert any(
            abs(c.index - step) <= 2 and c.detected_at < step + 10 and c.kinds[0] == "level"
            for c in changes
        )
    assert len(changes) <= 9


@pytest.mark.parametrize("server", ["asd/omi-1", "smd/machine-2-1"])
def test_no_change_gives_a_level_that_its_series_has_never_had(public_data, server):
    for y in np.loadtxt(public_data / f"{server}.csv.gz", delimiter=",", skiprows=1).T:
        for change in watch(y):
            seen = y[: change.detected_at + 1]
            for level in (change.before.level, change.usual):
                assert seen.min() - 1e-9 <= level <= seen.max() + 1e-9
