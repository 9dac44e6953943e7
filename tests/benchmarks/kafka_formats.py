"""The service's pace in each record format, beside a bare loop that only decodes the records.

The bare loop has kafka-python with the service's settings, and the service's decoding library. It
names no series and looks at no value. Records have as many samples as their producers' usually do.
"""

import sys
import time
from collections.abc import Callable
from datetime import UTC, datetime
from io import BytesIO
from itertools import cycle, islice
from tempfile import TemporaryDirectory
from typing import NamedTuple

import fastavro
import numpy as np
import orjson
from opentelemetry.proto.metrics.v1.metrics_pb2 import MetricsData

from connectors.fleet import Fleet
from connectors.formats import influx
from connectors.formats.reading import EVERYWHERE
from tests.benchmarks.kafka_fleet import STEP, save_fleet, warm_models
from tests.benchmarks.kafka_service import STOPWATCH, UNHURRIED, bare_rate, cpu_to_read, print_table
from tests.connectors.formats.test_avro import record
from tests.connectors.formats.test_otlp import attribute, export, metric, protobuf
from tests.connectors.kafka.rig import START, Rig
from tests.support.broker import broker_name, running_broker
from tests.support.decoding import Decoding
from tests.support.schema_registry import SchemaRegistry, avro

SERIES = 1000
SCHEMA = fastavro.parse_schema(record("Sample", series="string", time="long", value="double"))


def tags(host):
    return {"host": f"host-{host:04}", "cpu": "cpu-total", "region": "eu-west-1"}


def plain(host, time, values):
    return {"series": f"host-{host:04}.cpu", "time": time, "value": values[0]}


def framed(*facts):
    return avro(SCHEMA, plain(*facts), 1)


def adapter(host, time, values):
    stamp = f"{datetime.fromtimestamp(time, UTC):%FT%TZ}"
    labels = {"__name__": "load", **tags(host)}
    return {"labels": labels, "name": "load", "timestamp": stamp, "value": str(values[0])}


def telegraf(host, time, values):
    fields = {f"usage_{number}": value for number, value in enumerate(values)}
    return {"fields": fields, "name": "cpu", "tags": tags(host), "timestamp": time}


def line(host, time, values):
    key = ",".join(f"{name}={tag}" for name, tag in tags(host).items())
    fields = ",".join(f"usage_{number}={value}" for number, value in enumerate(values))
    return f"cpu,{key} {fields} {time}000000000\n".encode()


def otlp(host, time, values):
    points = [
        {
            "attributes": [attribute("cpu", stringValue=f"cpu{number % 10}")],
            "timeUnixNano": f"{time}000000000",
            "asDouble": value,
        }
        for number, value in enumerate(values)
    ]
    starts = range(0, len(points), 10)
    metrics = (metric(f"system.m{at}", "gauge", *points[at : at + 10]) for at in starts)
    return export(*metrics, hosts=[f"host-{host:04}"])


def unframe(data):
    return fastavro.schemaless_reader(BytesIO(data[5:]), SCHEMA)


class Case(NamedTuple):
    format: str
    samples: int  # in a record
    write: Callable
    decode: Callable = orjson.loads


CASES = {
    "json": Case("json", 1, plain),
    "avro, framed": Case("avro", 1, framed, unframe),
    "prometheus": Case("prometheus", 1, adapter),
    "telegraf, one field": Case("telegraf", 1, telegraf),
    "telegraf": Case("telegraf", 10, telegraf),
    "influx": Case("influx", 10, line, influx.parse),
    "otlp, JSON": Case("otlp", 100, otlp),
    "otlp, Protobuf": Case(
        "otlp", 100, lambda *facts: protobuf(otlp(*facts)), MetricsData.FromString
    ),
}


def records_of(case, values):
    for step, row in enumerate(values):
        for host, own in enumerate(row.reshape(-1, case.samples).tolist()):
            written = case.write(host, START + STEP * step, own)
            yield written if isinstance(written, bytes) else orjson.dumps(written)


def monitors_cpu(models, values):
    """Of the same warm monitors and samples, with no Kafka and no decoding."""
    fleet = Fleet(lambda _: {}, SERIES)
    for number, model in zip(range(SERIES), cycle(models)):
        fleet.restore(str(number), model.snapshot.contents()[0])
        fleet.feed_many(str(number), *np.frombuffer(model.tail.contents()[0]).reshape(-1, 2).T)
    feeds, rows, began = (
        [each.feed for each in fleet.values()],
        values.tolist(),
        time.process_time(),
    )
    for step, row in enumerate(rows):
        seconds = START + STEP * step
        for feed, value in zip(feeds, row, strict=True):
            feed(seconds, value)
    return time.process_time() - began


def measure(rig, case, models, registry):
    values = np.array([model.future for model in islice(cycle(models), SERIES)]).T
    records = list(records_of(case, values))
    schemas = {"avro": {"registry_url": registry.url}} if case.format == "avro" else {}
    decoding = Decoding(format=case.format, **schemas)
    first_step = records[: SERIES // case.samples]
    readings = (reading for each in first_step for reading in decoding.readings(each))
    names = [name for name, *_, kind in readings if kind != EVERYWHERE]
    save_fleet(rig, names, models)

    def send():
        with rig.producer(batch_size=262_144) as producer:
            for each in records:
                producer.send(rig.input, each, b"key")

    tables = {f"kafka.{name}": table for name, table in schemas.items()}
    service = rig.start(module=STOPWATCH, format=case.format, tables=tables, **UNHURRIED)
    service.until_logged("kafka is ready")
    cpu = cpu_to_read(service, send)
    assert service.metric("changemon_samples_total") == values.size
    assert service.metric("changemon_series") == SERIES
    service.kill()
    bare = np.mean([bare_rate(rig, case.decode, len(records)) for _ in range(2)])
    rate, monitors = len(records) / cpu, monitors_cpu(models, values)
    figures = [f"{case.samples}", f"{rate:,.0f}", f"{bare:,.0f}", f"{rate / bare:.0%}"]
    return [*figures, f"{len(records) / monitors:,.0f}"]


def main(wanted):
    print(f"Records per CPU second. The broker is {broker_name()}.\n")
    rows, models = [], warm_models()
    with running_broker() as at, TemporaryDirectory() as folder, SchemaRegistry() as registry:
        registry.add(1, record("Sample", series="string", time="long", value="double"))
        for name in wanted or CASES:
            with Rig(at, folder, {"num_partitions": 1}) as rig:
                rows.append([name, *measure(rig, CASES[name], models, registry)])
    header = ["Format", "Samples a record", "Service", "Bare loop", "Share"]
    print_table([*header, "Monitors alone"], rows)


if __name__ == "__main__":
    main(sys.argv[1:])
