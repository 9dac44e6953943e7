import gzip
import json

import pandas as pd
import pytest

from connectors.errors import InputError
from connectors.files import source
from tests.connectors.files.exports.conftest import LATENCY, LOAD, TIMES, assert_is_the_frame, iso

pytestmark = pytest.mark.filterwarnings("ignore:.*epoch")
INDENTS = pytest.mark.parametrize("indent", [None, 2])
PAIRS = list(zip(TIMES, LATENCY, strict=True))


@INDENTS
@pytest.mark.parametrize("dates", ["epoch", "iso"])
@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "records"])
def test_pandas(read, frame, orient, dates, indent):
    dates = "iso" if orient == "table" else dates
    for saved in [frame.reset_index()] + [frame] * (orient != "records"):
        assert_is_the_frame(read(saved.to_json(orient=orient, date_format=dates, indent=indent)))


@pytest.mark.parametrize("orient", ["columns", "index", "split"])
def test_pandas_without_names(read, frame, orient):
    content = pd.DataFrame(frame.to_numpy()).to_json(orient=orient)
    assert read(content).values == {"0": LATENCY, "1": LOAD}


@pytest.mark.parametrize(("orient", "name"), [("index", "value"), ("split", "latency")])
def test_a_pandas_series(read, frame, orient, name):
    assert_is_the_frame(read(frame.latency.to_json(orient=orient)), [name])


@INDENTS
@pytest.mark.parametrize(
    ("document", "name"),
    [
        (PAIRS, "value"),
        ({"ok": True, "data": {"rows": [{"ts": t, "latency": v} for t, v in PAIRS]}}, "latency"),
        ({"unit": "ms", "hourly": {"time": TIMES, "latency": LATENCY}}, "latency"),
        ({"meta": {"a": 1}, "by day": {iso(t): {"close": v} for t, v in PAIRS}}, "close"),
        ({"results": [{"series": [{"columns": ["time", "mean"], "values": PAIRS}]}]}, "mean"),
        ([{"target": "api", "datapoints": [[v, t] for t, v in PAIRS]}], "value"),
        ({"frames": [{"data": {"values": [TIMES, LATENCY]}}]}, "value"),
        ({"metric": {"__name__": "up"}, "values": LATENCY, "timestamps": TIMES}, "up"),
        ({"buckets": [{"key_as_string": iso(t), "key": t, "avg": v} for t, v in PAIRS]}, "avg"),
    ],
    ids=[
        "pairs",
        "wrapped",
        "columns",
        "by date",
        "InfluxQL",
        "Graphite",
        "frames",
        "VM",
        "buckets",
    ],
)
def test_other_shapes(read, document, name, indent):
    assert_is_the_frame(read(json.dumps(document, indent=indent)), [name])


def test_several_tables_go_by_their_names(read):
    document = [
        {"target": name, "datapoints": list(zip(values, TIMES, strict=True))}
        for name, values in [("api", LATENCY), ("db", LOAD)]
    ]
    assert_is_the_frame(read(json.dumps(document)), ["api/value", "db/value"])


@INDENTS
def test_numbers(read, indent):
    found = read(json.dumps([*LATENCY, None, float("nan")], indent=indent))
    assert (found.values, found.dated) == ({"value": [*LATENCY, None, None]}, False)


@pytest.mark.parametrize(
    "content",
    [
        '[{"value": 1},\n{"value": 2}]',
        '[\n{"value": 1}\n,\n{"value": 2}\n]',
        '[{"value": 1}, {"value": 2}]',
        '{\n  "value": 1\n}\n{\n  "value": 2\n}\n',
        '{"val\n{"value": 1}\n{"value": 2}\n',
        '```json\n[{"value": 1},\n{"value": 2}]\n```\n',
        "[1] 1\n[1] 2\n",
    ],
)
def test_short_documents_and_lines_that_resemble_them(read, content):
    assert read(content).values == {"value": [1, 2]}


def test_one_line_may_be_longer_than_a_table_allows(read):
    assert (
        len(read(gzip.compress(json.dumps([1.25] * 200_000).encode())).values["value"]) == 200_000
    )


@INDENTS
def test_prometheus(read, indent):
    result = [
        {"metric": {"__name__": "up", "job": job}, "values": [[t, str(v)] for t, v in points]}
        for job, points in [("a", PAIRS), ("b", zip(TIMES, LOAD, strict=True))]
    ]
    for document in {"data": {"resultType": "matrix", "result": result}}, result:
        found = read(json.dumps(document, indent=indent))
        assert_is_the_frame(found, ['up{job="a"}', 'up{job="b"}'])
        assert found.labels['up{job="b"}'] == {"job": "b"}


def metric_data(pairs, label="CPU", query="m1"):
    times, values = zip(*pairs[::-1], strict=True)
    return {"Id": query, "Label": label, "Timestamps": list(map(iso, times)), "Values": values}


def test_cloudwatch_pages_come_newest_first(read):
    pages = [{"MetricDataResults": [metric_data(part)]} for part in (PAIRS[30:], PAIRS[:30])]
    assert_is_the_frame(read("\n".join(map(json.dumps, pages))), ["CPU"])


def test_cloudwatch_queries_that_share_a_label_stay_apart(read):
    results = [metric_data(PAIRS), metric_data(list(zip(TIMES, LOAD, strict=True)), query="m2")]
    assert_is_the_frame(read(json.dumps({"MetricDataResults": results})), ["CPU/m1", "CPU/m2"])


def test_cloudwatch_results_of_one_search_stay_apart(read):
    other = metric_data(list(zip(TIMES, LOAD, strict=True))) | {"Label": "CPU of b"}
    results = [metric_data(PAIRS[30:]), other, metric_data(PAIRS[:30])]
    assert_is_the_frame(read(json.dumps({"MetricDataResults": results})), ["CPU", "CPU of b"])


def test_cloudwatch_statistics_come_in_no_order(read):
    points = [
        {"Timestamp": iso(t), "Average": a, "ExtendedStatistics": {"p99": b}, "Unit": "Percent"}
        for a, b, t in sorted(zip(LATENCY, LOAD, TIMES, strict=True))
    ]
    found = read(json.dumps({"Label": "CPU", "Datapoints": points}, indent=4))
    assert_is_the_frame(found, ["CPU/Average", "CPU/p99"])


@pytest.mark.parametrize("top", ["token\nMETRICDATARESULTS\t", ""], ids=["whole", "--query"])
def test_cloudwatch_as_text(read, top):
    lines = [f"{top}m1\tCPU load\tPartialData", *["MESSAGES\tx\ty"] * bool(top)]
    lines += [f"TIMESTAMPS\t{iso(time)}" for time in TIMES[::-1]]
    lines += [f"VALUES\t{value}" for value in LATENCY[::-1]]
    assert_is_the_frame(read("\n".join(lines)), ["CPU load"])
    with pytest.raises(InputError, match="a value for each of its times"):
        read("\n".join(lines[:-1]))


def test_cloudwatch_percentiles_as_text(read):
    points = zip(TIMES, LATENCY, LOAD, strict=True)
    lines = [f"DATAPOINTS\t{a}\t{iso(t)}\tSeconds\nEXTENDEDSTATISTICS\t{b}" for t, a, b in points]
    found = read("\n".join(["Latency", *lines[::2], *lines[1::2]]))
    assert_is_the_frame(found, ["Latency/value 1", "Latency/value 2"])


@pytest.mark.parametrize("orient", ["columns", "index"])
def test_a_multiindex_is_written_as_tuples(read, frame, orient):
    assert_is_the_frame(read(frame.unstack().to_frame("value").to_json(orient=orient)))


def test_tables_go_by_whichever_field_tells_them_apart(read):
    def entry(host, values):
        points = [{"time": time, "cpu": value} for time, value in zip(TIMES, values, strict=True)]
        return {"resource": {"kind": "vm", "labels": {"host": host}}, "points": points}

    found = read(json.dumps([entry("a", LATENCY), entry("b", LOAD)]))
    assert_is_the_frame(found, ["a/cpu", "b/cpu"])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[\n{"a": 1},\n{"a": ', "line 4, character 1: not JSON: it is cut short"),
        ("[1, 2,\n3 4]", "line 2, character 3: not JSON"),
        ("[" * 100_000, "nested deeper than 32"),
        ("[]", "no numeric column"),
        ('{"status": "error", "errorType": "bad_data", "error": "oops"}', "failed: oops"),
        ('{"data": {"resultType": "vector", "result": []}}', "query_range"),
        ('{"data": {"resultType": "matrix", "result": []}}', "no numeric column"),
        ('{"MetricDataResults": [{"Id": "m", "Values": [1]}]}', "missing or damaged"),
    ],
    ids=lambda argument: argument[:20],
)
def test_an_unusable_document_is_refused_with_its_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_document_has_a_limit(read, monkeypatch):
    monkeypatch.setattr(source, "MAX_DOCUMENT_CHARACTERS", 100)
    with pytest.raises(InputError, match="limit of 100 characters"):
        read(json.dumps(LATENCY, indent=1))
