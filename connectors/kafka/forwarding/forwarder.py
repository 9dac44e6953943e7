"""Sends another source's alerts and turns to Kafka, at least once. No outage holds it up."""

import logging
import math
import sqlite3
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from kafka import errors
from prometheus_client import CollectorRegistry, Counter, Gauge

from connectors.alert import Alert
from connectors.alert.wording import printable
from connectors.errors import InputError
from connectors.incidents import Turn
from connectors.kafka.brokers.clients import open_producer
from connectors.kafka.brokers.internals import CLOSE_SECONDS
from connectors.kafka.brokers.outbox import TOO_LARGE, Outbox, Refusal, alert_key
from connectors.kafka.brokers.topics import prepare_outputs
from connectors.kafka.config import KafkaSection
from connectors.kafka.errors import Abandoned, Restart
from connectors.kafka.forwarding.spool import Spool
from connectors.kafka.incidents.turns import encode_turn
from connectors.source.bounded_log import BoundedLog

MAX_UNSENT = 100_000
BATCH = 100
IDLE_SECONDS, RETRY_SECONDS = 0.2, 2.0

bounded_log = BoundedLog(logging.getLogger(__name__))


class Forwarder(threading.Thread):
    """Runs while it is entered. Turns go only `with_incidents`."""

    def __init__(
        self, section: KafkaSection, with_incidents: bool, path: Path, registry: CollectorRegistry
    ) -> None:
        super().__init__(name="forwarder", daemon=True)
        self._section, self._spool = section, Spool(path, MAX_UNSENT)
        self._topics = {"alert": section.alerts_topic, "turn": section.incidents_topic}
        self._with_incidents = with_incidents
        self._closing, self._deadline = threading.Event(), math.inf
        meaning = "Alerts and turns of PromQL queries that"
        unsent = Gauge("changemon_kafka_unsent", f"{meaning} wait for Kafka.", registry=registry)
        unsent.set_function(lambda: len(self._spool))
        self._dropped = Counter(
            "changemon_kafka_dropped", f"{meaning} never got to Kafka.", registry=registry
        )

    def __enter__(self) -> None:
        self.start()

    def __exit__(self, *_: object) -> None:
        self._deadline = time.monotonic() + CLOSE_SECONDS
        self._closing.set()
        self.join(2 * CLOSE_SECONDS)

    def send(self, alert: Alert) -> None:
        self._keep("alert", alert_key(alert), alert.to_json())

    def send_turn(self, turn: Turn) -> None:
        if self._with_incidents:
            self._keep("turn", turn.id.encode(), encode_turn(turn))

    def run(self) -> None:
        topics = [self._topics["alert"], *[self._topics["turn"]] * self._with_incidents]
        while not self._closing.is_set():
            try:
                prepare_outputs(self._section, topics)
                with ExitStack() as stack, suppress(Abandoned):
                    self._deliver(open_producer(self._section, stack))
            except (errors.KafkaError, Restart, InputError, sqlite3.Error) as error:
                told = "alerts of PromQL queries wait for Kafka: %s; retrying"
                bounded_log.warning("waiting", told, printable(str(error)))
                self._closing.wait(RETRY_SECONDS)

    def _deliver(self, producer: Any) -> None:
        outbox, refusal = Outbox(producer, self._guard), Refusal(TOO_LARGE, self._drop)
        while True:
            is_last = self._closing.is_set()
            if letters := self._spool.oldest(BATCH):
                for letter in letters:
                    outbox.send(self._topics[letter.kind], letter.value, refusal, key=letter.key)
                outbox.flush()
                self._spool.remove_up_to(letters[-1].number)
            elif is_last:
                return
            else:
                self._closing.wait(IDLE_SECONDS)

    def _keep(self, kind: str, key: bytes, value: bytes) -> None:
        try:
            if self._spool.add(kind, key, value):
                self._drop(f"{MAX_UNSENT:,} later ones are waiting")
        except sqlite3.Error as error:
            self._drop(error)

    def _drop(self, reason: object) -> None:
        self._dropped.inc()
        bounded_log.warning("dropped", "an alert or a turn will not get to Kafka: %s", reason)

    def _guard(self) -> None:
        if time.monotonic() > self._deadline:
            raise Abandoned
