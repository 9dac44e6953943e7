"""The history of a query or of a `[prometheus]` table, for `changemon watch`.

Any failure is an `InputError`.
"""

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from connectors.alert.wording import printable
from connectors.errors import InputError
from connectors.prometheus.client import Client, basic, bearer, server_url
from connectors.prometheus.config import PrometheusSection
from connectors.prometheus.connect import connect, reader_for
from connectors.prometheus.failures import PrometheusError, Unavailable
from connectors.prometheus.promql import default_name
from connectors.prometheus.reader import DEFAULT_STEP, Batch, Reader, check_span, default_history

FINER_STEPS = (15.0, 5.0, 1.0)
ENOUGH_STEPS = 120
RETRY_PAUSES = (0.2, 1.0)

Result = TypeVar("Result")
Warn = Callable[[str], None]


def replay(
    url: str,
    query: str,
    since: float | None = None,
    step: float | None = None,
    until: float | None = None,
    *,
    warn: Warn,
    **client_options: Any,
) -> Iterator[Batch]:
    """The `since` seconds of `query` before `until`, oldest chunk first."""
    since = since or default_history(step or DEFAULT_STEP)
    step = step or _step_for(since)
    _check_span(since, step)
    reader = Reader(_client(url, client_options), default_name(query), query, step, warn)
    now, found = until or time.time(), False
    _begin(reader, since, now)
    for batch in _read_until(reader, now):
        found = True
        yield batch
    if not found:
        raise InputError(f"{printable(query)} returned no series in that time")


def replay_section(
    section: PrometheusSection, since: float | None, until: float | None = None, *, warn: Warn
) -> Iterator[Batch]:
    """What the service would read at its first start, one query after the other."""
    client = connect(section)
    now, found = min(_with_retries(client.now) - section.delay, until or math.inf), False
    readers = [
        (query, reader_for(query, section, client, partial(_named, warn, query.title)))
        for query in section.queries
    ]
    for query, reader in readers:  # so that a mistake in the last is found at once
        with _naming_query(query.title):
            history = since or section.history_of(query)
            _check_span(history, reader.step)
            _begin(reader, history, now)
    for query, reader in readers:
        with _naming_query(query.title):
            for batch in _read_until(reader, now):
                found = True
                yield batch._replace(labels=batch.labels | query.labels)
        if reader.silence.heard is None and not query.may_be_empty:
            _named(warn, query.title, "it returned no series in that time")
    if not found:
        raise InputError("no query returned a series in that time")


def _check_span(since: float, step: float) -> None:
    try:
        check_span(since, step)
    except ValueError as error:
        raise InputError(str(error)) from None


def _begin(reader: Reader, since: float, now: float) -> None:
    reader.cursor = reader.step_at(max(now - since, 0))
    _with_retries(partial(reader.probe, now))


def _read_until(reader: Reader, now: float) -> Iterator[Batch]:
    last = reader.step_at(now)
    while reader.cursor < last:
        yield from _with_retries(partial(reader.read, last))


def _named(warn: Warn, title: str, message: str) -> None:
    warn(f"{title}: {message}")


@contextmanager
def _naming_query(title: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"the query {title}: {error}") from None


def _step_for(since: float) -> float:
    steps = (step for step in (DEFAULT_STEP, *FINER_STEPS) if since / step >= ENOUGH_STEPS)
    return next(steps, FINER_STEPS[-1])


def _client(url: str, options: dict[str, Any]) -> Client:
    try:
        server_url(url)
    except ValueError as error:
        raise InputError(f"--prometheus {error}") from None
    return Client(url, _authorization, **options)


def _authorization() -> str | None:
    if token := os.environ.get("CHANGEMON_PROMETHEUS_TOKEN"):
        return bearer(token)
    if username := os.environ.get("CHANGEMON_PROMETHEUS_USERNAME"):
        return basic(username, os.environ.get("CHANGEMON_PROMETHEUS_PASSWORD", ""))
    return None


def _with_retries(request: Callable[[], Result]) -> Result:
    """One hiccup should not end a long replay."""
    pauses = list(RETRY_PAUSES)
    while True:
        try:
            return request()
        except PrometheusError as error:
            if not (isinstance(error, Unavailable) and pauses):
                raise InputError(str(error)) from None
        time.sleep(pauses.pop(0))
