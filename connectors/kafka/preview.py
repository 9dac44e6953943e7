"""The latest records of the input, and the samples that they become. Nothing is written."""

import time
from collections.abc import Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any

from kafka import KafkaAdminClient, KafkaConsumer, TopicPartition, errors

from connectors.errors import InputError
from connectors.formats.reading import BadRecord
from connectors.formats.sample import Sample
from connectors.kafka.brokers.clients import connect
from connectors.kafka.brokers.internals import unpack_quickly
from connectors.kafka.brokers.topics import check_inputs
from connectors.kafka.config import KafkaSection
from connectors.kafka.errors import RegistryUnavailable, Restart
from connectors.kafka.intake.events import new_intake
from connectors.kafka.intake.reader import RecordReader

LOOK_BACK = 100  # offsets beyond those wanted, for markers and aborted records


@dataclass
class Outcome:
    """What became of one record, or of a partition's open buckets."""

    place: str
    samples: list[Sample] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    excluded: int = 0
    fault: BadRecord | None = None
    is_record: bool = True


def preview(section: KafkaSection, count: int) -> list[Outcome]:
    """Of up to `count` records of each topic. No group is joined."""
    try:
        with connect(KafkaAdminClient, section) as admin:
            check_inputs(section, admin.list_topics())
        outcomes: list[Outcome] = []
        for topic in section.topics:
            rehearsal = _Rehearsal(section)
            for source, records in _latest(section, topic, count).items():
                outcomes += rehearsal.run(source, records)
        return outcomes
    except (errors.KafkaError, Restart, RegistryUnavailable) as error:
        raise InputError(f"kafka: {error}") from None


def _latest(section: KafkaSection, topic: str, count: int) -> dict[TopicPartition, list[Any]]:
    settings = {"group_instance_id": None, "auto_offset_reset": "earliest"}
    with closing(connect(KafkaConsumer, section, **settings)) as consumer:
        unpack_quickly(consumer)
        sources = [TopicPartition(topic, n) for n in sorted(consumer.partitions_for_topic(topic))]
        consumer.assign(sources)
        oldest, ends = consumer.beginning_offsets(sources), consumer.end_offsets(sources)
        sources = [source for source in sources if ends[source] > oldest[source]][:count]
        consumer.assign(sources)
        for source in sources:
            consumer.seek(source, max(oldest[source], ends[source] - count - LOOK_BACK))
        found: dict[TopicPartition, list[Any]] = {source: [] for source in sources}
        deadline = time.monotonic() + consumer.config["request_timeout_ms"] / 1000
        while any(consumer.position(source) < ends[source] for source in sources):
            if time.monotonic() > deadline:
                raise Restart(f"the latest records of {topic!r} did not come in time")
            for source, records in consumer.poll(timeout_ms=100).items():
                found[source] = (found[source] + records)[-count:]
    return _shared_out(found, count)


def _shared_out(
    found: dict[TopicPartition, list[Any]], count: int
) -> dict[TopicPartition, list[Any]]:
    """The last `count` in all, as evenly from the partitions as they allow."""
    shares = {}
    for place, source in enumerate(sorted(found, key=lambda each: len(found[each]))):
        shares[source] = min(len(found[source]), count // (len(found) - place))
        count -= shares[source]
    return {source: found[source][-shares[source] :] for source in found if shares[source]}


class _Rehearsal:
    """The service's own way from records to samples, with a list where the monitors would be."""

    def __init__(self, section: KafkaSection) -> None:
        self._section = section
        self._reader = RecordReader(section, lambda message: self.warn("", message))
        self.outcome = Outcome("")

    def run(self, source: TopicPartition, records: list[Any]) -> Iterator[Outcome]:
        intake, name = new_intake(self._section, self), f"{source.topic}[{source.partition}]"
        for record in records:
            self.outcome = Outcome(f"{name} offset {record.offset}")
            try:
                readings = self._reader.read(record)
            except BadRecord as fault:
                self.outcome.fault, readings = fault, fault.readings
            try:
                intake.take(record, readings)
            except BadRecord as fault:
                self.outcome.fault = fault
            self.outcome.excluded, intake.excluded = intake.excluded, 0
            yield self.outcome
        if buckets := self._section.buckets:
            self.outcome = Outcome(f"{name} open buckets, so far", is_record=False)
            intake.advance(intake.clock + buckets.lateness + buckets.width)
            yield self.outcome

    def watch(self, name: str) -> "_Listed":
        return _Listed(name, self, {})

    def warn(self, kind: str, message: str) -> None:
        self.outcome.warnings.append(message)


@dataclass
class _Listed:
    name: str
    rehearsal: _Rehearsal
    labels: Mapping[str, str]

    def feed(self, time: float, value: float) -> None:
        self.rehearsal.outcome.samples.append(Sample(self.name, time, value))
