"""The monitor and its peers, each as a function from a series to (raised at, start) pairs."""

import numpy as np
from changepoint_online import Focus, Gaussian
from river import drift

from monitor import Monitor

FOCUS_THRESHOLD = 12.5  # about one false alarm in 100,000 Gaussian samples


def changemon(y):
    return [(change.detected_at, change.index) for change in Monitor().update_many(y)]


def _in_units_of_the_start(y):
    """The peers' settings assume unit noise, and they cannot take missing samples."""
    start = np.asarray(y[:500], float)
    scaled = (y - np.nanmean(start)) / (np.nanstd(start) or 1)
    return [(at, value) for at, value in enumerate(scaled.tolist()) if value == value]


def _from_river(make):
    def alarms(y):
        detector, found = make(), []
        for at, value in _in_units_of_the_start(y):
            detector.update(value)
            if detector.drift_detected:
                found.append((at, at))
        return found

    return alarms


def focus(y):
    detector, since, found = Focus(Gaussian()), 0, []
    for at, value in _in_units_of_the_start(y):
        detector.update(value)
        if detector.statistic() >= FOCUS_THRESHOLD:
            found.append((at, since + int(detector.changepoint()["changepoint"])))
            detector, since = Focus(Gaussian()), at + 1
    return found


DETECTORS = {
    "changemon": changemon,
    "ADWIN": _from_river(drift.ADWIN),
    "Page-Hinkley": _from_river(drift.PageHinkley),
    "KSWIN": _from_river(lambda: drift.KSWIN(seed=0)),
    "FOCuS": focus,
}
