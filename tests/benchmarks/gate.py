"""Measures `gate`: how often a healthy build fails, and how soon a regression does."""

from functools import cache

import numpy as np

from monitor.offline.gate import History, judge
from tests.support.histories import HEALTHY, gaussian
from tests.support.markdown import print_table

SIZES, HISTORIES = (1, 200), 4000


def false_failures(rng):
    @cache
    def histories(draw, commits):
        return [History(draw(rng, commits)) for _ in range(HISTORIES)]

    def rate(draw, size, commits):
        starts = range(0, HISTORIES, size)[:1000]
        suites = (histories(draw, commits)[start : start + size] for start in starts)
        return np.mean([any(each.steps for each in judge(suite)) for suite in suites])

    cases = [(size, commits) for size in SIZES for commits in (20, 100)]
    rows = [[name, *(f"{rate(HEALTHY[name], *case):.1%}" for case in cases)] for name in HEALTHY]
    header = ["Noise", *(f"{size} × {commits} commits" for size, commits in cases)]
    print_table("Healthy builds that fail", header, rows)


def regressions(rng, builds=40):
    def rate(rise, size, count):
        others = [History(gaussian(rng, 100)) for _ in range(size - 1)]
        slower = 1 + rise * (np.arange(100) >= 100 - count)
        suites = ([History(gaussian(rng, 100) * slower), *others] for _ in range(builds))
        return np.mean([bool(judge(suite)[0].steps) for suite in suites])

    cases = [(size, count) for size in SIZES for count in (1, 3)]
    rises = 0.05, 0.1, 0.25
    rows = [[f"{rise:.0%}", *(f"{rate(rise, *case):.0%}" for case in cases)] for rise in rises]
    header = ["Slower by", *(f"1 of {size}, for {count} commits" for size, count in cases)]
    print_table("Builds with a regression that fail", header, rows)


if __name__ == "__main__":
    false_failures(np.random.default_rng(0))
    regressions(np.random.default_rng(0))
