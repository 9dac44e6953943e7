"""Both encodings of one export, the Protobuf made by OpenTelemetry's own classes."""

import json

import pytest
from google.protobuf import json_format
from opentelemetry.proto.collector.metrics.v1.metrics_service_pb2 import ExportMetricsServiceRequest

from connectors.formats.reading import EVERYWHERE
from tests.support.decoding import Decoding

TIME = 1_767_225_600
DELTA, CUMULATIVE = 1, 2
otlp = Decoding(format="otlp", drop_labels="otel.*")


def attribute(key, **value):
    return {"key": key, "value": value}


def metric(name, kind, *points, **facts):
    points = [{"timeUnixNano": f"{TIME}000000000"} | point for point in points]
    return {"name": name, kind: {"dataPoints": points, **facts}}


def export(*metrics, hosts="a"):
    ignored = attribute("process.command_args", arrayValue={"values": [{"stringValue": "-v"}]})
    return {
        "resourceMetrics": [
            {
                "resource": {"attributes": [attribute("host.name", stringValue=host), ignored]},
                "scopeMetrics": [{"scope": {"name": "meter"}, "metrics": list(metrics)}],
            }
            for host in hosts
        ]
    }


def protobuf(document):
    return json_format.ParseDict(document, ExportMetricsServiceRequest()).SerializeToString()


def without_zeros(document):
    message = ExportMetricsServiceRequest.FromString(protobuf(document))
    return json_format.MessageToJson(message).encode()


@pytest.fixture(params=[dict, protobuf, without_zeros])
def read(request):
    def read(*metrics, **options):
        readings = otlp.readings(request.param(export(*metrics, **options)))
        assert {time for _, time, *_ in readings} == {TIME}
        return {
            name.replace('host.name="a"', "@"): (None if value != value else value, counter)
            for name, _, value, _, counter in readings
            if counter != EVERYWHERE
        }

    return read


def test_every_point_of_every_resource_is_a_sample(read):
    points = [
        {"asDouble": 0.5, "attributes": [attribute("cpu", intValue="0")]},
        {"asInt": "7", "attributes": [attribute("on", boolValue=False)]},
        {"asInt": "0", "attributes": [attribute("share", doubleValue=1)]},
    ]
    found = read(metric("cpu.load", "gauge", *points), hosts="ab")
    assert len(found) == 6
    assert found['cpu.load{cpu="0",@}'] == (0.5, False)
    assert found['cpu.load{@,on="false"}'] == (7, False)
    assert found['cpu.load{host.name="b",share="1.0"}'] == (0, False)


@pytest.mark.parametrize("monotonic", [False, True])
def test_only_a_cumulative_sum_that_never_falls_is_a_counter(read, monotonic):
    facts = {"aggregationTemporality": CUMULATIVE, "isMonotonic": monotonic}
    assert read(metric("n", "sum", {"asInt": "9"}, **facts)) == {"n{@}": (9, monotonic)}


def test_a_summary_with_no_recorded_value_has_no_quantiles(read):
    point = {"flags": 1, "quantileValues": [{"quantile": 0.5}]}
    assert {value for value, _ in read(metric("s", "summary", point)).values()} == {None}


@pytest.mark.parametrize("encoding", [dict, protobuf])
def test_one_name_in_two_scopes_is_two_series(encoding):
    document = export(metric("g", "gauge", {"asDouble": 1}))
    scopes = document["resourceMetrics"][0]["scopeMetrics"]
    scopes.append(scopes[0] | {"scope": {"name": "other"}})
    names = [name for name, *_ in Decoding(format="otlp").samples(encoding(document))[1:]]
    assert names == [f'g{{host.name="a",otel.scope.name="{x}"}}' for x in ("meter", "other")]


def test_a_summary_gives_its_quantiles_too(read):
    quantiles = [{"quantile": 0, "value": 0}, {"quantile": 0.99, "value": 4}]
    assert read(metric("s", "summary", {"count": "2", "sum": 0, "quantileValues": quantiles})) == {
        "s_count{@}": (2, True),
        "s_sum{@}": (0, True),
        's{@,quantile="0"}': (0, False),
        's{@,quantile="0.99"}': (4, False),
    }


@pytest.mark.parametrize("point", [{"asDouble": 3, "flags": 1}, {"asDouble": "NaN"}, {}])
def test_a_point_with_no_recorded_value_is_missing(read, point):
    assert read(metric("g", "gauge", point)) == {"g{@}": (None, False)}


def test_json_that_begins_like_protobuf():
    record = b"\n" + json.dumps(export(metric("g", "gauge", {"asDouble": 1}))).encode()
    assert otlp.samples(record)[-1][2] == 1


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        (protobuf(export(metric("g", "gauge", {"asDouble": 1})))[:-3], "not_otlp"),
        ({"resourceLogs": []}, "not_otlp"),
        (export(metric("g", "gauge", {"asDouble": "high"})), "not_otlp"),
        (export(), "no_value"),
        (protobuf(export(metric("", "gauge", {"asDouble": 1}))), "no_series"),
    ],
)
def test_bad_records_say_why(record, reason):
    assert otlp.fault(record).reason == reason
