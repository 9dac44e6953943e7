import pytest

from connectors.formats.naming import series_name
from connectors.prometheus.promql import default_name, raw_counter, selector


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
        ('sum by ("a.b") ({"http.requests_total", "service.name"="a"})', "http.requests_total"),
        ('rate({"http.requests_total"}[5m * 2])', None),
        ('{"queue.depth", "page.x_count"="y_total"}', None),
    ],
)
def test_a_counter_is_raw_unless_taken_over_a_range(query, counter):
    assert raw_counter(query) == counter


@pytest.mark.parametrize(
    ("query", "guarded"),
    [
        ('up {a="}"}', 'up {a="}"}[60000ms]'),
        ('{__name__="x"}', '{__name__="x"}[60000ms]'),
        ('{"a.b"}', '{"a.b"}[60000ms]'),
        ("# the queue\n(depth)\n", "depth[60000ms]"),
        ("depth offset 1h", "depth[60000ms] offset 1h"),
        ("sum(depth)", None),
        ("(a) + (b)", None),
        ("depth[5m]", None),
        ("NaN", None),
        ("5", None),
    ],
)
def test_a_selector_is_guarded_however_it_is_written(query, guarded):
    found = selector(query)
    assert (found and found.last_over(60)) == (guarded and f"last_over_time({guarded})")


def test_a_query_is_named_by_its_metric_or_its_text():
    assert default_name(' load1 {job="a"}\n') == "load1"
    assert default_name("sum(\n  load1\n)") == "sum( load1 )"


def test_label_values_cannot_pose_as_other_labels():
    assert series_name("x", {"a": '1",b="2'}) != series_name("x", {"a": "1", "b": "2"})
