import socket
import subprocess
import sys
import threading
from wsgiref.util import setup_testing_defaults

import pytest
from prometheus_client import CollectorRegistry

from connectors.errors import InputError
from connectors.service import routes
from connectors.service.config import MetricsSection
from connectors.source import protocol as source
from connectors.source.metrics import ServiceMetrics, SourceMetrics


@pytest.fixture
def context():
    metrics = SourceMetrics(ServiceMetrics(CollectorRegistry()), "test")
    return source.Context("test", dict, 1, 1.0, metrics, print, threading.Event())


def get(context, path, method="GET"):
    environ, statuses = {"PATH_INFO": path, "REQUEST_METHOD": method}, []
    setup_testing_defaults(environ)
    app = routes.application(context.metrics.registry, [context])
    body = b"".join(app(environ, lambda status, _: statuses.append(int(status[:3]))))
    return statuses[0], body.decode()


def test_readiness_follows_the_source_and_says_why(context):
    assert get(context, "/readyz") == (503, "test: starting\n")
    context.ready()
    assert get(context, "/readyz") == (200, "ok\n")
    assert 'changemon_ready{source="test"} 1.0' in get(context, "/metrics")[1]
    context.not_ready("no broker")
    assert get(context, "/readyz") == (503, "test: no broker\n")
    assert get(context, "/healthz") == (200, "ok\n")
    assert "test is not ready: no broker" in get(context, "/api/overview")[1]
    assert get(context, "/other")[0] == 404


def test_the_page_only_reads_and_says_which_part_it_shows(context):
    context.board.notes = lambda: ["It has partitions 0 and 2."]
    assert "<title>changemon</title>" in get(context, "/")[1]
    assert "It has partitions 0 and 2." in get(context, "/api/overview")[1]
    assert (get(context, "/", "HEAD"), get(context, "/", "POST")) == ((200, ""), (405, ""))


def test_liveness_fails_once_a_source_stalls(context, monkeypatch):
    monkeypatch.setattr(source, "STALL_SECONDS", -1)
    context.wait()
    assert get(context, "/healthz") == (503, "test: stalled\n")


def test_a_port_in_use_is_an_error_only_if_it_was_asked_for(context, caplog):
    app = routes.application(context.metrics.registry, [context])
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"port {port}"):
            routes.serving(app, MetricsSection(port=port)).__enter__()
        with routes.serving(app, MetricsSection.model_construct(set(), port=port)):
            assert "cannot listen" in caplog.text


@pytest.mark.parametrize("kind", ["ConnectionResetError", "RuntimeError"])
def test_a_librarys_errors_are_few_and_each_one_line_with_its_cause(kind):
    script = f"""
import logging
from connectors.service import logs
logs.configure("debug")
logging.getLogger("kafka").info("password")
for _ in range(9):
    try:
        raise {kind}("100% closed")
    except Exception:
        logging.getLogger("kafka").exception("lost node %d", 1)
"""
    log = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    lines = [line.split(maxsplit=1)[1] for line in log.splitlines()]
    assert lines == [f"ERROR lost node 1 ({kind}: 100% closed)"] * 2
