"""Prometheus, its kin and changemon as processes on loopback, and small servers for them."""

import json
import shutil
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import pytest
import urllib3

CONFIGS = Path(__file__).parents[2] / "configs" / "prometheus"
CHANGEMON = [Path(sys.executable).with_name("changemon")]


def program(*names):
    """The first of these on the PATH. Without one, the test is skipped."""
    for found in filter(None, map(shutil.which, names)):
        return found
    return pytest.skip(
        f"no {names[0]}: apt-get install prometheus prometheus-alertmanager"
        " prometheus-node-exporter victoria-metrics openssl, or see https://prometheus.io/download/"
    )


def has_prometheus_3():
    """Whether that on the PATH is one, as `make test-prometheus-3` sees to."""
    said = subprocess.run([program("prometheus"), "--version"], capture_output=True, text=True)
    return "version 2." not in said.stdout + said.stderr  # one that Go installs has no number


def promtool(*arguments, text=None):
    command = [program("promtool"), *arguments]
    done = subprocess.run(command, input=text, capture_output=True, encoding="utf-8", timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr


def eventually(condition, what, seconds=90, passing=urllib3.exceptions.HTTPError):
    """The first true value of `condition`. An error of the `passing` kind counts as false."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(passing):
            if value := condition():
                return value
        time.sleep(0.1)
    raise AssertionError(f"waited {seconds} s for {what}")


def get(url, **fields):
    return urllib3.request("GET", url, fields=fields, retries=False, timeout=30)


def instant(url, query):
    return get(f"{url}/api/v1/query", query=query).json()["data"]["result"]


@contextmanager
def running(command, log, ready_at):
    """A process whose `ready_at` URL answers. Its log is shown if the test fails."""
    with log.open("a") as out, subprocess.Popen(command, stdout=out, stderr=out) as process:
        try:
            eventually(lambda: process.poll() is not None or get(ready_at).status < 500, ready_at)
            assert process.poll() is None, f"{command[0]} ended"
            yield process
        finally:
            process.kill()
            print(log.name, log.read_text()[-3000:])


def prometheus(folder, port, *flags):
    """Serves folder/prometheus.yml and folder/data."""
    command = [program("prometheus"), f"--web.listen-address=127.0.0.1:{port}", *flags]
    command += [f"--config.file={folder}/prometheus.yml", f"--storage.tsdb.path={folder}/data"]
    return running(command, folder / "prometheus.log", f"http://127.0.0.1:{port}/-/ready")


@contextmanager
def victoria_metrics(folder, port, series, *flags):
    """Serves a past like that of `backfill`."""
    url = f"http://127.0.0.1:{port}"
    command = [program("victoria-metrics"), f"-httpListenAddr=127.0.0.1:{port}", *flags]
    command += [f"-storageDataPath={folder}/victoria"]
    lines = [f"{name} {v} {at * 1000:.0f}\n" for name, points in series.items() for at, v in points]
    with running(command, folder / "victoria.log", f"{url}/health") as process:
        urllib3.request("POST", f"{url}/api/v1/import/prometheus", body="".join(lines))

        def has_it_all():
            get(f"{url}/internal/force_flush")
            asked = {"match[]": '{__name__!=""}', "reduce_mem_usage": "1"}  # which has no limit
            found = get(f"{url}/api/v1/export", **asked).data
            return sum(len(json.loads(row)["values"]) for row in found.splitlines()) == len(lines)

        eventually(has_it_all, "the imported samples")
        yield process


def node_exporter(folder, port):
    command = [program("prometheus-node-exporter", "node_exporter"), "--collector.disable-defaults"]
    wanted = ("cpu", "meminfo", "filesystem", "diskstats", "netdev")
    command += [f"--web.listen-address=127.0.0.1:{port}", *(f"--collector.{c}" for c in wanted)]
    return running(command, folder / "node.log", f"http://127.0.0.1:{port}/metrics")


def alertmanager(folder, port):
    command = [program("prometheus-alertmanager", "alertmanager"), "--cluster.listen-address="]
    command += [f"--web.listen-address=127.0.0.1:{port}", f"--storage.path={folder}/alerts"]
    command += [f"--config.file={folder}/alertmanager.yml"]
    return running(command, folder / "alertmanager.log", f"http://127.0.0.1:{port}/-/ready")


def copy_configs(folder, swaps):
    """The shipped files of Prometheus and Alertmanager, with these texts replaced."""
    for name in ("prometheus.yml", "alertmanager.yml", "rules.yml"):
        text = (CONFIGS / name).read_text()
        for old, new in swaps.items():
            text = text.replace(old, new)
        (folder / name).write_text(text)


def changemon(config, port):
    command = [*CHANGEMON, "serve", config]
    return running(command, config.with_suffix(".log"), f"http://127.0.0.1:{port}/readyz")


def backfill(folder, series):
    """Give the Prometheus of `folder` a past: a (time, value) list for each selector."""
    lines = [f"{name} {value} {at}\n" for name, points in series.items() for at, value in points]
    (folder / "past.txt").write_text("".join(lines) + "# EOF\n", encoding="utf-8")
    source, target = folder / "past.txt", folder / "data"
    promtool(
        "tsdb", "create-blocks-from", "openmetrics", "--max-block-duration=54h", source, target
    )


class Request(NamedTuple):
    method: str
    path: str
    fields: dict
    headers: dict
    body: bytes
    target: str


@contextmanager
def serving(answer):
    """The URL of a server. `answer(request)` gives a status, a body and, at will, headers."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            fields = dict(parse_qsl(url.query or sent.decode()))
            request = Request(self.command, url.path, fields, dict(self.headers), sent, self.path)
            status, body, *headers = answer(request)
            with suppress(ConnectionError):
                self.send_response(status)
                for name, value in dict(*headers).items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def matrix(*rows, **envelope):
    return 200, {"status": "success", "data": {"resultType": "matrix", "result": rows}, **envelope}


def failure(status, kind, error):
    return status, {"status": "error", "errorType": kind, "error": error}


class ScriptedApi:
    """The query API with a clock that the test moves, and failures that it switches on.

    `series` holds pairs of labels and a function of time, which gives None for no sample.
    """

    def __init__(self, now, *series):
        self.now, self.series = now, list(series)
        self.fault = lambda request: None
        self.requests = []

    def __call__(self, request):
        self.requests.append(request)
        if answer := self.fault(request):
            return answer
        if request.path.endswith("/query"):
            data = {"resultType": "scalar", "result": [self.now, str(self.now)]}
            return 200, {"status": "success", "data": data}
        start, end, step = (float(request.fields[key]) for key in ("start", "end", "step"))
        times = [start + step * n for n in range(round((end - start) / step) + 1)]
        rows = []
        for labels, value_at in self.series:
            points = [[at, str(v)] for at in times if (v := value_at(round(at))) is not None]
            rows += [{"metric": labels, "values": points}] if points else []
        return matrix(*rows)
