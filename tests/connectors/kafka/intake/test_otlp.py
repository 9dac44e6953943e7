"""Samples that take several of OpenTelemetry's points."""

import json

import numpy as np
import pytest

from tests.connectors.formats.test_otlp import CUMULATIVE, DELTA, TIME, export, metric, protobuf
from tests.connectors.kafka.intake.outlet import Lists


@pytest.fixture(params=[dict, protobuf])
def send(request):
    def send(second, *metrics):
        for each in metrics:
            [point] = next(body for body in each.values() if isinstance(body, dict))["dataPoints"]
            point["timeUnixNano"] = (TIME + second) * 10**9
            point["startTimeUnixNano"] = (TIME + second - 60) * 10**9
        send.lists.send(request.param(export(*metrics)))

    send.lists = Lists(format="otlp", drop_labels=["otel.*", "host.name"], quantiles=[0.5, 0.9])
    return send


def hits(count):
    return metric("hits", "sum", {"asInt": count}, aggregationTemporality=DELTA, isMonotonic=True)


def load():
    return metric("load", "gauge", {"asDouble": 1})


def since_start(send, name):
    return [(time - TIME, value) for time, value in send.lists.samples[name]]


def test_a_delta_with_no_point_is_zero_while_its_process_exports_and_missing_while_not(send):
    for second in [*range(0, 300, 10), *range(900, 1030, 10)]:
        send(second, load())
        if second in (0, 60, 240, 1020):
            send(second, hits(5))  # in a record of its own
    expected = [
        (0, 5),
        (60, 5),
        (120, 0),
        (180, 0),
        (240, 5),
        (300, 0),
        (900, 0),
        (960, 0),
        (1020, 5),
    ]
    assert since_start(send, "hits") == expected


def test_a_restored_delta_goes_on_giving_zeros(send):
    send(0, hits(5))
    intake = send.lists.intake
    state = json.loads(json.dumps(intake.stage_state("hits")))
    lane = intake.lanes["hits"]
    intake.drop("hits")
    lane.stage, lane.kind, intake.lanes["hits"] = intake.restored_stage("hits", state), None, lane
    for second in (60, 120):
        send(second, load())
    send(180, hits(2))
    assert send.lists.values("hits") == [5, 0, 0, 2]


def explicit(values, scale):
    edges = np.arange(2.0, 300, 2)
    counts = np.bincount(edges.searchsorted(values), minlength=len(edges) + 1)
    return "histogram", {"explicitBounds": edges.tolist(), "bucketCounts": counts.tolist()}


def exponential(values, scale):
    indexes = np.ceil(np.log2(values) * 2**scale).astype(int) - 1
    side = {
        "offset": int(indexes.min()),
        "bucketCounts": np.bincount(indexes - indexes.min()).tolist(),
    }
    return "exponentialHistogram", {"scale": scale, "positive": side}


@pytest.mark.parametrize("buckets", [explicit, exponential])
@pytest.mark.parametrize("temporality", [DELTA, CUMULATIVE])
def test_a_histogram_gives_the_mean_and_quantiles_of_each_interval(send, buckets, temporality):
    random = np.random.default_rng(0)
    minutes = [level * random.lognormal(0, 0.2, 2000) for level in (40, 40, 120, 20)]
    for number, own in enumerate(minutes):
        values = own if temporality == DELTA else np.concatenate(minutes[: number + 1])
        kind, point = buckets(values, scale=5 - number // 2)
        point |= {"count": len(values), "sum": values.sum()}
        send(60 * number, metric("ms", kind, point, aggregationTemporality=temporality))
    assert send.lists.values("ms_mean")[1:] == pytest.approx(np.mean(minutes[1:], axis=1))
    for share in (0.5, 0.9):
        expected = np.quantile(minutes[1:], share, axis=1)
        assert send.lists.values(f'ms{{quantile="{share}"}}')[1:] == pytest.approx(
            expected, rel=0.02
        )


def test_an_idle_interval_and_a_reset_have_no_latency(send):
    for minute, counts in enumerate([[1, 0], [3, 0], [3, 0], [1, 0]]):
        point = {
            "explicitBounds": [10],
            "bucketCounts": counts,
            "count": counts[0],
            "sum": 4 * counts[0],
        }
        send(60 * minute, metric("ms", "histogram", point, aggregationTemporality=CUMULATIVE))
    assert send.lists.values("ms_mean") == [None, 4, None, None]
    assert send.lists.values('ms{quantile="0.5"}') == [None, 5, None, None]
