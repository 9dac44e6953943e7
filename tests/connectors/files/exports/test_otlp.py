import json

from tests.connectors.files.exports.conftest import LATENCY, TIMES, assert_is_the_frame


def exported(values, kind="gauge", **fields):
    resource = {"attributes": [{"key": "host", "value": {"stringValue": "a"}}]}
    lines = []
    for time, value in zip(TIMES, values, strict=False):
        points = [{"timeUnixNano": f"{time}000000000", "asDouble": value}]
        metrics = [{"name": "queue", kind: {"dataPoints": points, **fields}}]
        export = [{"resource": resource, "scopeMetrics": [{"metrics": metrics}]}]
        lines.append(json.dumps({"resourceMetrics": export}) + "\n")
    return "".join(lines)


def test_series_have_the_names_and_labels_that_they_have_in_kafka(read):
    found = read(exported(LATENCY))
    assert_is_the_frame(found, ['queue{host="a"}'])
    assert found.labels == {'queue{host="a"}': {"host": "a"}}


def test_a_counter_is_read_as_a_rate(read):
    content = exported([0, 60, 180, 6, 66], "sum", aggregationTemporality=2, isMonotonic=True)
    assert read(content).values == {'queue{host="a"}': [None, 1, 2, None, 1]}


def test_a_line_that_is_cut_short_is_reported(read):
    found = read(exported(LATENCY)[50:])
    assert found.values == {'queue{host="a"}': LATENCY[1:]}
    assert "line 1: " in found.said
