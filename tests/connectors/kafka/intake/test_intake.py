import pytest

from connectors.formats.reading import BadRecord
from tests.connectors.formats.test_otlp import CUMULATIVE, export, metric
from tests.connectors.kafka.intake.outlet import Lists


def sample(series="a", time=0, value=1, **others):
    return {"series": series, "time": time, "value": value, **others}


def test_patterns_fit_a_whole_name_or_its_part_before_the_labels():
    lists = Lists(include=["cpu*", '*job="db"*'], exclude="*_idle")
    names = ["cpu", 'cpu_idle{job="db"}', 'mem{job="db"}', 'mem{job="web"}', "gpu"]
    lists.send(*map(sample, names))
    assert (list(lists.samples), lists.intake.excluded) == (["cpu", 'mem{job="db"}'], 3)


def test_a_counter_through_a_reset_a_gap_a_missing_value_and_a_late_sample():
    lists = Lists(counters="*_total")
    counts = [(0, 900), (10, 950), (20, 3), (50, 153), (60, None), (70, 253), (65, 228), (80, 303)]
    lists.send(*(sample(name, *count) for count in counts for name in ("a_total", "a")))
    assert lists.values("a_total") == [None, 5, None, 5, None, 5, None, 5]
    assert lists.values("a") == [value for _, value in counts]


def test_otlp_says_itself_what_is_a_counter():
    lists, facts = Lists(format="otlp"), {"aggregationTemporality": CUMULATIVE, "isMonotonic": True}
    for second in (10, 20):
        point = {"asInt": 7 * second, "timeUnixNano": second * 10**9}
        lists.send(export(metric("sent", "sum", point, **facts)))
    assert lists.values('sent{host.name="a",otel.scope.name="meter"}') == [None, 7]


@pytest.mark.parametrize(("counters", "warnings"), [([], 1), (["*_total"], 0)])
def test_a_prometheus_counter_that_is_watched_raw_is_reported(counters, warnings):
    lists = Lists(format="prometheus", counters=counters)
    lists.send(*[{"name": "hits_total", "value": "1"}, {"name": "up", "value": "1"}] * 3)
    assert len(lists.warnings) == warnings


def test_labels_become_text_and_stay_when_a_record_has_none():
    lists = Lists()
    lists.send(sample(labels={"team": "db", "shard": 3, "deep": {}}), sample())
    assert lists.series["a"].labels == {"team": "db", "shard": "3"}


@pytest.mark.parametrize(
    ("document", "reason"),
    [(sample("x" * 2049), "bad_series"), (sample(labels={"note": "x" * 5000}), "bad_labels")],
)
def test_names_and_labels_are_bounded_and_the_rest_of_a_record_is_taken(document, reason):
    lists = Lists()
    with pytest.raises(BadRecord) as caught:
        lists.send([document, sample("b")])
    assert (caught.value.reason, list(lists.samples)) == (reason, ["b"])


def test_hosts_that_are_merged_in_one_series_are_reported():
    lists = Lists()
    lists.send(*(sample(labels={"host": f"h{number % 10}", "dc": "x"}) for number in range(100)))
    (warning,) = lists.warnings
    assert "the label 'host' of a keeps changing" in warning


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ({}, {"counters": "*"}),
        ({"counters": "*"}, {}),
        ({"buckets": {}}, {}),
        ({"buckets": {}}, {"buckets": {"width": 10}}),
        ({"buckets": {}}, {"buckets": {"statistics": "sum"}}),
    ],
)
def test_a_series_that_was_made_in_another_way_is_not_restored(before, after):
    lists = Lists(**before)
    lists.send(sample())
    (name,) = lists.intake.lanes
    state = lists.intake.stage_state(name)
    Lists(**before).intake.restored_stage(name, state)
    with pytest.raises(ValueError, match="has changed"):
        Lists(**after).intake.restored_stage(name, state)


def test_labels_that_are_nested_deep_are_not_compared():
    lists = Lists()
    deep = b'{"value": 1, "labels": {"team": "db", "deep": %s}}' % (b"[" * 1020 + b"]" * 1020)
    lists.send(deep, deep)
    assert (lists.values("key"), lists.series["key"].labels) == ([1, 1], {"team": "db"})
