"""The Kafka source: one session after another, until the service stops."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial

from kafka import errors
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from connectors.alert.wording import printable
from connectors.fleet import Fleet
from connectors.kafka.config import KafkaSection
from connectors.kafka.errors import Abandoned, Restart, Scattered
from connectors.kafka.group import fenced
from connectors.kafka.heap import Heap
from connectors.kafka.intake.reader import RecordReader
from connectors.kafka.partitions.partition import Partition
from connectors.kafka.partitions.tally import Tally
from connectors.kafka.session import Session
from connectors.source.protocol import Context

RETRY_SECONDS, MAX_RETRY_SECONDS = 1.0, 30.0

log = logging.getLogger(__name__)


class KafkaSource(Collector):
    """There is one way to recover from any failure: forget it all and restore, as after a crash."""

    def __init__(self, section: KafkaSection, context: Context) -> None:
        self._section, self._context = section, context
        self._readers = {
            topic: RecordReader(section, partial(_warn, topic)) for topic in section.topics
        }
        self._tally = Tally(section, context)
        self._heap = Heap()
        self._scattered: set[str] = set()
        self._session: Session | None = None
        context.metrics.checkpoint_interval.set(section.checkpoint_seconds)
        context.metrics.registry.register(self)
        context.board.notes = self._notes

    def run(self) -> None:
        pause = 0.0
        while self._context.wait(pause):
            try:
                self._run_session()
            except errors.FencedInstanceIdError:
                raise fenced(self._section.client.get("group_instance_id")) from None
            except Scattered as sign:
                self._scattered.add(sign.topic)
                self._context.not_ready(printable(str(sign)))
            except Abandoned:
                self._explain(Restart("lost a partition while writing for it"))
            except (errors.KafkaError, Restart) as error:
                self._explain(error)
                # Each try unsettles the group, and rights take a person to grant.
                refused = isinstance(error, errors.AuthorizationError)
                pause = min(2 * pause, MAX_RETRY_SECONDS) if refused and pause else RETRY_SECONDS
            self._session = None

    def _run_session(self) -> None:
        with ExitStack() as stack:
            self._session = Session(
                self._section, self._context, self._readers, self._tally, self._scattered, stack
            )
            self._session.run(self._heap)

    def _explain(self, error: Exception) -> None:
        problem = printable(str(error))
        if isinstance(error, errors.GroupAuthorizationFailedError):
            problem = f"it lacks the right to Read on the group {self._section.group_id!r}"
        if isinstance(error, errors.InconsistentGroupProtocolError):
            problem = "its group still has a process of an earlier release, or another program"
        if self._context.stop.is_set():
            log.warning("no last checkpoint, so the next start replays: %s", problem)
        else:
            self._context.not_ready(f"{problem}; retrying")

    def fleets(self) -> list[Fleet]:
        return [partition.fleet for partition in self._partitions()]

    def collect(self) -> Iterator[GaugeMetricFamily]:
        lag = GaugeMetricFamily(
            "changemon_kafka_lag_records",
            "Records not yet read, for each partition of this process.",
            labels=["topic", "partition"],
        )
        lags = {partition.source: partition.lag for partition in self._partitions()}
        for sorter in session.sorters if (session := self._session) else ():
            lags |= sorter.lags
        for source, each in lags.items():
            lag.add_metric(list(map(str, source)), each.records)
        yield lag

    def _notes(self) -> list[str]:
        if not self._context.board.is_asked_for:
            return ["Kafka's series and incidents are shown once there is an [incidents] table."]
        session = self._session
        return session.share() if session else []

    def _partitions(self) -> list[Partition]:
        session = self._session
        return session.group.restored if session else []


def _warn(topic: str, message: str) -> None:
    log.warning("%s: %s", topic, printable(message))
