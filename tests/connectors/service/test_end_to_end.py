"""From thirty gauges to a webhook and a browser, through the files of configs/prometheus.

Only their addresses and intervals are replaced.
"""

import json
import re
import time
from contextlib import ExitStack
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from tests.support import prometheus as run
from tests.support.browser import chromium, visiting
from tests.support.ports import free_port
from tests.support.prometheus import eventually, get, instant, promtool

pytestmark = pytest.mark.end_to_end

PODS, ORIGIN = 32, 7
DELAYS = np.array([3 + pod % 3 for pod in range(30)] + [np.inf] * 2)  # in scrapes
DELAYS[ORIGIN] = 0


class Pods:
    def __init__(self):
        self.scrapes, self.failed_at = 0, np.inf
        self._noise = np.random.default_rng(1)

    def __call__(self, _):
        self.scrapes += 1
        values = self._noise.normal(40, 1, PODS) + 50 * (self.scrapes >= self.failed_at + DELAYS)
        lines = (f'latency{{pod="pod-{pod}"}} {value}\n' for pod, value in enumerate(values))
        return 200, "".join(lines).encode(), {"Content-Type": "text/plain; version=0.0.4"}


@pytest.fixture
def stack(tmp_path):
    received, pods = [], Pods()

    def webhook(request):
        received.append((request.path, json.loads(request.body)))
        return 200, b""

    with ExitStack() as parts:
        hook, target = (parts.enter_context(run.serving(each)) for each in (webhook, pods))
        server, manager, port, spare = (free_port() for _ in range(4))
        swaps = {
            "http://127.0.0.1:5001": hook,
            "127.0.0.1:9090": target.removeprefix("http://"),
            "127.0.0.1:9093": f"127.0.0.1:{manager}",
            "127.0.0.1:9464": f'127.0.0.1:{port}", "127.0.0.1:{spare}',
            "job_name: prometheus": "job_name: checkout\n    scrape_interval: 200ms",
            "interval: 15s": "interval: 1s",
            "group_wait: 30s": "group_wait: 1s",
            "group_interval: 1m": "group_interval: 1s",
        }
        run.copy_configs(tmp_path, swaps)
        parts.enter_context(run.alertmanager(tmp_path, manager))
        parts.enter_context(run.prometheus(tmp_path, server))
        url = f"http://127.0.0.1:{server}"
        yield SimpleNamespace(url=url, port=port, spare=spare, pods=pods, received=received)


def firing(stack, name):
    return instant(stack.url, f'ALERTS{{alertname="{name}"}}')


def await_evaluations(stack):
    later = time.time() + 3
    eventually(lambda: instant(stack.url, f"timestamp(ALERTS) > {later}"), "some evaluations")


def configured(stack, config, port, history="2m", rest=""):
    config.write_text(f"""
        metrics.port = {port}
        monitor.false_alarm_interval = 1e9  # the noise is not seeded by position
        [prometheus]
        url = "{stack.url}"
        queries = [{{ query = "sum by (job, pod) (latency)", name = "latency", step = 0.2 }}]
        history = "{history}"
        delay = 1
        state_file = '{config}.state'
        {rest}
    """)
    return config


def behind_a_prefix(port, request):
    """A reverse proxy, as in front of a dashboard."""
    if not request.target.startswith("/tools/changemon/"):
        return 404, b""
    answer = get(f"http://127.0.0.1:{port}{request.target.removeprefix('/tools/changemon')}")
    return answer.status, answer.data, {"Content-Type": answer.headers["Content-Type"]}


def test_two_replicas_page_once_and_the_link_leads_through_a_proxy(stack, tmp_path):
    """The second has far less history, and so other alerts."""
    with ExitStack() as parts:
        proxy = parts.enter_context(run.serving(partial(behind_a_prefix, stack.port)))
        rest = f'[incidents]\npage_url = "{proxy}/tools/changemon"'
        for port, history, scrapes in (stack.port, "2m", 60), (stack.spare, "4s", 110):
            eventually(lambda scrapes=scrapes: stack.pods.scrapes > scrapes, "some history")
            config = configured(stack, tmp_path / f"{port}.toml", port, history, rest)
            parts.enter_context(run.changemon(config, port))
        warm = f"count(changemon_warming_up == 0) == {2 * PODS}"
        eventually(lambda: instant(stack.url, warm), "warm series")
        stack.pods.failed_at = stack.pods.scrapes + 1
        both = "count(changemon_incident_open == 1) == 2"
        eventually(lambda: stack.received and instant(stack.url, both), "a notification")
        link = stack.received[0][1]["commonAnnotations"]["url"]
        with visiting(parts.enter_context(chromium()), link) as page:
            assert link.startswith(f"{proxy}/tools/changemon/#incident=")
            assert "pods of checkout" in page.inner_text("h1")
            page.locator("canvas").first.wait_for()
        stack.pods.failed_at = np.inf
        eventually(lambda: len(stack.received) > 1, "its end")
        await_evaluations(stack)
    told = [(each["status"], len(each["alerts"])) for _, each in stack.received]
    assert told == [("firing", 1), ("resolved", 1)]


def test_thirty_gauges_page_once_and_resolve_once_across_a_restart(stack, tmp_path):
    config = configured(stack, tmp_path / "changemon.toml", stack.port)
    eventually(lambda: stack.pods.scrapes > 60, "some history")
    with run.changemon(config, stack.port) as process:
        warm = f"count(changemon_warming_up == 0) == {PODS}"
        eventually(lambda: instant(stack.url, warm), "warm series")
        stack.pods.failed_at = stack.pods.scrapes + 1
        eventually(lambda: stack.received, "a notification")
        eventually(lambda: len(firing(stack, "ChangeDetected")) == 30, "each single change")
        promtool(
            "check", "metrics", text=get(f"http://127.0.0.1:{stack.port}/metrics").data.decode()
        )
        process.terminate()
        assert process.wait(60) == 0
    await_evaluations(stack)

    with run.changemon(config, stack.port), chromium() as browser:
        [(_, notification)] = stack.received
        with visiting(browser, notification["commonAnnotations"]["url"]) as page:
            assert page.inner_text("h1").startswith("30 of 32 pods of checkout")
            page.locator("canvas").nth(9).wait_for()
        stack.pods.failed_at = np.inf
        eventually(lambda: len(stack.received) > 1, "its end")
        await_evaluations(stack)

    [(path, opened), (_, ended)] = stack.received
    assert (path, opened["status"], ended["status"]) == ("/incidents", "firing", "resolved")
    [first], [last] = opened["alerts"], ended["alerts"]
    assert first["fingerprint"] == last["fingerprint"]
    told = re.fullmatch(
        r"30 of 32 pods of checkout, first pod-7: latency level up (\S+) → (\S+) \(\+1\d\d%\),"
        r" since 20\S+ \S+",
        last["annotations"]["summary"],
    )
    assert tuple(map(float, told.groups())) == pytest.approx((40, 90), abs=5)
    assert last["annotations"]["description"].startswith('latency{job="checkout",pod="pod-7"}: ')
    assert last["annotations"]["description"].endswith(" UTC\nand 27 more")
