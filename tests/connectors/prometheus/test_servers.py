"""The same awkward history on a real Prometheus and a real VictoriaMetrics."""

import time

import numpy as np
import pytest

from connectors.errors import InputError
from connectors.prometheus.client import Client
from connectors.prometheus.failures import Refused
from connectors.prometheus.reader import Reader
from connectors.prometheus.replay import replay
from tests.support import fleets
from tests.support.ports import free_port
from tests.support.prometheus import (
    backfill,
    get,
    has_prometheus_3,
    prometheus,
    promtool,
    victoria_metrics,
)
from tests.support.service import Service

pytestmark = pytest.mark.end_to_end
TIMES = (time.time() // 60 - 1999 + np.arange(2000)) * 60
SPAN = 40 * 3600
DEPLOY = 1200
NEWER = ["--enable-feature=promql-duration-expr"]
JOIN = "pod_mem * on(pod) pod_info"
SLOW = fleets.steps(100, 130, length=200).round(3)


def past():
    served = np.cumsum(np.random.default_rng(0).poisson(6000, 2000))
    scraped = TIMES - 23
    parts = {
        'pod_mem{pod="a"}': (TIMES, fleets.steps(100, length=2000)),
        'pod_info{pod="a",node="1"}': (TIMES, np.ones(2000)),
        'pod_info{pod="a",node="2"}': (TIMES[DEPLOY : DEPLOY + 10], np.ones(10)),
        'slow{i="a"}': (scraped[::5], SLOW),
        'served_total{pod="old"}': (scraped[:DEPLOY], served[:DEPLOY]),
        "stalled_total": (scraped, np.minimum(served, served[DEPLOY - 1])),
        'served_total{pod="new"}': (scraped[DEPLOY:], served[DEPLOY:] - served[DEPLOY - 1]),
    }
    return {name: list(zip(*part, strict=True)) for name, part in parts.items()}


@pytest.fixture(scope="module", params=["Prometheus", "VictoriaMetrics"])
def url(request, tmp_path_factory):
    """Each has a limit that no whole history fits under."""
    folder, port = tmp_path_factory.mktemp("server"), free_port()
    if request.param == "Prometheus":
        backfill(folder, past())
        (folder / "prometheus.yml").touch()
        server = prometheus(folder, port, "--query.max-samples=1500", *NEWER * has_prometheus_3())
    else:
        server = victoria_metrics(folder, port, past(), "-search.maxPointsPerTimeseries=500")
    with server:
        yield f"http://127.0.0.1:{port}"


def read(url, query):
    """The times and values of each series, and the warnings."""
    parts, warnings = {}, []
    for batch in replay(url, query, SPAN, warn=warnings.append):
        parts.setdefault(batch.series, []).append([batch.times, batch.values])
    return [np.concatenate(each, axis=1) for each in parts.values()], warnings


def test_a_join_that_fails_for_some_minutes_loses_only_those(url):
    [(times, _)], [warning] = read(url, JOIN)
    lost = np.setdiff1d(TIMES[:-10], times)
    # Prometheus's look-back prolongs the ten minutes. VictoriaMetrics forgives two at either end.
    assert set(TIMES[DEPLOY + 2 : DEPLOY + 8]) <= set(lost) <= set(TIMES[DEPLOY : DEPLOY + 15])
    assert f"({len(lost)}) count as missing" in warning
    assert "duplicate" in warning


def test_a_metric_recorded_every_five_minutes_gives_each_sample_once(url):
    [(_, values)], warnings = read(url, "avg by (i) (slow)")
    assert values[: len(SLOW)] == pytest.approx(SLOW)
    assert "new only every 300s" in warnings[0]


def test_the_rates_of_replaced_pods_neither_fade_nor_climb(url):
    (old, new), _ = read(url, "rate(served_total[5m])")
    assert old[1] == pytest.approx(100, rel=0.06)
    assert new[1][new[0] <= TIMES[-2]] == pytest.approx(100, rel=0.06)
    assert len(old[1]) + len(new[1]) > 1985


def test_a_range_that_only_the_server_can_work_out_is_asked_of_it(url):
    is_victoria = get(f"{url}/health").status == 200
    if not (is_victoria or has_prometheus_3()):
        assert read(url, "rate(served_total[300s])")[0]  # which has no other kind of range
        return
    (old, new), _ = read(url, f"rate(served_total[{'10i' if is_victoria else '5m * 2'}])")
    assert old[1] == pytest.approx(100, rel=0.06)
    assert new[1][new[0] <= TIMES[-2]] == pytest.approx(100, rel=0.06)


def test_step_by_step_a_stalled_counter_comes_through_and_a_retired_one_does_not(url):
    def newest(query):
        reader = Reader(Client(url, lambda: None), "x", query, 60, pytest.fail)
        reader.cursor, read = reader.step_at(TIMES[DEPLOY - 20]), []
        for step in map(reader.step_at, TIMES[DEPLOY - 19 : DEPLOY + 5]):
            read += reader.read(step, step)
        return read[-1].times[-1], read[-1].values[-1]

    assert newest('rate(served_total{pod="old"}[5m])')[1] == pytest.approx(100, rel=0.06)
    time, value = newest("rate(stalled_total[5m])")
    assert time >= TIMES[DEPLOY + 2]
    assert value < 50


@pytest.mark.parametrize("query", ["sum(pod_mem", "nope(pod_mem)", 'pod_mem{a=~"("}'])
def test_invalid_promql_is_refused_at_once(url, query):
    with pytest.raises(InputError, match=r"HTTP 4.*(pars|unknown)"):
        next(replay(url, query, SPAN, warn=pytest.fail))


def test_a_history_past_victoria_metrics_limit_of_samples_is_read_whole(tmp_path):
    """It counts whole blocks of up to 8,192 samples, so the limit leaves room for two."""
    times, port = TIMES[-5] - 5 * np.arange(60_000)[::-1], free_port()
    url, values = f"http://127.0.0.1:{port}", fleets.steps(100, length=len(times)).round(3)
    past = {"x": list(zip(times, values, strict=True))}
    with victoria_metrics(tmp_path, port, past, "-search.maxSamplesPerQuery=20000"):
        with pytest.raises(Refused, match="maxSamplesPerQuery"):
            Client(url, lambda: None).query_range("x", times[0], times[-1], 60)
        batches = list(replay(url, "x", 4 * 86_400, warn=pytest.fail))
    assert np.concatenate([batch.values for batch in batches]) == pytest.approx(values[11::12])


def serve(url, folder, query):
    table = f"[prometheus]\nurl = '{url}'\nqueries = ['{query}']\nhistory = {SPAN}\n"
    return Service(f"{table}state_file = '{folder}/state'\n[metrics]\nport = 0", folder)


def test_the_service_becomes_ready_past_the_bad_minutes(url, tmp_path):
    with serve(url, tmp_path, JOIN) as service:
        service.until(service.ready)
        assert 6 <= service.metric("changemon_query_refused_steps_total") <= 15
        assert service.metric("changemon_expected") == pytest.approx(100, abs=2)


def test_the_service_ends_on_invalid_promql(url, tmp_path):
    with serve(url, tmp_path, "sum(pod_mem") as service:
        assert service.wait() == 2
        assert "the query sum(pod_mem: " in service.log


def test_names_with_dots_go_from_a_query_to_the_metrics(tmp_path):
    """Before Prometheus 3, only VictoriaMetrics has such names."""
    points, port = list(zip(TIMES, fleets.steps(100, 200, length=1000), strict=True)), free_port()
    if has_prometheus_3():
        backfill(tmp_path, {'{"queue.depth","service.name"="shop"}': points})
        (tmp_path / "prometheus.yml").touch()
        server, query = prometheus(tmp_path, port), '{"queue.depth", "service.name"="shop"}'
    else:
        server = victoria_metrics(tmp_path, port, {'queue.depth{service.name="shop"}': points})
        query = "queue.depth"
    name = 'queue.depth{service.name="shop"}'
    with server, serve(f"http://127.0.0.1:{port}", tmp_path, query) as service:
        service.until(service.ready)
        expected = service.metric("changemon_expected", series=name, service_name="shop")
        assert expected == pytest.approx(100, abs=2)
        promtool("check", "metrics", text=service.get("/metrics").data.decode())
