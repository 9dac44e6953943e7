"""The state file. Monitors and cursors are saved as one, so no crash feeds a sample twice."""

import logging
import time
from collections.abc import Sequence
from typing import Any

from connectors.errors import InputError
from connectors.fleet import Fleet, FleetFull, state_file
from connectors.prometheus.config import PrometheusSection
from connectors.prometheus.follower import Follower
from connectors.source.metrics import SourceMetrics
from monitor import StateError

PAUSE_PER_SAVE = 10  # times as long as a save took must pass before the next `save_soon`

log = logging.getLogger(__name__)


class Checkpoints:
    def __init__(
        self,
        section: PrometheusSection,
        fleet: Fleet,
        followers: Sequence[Follower],
        metrics: SourceMetrics,
    ) -> None:
        self._path, self._interval = section.state_file, section.checkpoint_seconds
        self._fleet, self._followers, self._metrics = fleet, followers, metrics
        self._due = time.monotonic() + self._interval
        self._earliest = 0.0
        metrics.checkpoint_interval.set(self._interval)

    def restore(self) -> None:
        """Load the file and write it back, so that one that cannot be written is found now."""
        try:
            saved = self._load().get("queries", {})
            for follower in self._followers:
                if follower.query.title in saved:
                    follower.resume(saved[follower.query.title])
            followed = {name for follower in self._followers for name in follower.series}
            for name in self._fleet.keys() - followed:
                self._fleet.drop(name)
            self._write()
        except OSError as error:
            raise InputError(f"prometheus.state_file: {self._path}: {error.strerror}") from None
        except FleetFull as error:
            cure = "raise series.max_series, or delete the file"
            raise InputError(f"prometheus.state_file: {self._path}: {error}; {cure}") from None

    def save_soon(self) -> None:
        """There is news, such as an alert, that a restart should not find again."""
        self._due = min(self._due, self._earliest)

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> None:
        """A full disk is no reason to stop watching: the checkpoint's age will show it."""
        began = time.monotonic()
        try:
            self._write()
        except OSError as error:
            log.error("cannot save %s: %s", self._path, error.strerror)
        ended = time.monotonic()
        self._due, self._earliest = ended + self._interval, ended + PAUSE_PER_SAVE * (ended - began)

    def _load(self) -> dict[str, Any]:
        if self._path.exists() and not self._path.is_file():
            raise InputError(f"prometheus.state_file: {self._path} is not a regular file")
        try:
            return state_file.load(self._path, self._fleet)
        except StateError as error:
            kept = self._path.replace(f"{self._path}.unreadable")
            log.error("%s. It is kept as %s, and the queries start afresh", error, kept)
            self._metrics.resets.inc()
            return {}

    def _write(self) -> None:
        queries = {each.query.title: each.state() for each in self._followers if each.live}
        state_file.save(self._path, self._fleet, {"queries": queries})
        self._metrics.checkpointed()
