"""The flags of `watch --prometheus` and `watch --config`."""

import math
import re
import time
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections import defaultdict
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, NamedTuple

from connectors.durations import parse_duration
from connectors.errors import InputError

FLAGS = ("query", "since", "until", "step", "header", "param", "accept_partial")


class Moment(NamedTuple):
    """In epoch seconds, or in seconds `ago`."""

    seconds: float
    ago: bool = False

    def time(self, now: float) -> float:
        return now - self.seconds if self.ago else self.seconds


def declare(parser: ArgumentParser) -> None:
    credentials = (
        "Credentials come from CHANGEMON_PROMETHEUS_TOKEN, or from"
        " CHANGEMON_PROMETHEUS_USERNAME and CHANGEMON_PROMETHEUS_PASSWORD."
        " --since and --until also go with --config."
    )
    add = parser.add_argument_group("with --prometheus", credentials).add_argument
    many: dict[str, Any] = {"action": "append", "default": []}
    add("--query", metavar="PROMQL", help="each label set it returns is a series")
    add("--since", type=moment, metavar="WHEN", help="a time, or how far back; default: 28d")
    add("--until", type=moment, metavar="WHEN", help="a time, or how far back; default: now")
    add("--step", type=duration, metavar="DURATION", help="between samples; default: 1m")
    add("--header", **many, metavar="NAME:VALUE", help="such as X-Scope-OrgID:web; repeatable")
    add("--param", **many, metavar="NAME=VALUE", help="such as dedup=true; repeatable")
    add("--accept-partial", action="store_true", help="take a partial response as data")


def span(arguments: Namespace) -> tuple[float | None, float | None]:
    """How many seconds to replay, and up to what time. A --since counts back from a fixed end."""
    since, until, now = arguments.since, arguments.until, time.time()
    end = min(until.time(now), now) if until else None
    if since is None or (since.ago and not (until and until.ago)):
        return since and since.seconds, end
    if (seconds := (end or now) - since.time(now)) <= 0:
        raise InputError("--since must be before --until, and in the past")
    return seconds, end


def moment(text: str) -> Moment:
    with suppress(ValueError):
        return Moment(parse_duration(text), ago=True)
    with suppress(ValueError):
        if math.isfinite(float(text)):
            return Moment(float(text))
    try:
        when = datetime.fromisoformat(text.strip())
    except ValueError:
        raise ArgumentTypeError(
            f"{text!r} is not a duration such as 2h, nor a time such as 2026-03-02T14:00"
        ) from None
    return Moment(when.replace(tzinfo=when.tzinfo or UTC).timestamp())


def client_options(arguments: Namespace) -> dict[str, Any]:
    """What to send with each request. An error never shows a value, which may be a secret."""
    from connectors.prometheus.client import check_header, check_param

    headers, params = {}, defaultdict(list)
    try:
        for text in arguments.header:
            name, value = _pair(text, r"[:=]", "--header must be NAME:VALUE")
            check_header(name, value)
            headers[name] = value
        for text in arguments.param:
            name, value = _pair(text, r"=", "--param must be NAME=VALUE")
            check_param(name)
            params[name].append(value)
    except ValueError as error:
        raise InputError(str(error)) from None
    return {"headers": headers, "params": params, "accept_partial": arguments.accept_partial}


def _pair(text: str, mark: str, usage: str) -> tuple[str, str]:
    if match := re.fullmatch(rf"\s*(\S+?)\s*{mark}(.*)", text, re.DOTALL):
        return match[1], match[2].strip()
    raise ValueError(usage)


def duration(text: str) -> float:
    try:
        return parse_duration(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error
