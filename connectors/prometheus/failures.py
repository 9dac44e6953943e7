"""The ways a request fails, sorted by what may cure them.

Prometheus, VictoriaMetrics, Thanos and Mimir word their limits differently, so no cure hangs on a
message: whatever is `Refused` is asked again for a shorter range.
"""

import re
from typing import Any

from urllib3 import BaseHTTPResponse

from connectors.alert.wording import printable

MAX_MESSAGE = 500

# The query engine's remarks on the PromQL. Any other warning is the storage's, about absent data.
_ANNOTATION = re.compile(r"PromQL (warning|info)|\d+ more \w*+ ?annotations omitted")
# Thanos passes on any warning of a remote engine in this way, also among its `infos`.
_REMOTE = re.compile(r"^(?:remote query warning \([^)]*\): )+")
# VictoriaMetrics repeats the request before it gives the cause.
_PREAMBLE = re.compile(r"error when executing query=.*?step=\d+\): (cannot execute query: )?", re.S)
_TENANT = re.compile(rb"org[ _-]?id|tenant", re.IGNORECASE)


class PrometheusError(Exception):
    """A request failed. The message is for the user, and holds no secret."""


class Unavailable(PrometheusError):
    """The same request may succeed in a moment."""


class Refused(PrometheusError):
    """The query has no whole answer for this range. A shorter or another range may have one."""


class BadQuery(Refused):
    """The server blames the request, and not the data: most often, the PromQL is invalid."""


class Unexplained(Refused):
    """The server does not say whether the query or the data is at fault."""


def failure(
    server: str, response: BaseHTTPResponse, body: bytes, answer: dict[str, Any]
) -> PrometheusError:
    status, kind = response.status, answer.get("errorType")
    said = f"{server} answered HTTP {status}"
    if status in (400, 401, 403) and not kind and _TENANT.search(body[:MAX_MESSAGE]):
        return PrometheusError(f"{said}: it needs a valid tenant, in a header like X-Scope-OrgID")
    if status in (401, 403):
        needs = "a valid bearer token, a user and password, or a tenant header"
        return PrometheusError(f"{said}: it needs {needs}")
    if status == 407:
        return PrometheusError(f"{said}: the proxy needs a valid user and password in its address")
    if location := response.get_redirect_location():
        target = abridged(location.partition("?")[0])
        return PrometheusError(f"{said}, a redirect to {target}; give the final address")
    # Query front ends and gateways state their limits in plain text.
    error = answer.get("error") or (status in (413, 422) and body.decode(errors="replace").strip())
    if error:
        said += f": {abridged(_PREAMBLE.sub('', str(error), count=1))}"
    if kind == "timeout" or status in (413, 504):
        return Refused(said)
    if status == 429 or status > 500 or (status == 500 and not error):
        return Unavailable(said)
    if not error:
        return PrometheusError(f"{said}, but not as Prometheus's API would")
    if kind == "bad_data":
        return BadQuery(said)
    return Refused(said) if kind == "execution" or status == 500 else Unexplained(said)


def why_partial(answer: dict[str, Any]) -> str | None:
    """Why an answer that claims success holds only part of the data, if it does.

    >>> why_partial({"warnings": ["PromQL info: metric might not be a counter", "store down"]})
    'store down'
    >>> why_partial({"infos": ["hint", "remote query warning (eu:10901): PromQL info: no counter"]})
    >>> why_partial({"infos": ["remote query warning (eu:10901): store down"]})
    'remote query warning (eu:10901): store down'
    """
    remote = [info for info in answer.get("infos") or () if _REMOTE.match(info)]
    for warning in [*(answer.get("warnings") or ()), *remote]:
        if not _ANNOTATION.match(_REMOTE.sub("", warning)):
            return abridged(warning)
    return "some storage nodes did not answer" if answer.get("isPartial") else None


def abridged(said: object) -> str:
    """A server's words, fit for a log. The cause may stand at either end."""
    text, half = str(said), MAX_MESSAGE // 2
    return printable(text if len(text) <= MAX_MESSAGE else f"{text[:half]} ... {text[-half:]}")
