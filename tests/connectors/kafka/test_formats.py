"""Each format, counters and buckets in a running service, through a crash."""

import json
import signal
from collections import defaultdict
from datetime import UTC, datetime

import numpy as np
import pytest

from connectors.fleet import Fleet
from tests.connectors.formats import test_avro
from tests.connectors.formats.test_otlp import export, metric, protobuf
from tests.connectors.kafka.rig import SERIES, START, STREAM, THIRDS, slow
from tests.support.schema_registry import SchemaRegistry, avro


def ids_of(samples):
    fleet = Fleet(lambda _: {}, 100)
    ids = {alert.id for sample in samples if (alert := fleet.feed(*sample))}
    assert ids
    return ids


def produce(rig, values, topic=None):
    with rig.producer() as producer:
        for value in values:
            data = value if isinstance(value, bytes) else json.dumps(value).encode()
            producer.send(topic or rig.input, data, b"key", partition=0)


def crash_and_go_on(rig, values, **settings):
    """The first process dies with the snapshots of series that have alerted ahead of the offset."""
    produce(rig, values[: len(values) // 2])
    assert rig.start("die_after write_snapshots", **settings).wait() == -signal.SIGKILL
    produce(rig, values[len(values) // 2 :])
    service = rig.start(**settings)
    rig.until_committed(len(values))
    return service


def as_telegraf(step):
    fields = {sample["series"]: sample["value"] for sample in step}
    return {"name": "m", "tags": {"host.name": "a"}, "fields": fields, "timestamp": step[0]["time"]}


def as_influx(step):
    return "\n".join("m,host.name=a {series}={value} {time}".format(**s) for s in step).encode()


def as_adapter(step):
    return [
        {
            "name": f"m_{sample['series']}",
            "labels": {"host.name": "a"},
            "value": str(sample["value"]),
            "timestamp": datetime.fromtimestamp(sample["time"], UTC).isoformat(),
        }
        for sample in step
    ]


def as_otlp(step):
    points = [{"asDouble": s["value"], "timeUnixNano": s["time"] * 10**9} for s in step]
    document = export(
        *(metric(f"m_{s['series']}", "gauge", p) for s, p in zip(step, points, strict=True))
    )
    return protobuf(document) if step[0]["time"] % 120 else document


WRITERS = {"telegraf": as_telegraf, "influx": as_influx, "prometheus": as_adapter, "otlp": as_otlp}


@pytest.mark.parametrize("name", ["otlp", *slow("telegraf", "influx", "prometheus")])
def test_records_of_several_series_give_the_same_alerts_in_each_format(rig, name):
    values = [WRITERS[name](STREAM[at : at + SERIES]) for at in range(0, len(STREAM), SERIES)]
    values[700:700] = [b"\n\xff{oops", b"", b"x" * 20_001]
    service = crash_and_go_on(
        rig, values, format=name, max_record_bytes=20_000, drop_labels="otel.*"
    )
    named = [(f'm_{s["series"]}{{host.name="a"}}', s["time"], s["value"]) for s in STREAM]
    assert rig.alert_ids() == ids_of(named)
    assert service.metric("changemon_rejected_total") == 3
    assert all(alert["labels"] == {"host.name": "a"} for alert in rig.alerts())


@pytest.mark.kafka_only
def test_avro_records_wait_while_the_registry_is_down(rig, watched_ids):
    def framed(samples, schema_id):
        return [avro(test_avro.SCHEMA, s | {"time": s["time"] * 1000}, schema_id) for s in samples]

    with SchemaRegistry() as registry:
        for schema_id in (1, 2):
            registry.add(schema_id, test_avro.SCHEMA)
        produce(rig, framed(STREAM[:6], 1))
        service = rig.start(format="avro", tables={"kafka.avro": {"registry_url": registry.url}})
        rig.until_committed(6)
        registry.down = True
        produce(rig, framed(STREAM[6:99], 1) + framed(STREAM[99:], 2) + framed(STREAM[:1], 3))
        service.until(lambda: b"schema registry" in service.get("/readyz").data)
        rig.until_committed(99)
        registry.down = False
        rig.until_committed(len(STREAM) + 1)
    assert rig.alert_ids() == watched_ids
    assert service.metric("changemon_samples_total") == len(STREAM)
    assert service.metric("changemon_rejected_total", reason="bad_schema") == 1
    service.until(service.ready)


def test_a_topic_whose_every_record_is_rejected_is_not_ready(rig):
    produce(rig, [as_telegraf(STREAM[:SERIES])] * 10)
    service = rig.start()
    service.until(lambda: b"is being rejected: it has no number" in service.get("/readyz").data)
    assert 'look like those of format = "telegraf"' in service.log
    assert service.get("/healthz").status == 200
    rig.send(STREAM[1:2])
    service.until(service.ready)


def test_an_excluded_series_is_counted_and_not_restored(rig):
    rig.run(THIRDS[0][:60])
    rig.send(THIRDS[0][60:120])
    service = rig.start(exclude=["s[01]"])
    rig.until_committed(120)
    assert service.metric("changemon_series") == SERIES - 2
    assert service.metric("changemon_kafka_excluded_total") == 20
    assert "reset" not in service.log


@pytest.mark.kafka_only
def test_counters_are_rates_through_a_crash_and_a_reset(rig):
    totals, values, rates = defaultdict(int), [], []
    for sample in STREAM:
        name, time, rise = sample["series"], sample["time"], round(60 * sample["value"])
        restarted = time in (START, START + 60 * 500)
        totals[name] = 0 if restarted else totals[name] + rise
        values.append(sample | {"value": totals[name]})
        rates.append((name, time, np.nan if restarted else rise / 60))
    crash_and_go_on(rig, values, counters=["s*"])
    assert rig.alert_ids() == ids_of(rates)


def test_buckets_through_a_crash_with_a_key_that_falls_silent(rig):
    random, events, samples = np.random.default_rng(0), [], []
    for minute in range(240):
        for route, rate in [("/", 12), ("/pay", 20 * (minute < 170))]:
            took = random.normal(50 + 30 * (minute > 140), 3, random.poisson(rate)).round()
            times = START + 60 * minute + random.uniform(0, 60, len(took))
            events += [
                {"route": route, "time": t, "ms": ms} for t, ms in zip(times, took, strict=True)
            ]
            middle = np.median(took) if len(took) else np.nan
            for statistic, value in [("count", len(took)), ("p50", middle)]:
                samples.append((f'ms_{statistic}{{route="{route}"}}', START + 60 * minute, value))
    events.sort(key=lambda event: event["time"] + random.uniform(0, 600))  # out of order
    events.append({"route": "/", "time": START + 60 * 250, "ms": 1})
    tables = {
        "kafka.fields": {"tags": ["route"], "value": "ms"},
        "kafka.buckets": {"lateness": "10m", "statistics": ["count", "p50"]},
    }
    service = crash_and_go_on(rig, events, tables=tables)
    assert service.metric("changemon_rejected_total") == 0
    assert rig.alert_ids() == ids_of(samples)
    assert ('ms_count{route="/pay"}', "down") in {
        (a["series"], a["direction"]) for a in rig.alerts()
    }


@pytest.mark.kafka_only
def test_a_whole_topic_that_falls_silent_is_seen_and_a_crash_changes_no_id(rig):
    counts = np.random.default_rng(0).poisson(30, 150).tolist()
    times = [
        START + (bucket + 0.5) / 8 for bucket, count in enumerate(counts) for _ in range(count)
    ]
    produce(rig, [{"series": "orders", "time": time} for time in times])
    tables = {"kafka.buckets": {"width": 0.125, "lateness": 0.125}}
    first = rig.start(tables=tables, checkpoint_seconds=3600)
    first.until(lambda: first.metric("changemon_samples_total") > len(counts))
    first.kill()
    second = rig.start(tables=tables, checkpoint_seconds=3600)
    second.until(lambda: second.metric("changemon_samples_total") > 40)
    assert second.stop() == 0
    closed = [("orders_count", START + n / 8, count) for n, count in enumerate(counts + [0] * 40)]
    assert rig.alert_ids() == ids_of(closed)
