"""Telegraf and the OpenTelemetry Collector, each with its default settings for Kafka.

`make test-producers` builds and runs them. With KEEP_RECORDS=1 it writes the samples beside this
file, which the quick tests read.
"""

import json
import os
import socket
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
import urllib3

from connectors.fleet import Fleet
from tests.connectors.formats.test_otlp import CUMULATIVE, DELTA, export, metric
from tests.connectors.kafka.intake.outlet import Lists
from tests.connectors.kafka.rig import SERIES, START, STREAM, Rig
from tests.support.data import ROOT
from tests.support.service import until

FOLDER = Path(__file__).parent
TELEGRAF = """
[agent]
flush_interval = "200ms"
omit_hostname = true
[[inputs.tail]]
files = [{lines!r}]
initial_read_offset = "beginning"
path_tag = ""
[[outputs.kafka]]
brokers = [{rig.address!r}]
topic = {rig.input!r}
"""
COLLECTOR = """
receivers: {{otlp: {{protocols: {{http: {{endpoint: "127.0.0.1:{port}"}}}}}}}}
exporters: {{kafka: {{brokers: ["{rig.address}"], metrics: {{topic: "{rig.input}"}}}}}}
service:
  telemetry: {{metrics: {{level: none}}}}
  pipelines: {{metrics: {{receivers: [otlp], exporters: [kafka]}}}}
"""


@pytest.fixture
def wide(broker, tmp_path):
    with Rig(broker, tmp_path, partitions=12) as rig:
        yield rig


@contextmanager
def running(name, config, folder):
    (path := folder / f"{name}.conf").write_text(config)
    process = subprocess.Popen([ROOT / "build/producers" / name, "--config", path])
    try:
        yield
    finally:
        process.kill()
        process.wait()


def check(rig, name_of, **settings):
    fleet = Fleet(lambda _: {}, SERIES)
    alerts = (fleet.feed(name_of(x["series"]), x["time"], x["value"]) for x in STREAM)
    expected, service = {alert.id for alert in alerts if alert}, rig.start(**settings)
    service.until(lambda: rig.alert_ids() >= expected)
    assert len(expected) >= 18
    assert rig.alert_ids() == expected
    assert service.metric("changemon_rejected_total") == 0
    records = rig.read(rig.input)
    assert {record.key for record in records} == {None}
    return records


def keep(name, records):
    if os.environ.get("KEEP_RECORDS"):
        (FOLDER / f"{name}.json").write_text(json.dumps([x.value.hex() for x in records]) + "\n")


def kept(name):
    return map(bytes.fromhex, json.loads((FOLDER / f"{name}.json").read_text()))


@pytest.mark.producers
def test_telegraf(wide, tmp_path):
    line = 'load,host={series} value={value},note="a b" {time}000000000\n'
    (lines := tmp_path / "lines").write_text("".join(line.format(**each) for each in STREAM))
    with running("telegraf", TELEGRAF.format(lines=str(lines), rig=wide), tmp_path):
        records = check(wide, lambda series: f'load{{host="{series}"}}', format="influx")
    assert len({record.partition for record in records}) > 1
    first = [x for x in records if x.value.endswith(b" %d000000000\n" % START)]
    keep("telegraf", first)


def exported(step):
    """Each series as a gauge, and in the first two minutes a delta and a histogram."""
    samples, at = STREAM[SERIES * step :][:SERIES], {"timeUnixNano": f"{START + 60 * step}{0:09}"}
    metrics = [metric(x["series"], "gauge", at | {"asDouble": x["value"]}) for x in samples]
    if step < 2:
        buckets = {"explicitBounds": [10, 20], "bucketCounts": [0, 4 * step, 0]}
        took = at | buckets | {"count": 4 * step, "sum": 48 * step}
        metrics.append(metric("took", "histogram", took, aggregationTemporality=CUMULATIVE))
        metrics.append(metric("hits", "sum", at | {"asInt": 3}, aggregationTemporality=DELTA))
    return export(*metrics)


@pytest.mark.producers
def test_the_collector(wide, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def post(step):
        with suppress(urllib3.exceptions.HTTPError):
            url = f"http://127.0.0.1:{port}/v1/metrics"
            return urllib3.request("POST", url, json=exported(step), retries=False).status == 200

    with running("collector", COLLECTOR.format(port=port, rig=wide), tmp_path):
        for step in range(len(STREAM) // SERIES):
            until(lambda step=step: post(step))
        name = '{}{{host.name="a",otel.scope.name="meter"}}'.format
        records = check(wide, name, format="otlp", exclude=["hits", "took*"])
    keep("collector", sorted(records, key=lambda record: record.timestamp)[:5])


def test_records_that_telegraf_wrote():
    lists = Lists(format="influx")
    lists.send(*kept("telegraf"))
    assert lists.samples == {
        f'load{{host="{each["series"]}"}}': [(START, each["value"])] for each in STREAM[:SERIES]
    }


def test_records_that_the_collector_wrote():
    lists = Lists(format="otlp", drop_labels=["host.name", "otel.*"])
    lists.send(*kept("collector"))
    assert lists.values("s0") == [each["value"] for each in STREAM[: 5 * SERIES : SERIES]]
    assert lists.values("hits") == [3, 3, 0, 0]
    assert lists.values("took_mean") == [None, 12]
    assert lists.values('took{quantile="0.5"}') == [None, 15]
