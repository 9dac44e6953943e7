"""The tables of docs/incidents.md: python -m tests.benchmarks.incidents"""

import time
from collections import Counter

import numpy as np

from connectors.fleet import Fleet
from connectors.pipeline import Pipeline
from connectors.web.live import LivePage
from connectors.web.report import report
from tests.support.data import DATA
from tests.support.incidents import START, STEP, pipeline_for, pods, released, watched
from tests.support.markdown import print_table
from tests.support.recordings import recordings, scored
from tests.support.service_metrics import METRICS

WEEK = 7 * 1440
RUNS, SIZE, ONSET = 40, 24, 400
SPREADS = {  # the origin's move in units of noise, what a hop leaves of it, and samples a hop
    "strong, fading, slow": (10, 0.7, 3),
    "strong, fading, at once": (10, 0.7, 0),
    "strong, even, fast": (8, 1.0, 1),
    "weak, fading, slow": (3, 0.8, 3),
    "weak, growing, slow": (3, 1.4, 3),
}


def spreading(seed, size, fading, pace):
    """A fault that spreads down a random tree from pod 0. Each hop varies in strength and time."""
    random, values = np.random.default_rng([seed, 1]), pods(SIZE, ONSET + 150, seed)
    reached = [(ONSET, size)]
    for _ in range(11):
        start, move = reached[random.integers(len(reached))]
        delay = 1 + random.poisson(pace - 1) if pace else 0
        reached.append((start + delay, move * fading * random.lognormal(0, 0.2)))
    places = random.permutation(SIZE)
    for pod, (start, move) in zip(places, reached, strict=False):
        values[pod, start:] += move
    return values, f'"pod-{places[0]}"'


def ranking():
    rows = []
    for name, spread in SPREADS.items():
        tally = Counter()
        for seed in range(RUNS):
            values, origin = spreading(seed, *spread)
            last = {turn.id: turn for turn in watched(values, options={})[1]}
            ranked = max((turn.series for turn in last.values()), key=len, default=[])
            tally["one"] += len(last) == 1
            for top in (1, 3):
                tally[top] += any(origin in series for series in ranked[:top])
        rows.append([name, *(f"{tally[key] / RUNS:.0%}" for key in ("one", 1, 3))])
    header = ["Fault", "One incident", "Origin first", "Origin in the first 3"]
    print_table(f"A fault in 12 of {SIZE} series, {RUNS} runs", header, rows)


def recoveries(size=10):
    """Every series of a group has the fault, on its seventh day."""
    tally, times = Counter(), START + STEP * np.arange(WEEK + 300)
    for seed, make in enumerate([*METRICS.values()] * 9):
        random, fault = np.random.default_rng(seed), np.zeros(len(times))
        start = WEEK - int(random.integers(1440))
        end = start + (20, 60, 180)[seed % 3]
        fault[start:end] = 1
        values = np.array([make(random, fault, 1440) for _ in range(size)])[:, : end + 60]
        turns = [t for t in watched(values, options={})[1] if t.time >= times[start]]
        pages = [t.id for t in turns if t.status == "opened" and t.time < times[start + 30]]
        tally["paged"] += bool(pages)
        tally["resolved"] += any(
            t.status == "resolved" and t.id in pages and t.time >= times[end] for t in turns
        )
        tally["runs"] += 1
    header = ["Faults", "Paged within 30 samples", "Resolved within 60 of the end"]
    row = [str(tally[key]) for key in ("runs", "paged", "resolved")]
    print_table(f"A fault in {size} service metrics of one kind", header, [row])


def false_pages(makers, size, total, samples=4 * WEEK):
    """Per 100,000 samples after the first 15 days, in groups of `size` that make up `total`."""
    pipeline, random = pipeline_for({}, charts=0, group_by=("group",)), np.random.default_rng(size)
    times, rows = START + STEP * np.arange(samples, dtype=float), np.arange(samples)
    for number in range(total):
        values = makers[number % len(makers)](random, np.zeros(samples), 1440)
        pipeline.feed([(str(number), {"group": str(number // size)}, rows)], times, values)
    learnt = 15 * 1440
    pages = sum(t.status == "opened" and t.time >= times[learnt] for t in released(pipeline))
    return f"{1e5 * pages / (total // size) / (samples - learnt):.1f} ({pages})"


def quiet_groups():
    kinds = {
        "Gaussian noise": [lambda random, fault, _: random.normal(40, 1, len(fault))],
        "Service metrics": list(METRICS.values()),
    }
    sizes = (1, 10, 100, 1000)
    rows = [[name, *(false_pages(kinds[name], size, 1000) for size in sizes)] for name in kinds]
    header = ["Quiet series", *(f"{size:,}" for size in sizes)]
    print_table(
        "False pages per 100,000 samples (and in all), by the size of the group", header, rows
    )


def cost():
    random, seconds = np.random.default_rng(0), []
    values = np.array([make(random, np.zeros(4 * WEEK), 1440) for make in [*METRICS.values()] * 2])
    for pipeline in (Pipeline(Fleet(lambda _: {}, len(values))), pipeline_for({})):
        times, rows = START + STEP * np.arange(4.0 * WEEK), np.arange(4 * WEEK)
        began = time.process_time()
        for number, row in enumerate(values):
            pipeline.feed([(str(number), None, rows)], times, row)
        if pipeline.incidents:
            released(pipeline)
        seconds.append(time.process_time() - began)
    print(f"Incidents and charts take {seconds[1] / seconds[0]:.1f} times the CPU time of alerts.")


def large_fleet(size=10_000):
    values = pods(size, 300)
    values[: size // 2, 250:] += 20
    incidents, [first, *_] = watched(values, options={})
    live, rows = LivePage(lambda: [incidents], list), []
    asked = {
        "The overview": lambda: live.answer("/api/overview", "")[1],
        "The incident": lambda: live.answer("/api/incident", f"id={first.id}")[1],
        "The report": lambda: report([incidents], "many"),
    }
    for name, ask in asked.items():
        began = time.process_time()
        body = ask()
        rows.append([name, f"{time.process_time() - began:.2f}", f"{len(body) / 1e6:.1f}"])
    print_table(f"{size:,} series, half in one incident", ["To make", "CPU seconds", "MB"], rows)


def servers():
    rows = []
    for folder in (DATA / "asd", DATA / "smd"):
        tally = Counter()
        for labels, times, columns in recordings(folder):
            step = labels["step_seconds"]
            turns = watched(np.array(list(columns.values())), options={}, step=step)[1]
            pages = [round((t.time - START) / step) for t in turns if t.status == "opened"]
            tally.update(scored(labels, len(times), [(row, columns.keys()) for row in pages]))
        others = f"{tally['others'] / tally['weeks']:.1f}"
        rows.append([folder.name, f"{tally['found']} of {tally['events']}", others])
    print_table("Real servers", ["Set", "Incidents found", "Other pages a server-week"], rows)


if __name__ == "__main__":
    ranking()
    recoveries()
    quiet_groups()
    cost()
    large_fleet()
    if DATA.is_dir():
        servers()
