import numpy as np
import pytest

from monitor import Monitor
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


def test_no_change_of_level_reads_the_same_before_and_after(public_data):
    for y in np.loadtxt(public_data / "smd/machine-2-7.csv.gz", delimiter=",", skiprows=1).T:
        for change in watch(y, day=1440):
            assert change.kinds != ("level",) or change.before.level != change.after.level


@pytest.mark.parametrize(
    ("name", "day", "first", "last"),
    [
        ("ingress-04", 1440, 8518, 8530),
        ("app1-03", 24, 243, 260),
        ("purchase-04", 24, 780, 790),
        ("mongo-03", 1440, 8950, 10_050),
    ],
)
def test_a_real_service_s_plain_incident_is_reported(public_data, name, day, first, last):
    y = np.loadtxt(public_data / f"mscloud/{name}.csv.gz", delimiter=",", skiprows=1, usecols=1)
    m = Monitor()
    m.set_day(day)
    (change, *_) = (c for c in m.update_many(y) if first <= c.detected_at <= last)
    assert change.kinds[0] == "level"
    assert not 0.5 < change.after.level / change.usual < 2
