"""The monitor beside AWS's Random Cut Forest, the detector in OpenSearch. Needs a JDK and Maven."""

import subprocess
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.services import SETS, score
from tests.support.data import DATA, NO_DATA, ROOT
from tests.support.fleets import fleet
from tests.support.markdown import print_table
from tests.support.maven import fetch_jars

VERSION = "4.4.0"
JARS = ROOT / "build" / f"forest-{VERSION}"
ARTIFACTS = [
    f"software.amazon.randomcutforest:randomcutforest-{name}:{VERSION}"
    for name in ("core", "parkservices")
]


class Forest:
    """One JVM takes every series, and times itself."""

    def __init__(self, java):
        self.java, self.nanoseconds, self.samples = java, 0, 0

    def __call__(self, times, y):
        rows = np.flatnonzero(np.isfinite(y))
        print(*y[rows].tolist(), file=self.java.stdin, flush=True)
        spent, *found = map(int, self.java.stdout.readline().split())
        self.nanoseconds, self.samples = self.nanoseconds + spent, self.samples + len(rows)
        return rows[found].tolist()


class Changemon:
    """A return to normal does not count, as the forest has no such alert."""

    def __init__(self, **options):
        self.options, self.nanoseconds, self.samples = options, 0, 0

    def __call__(self, times, y):
        began = time.perf_counter_ns()
        alerts = fleet(**self.options).feed_numbered("x", times, y)
        self.nanoseconds += time.perf_counter_ns() - began
        self.samples += np.isfinite(y).sum()
        return [row for row, alert in alerts if not alert.change.is_return]


def main():
    fetch_jars(JARS, *ARTIFACTS, without=["randomcutforest-testutils"])
    command = [
        "java",
        "-XX:+UseSerialGC",
        "-cp",
        f"{JARS}/*",
        Path(__file__).with_name("Forest.java"),
    ]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as java:
        detectors = {
            "changemon": Changemon(),
            "changemon with `spike`": Changemon(kinds=["level", "variance", "dynamics", "spike"]),
            "Random Cut Forest": Forest(java),
        }
        rows = [
            [
                name,
                *(" at ".join(score(detector, DATA / each)) for each in SETS),
                f"{detector.nanoseconds / detector.samples / 1000:.1f}",
            ]
            for name, detector in detectors.items()
        ]
    title = "Incidents found, at other alerts a series-week"
    print_table(title, ["Detector", *SETS, "µs a sample"], rows)


if __name__ == "__main__":
    main() if DATA.is_dir() else print(f"Skipped: {NO_DATA}")
