"""What a sample and a series cost, as ratios within one run."""

import gc
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
from river.drift import ADWIN

from monitor import Monitor
from tests.benchmarks.peers import DETECTORS
from tests.support.finished_series import autoregression
from tests.support.markdown import print_table
from tests.support.service_metrics import METRICS, weekday_traffic
from tests.support.streams import daily
from tests.support.timing import best_seconds, seconds

LENGTH = 500_000
SEEDS = 7
SHARED = []  # series, which a pool's workers are given once
STREAMS = {
    "AR(1)": lambda rng, n: autoregression(rng, n, 0.2),
    "AR(10)": lambda rng, n: autoregression(
        rng, n, 0.3, -0.2, 0.2, -0.2, 0.15, -0.1, 0.1, -0.1, 0.1, 0.15
    ),
    "daily cycle": daily,
    "log-normal AR(1)": lambda rng, n: np.exp(0.6 * autoregression(rng, n, 0.5)),
    "trend": lambda rng, n: 0.05 * np.arange(n) + rng.normal(size=n),
}


def draw(name, length=LENGTH, seed=0):
    return STREAMS[name](np.random.default_rng(seed), length)


def services(seed, days=28):
    """One of each generated metric, at a sample a minute."""
    rng = np.random.default_rng(seed)
    return np.array([metric(rng, np.zeros(days * 1440), 1440) for metric in METRICS.values()])


def loop(make, series):
    for values in series:
        update = make().update
        for value in values:
            update(value)


def at_once(series):
    for y in series:
        Monitor().update_many(y)


def against_adwin(name, make_series):
    times = []
    for series in map(make_series, range(SEEDS)):
        loops = [partial(loop, make, series.tolist()) for make in (ADWIN, Monitor)]
        times.append(best_seconds(5, *loops, partial(at_once, series)))
    costs = np.mean(times, axis=0) / series.size * 1e9
    speeds = costs[0] / costs[1:]
    return [name, *(f"{cost:,.0f}" for cost in costs), *(f"{speed:.2f}×" for speed in speeds)]


def per_sample():
    rows = [against_adwin("service-like, first 4 weeks", services)]
    rows += [
        against_adwin(name, lambda seed, name=name: draw(name, seed=seed)[None]) for name in STREAMS
    ]
    rows.append(
        against_adwin(
            "AR(1), first 1,000 samples", lambda seed: draw("AR(1)", seed=seed).reshape(-1, 1000)
        )
    )
    header = [
        "Stream",
        "ADWIN, ns",
        "`update`, ns",
        "`update_many`, ns",
        "`update` speed",
        "`update_many` speed",
    ]
    print_table("Cost of a sample, and speed against ADWIN", header, rows)
    y = draw("AR(1)", 20_000)
    costs = [f"{seconds(DETECTORS[who], y) / len(y) * 1e9:,.0f}" for who in list(DETECTORS)[2:]]
    print_table("The other peers on AR(1), ns a sample", list(DETECTORS)[2:], [costs])


def share(series):
    SHARED[:] = series


def watch_shared(at):
    Monitor().update_many(SHARED[at])


def in_parallel(name, series):
    """Processes show what the machine's two cores can give."""
    share(series)
    processes = ProcessPoolExecutor(2, initializer=share, initargs=[series])
    with processes, ThreadPoolExecutor(2) as threads:
        jobs = [
            lambda mapper=mapper: list(mapper(watch_shared, range(len(series))))
            for mapper in (map, processes.map, threads.map)
        ]
        alone, by_processes, by_threads = best_seconds(25, *jobs)
    return [name, f"{alone / by_threads:.2f}×", f"{alone / by_processes:.2f}×"]


def slowest_update(y):
    """Each sample's least time in three runs, so that the machine's own pauses do not count."""
    values, runs = y.tolist(), []
    for _ in range(3):
        update = Monitor().update
        runs.append([seconds(update, value) for value in values])
    return f"{1000 * np.min(runs, axis=0).max():.1f} ms"


def kilobytes(y):
    """What is freed when a monitor that has seen `y` is dropped."""
    tracemalloc.start()
    monitor = Monitor()
    monitor.update_many(y)
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    del monitor
    gc.collect()
    held -= tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    return f"{held / 1000:,.0f} KB"


def main():
    per_sample()
    rows = [
        in_parallel("40 service-like", np.vstack([services(seed) for seed in range(4)])),
        in_parallel("20 of AR(1)", draw("AR(1)", 20 * LENGTH).reshape(-1, LENGTH)),
    ]
    print_table(
        "`update_many` against one thread", ["Series", "Two threads", "Two processes"], rows
    )
    weekly = weekday_traffic(np.random.default_rng(0), np.zeros(100_000), 1440)
    rows = [
        ["Slowest single `update`, weekday traffic", slowest_update(weekly)],
        ["Slowest single `update`, AR(1)", slowest_update(draw("AR(1)", 100_000))],
    ]
    rows += [
        [f"Memory after {n:,} samples", kilobytes(draw("AR(1)", n))] for n in (10, 10**5, 10**7)
    ]
    rows.append(["Memory with daily and weekly cycles, at a sample a minute", kilobytes(weekly)])
    print_table("Pauses and memory", ["Measure", "Figure"], rows)


if __name__ == "__main__":
    main()
