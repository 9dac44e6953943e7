import numpy as np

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
