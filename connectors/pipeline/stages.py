"""What makes samples of the readings that are not yet samples."""

from collections import defaultdict
from collections.abc import Iterator

from connectors.formats.intervals import Delta, Histogram
from connectors.formats.reading import DELTA, HISTOGRAM
from connectors.pipeline.counters import Rate

Stage = Rate | Delta | Histogram
STAGES: dict[bool | str, type[Stage]] = {True: Rate, DELTA: Delta, HISTOGRAM: Histogram}


class Deltas:
    """The series of deltas, by the process that exports them."""

    def __init__(self) -> None:
        self._new: dict[str, Delta] = {}  # whose process is known once they have had a point
        self._of: defaultdict[str, dict[str, Delta]] = defaultdict(dict)

    def add(self, name: str, stage: Stage) -> None:
        if isinstance(stage, Delta):
            self._new[name] = stage

    def drop(self, name: str, stage: object) -> None:
        if isinstance(stage, Delta):
            self._new.pop(name, None)
            self._of[stage.process].pop(name, None)
            if not self._of[stage.process]:
                del self._of[stage.process]

    def of(self, process: str) -> Iterator[tuple[str, Delta]]:
        while self._new:
            name, stage = self._new.popitem()
            self._of[stage.process][name] = stage
        return iter(self._of.get(process, {}).items())
