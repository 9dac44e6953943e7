"""ChangeDetector beside river's detectors: python -m tests.benchmarks.river_drift"""

import argparse
import random
import time
from collections import defaultdict
from functools import cache, partial
from statistics import mean, median
from unittest import mock

from river import drift, ensemble, forest, rules, tree
from scipy import stats

from connectors.river import ChangeDetector
from tests.support.concepts import FAMILIES, classification, regression
from tests.support.timing import best_seconds

SCENARIOS = {"abrupt": (2, 0), "gradual": (2, 2000), "none": (0, 0)}  # drifts, and their width
GRACE = 2000  # samples after a drift is complete in which a reset still finds it


class RisingADWIN(drift.ADWIN):
    """ADWIN as river's bagging uses it: a drift counts only if the estimate rose."""

    def update(self, x):
        before = self.estimation
        super().update(x)
        if self.drift_detected and self.estimation <= before:
            self._reset()


CLONES = 1000
DETECTORS = {
    'ChangeDetector(direction="up")': ChangeDetector(direction="up"),
    "ChangeDetector()": ChangeDetector(),
    "ADWIN": drift.ADWIN(),
    "ADWIN, rises only": RisingADWIN(),
    "Page-Hinkley": drift.PageHinkley(),
    "KSWIN": drift.KSWIN(seed=1),
    "DDM": drift.binary.DDM(),
    "no detector": drift.NoDrift(),
}


def retrain(detector, stream):
    """Accuracy and resets of a Hoeffding tree that begins again at each drift."""
    model = drift.DriftRetrainingClassifier(tree.HoeffdingTreeClassifier(), detector.clone(), False)
    right, resets = 0, []
    for at, (x, y) in enumerate(stream.samples):
        right += model.predict_one(x) == y
        before = model.model
        model.learn_one(x, y)
        if model.model is not before:
            resets.append(at)
    return right / len(stream.samples), resets


def judge(resets, stream):
    """The delay of each drift found, and how many resets were false.

    A reset is true if it is a drift's first, or comes while the concept is still moving.
    """
    delays, true = [], set()
    for start in stream.starts:
        found = [at for at in resets if start <= at < start + stream.width + GRACE]
        delays += [at - start for at in found[:1]]
        true.update(found[:1], [at for at in found if at < start + stream.width])
    return delays, len(resets) - len(true)


def streams(seeds, length, drifts, width):
    for seed in seeds:
        yield classification(list(FAMILIES)[seed % len(FAMILIES)], seed, length, drifts, width)


def remembered_ks_test():
    """KSWIN's test gives the same answers from a cache, and would take minutes without it."""
    real = stats.ks_2samp

    @cache
    def test(size, ones, other_ones):
        return real(*([n < count for n in range(size)] for count in (ones, other_ones)))

    return mock.patch.object(stats, "ks_2samp", lambda a, b, method: test(len(a), sum(a), sum(b)))


def compare_detectors(seeds, length=15_000):
    results = defaultdict(lambda: defaultdict(list))
    for scenario, (drifts, width) in SCENARIOS.items():
        for stream in streams(seeds, length, drifts, width):
            for name, detector in DETECTORS.items():
                accuracy, resets = retrain(detector, stream)
                results[name][scenario].append((accuracy, *judge(resets, stream)))
    print("| Detector | Accuracy (abrupt, gradual, none) | False resets (likewise) ", end="")
    print(f"| Drifts found of {2 * len(seeds)}: abrupt, gradual | Median delay: abrupt, gradual |")
    print("|---|--:|--:|--:|--:|")
    for name, by_scenario in results.items():
        accuracies = [mean(run[0] for run in runs) for runs in by_scenario.values()]
        false = [sum(run[2] for run in runs) for runs in by_scenario.values()]
        delays = [[d for run in by_scenario[key] for d in run[1]] for key in ("abrupt", "gradual")]
        cells = [
            f"**{mean(accuracies):.2%}** ({', '.join(f'{100 * one:.1f}' for one in accuracies)})",
            f"**{sum(false)}** ({', '.join(map(str, false))})",
            ", ".join(str(len(found)) for found in delays),
            ", ".join(f"{median(found):.0f}" for found in delays if found),
        ]
        print(f"| {name} | {' | '.join(cells)} |")


def update_with(detector, values):
    update = detector.clone().update
    for value in values:
        update(value)


def clone_often(detector):
    for _ in range(CLONES):
        detector.clone()


def compare_costs():
    print("| Detector | µs an update | µs a clone |\n|---|--:|--:|")
    rng = random.Random(0)
    errors = [rng.random() < 0.15 for _ in range(100_000)]
    values = {name: errors[:3000] if name == "KSWIN" else errors for name in DETECTORS}
    jobs = []
    for name, detector in DETECTORS.items():
        jobs += [partial(update_with, detector, values[name]), partial(clone_often, detector)]
    times = 1e6 * best_seconds(9, *jobs, clock=time.process_time).reshape(-1, 2)
    for name, (updating, cloning) in zip(DETECTORS, times, strict=True):
        print(f"| {name} | {updating / len(values[name]):.2f} | {cloning / CLONES:.0f} |")


def estimators(seed):
    """Each estimator's class and arguments, and the detectors that replace its ADWINs."""
    up, both = ChangeDetector(direction="up"), ChangeDetector()
    one = {"drift_detector": up}

    def pair(detector):
        warning = detector.clone({"false_alarm_interval": 1000})
        return {"drift_detector": detector, "warning_detector": warning}

    small = {"n_models": 3, "seed": seed}
    yield forest.ARFClassifier, small, pair(up)
    yield ensemble.SRPClassifier, small, pair(up)
    yield tree.HoeffdingAdaptiveTreeClassifier, {"seed": seed}, one
    yield forest.ARFRegressor, small | {"max_depth": 4}, pair(both)  # it passes signed errors
    yield rules.AMRules, {}, one


def prequential_loss(model, stream):
    """The error rate of a classifier, or the mean absolute error of a regressor."""
    total = 0
    for x, y in stream.samples:
        guess = model.predict_one(x)
        total += guess != y if isinstance(y, bool) else abs(guess - y)
        model.learn_one(x, y)
    return total / len(stream.samples)


def compare_estimators(seeds, length=4500):
    print("| Estimator | Drift | Loss with ADWIN | Loss with ChangeDetector |\n|---|---|--:|--:|")
    losses = defaultdict(list)
    for scenario, drifts in ("abrupt", 2), ("none", 0):
        for seed, labelled in zip(seeds, streams(seeds, length, drifts, 0), strict=True):
            numeric = regression(seed, length, drifts)
            for estimator, arguments, ours in estimators(seed):
                stream = labelled if "Classifier" in estimator.__name__ else numeric
                models = estimator(**arguments), estimator(**arguments, **ours)
                losses[estimator.__name__, scenario].append(
                    [prequential_loss(model, stream) for model in models]
                )
    for (name, scenario), runs in sorted(losses.items()):
        style = ".2%" if "Classifier" in name else ".3f"
        adwin, ours = (format(mean(column), style) for column in zip(*runs, strict=True))
        print(f"| {name} | {scenario} | {adwin} | {ours} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--estimators", action="store_true", help="compare inside estimators")
    arguments = parser.parse_args()
    first = arguments.first_seed
    if arguments.estimators:
        compare_estimators(range(first, first + 10))
        return
    with remembered_ks_test():
        compare_detectors(range(first, first + 40))
    print()
    compare_costs()


if __name__ == "__main__":
    main()
