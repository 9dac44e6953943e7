"""What the service asks of a source, and what it gives one."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from connectors.alert import Alert
from connectors.fleet import Fleet
from connectors.source.board import Board
from connectors.source.metrics import SourceMetrics

STALL_SECONDS = 600.0
DROPPING_SECONDS = 300.0  # after a series found no room, for which that is a problem

log = logging.getLogger(__name__)


class Unsaved(Exception):
    """A source has stopped without saving. The message is for the user."""


class Source(Protocol):
    def run(self) -> None:
        """Feed samples until the context's `stop` is set, then save. Has a thread to itself."""

    def fleets(self) -> Iterable[Fleet]:
        """The fleets that this process answers for right now. Called from any thread."""


@dataclass
class Context:
    """One source's share of the service."""

    name: str
    options_for: Callable[[str], Mapping[str, Any]]
    max_series: int
    idle_seconds: float
    metrics: SourceMetrics
    announce: Callable[[Alert], None]
    stop: threading.Event
    board: Board = field(default_factory=Board)
    problem: str | None = field(default="starting", init=False)
    stalled: bool = field(default=False, init=False)  # its loop turns, but gets nowhere
    _due: float = field(default=math.inf, init=False)
    dropped_at: float = field(default=-math.inf, init=False)  # by `time.monotonic`

    @property
    def alive(self) -> bool:
        return time.monotonic() < self._due and not self.stalled

    def wait(self, seconds: float = 0.0) -> bool:
        """Show a sign of life, pause, and say whether to go on."""
        self._due = time.monotonic() + seconds + STALL_SECONDS
        return not self.stop.wait(seconds)

    def ready(self) -> None:
        """Unless it has to drop series."""
        if time.monotonic() < self.dropped_at + DROPPING_SECONDS:
            limit = f"series.max_series ({self.max_series:,})"
            return self.not_ready(f"it is dropping live series, as {limit} is reached")
        if self.problem is not None:
            log.info("%s is ready", self.name)
        self.problem = None
        self.metrics.ready.set(1)

    def not_ready(self, problem: str, level: int = logging.WARNING) -> None:
        """Fail the readiness route with `problem`, which is logged unless it is a repeat."""
        if problem != self.problem:
            log.log(level, "%s is not ready: %s", self.name, problem)
        self.problem = problem
        self.metrics.ready.set(0)
