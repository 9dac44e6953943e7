"""A topic's records as readings, in the configured format."""

from collections.abc import Callable
from typing import Any

from connectors.formats.families import Families
from connectors.formats.fields import FieldReader
from connectors.formats.influx_records import InfluxRecords
from connectors.formats.json_records import JsonRecords
from connectors.formats.prometheus_adapter import PrometheusAdapter
from connectors.formats.reading import BadRecord, Decoder, Reading
from connectors.formats.telegraf import Telegraf
from connectors.kafka.intake.config import RecordsSection
from connectors.pipeline.patterns import Patterns


class RecordReader:
    """`warn` is told of signs that the configuration does not fit the records."""

    def __init__(self, section: RecordsSection, warn: Callable[[str], None]) -> None:
        self._decode, self._max_bytes = _decoder(section, warn).decode, section.max_record_bytes

    def read(self, record: Any) -> list[Reading]:
        data = record.value
        if data is None:
            raise BadRecord("no_value", "it is empty")
        if len(data) > self._max_bytes:
            raise BadRecord("too_large", f"it is over max_record_bytes ({self._max_bytes:,})")
        return self._decode(data, record.key, record.timestamp / 1000)


def _decoder(section: RecordsSection, warn: Callable[[str], None]) -> Decoder:
    """Protobuf and Avro are imported only by those who use them."""
    families = Families(Patterns(section.drop_labels).match if section.drop_labels else None)
    match section.format:
        case "telegraf":
            return Telegraf(families)
        case "influx":
            return InfluxRecords(families)
        case "prometheus":
            return PrometheusAdapter(families)
        case "otlp":
            from connectors.formats.otlp import Otlp

            return Otlp(families, section.quantiles)
    only_counts = section.buckets is not None and section.buckets.statistics == ("count",)
    fields = FieldReader(section.fields.paths, families, warn, needs_value=not only_counts)
    if not section.avro:
        return JsonRecords(fields, warn)
    from connectors.formats.avro import AvroRecords
    from connectors.kafka.intake.registry import Registry, read_schema

    if section.avro.schema_file:
        return AvroRecords(fields, schema=read_schema(section.avro.schema_file))
    return AvroRecords(fields, schema_for=Registry(section.avro).schema_for)
