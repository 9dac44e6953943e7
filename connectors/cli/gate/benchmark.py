"""A benchmark's results by commit, and a regression in them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from connectors.files.table import Floats
from monitor import Change, Regime
from monitor.filters import passes_filters
from monitor.offline.gate import History, Verdict
from monitor.options import Options

SHORTEST_HASH = 7  # characters, from which the start of a commit stands for it


@dataclass(frozen=True)
class Benchmark:
    """Its `sign` is -1 if higher is better. It `ended` at a time and a line."""

    name: str
    results: Floats
    commits: list[str]
    sign: int
    ended: tuple[float, int]

    def rows_of(self, commit: str) -> list[int]:
        def is_same(other: str) -> bool:
            short, long = sorted([commit, other], key=len)
            is_hash = len(short) >= SHORTEST_HASH and not short.strip("0123456789abcdef")
            return long.startswith(short) if is_hash else other in (commit, f"sample {commit}")

        return [row for row, other in enumerate(self.commits) if is_same(other)]

    def history(self, accepted: Iterable[str]) -> History:
        rows = (row for commit in accepted for row in self.rows_of(commit))
        return History(self.sign * self.results, max(rows, default=0))


class Move(NamedTuple):
    before: float
    after: float

    @property
    def change(self) -> Change:
        return Change(0, 0, 0, 0, ("level",), 1, Regime(self.before, 0.0), Regime(self.after, 0.0))


class Regression:
    """The `total` move from the accepted level, and the `steps` that make it up, by commit."""

    def __init__(self, benchmark: Benchmark, verdict: Verdict) -> None:
        self.name, sign = benchmark.name, benchmark.sign
        self.total = Move(sign * verdict.accepted, sign * verdict.newest)
        self.steps = [
            (benchmark.commits[step.row], Move(sign * step.before, sign * step.after))
            for step in verdict.steps
        ]

    def passes(self, options: Options) -> bool:
        return passes_filters(self.total.change, options)
