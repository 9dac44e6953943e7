"""Repeats the experiments of Ding, Xiang, Shen and Tarokh, and prints their figures beside ours."""

import csv
import math
import time

import numpy as np
import ruptures

from monitor.offline import multi_window, segment, segment_independent
from tests.support.data import DATA, NO_DATA
from tests.support.finished_series import piecewise_ar, random_filters
from tests.support.markdown import print_table

RUNS = 200


def independent(rng):
    rows = []
    for n, published in (100, "38, 60, 2"), (300, "0, 89, 11"), (1000, "0, 95, 5"):
        means = np.repeat([-1, 0, 1], [n // 5, 3 * n // 5, n // 5])
        series = means + rng.normal(size=(RUNS, n))
        row = [f"{n:,}", published]
        for variance in np.var, lambda x: None:
            counts = [
                len(segment_independent(x, 10, 2 * math.log(n), None, variance(x))) for x in series
            ]
            shares = np.bincount(np.clip(counts, 1, 3), minlength=4)[1:] * 100 / RUNS
            row.append(", ".join(f"{share:.0f}" for share in shares))
        rows.append(row)
    header = ["N", "Paper", "Ours, total variance", "Ours, successive differences"]
    print_table(
        "Independent data: % of runs with fewer than, just, and over 2 changes", header, rows
    )


def fixed_filters(rng):
    pieces = [(100, (0.8, -0.3)), (200, (-0.5, 0.1)), (700, (0.5, -0.5))]
    found = [
        multi_window(piecewise_ar(rng, pieces), 2, [100, 50, 20, 10], 5, "bic", 1).ranges
        for _ in range(RUNS)
    ]
    held = [np.mean([_holds(ranges, at, math.inf) for ranges in found]) for at in (100, 300)]
    row = [_mean_and_sd(map(len, found)), *(f"{share:.0%}" for share in held)]
    print_table("Three fixed filters", ["Ranges (sd)", "One holds 100", "One holds 300"], [row])


def random_filter_counts(rng):
    published = {
        1_000: ("2.48 (0.88)", "2.56 (0.88)"),
        5_000: ("1.98 (0.31)", "3.20 (0.75)"),
        10_000: ("1.98 (0.23)", "3.46 (0.97)"),
        50_000: ("1.98 (0.31)", "3.70 (0.97)"),
        100_000: ("not given", "not given"),
    }
    rows = []
    for n, (their_windows, their_binary) in published.items():
        windows = [n // 10, n // 20, n // 50, n // 100]
        series = [random_filters(rng, n) for _ in range(RUNS if n <= 10_000 else 50)]
        start = time.process_time()
        found = [multi_window(y, 2, windows, 4, "bic", 2).ranges for y in series]
        seconds = (time.process_time() - start) / len(series)
        narrow = [_holds(ranges, at, n // 50) for ranges in found for at in (n // 10, 3 * n // 10)]
        ours = [_mean_and_sd(map(len, found)), f"{np.mean(narrow):.0%}", f"{1000 * seconds:.1f}"]
        binary = _mean_and_sd(len(binary_segmentation(y)) for y in series)
        rows.append([f"{n:,}", their_windows, *ours, their_binary, binary, _refitting(series[0])])
    header = ["N", "MW, paper", "MW, ours", "In a narrow range", "MW, ms"]
    header += ["BS, paper", "BS, ours", "BS in ruptures, ms"]
    print_table("Random filters: changes found (sd), and CPU time a series", header, rows)


def binary_segmentation(y, max_changes=4, min_size=20):
    """With the paper's AR(2) loss, for as long as a cut saves log N residual variances."""
    rows = np.column_stack([np.ones(len(y) - 2), y[:-2], y[1:-1], y[2:]])
    sums = np.cumsum(rows[:, :, None] * rows[:, None], axis=0)

    def loss(moments):
        return np.linalg.det(moments) / np.linalg.det(moments[..., :3, :3])

    def best_cut(start, stop):
        cuts = np.arange(start + min_size, stop - min_size + 1, 1 + len(y) // 10_000)
        if not len(cuts):
            return 0, start, start, stop
        parts = loss(sums[cuts] - sums[start]) + loss(sums[stop] - sums[cuts])
        return loss(sums[stop] - sums[start]) - parts.min(), cuts[parts.argmin()], start, stop

    changes, left, choices = [], loss(sums[-1]), [best_cut(0, len(sums) - 1)]
    while len(changes) < max_changes:
        choices.sort()
        saving, cut, start, stop = choices.pop()
        if saving <= math.log(len(y)) * left / len(y):
            break
        changes, left = [*changes, cut], left - saving
        choices += [best_cut(start, cut), best_cut(cut, stop)]
    return changes


def eastern_us():
    years, northeast = _climate("us_northeast_summer")
    temperature = (northeast + _climate("us_southeast_summer")[1]) / 2
    published = ["7 changes", "7 changes", "1901, 1929, 1944, 2009, 2012", "1929, 1944, 2004"]
    rows = []
    for j, theirs in enumerate([*published, "none"], start=1):
        penalty = j * math.log(math.log(len(years)))
        changes = segment_independent(temperature, 7, penalty, variance=temperature.var())
        rows.append([f"{j} log log N", theirs, _listed(years[at - 1] for at in changes)])
    rows.append(["`segment`", "", _listed(years[c.index - 1] for c in segment(temperature))])
    print_table("Eastern US summers: each segment's last year", ["Penalty", "Paper", "Ours"], rows)


def el_nino():
    months, temperature = _climate("nino3_monthly")
    rows = []
    for order in 2, 3, 4, 5:
        row = [str(order)]
        for penalty in "hq", "bic":
            result = multi_window(temperature, order, [300, 250, 200, 150, 100, 50], 5, penalty)
            spans = (f"{months[a]} to {months[b]} ({result.scores[a]})" for a, b in result.ranges)
            row.append(_listed(spans))
        rows.append(row)
    title = "Niño 3: ranges (score), where the paper has 1979-06 to 1987-09"
    print_table(title, ["Order", "2 log log N", "log N"], rows)
    print(f"`segment` finds: {_listed(months[c.index] for c in segment(temperature))}")


def _climate(name):
    """The times and values up to the paper's last year."""
    with (DATA / "climate" / f"{name}.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["timestamp"] < "2016"]
    return [row["timestamp"] for row in rows], np.array([float(row["value"]) for row in rows])


def _refitting(y):
    """Binary segmentation as the paper timed it, with a new fit for every candidate."""
    if len(y) > 10_000:
        return "not run"
    start = time.process_time()
    ruptures.Binseg("ar", min_size=20, jump=1, params={"order": 2}).fit(y.copy()).predict(4)
    return f"{1000 * (time.process_time() - start):,.0f}"


def _holds(ranges, at, widest):
    return any(first <= at <= last < first + widest for first, last in ranges)


def _mean_and_sd(counts):
    counts = list(counts)
    return f"{np.mean(counts):.2f} ({np.std(counts):.2f})"


def _listed(items):
    return ", ".join(items) or "none"


def main():
    for experiment in independent, fixed_filters, random_filter_counts:
        experiment(np.random.default_rng(0))
    if DATA.is_dir():
        eastern_us()
        el_nino()
    else:
        print(f"No climate studies, as {NO_DATA}")


if __name__ == "__main__":
    main()
