"""The state file. Monitors and cursors are saved as one, so no crash feeds a sample twice."""

import logging
import time
from collections.abc import Sequence
from typing import Any

from connectors.errors import InputError
from connectors.fleet import Fleet, FleetFull, state_file
from connectors.incidents import Incidents, saved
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
        incidents: Incidents,
        metrics: SourceMetrics,
    ) -> None:
        self._path, self._interval = section.state_file, section.checkpoint_seconds
        self._fleet, self._followers, self._metrics = fleet, followers, metrics
        self._due = time.monotonic() + self._interval
        self._incidents, self._earliest = incidents, 0.0
        metrics.checkpoint_interval.set(self._interval)

    def restore(self) -> None:
        """Load the file and write it back, so that one that cannot be written is found now."""
        try:
            self._resume(self._load())
            self._write()
        except OSError as error:
            if not state_file.is_out_of_room(error):
                raise InputError(f"prometheus.state_file: {self._path}: {error.strerror}") from None
            self._fail(error)
        except FleetFull as error:
            cure = "raise series.max_series, or delete the file"
            raise InputError(f"prometheus.state_file: {self._path}: {error}; {cure}") from None

    def save_soon(self) -> None:
        """There is news, such as an alert, that a restart should not find again."""
        self._due = min(self._due, self._earliest)

    def save_if_due(self) -> None:
        if time.monotonic() >= self._due:
            self.save()

    def save(self) -> str | None:
        """Gives the reason if it fails. A full disk is none to stop watching."""
        began, problem = time.monotonic(), None
        try:
            self._write()
        except OSError as error:
            problem = self._fail(error)
        ended = time.monotonic()
        self._due, self._earliest = ended + self._interval, ended + PAUSE_PER_SAVE * (ended - began)
        return problem

    def _fail(self, error: OSError) -> str:
        problem = f"cannot save {self._path}: {error.strerror}"
        log.error("%s. The file keeps the last state that was saved", problem)
        self._metrics.failed_saves.inc()
        return problem

    def _resume(self, state: dict[str, Any]) -> None:
        queries = state.get("queries", {})
        for follower in self._followers:
            if follower.query.title in queries:
                follower.resume(queries[follower.query.title])
        live = [each for each in self._followers if each.live]
        for name in self._fleet.keys() - {name for each in live for name in each.pipeline.lanes}:
            self._fleet.drop(name)
        try:
            # Up to version 2 of the file, each query had incidents of its own.
            for notes in [state, *(queries[each.query.title] for each in live)]:
                saved.load(saved.find(notes), self._incidents)
        except StateError as error:
            log.error("%s: %s, so they start afresh", self._path, error)
            self._metrics.resets.inc()
        self._incidents.keep_only({each.query.title for each in self._followers})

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
        state_file.save(
            self._path, self._fleet, {"queries": queries, saved.KEY: saved.dump(self._incidents)}
        )
        self._metrics.checkpointed()
