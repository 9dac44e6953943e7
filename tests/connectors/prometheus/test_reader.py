import numpy as np
import pytest

from connectors.prometheus import reader
from connectors.prometheus.client import Client, TooHeavy
from connectors.prometheus.reader import Reader
from tests.support.prometheus import ScriptedApi, failure, matrix, serving

ONE = ({"job": "a"}, lambda time: time % 7)


def read(answer, steps, query="sum(x)"):
    """Every batch of steps 1 to `steps`, and the warnings."""
    batches, warnings = [], []
    with serving(answer) as url:
        reading = Reader(Client(url, lambda: None), "x", query, 10, warnings.append)
        reading.probe(10 * steps)
        while reading.cursor < steps:
            batches += reading.read(steps)
    return batches, warnings


def times(batches):
    return np.concatenate([batch.times for batch in batches]).tolist()


def points(request):
    return round((float(request.fields["end"]) - float(request.fields["start"])) / 10) + 1


def test_a_long_range_is_read_once_within_the_limit_of_points():
    api = ScriptedApi(0, ONE)
    batches, warnings = read(api, 25_000)
    assert times(batches) == list(range(10, 250_001, 10))
    assert list(map(points, api.requests)) == [1, 11_000, 11_000, 3000]
    assert not warnings


def test_many_series_are_read_in_shorter_chunks(monkeypatch):
    monkeypatch.setattr(reader, "CHUNK_SAMPLES", 1000)
    api = ScriptedApi(0, *(({"n": str(n)}, ONE[1]) for n in range(20)))
    read(api, 120)
    assert list(map(points, api.requests)) == [1, 50, 50, 20]


def test_a_range_that_times_out_is_shortened_and_nothing_is_lost():
    api = ScriptedApi(0, ONE)
    api.fault = lambda request: points(request) > 100 and failure(503, "timeout", "timed out")
    assert times(read(api, 2000)[0]) == list(range(10, 20_001, 10))


def test_a_single_point_that_times_out_is_an_error():
    api = ScriptedApi(0, ONE)
    api.fault = lambda _: len(api.requests) > 1 and failure(503, "timeout", "timed out")
    with pytest.raises(TooHeavy):
        read(api, 20_000)
    assert len(api.requests) < 10


def test_points_that_were_not_asked_for_are_not_fed_and_a_warning_is_given_once(monkeypatch):
    monkeypatch.setattr(reader, "MAX_POINTS", 4)
    wide = {"metric": {}, "values": [[time, "1"] for time in range(0, 200, 10)]}
    batches, warnings = read(lambda _: matrix(wide, warnings=["partial"]), 10)
    assert times(batches) == list(range(10, 101, 10))
    assert warnings == ["Prometheus warns: partial"]


def test_a_native_histogram_is_skipped_with_advice():
    histogram = {"metric": {}, "histograms": [[10, {"count": "1", "sum": "2"}]]}
    batches, [warning] = read(lambda _: matrix(histogram), 10)
    assert not batches
    assert "histogram_quantile()" in warning


@pytest.mark.parametrize(
    ("query", "value_at", "warned"),
    [
        ("hits_total", lambda time: 0, True),
        ("hits_total", lambda time: time, True),
        ("hits", lambda time: time % 1700, True),
        ("hits", lambda time: time + 25 * (time % 20 == 0), False),
        ("hits", lambda time: int(time > 1000), False),
        ("hits", lambda time: time % 20, False),
    ],
)
def test_a_raw_counter_is_known_by_name_or_by_shape(query, value_at, warned):
    _, warnings = read(ScriptedApi(0, ({}, value_at)), 300, query)
    assert [f"rate({query}[5m])" in warning for warning in warnings] == [True] * warned
