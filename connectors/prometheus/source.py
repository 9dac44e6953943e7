"""PromQL queries as a source of the service."""

import logging
import time
from collections.abc import Iterable

from connectors.fleet import Fleet
from connectors.prometheus.checkpoints import Checkpoints
from connectors.prometheus.config import PrometheusSection
from connectors.prometheus.connect import connect
from connectors.prometheus.failures import PrometheusError
from connectors.prometheus.fleet import QueryFleet
from connectors.prometheus.follower import Follower
from connectors.prometheus.metrics import time_of
from connectors.prometheus.options import QueryOptions
from connectors.prometheus.query_metrics import QueryCollector
from connectors.prometheus.reader import MIN_STEP
from connectors.source.protocol import Context, Unsaved

MAX_PAUSE = 15.0

log = logging.getLogger(__name__)


class PrometheusSource:
    def __init__(self, section: PrometheusSection, context: Context) -> None:
        self._section, self._context = section, context
        self._client = connect(section)
        self._options = QueryOptions(context.options_for, section.queries)
        self._fleet = QueryFleet(self._options, context.max_series)
        self._incidents = context.board.new()
        context.board.show(self._incidents)
        self._followers = [
            Follower(query, section, self._client, self._fleet, self._incidents, context)
            for query in section.queries
        ]
        self._checkpoints = Checkpoints(
            section, self._fleet, self._followers, self._incidents, context.metrics
        )
        self._checkpoints.restore()
        self._clock_offset = 0.0
        self._started = time.time()
        self._failures: dict[Follower, tuple[str, float]] = {}  # why, and when to try again
        self._has_been_ready = False
        context.metrics.lag.set_function(self._lag)
        context.metrics.registry.register(QueryCollector(self._followers))

    def fleets(self) -> Iterable[Fleet]:
        return [self._fleet]

    def run(self) -> None:
        pause = 0.0
        while self._context.wait(pause):
            pause = self.poll()
        if problem := self._checkpoints.save():
            raise Unsaved(problem)

    def poll(self) -> float:
        """Give each query that is due one turn, and return the seconds until the next is."""
        try:
            self._clock_offset = self._client.now() - time.time()
        except PrometheusError as error:
            self._context.not_ready(str(error))
            pause = min(map(_retry_pause, self._followers))
        else:
            for follower in self._followers:
                if self._due_in(follower) <= 0 and self._context.wait():
                    self._advance(follower)
            self._release()
            self._report_readiness()
            pause = min(map(self._due_in, self._followers))
        self._checkpoints.save_if_due()
        return min(max(pause, 0.0), MAX_PAUSE)

    def _advance(self, follower: Follower) -> None:
        was_live = follower.live
        try:
            alerts = follower.advance(self._now())
        except PrometheusError as error:
            retry_at = time.monotonic() + _retry_pause(follower)
            self._failures[follower] = f"{follower.title}: {error}", retry_at
            return
        self._failures.pop(follower, None)
        for alert in sorted(alerts, key=time_of):
            self._context.announce(alert)
        if alerts or follower.live != was_live:
            self._checkpoints.save_soon()

    def _release(self) -> None:
        """One cause shows in several queries, so a moment is judged once all have read it."""
        working = [each for each in self._followers if each not in self._failures]
        is_first_start = not self._incidents.clocks and not all(each.live for each in working)
        if is_first_start or not (working := [each for each in working if each.live]):
            return
        clocks = {each.query.title: each.reader.cursor * each.reader.step for each in working}
        until = min(each.next_time for each in working) - MIN_STEP / 2
        for turn in self._incidents.release(clocks, until):
            self._context.board.announce(turn)
            self._checkpoints.save_soon()

    def _report_readiness(self) -> None:
        if self._failures:
            problem, _ = next(iter(self._failures.values()))
            self._context.not_ready(problem)
        elif all(follower.live for follower in self._followers):
            for complaint in [] if self._has_been_ready else self._options.complaints():
                log.warning("%s", complaint)
            self._has_been_ready = True
            self._context.ready()
        else:
            self._context.not_ready("reading history", logging.INFO)

    def _now(self) -> float:
        """The latest time whose samples have all reached Prometheus, by its own clock."""
        return time.time() + self._clock_offset - self._section.delay

    def _due_in(self, follower: Follower) -> float:
        if follower in self._failures:
            _, retry_at = self._failures[follower]
            return retry_at - time.monotonic()
        return follower.next_time - self._now() if follower.live else 0.0

    def _lag(self) -> float:
        """How long the oldest unread sample has waited. History is due from the start."""
        waited = (
            self._now() - follower.next_time if follower.live else time.time() - self._started
            for follower in self._followers
        )
        return max(0.0, *waited)


def _retry_pause(follower: Follower) -> float:
    return min(follower.reader.step, MAX_PAUSE)
