"""What the process has done, in its metrics and its log. It outlasts each session."""

import threading
from collections import defaultdict

from prometheus_client import Counter

from connectors.alert import Alert
from connectors.incidents import Turn
from connectors.kafka.client_settings import MAX_SNAPSHOT_BYTES
from connectors.kafka.config import KafkaSection
from connectors.kafka.intake.intake import Intake
from connectors.kafka.partitions.rejects import Rejects
from connectors.pipeline import Pipeline
from connectors.source.protocol import Context

ALERTS_REMEMBERED = 100_000


class Tally:
    def __init__(self, section: KafkaSection, context: Context) -> None:
        self.rejects = Rejects(section.dead_letter_topic, context.metrics)
        largest = section.client.get("max_request_size", MAX_SNAPSHOT_BYTES)
        self.size_limits: defaultdict[str, int] = defaultdict(lambda: largest)  # by topic
        self._context = context
        self._excluded = Counter(
            "changemon_kafka_excluded",
            "Samples left out by include or exclude.",
            registry=context.metrics.registry,
        )
        self._announced: dict[str, None] = {}
        self._lock = threading.Lock()

    def announce(self, alert: Alert) -> None:
        """Log and count an alert, unless this is a replay of one."""
        if self._is_new(alert.id):
            self._context.announce(alert)

    def announce_turn(self, turn: Turn) -> None:
        if self._is_new(f"{turn.id} {turn.status} {turn.time} {len(turn.alerts)}"):
            self._context.board.announce(turn)

    def collect(self, intake: Intake, pipeline: Pipeline) -> None:
        """Move a partition's counts into the counters."""
        self._context.metrics.samples.inc(intake.samples)
        self._excluded.inc(intake.excluded)
        intake.samples = intake.excluded = 0
        self._context.metrics.collect(pipeline)

    def _is_new(self, mark: str) -> bool:
        with self._lock:
            if mark in self._announced:
                return False
            if len(self._announced) >= ALERTS_REMEMBERED:
                self._announced = dict.fromkeys(list(self._announced)[ALERTS_REMEMBERED // 2 :])
            self._announced[mark] = None
        return True
