import pytest

from connectors.prometheus.promql import default_name, raw_counter, series_name


@pytest.mark.parametrize(
    ("query", "counter"),
    [
        ("http_requests_total", "http_requests_total"),
        ('sum by (job) (latency_count {code="200"} offset 1d)', "latency_count"),
        ("rate(errors_total[5m]) / requests_total", "requests_total"),
        ("histogram_quantile(0.9, latency_bucket)", "latency_bucket"),
        ('increase(requests_total{path="}"} [1h])', None),
        ("rate(sum(requests_total)[5m:1m])", None),
        ('sum by (retry_count) (queue{kind="x_total", page_count="1"}) # not y_total', None),
        ("job:requests_total:rate5m", None),
    ],
)
def test_a_counter_is_raw_unless_taken_over_a_range(query, counter):
    assert raw_counter(query) == counter


def test_a_query_is_named_by_its_metric_or_its_text():
    assert default_name(' load1 {job="a"}\n') == "load1"
    assert default_name("sum(\n  load1\n)") == "sum( load1 )"


def test_label_values_cannot_pose_as_other_labels():
    assert series_name("x", {"a": '1",b="2'}) != series_name("x", {"a": "1", "b": "2"})
