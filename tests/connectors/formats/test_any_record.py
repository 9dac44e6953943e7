"""Whatever a record holds, it gives readings or a `BadRecord`, in every format."""

import copy
import json
import random

import pytest

from connectors.alert import FIRST_TIME, LAST_TIME
from connectors.formats.reading import DELTA, EVERYWHERE, HISTOGRAM, BadRecord
from connectors.pipeline.stages import STAGES
from tests.connectors.formats import test_avro, test_otlp, test_prometheus_adapter, test_telegraf
from tests.connectors.formats.test_otlp import attribute, export, metric
from tests.support.decoding import Decoding
from tests.support.schema_registry import avro

PLAIN = {"series": "a", "time": 60, "value": 1, "labels": {"x": "y"}, "in": {"a": [1], "b": 2}}
POINT = {"asInt": "1", "flags": 0, "attributes": [attribute("a", doubleValue=1)]}
EXPORT = export(
    metric("a", "sum", POINT, isMonotonic=True, aggregationTemporality=2),
    metric("b", "summary", {"count": "1", "quantileValues": [{"quantile": 1, "value": 2}]}),
)
CASES = {
    "json": ({}, [PLAIN]),
    "json-named": ({"fields": {"value": ["in.a.0", "in"], "tags": ["labels", "time"]}}, PLAIN),
    "json-dropping": ({"fields": {"tags": "in"}, "drop_labels": "a"}, PLAIN),
    "telegraf": ({"format": "telegraf"}, {"metrics": [test_telegraf.METRIC]}),
    "prometheus": ({"format": "prometheus"}, test_prometheus_adapter.RECORD),
    "otlp-json": ({"format": "otlp"}, EXPORT),
    "otlp-protobuf": ({"format": "otlp"}, test_otlp.protobuf(EXPORT)),
    "influx": ({"format": "influx"}, b'cpu,host=a x=1i,y="z" 1767225600000000000\nm value=2'),
    "avro": ({"format": "avro"}, avro(test_avro.SCHEMA, test_avro.SAMPLE)),
}
DEEP = json.loads("[" * 400 + "]" * 400)
ODD = [
    None,
    True,
    -1,
    10**400,
    1e300,
    float("nan"),
    "",
    "x",
    "\ud83d",
    [],
    [[]],
    {},
    {"a": {}},
    DEEP,
]


def check(decoding, record):
    try:
        readings = decoding.readings(record)
    except BadRecord as fault:
        readings = fault.readings
    for name, time, value, _, counter in readings:
        if counter in (DELTA, HISTOGRAM):
            value = STAGES[counter]().at(time, value)
        assert (type(name), type(value)) == (str, float)
        assert counter in (False, EVERYWHERE, *STAGES)
        assert FIRST_TIME <= time <= LAST_TIME


def with_each_part_replaced(document):
    yield from ODD
    if isinstance(document, dict | list):
        for place in document if isinstance(document, dict) else range(len(document)):
            for part in with_each_part_replaced(document[place]):
                changed = copy.copy(document)
                changed[place] = part
                yield changed


@pytest.mark.parametrize("case", CASES)
def test_damaged_and_oversized_records(case, tmp_path):
    settings, good = CASES[case]
    if case == "avro":
        (tmp_path / "s.avsc").write_text(json.dumps(test_avro.SCHEMA))
        settings = settings | {"avro": {"schema_file": tmp_path / "s.avsc"}}
    decoding, dice = Decoding(**settings), random.Random(0)
    assert decoding.readings(good)
    if not isinstance(good, bytes):
        for document in with_each_part_replaced(good):
            check(decoding, document)
        good = json.dumps(good).encode()
    for _ in range(1000):
        start = dice.randrange(len(good))
        check(decoding, good[:start] + dice.randbytes(dice.randrange(3)) + good[start + 1 :])
    for depth in (1000, 100_000):
        check(decoding, b'{"a":' * (depth // 3) + b"[" * depth)
        check(decoding, good.replace(b'"a"', b'{"a":' * 1010 + b"1" + b"}" * 1010))
    assert decoding.fault(good.ljust(4 * 2**20 + 1)).reason == "too_large"


LONG, FIELDS = "x" * 100_000, {f"f{number}": 1 for number in range(1000)}
LONG_EXPORT = export(metric("g", "gauge", *[POINT] * 1000), hosts=[LONG])


@pytest.mark.parametrize(
    ("name", "record"),
    [
        ("telegraf", {"name": "m", "tags": {"a": LONG}, "fields": FIELDS}),
        ("influx", f"m,a={LONG} {'=1,'.join(FIELDS)}=1".encode()),
        ("otlp", LONG_EXPORT),
        ("otlp", test_otlp.protobuf(LONG_EXPORT)),
    ],
    ids=["telegraf", "influx", "otlp-json", "otlp-protobuf"],
)
def test_a_long_label_is_not_copied_into_every_name(name, record):
    fault = Decoding(format=name).fault(record)
    assert (fault.reason, fault.readings) == ("bad_labels", [])
