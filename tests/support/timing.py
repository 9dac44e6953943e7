"""How long work takes, for the benchmarks."""

import time

import numpy as np


def seconds(work, *arguments, clock=time.perf_counter):
    started = clock()
    work(*arguments)
    return clock() - started


def best_seconds(rounds, *jobs, clock=time.perf_counter):
    """The best time of each, taking turns so that all meet the same load."""
    return np.min([[seconds(job, clock=clock) for job in jobs] for _ in range(rounds)], axis=0)
