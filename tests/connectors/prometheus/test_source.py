"""The source, one poll at a time, against an API whose clock the test moves."""

import errno
import json
import logging
import os
import shutil
import threading
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import pytest
from prometheus_client import CollectorRegistry

from connectors.errors import InputError
from connectors.incidents import Traces
from connectors.prometheus import checkpoints, reader, source
from connectors.prometheus.config import PrometheusSection
from connectors.prometheus.metrics import ChangeCollector
from connectors.prometheus.source import PrometheusSource
from connectors.service.monitor_section import MonitorSection
from connectors.source.board import Board
from connectors.source.metrics import ServiceMetrics, SourceMetrics
from connectors.source.protocol import Context, Unsaved
from connectors.web.live import LivePage
from tests.support import fleets
from tests.support.prometheus import ScriptedApi, eventually, failure, matrix, serving

SAMPLE = Path(__file__).with_name("source-v1.state")
SECOND_SAMPLE = SAMPLE.with_name("source-v2.state")
THIRD_SAMPLE = SAMPLE.with_name("source-v3.state")
NAME = 'x{job="api"}'
HISTORY = 600  # samples, with a change at 400. The next change is at 800.
VALUES = fleets.steps(10, 30, 50)
OPTIONS = {"false_alarm_interval": 1e9}
TIMES = fleets.every(60, len(VALUES))


def between(first, last, values=VALUES):
    known = dict(zip(TIMES[first:last], values[first:last], strict=True))
    return known.get


class Service:
    """What the service gives a source, and what it hears back. `start` again is a crash."""

    def __init__(self, api, url, path):
        self.api, self.url, self.path, self.alerts = api, url, path, []
        self.turns = []

    def start(
        self,
        queries=("x",),
        max_series=10,
        idle=1e9,
        overrides=(),
        options=OPTIONS,
        board=None,
        **keys,
    ):
        section = PrometheusSection(
            url=self.url, queries=queries, state_file=self.path, history=HISTORY * 60, **keys
        )
        self.registry = CollectorRegistry()
        metrics = SourceMetrics(ServiceMetrics(self.registry), "prometheus")
        self.context = Context(
            name="prometheus",
            options_for=MonitorSection(**options, overrides=overrides).options_for,
            max_series=max_series,
            idle_seconds=idle,
            metrics=metrics,
            announce=self.alerts.append,
            stop=threading.Event(),
            board=board or Board(announce=self.turns.append),
        )
        self.source = PrometheusSource(section, self.context)
        [self.fleet] = self.source.fleets()
        return self

    def reach(self, count):
        """Let `count` samples exist, and poll until there is nothing to do."""
        self.api.now = TIMES[count - 1] + 16
        for _ in range(200):
            if self.source.poll() > 0:
                return
        raise AssertionError("the source never came to rest")

    def metric(self, name, **labels):
        return self.registry.get_sample_value(
            f"changemon_{name}", {"source": "prometheus"} | labels
        )

    def of_query(self, name, query="x", **labels):
        return self.registry.get_sample_value(f"changemon_query_{name}", {"query": query} | labels)

    def restart(self, *queries):
        self.context.stop.set()
        self.source.run()
        return self.start(*queries)


def scripted():
    return ScriptedApi(0, ({"__name__": "x", "job": "api"}, between(0, None)))


@pytest.fixture
def service(tmp_path):
    with serving(api := scripted()) as url:
        yield Service(api, url, tmp_path / "state")


@pytest.fixture(scope="module")
def fresh_id():
    _, fresh = fleets.fleet(**OPTIONS).feed_many(NAME, TIMES, VALUES)
    return fresh.id


def test_history_warms_the_monitor_and_never_shows_a_change(service, monkeypatch):
    monkeypatch.setattr(reader, "MAX_POINTS", 100)
    shown = []
    service.start()
    collector = ChangeCollector(service.source.fleets, 10)
    changes = ("changemon_changes", "changemon_last_change_before")
    service.api.fault = lambda _: shown.extend(
        sample.value for m in collector.collect() if m.name in changes for sample in m.samples
    )
    service.reach(HISTORY)
    series = service.fleet[NAME]
    assert (series.samples, series.monitor.warming_up) == (HISTORY, False)
    assert not any([*shown, *service.alerts, series.last_alert, *series.changes.values()])
    assert service.context.problem is None


def test_a_fresh_change_alerts_with_its_labels(service, fresh_id):
    service.start([{"query": "x", "labels": {"team": "web"}}]).reach(HISTORY)
    for count in range(790, 860):
        service.reach(count)
    [alert] = service.alerts
    assert (alert.id, alert.labels) == (fresh_id, {"job": "api", "team": "web"})


def test_a_sample_is_not_read_before_the_delay_has_passed(service):
    service.start(delay=20).reach(HISTORY)
    assert service.fleet[NAME].last_time == TIMES[HISTORY - 2]


@pytest.mark.parametrize("path", ["/api/v1/query", "/api/v1/query_range"])
def test_an_outage_is_reported_and_caught_up_with(service, fresh_id, monkeypatch, path):
    monkeypatch.setattr(source, "MAX_PAUSE", 0.01)
    service.start().reach(HISTORY)
    service.api.fault = lambda request: request.path == path and (503, b"")
    service.api.now = TIMES[-1] + 16
    service.source.poll()
    assert "HTTP 503" in service.context.problem
    service.api.fault = lambda _: None
    eventually(lambda: service.source.poll() and not service.context.problem, "readiness")
    assert service.fleet[NAME].samples == service.metric("samples_total") == len(VALUES)
    assert [alert.id for alert in service.alerts] == [fresh_id]
    assert service.metric("lag_seconds") == 0


def test_a_failing_query_lags_without_holding_up_the_others(service):
    service.start(["bad", "x"]).reach(HISTORY)
    error = failure(422, "execution", "many-to-many")
    service.api.fault = lambda request: "bad" in request.fields["query"] and error
    service.reach(900)
    assert [alert.series for alert in service.alerts] == [NAME]
    assert service.context.problem.startswith("bad: ")
    assert service.metric("lag_seconds") == pytest.approx(299 * 60, abs=60)


def overlapping(first, last, answer):
    def fault(request):
        start, end = (float(request.fields.get(key, 0)) for key in ("start", "end"))
        return start < TIMES[last] + 1 and end >= TIMES[first] and answer

    return fault


def test_bad_minutes_are_waited_out_and_then_passed_over_even_after_a_restart(service):
    service.start().reach(HISTORY)
    service.api.fault = overlapping(650, 657, failure(422, "execution", "many-to-many"))
    service.reach(655)
    assert "many-to-many" in service.context.problem
    service.restart().reach(900)
    assert service.context.problem is None
    assert service.fleet[NAME].samples == 892
    assert service.of_query("refused_steps_total") == 8
    assert service.metric("odd_times_total", kind="missing") == 8
    assert [alert.series for alert in service.alerts] == [NAME]


def test_a_partial_response_raises_no_alert_and_its_steps_are_read_once_whole(service):
    service.start().reach(HISTORY)
    half = {"metric": {"job": "api"}, "values": [[time, "15"] for time in TIMES[HISTORY:700]]}
    service.api.fault = overlapping(0, 700, matrix(half, warnings=["store down"]))
    service.reach(700)
    assert "partial response" in service.context.problem
    service.api.fault = lambda _: None
    service.restart().reach(700)
    assert (service.alerts, service.fleet[NAME].samples) == ([], 700)


def test_invalid_promql_stops_the_service_at_its_start(service):
    error = failure(400, "bad_data", "parse error")
    service.api.fault = lambda request: request.fields["query"] == "sum(" and error
    with pytest.raises(InputError, match=r"the query sum\(: .*parse error"):
        service.start(["sum("]).reach(HISTORY)


def test_a_change_during_a_crash_is_not_lost(service, fresh_id):
    service.start().reach(HISTORY)
    service.reach(700)  # read, but not saved
    service.start().reach(1200)
    assert [alert.id for alert in service.alerts] == [fresh_id]
    assert service.fleet[NAME].samples == 1200


def test_a_change_before_a_crash_is_still_shown_but_not_announced_again(service, monkeypatch):
    monkeypatch.setattr(checkpoints, "PAUSE_PER_SAVE", 0)
    service.start().reach(HISTORY)
    service.reach(900)
    service.start().reach(1000)
    assert service.alerts == [service.fleet[NAME].last_alert]


def test_a_stop_saves_everything(service):
    service.start().reach(HISTORY)
    service.reach(700)
    service.context.stop.set()
    service.source.run()
    assert service.start().fleet[NAME].samples == 700


@pytest.mark.parametrize("edit", [{"query": "x * 2"}, {"query": "x", "step": 120}])
def test_an_edited_query_starts_afresh_and_the_others_go_on(service, edit):
    service.start(["x", {"name": "edited", "query": "x"}, "removed"]).reach(HISTORY)
    service.context.stop.set()
    service.source.run()
    service.start(["x", {"name": "edited", **edit}])
    assert list(service.fleet) == [NAME]
    service.reach(900)
    assert len(service.fleet) == 2
    assert [alert.series for alert in service.alerts] == [NAME]


def test_a_damaged_file_is_kept_counted_and_replaced_by_history(service):
    service.start().reach(HISTORY)
    service.path.write_bytes(damaged := service.path.read_bytes()[:-9])
    service.start().reach(HISTORY)
    assert service.path.with_suffix(".unreadable").read_bytes() == damaged
    assert (service.metric("state_resets_total"), service.fleet[NAME].samples) == (1, HISTORY)


def test_an_unwritable_file_is_refused_at_the_start_and_survived_later(service, tmp_path, caplog):
    service.path = tmp_path / "folder" / "state"
    with pytest.raises(InputError, match=r"state_file: .*No such file"):
        service.start()
    service.path.parent.mkdir()
    service.start(checkpoint_seconds=1e-6).reach(HISTORY)
    shutil.rmtree(service.path.parent)
    service.reach(900)
    assert len(service.alerts) == 1
    assert "cannot save" in caplog.text


def test_a_full_disk_is_counted_fails_the_stop_and_does_not_keep_it_from_starting(
    service, monkeypatch
):
    def no_room(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    service.start().reach(HISTORY)
    monkeypatch.setattr(os, "fsync", no_room)
    with pytest.raises(Unsaved, match=r"cannot save .*state: No space left"):
        service.restart()
    assert service.start().metric("checkpoint_failures_total") == 1
    assert service.fleet[NAME].samples == HISTORY
    service.reach(900)
    assert (len(service.alerts), service.context.problem) == (1, None)
    assert [path.name for path in service.path.parent.iterdir()] == ["state"]


def test_the_drafts_of_a_process_that_was_killed_are_cleared(service):
    for name in (".state.a1b2c3d4.tmp", ".other.a1b2c3d4.tmp"):
        service.path.with_name(name).touch()
    service.start()
    assert sorted(os.listdir(service.path.parent)) == [".other.a1b2c3d4.tmp", "state"]


def test_an_incident_keeps_its_chart_and_alerts_through_a_restart(service):
    values = fleets.steps(10, 10, 10)
    values[700:760] += 20
    service.api.series = [({"job": "api"}, between(0, None, values))]
    service.start(board=Board(traces=Traces(1))).reach(HISTORY)
    service.reach(1200)
    service.context.stop.set()
    service.source.run()
    service.start(board=(board := Board(traces=Traces(1))))
    page = LivePage(board.shown, list)
    [incident] = json.loads(page.answer("/api/overview", "")[1])["incidents"]
    chart = json.loads(page.answer("/api/series", urlencode({"id": f"x/{NAME}"}))[1])
    shown = dict(zip(chart["start"] + np.cumsum(chart["steps"]), chart["values"], strict=True))
    assert (incident["state"], chart["incidents"]) == ("resolved", [incident["id"]])
    assert [shown[time] for time in TIMES[680:780]] == pytest.approx(values[680:780], abs=0.1)
    assert [alert["is_return"] for alert in chart["alerts"]] == [False, True]


def test_a_query_that_falls_silent_pages_by_default_and_a_server_that_is_down_does_not(service):
    service.api.series = [({}, lambda time: None if TIMES[700] <= time < TIMES[760] else 1)]
    service.start().reach(HISTORY)
    service.api.fault = lambda _: (503, b"")
    service.reach(690)
    service.api.fault = lambda _: None
    service.reach(695)
    assert (service.alerts, service.turns) == ([], [])
    service.reach(712)
    assert [turn.message for turn in service.turns] == ["x: no samples, since 2026-03-02 11:40"]
    service.restart().reach(730)
    service.reach(800)
    assert [turn.status for turn in service.turns] == ["opened", "resolved"]
    assert [alert.change.is_return for alert in service.alerts] == [False, True]


def test_series_come_expire_and_are_capped(service, caplog):
    flat = np.ones(len(TIMES))
    service.api.series += [({"job": "gone"}, between(0, 610, flat))]
    service.api.series += [({"job": "new"}, between(620, None, flat))]
    service.start(max_series=2, idle=3600).reach(HISTORY)
    service.reach(700)
    assert list(service.fleet) == [NAME]
    assert service.metric("expired_series_total") == 1
    assert service.metric("rejected_total", reason="series_cap") == 80
    assert 'x{job="new"} is not watched' in caplog.text
    assert "dropping live series" in service.context.problem
    service.reach(710)
    assert service.fleet['x{job="new"}'].samples == 10


def test_steps_without_a_sample_are_counted_as_missing(service):
    service.start().reach(HISTORY)
    service.api.series = [({"job": "api"}, between(610, None))]
    service.reach(700)
    assert service.metric("odd_times_total", kind="missing") == 10


def test_an_empty_query_is_warned_of_and_waited_for(service, caplog):
    service.api.series = [({}, between(650, None))]
    with caplog.at_level(logging.WARNING):
        service.start().reach(HISTORY)
    assert "x: it returns no series" in caplog.text
    service.reach(900)
    assert [alert.series for alert in service.alerts] == ["x"]


@pytest.mark.parametrize("may_be_empty", [False, True])
def test_a_query_that_stops_returning_anything_is_heard_of(service, caplog, may_be_empty):
    queries = [{"query": "x", "may_be_empty": may_be_empty}]
    service.api.series = [({}, between(0, 610))]
    service.start(queries).reach(615)
    assert service.of_query("empty") == 0
    service.restart(queries).reach(620)
    assert service.of_query("empty") == ("returned nothing since" in caplog.text) != may_be_empty
    service.api.series = [({}, between(0, None))]
    service.reach(621)
    assert service.of_query("empty") == 0


def test_options_go_by_the_querys_preset_and_labels_and_an_idle_override_is_told(service, caplog):
    query = {"query": "x", "preset": "latency", "labels": {"team": "web"}}
    overrides = [{"labels": {"team": "db"}}, {"labels": {"team": "web", "job": "a*"}, "order": 2}]
    service.start([query], overrides=overrides).reach(HISTORY)
    service.reach(HISTORY + 1)
    options = service.fleet[NAME].monitor.options
    assert (options.direction, options.min_change, options.order) == ("up", "20%", 2)
    assert caplog.text.count("applies to no series") == 1
    assert "the override for team='db'" in caplog.text


RATE = "rate(x[5m])"
STEADY = between(0, None, fleets.steps(100, 100, 100))


def fading(time):
    """A pod's rate, which ends with the sample at 700."""
    share = min(1, (TIMES[704] - time) / 300)
    return share * STEADY(time) if share > 0 else None


def serve_rate(api, value_at, alive_until):
    """Asked over a short range, the series is there only while it is scraped."""
    api.series = [({"pod": "a"}, value_at)]
    api.fault = lambda request: (
        "[120000ms]" in request.fields["query"]
        and float(request.fields["end"]) > alive_until
        and matrix()
    )


def test_a_pod_that_retires_is_no_change_even_across_a_restart(service):
    serve_rate(service.api, fading, alive_until=TIMES[700])
    service.start([RATE]).reach(HISTORY)
    for count in range(695, 712):
        service.restart([RATE]).reach(count)
    assert not service.alerts
    assert service.fleet[RATE + '{pod="a"}'].last_time == TIMES[699]


def test_a_true_fall_waits_two_steps(service):
    serve_rate(service.api, lambda time: fading(time) or 0, alive_until=TIMES[-1])
    service.start([RATE]).reach(HISTORY)
    for count in range(701, 707):
        service.reach(count)
        assert service.fleet[RATE + '{pod="a"}'].last_time >= TIMES[count - 3]
    service.reach(730)
    assert service.alerts[0].change.after.level < 60


def write_second_sample():
    """A rate in mid-fade, and a staircase."""
    with serving(api := scripted()) as url:
        serve_fade_and_stairs(api)
        Service(api, url, SECOND_SAMPLE).start([RATE]).reach(702)


def serve_fade_and_stairs(api):
    serve_rate(api, fading, alive_until=TIMES[700])
    stairs = np.repeat(fleets.steps(1000), 5)[: len(TIMES)]
    api.series.append(({"pod": "b"}, between(0, None, stairs)))


def test_the_second_saved_sample_remembers_what_waits_and_what_repeats(service):
    shutil.copy(SECOND_SAMPLE, service.path)
    serve_fade_and_stairs(service.api)
    service.start([RATE]).reach(712)
    dropped = [
        service.of_query("dropped_samples_total", RATE, reason=r) for r in ("edge", "repeat")
    ]
    assert (dropped, service.metric("samples_total")) == ([4, 8], 2)


def write_sample():
    SAMPLE.unlink(missing_ok=True)
    with serving(api := scripted()) as url:
        Service(api, url, SAMPLE).start().reach(HISTORY)


def test_the_saved_sample_goes_on_where_it_stopped(service):
    shutil.copy(SAMPLE, service.path)
    service.start().reach(1200)
    assert (service.metric("samples_total"), service.fleet[NAME].samples) == (600, 1200)
    assert [alert.change.index for alert in service.alerts] == [pytest.approx(800, abs=5)]


def write_third_sample():
    """An incident is open."""
    with serving(api := scripted()) as url:
        service = Service(api, url, THIRD_SAMPLE).start(board=Board(traces=Traces(1, 125)))
        service.reach(HISTORY)
        service.reach(820)
        service.restart()


def test_the_third_saved_sample_goes_on_with_its_incident(service):
    shutil.copy(THIRD_SAMPLE, service.path)
    service.api.series = [({"job": "api"}, between(0, None, fleets.steps(10, 30, 30)))]
    service.start().reach(900)
    assert [turn.status for turn in service.turns] == ["resolved"]
