"""False alarms, delays and real series: the monitor beside its peers, all with their defaults."""

import json

import numpy as np

from monitor import Monitor
from tests.benchmarks.peers import DETECTORS
from tests.support.agreement import annotated, covering
from tests.support.data import DATA, NO_DATA
from tests.support.finished_series import CHANGED, autoregression, many_changes
from tests.support.markdown import print_table
from tests.support.streams import QUIET, RESTLESS

# The slower detectors get fewer samples and runs.
SAMPLES = {
    "changemon": 2_000_000,
    "ADWIN": 200_000,
    "Page-Hinkley": 200_000,
    "KSWIN": 10_000,
    "FOCuS": 30_000,
}
RUNS = {"changemon": 200, "ADWIN": 50, "Page-Hinkley": 50, "KSWIN": 5, "FOCuS": 20}
AT, WAIT = 1500, 1000


def rng(seed=0):
    return np.random.default_rng(seed)


def false_alarms():
    rows = []
    for name, draw in (QUIET | RESTLESS).items():
        rates = [
            len(run(draw(rng(), SAMPLES[who]))) * 1e5 / SAMPLES[who]
            for who, run in DETECTORS.items()
        ]
        rows.append([name, f"{rates[0]:.1f}", *(f"{rate:,.0f}" for rate in rates[1:])])
    print_table("False alarms per 100,000 samples", ["Stream", *DETECTORS], rows)


def dial():
    rows = []
    for interval in (1_000, 10_000, 100_000):
        y = autoregression(rng(), 150 * interval, 0.5)
        rows.append([f"{interval:,}", f"{len(y) / len(Monitor(interval).update_many(y)):,.0f}"])
    print_table("Samples between false alarms", ["Asked for", "Measured"], rows)


def young_monitors():
    rows = []
    for memory in (0, 0.5, 0.9):
        alerted = [
            bool(Monitor().update_many(autoregression(rng(seed), 1000, memory)))
            for seed in range(1000)
        ]
        rows.append([str(memory), f"{np.mean(alerted):.1%}"])
    print_table(
        "Series with a false alarm in their first 1,000 samples",
        ["AR(1) coefficient", "Share"],
        rows,
    )


def delays():
    rows = []
    for name, (kind, draw) in CHANGED.items():
        series = [draw(rng(seed), AT + WAIT, AT) for seed in range(RUNS["changemon"])]
        means = []
        for who, run in DETECTORS.items():
            waits = [
                min((at - AT + 1 for at, _ in run(y) if at >= AT), default=WAIT)
                for y in series[: RUNS[who]]
            ]
            means.append(f"{np.mean(waits):,.0f}")
        later = [[c for c in Monitor().update_many(y) if c.detected_at >= AT] for y in series]
        firsts = [changes[0] for changes in later if changes]
        held = np.mean([c.earliest <= AT <= c.latest for c in firsts])
        named = np.mean([c.kinds[0] == kind for c in firsts])
        rows.append([name, *means, f"{held:.0%}", f"{named:.0%}"])
    print_table(
        "Mean delay, in samples", ["Change", *DETECTORS, "Range holds start", "Kind right"], rows
    )


def frequent_changes(run, length):
    y, changes = many_changes(rng(), length)
    alarms = run(y)
    found = sum(
        any(at >= change and abs(start - change) <= 50 for at, start in alarms)
        for change in changes
    )
    return f"{found / len(changes):.0%}", f"{found / max(len(alarms), 1):.0%}"


def tssb(run):
    series = annotated(DATA / "tssb")
    return np.mean([covering(truth, [start for _, start in run(y)], len(y)) for y, truth in series])


def nab(run):
    caught = incidents = others = samples = 0
    for name, label in json.loads((DATA / "nab/labels.json").read_text()).items():
        y = np.loadtxt(DATA / f"nab/{name}.csv", delimiter=",", skiprows=1, usecols=1)
        times, windows = np.array([at for at, _ in run(y)]), np.reshape(label["windows"], (-1, 2))
        inside = (windows[:, :1] <= times) & (times <= windows[:, 1:])
        caught, others = caught + inside.any(axis=1).sum(), others + (~inside.any(axis=0)).sum()
        incidents, samples = incidents + len(windows), samples + len(y)
    return f"{caught} of {incidents}", f"{1000 * others / samples:.2f}"


def main():
    false_alarms()
    dial()
    young_monitors()
    delays()
    rows = [
        [who, *frequent_changes(run, min(SAMPLES[who], 300_000))] for who, run in DETECTORS.items()
    ]
    print_table(
        "A change every 300 to 900 samples", ["Detector", "Changes found", "Alerts true"], rows
    )
    if not DATA.is_dir():
        print(f"Real series skipped: {NO_DATA}")
        return
    rows = [[who, f"{tssb(run):.2f}", *nab(run)] for who, run in DETECTORS.items()]
    print_table(
        "Real series",
        ["Detector", "TSSB covering", "NAB incidents", "Other alerts per 1,000"],
        rows,
    )


if __name__ == "__main__":
    main()
