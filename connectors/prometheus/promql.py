"""The little that changemon needs to know of a query's text."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from connectors.durations import parse_duration

_STRING = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|`[^`]*+`"""
_MATCHERS = rf"""\{{(?:{_STRING}|[^{{}}"'`#])*+\}}"""
_NAME = r"[A-Za-z_:][A-Za-z0-9_:]*+"
_DOTTED = r"[A-Za-z_:][A-Za-z0-9_:.]*+"  # which MetricsQL takes without quotes
_GROUPING = r"\b(?:by|without|on|ignoring|group_left|group_right)\s*+\([^()]*+\)"

_METRIC = re.compile(rf"\s*+({_DOTTED})\s*+(?:{_MATCHERS})?\s*")
_QUOTED_METRIC = re.compile(rf"\{{(?:(?:{_STRING}|[^{{}}\"'`])*?,)?\s*+({_STRING})\s*+[,}}]")
_SELECTOR = re.compile(
    rf"[\s(]*+({_DOTTED}\s*+(?:{_MATCHERS})?|{_MATCHERS})\s*+(offset\s++-?\w++)?[\s)]*"
)
_COMMENT = re.compile(rf"({_STRING})|#.*")
_RANGE = re.compile(rf"{_STRING}|#.*|\[([^\[\]:]++)(:?)[^\[\]]*+\]")
_NOT_METRICS = re.compile(rf"{_MATCHERS}|{_STRING}|#.*|{_GROUPING}")
_OVER_A_RANGE = re.compile(rf"{_DOTTED}\s*+(\[)?")
_SUBQUERY = re.compile(r"\[[^\[\]:]*+:")
_COUNTER_ENDINGS = ("_total", "_count", "_sum", "_bucket")
_NUMBERS = ("nan", "inf")


class Selector(NamedTuple):
    """A query that does no more than select series. `metric` is as `selected_metric` gives it."""

    text: str
    offset: str
    metric: str | None

    def last_over(self, seconds: float) -> str:
        return f"last_over_time({self.text}[{_duration(seconds)}]{self.offset})"


def selector(query: str) -> Selector | None:
    """The query as a selector, in whichever way it is written.

    >>> print(selector('({"a.b", job="#"} offset 1h)  # Prometheus 3').last_over(60))
    last_over_time({"a.b", job="#"}[60000ms] offset 1h)
    """
    match = _SELECTOR.fullmatch(_COMMENT.sub(r"\1", query))
    if not match or match[1].strip().lower() in _NUMBERS:
        return None
    return Selector(match[1].strip(), f" {match[2]}" if match[2] else "", selected_metric(query))


def selected_metric(query: str) -> str | None:
    """The metric's name, if the query is only `name` or `name{...}` or `{"name", ...}`.

    >>> selected_metric('up{job="a}"}'), selected_metric('up{job="a"} / up{job="b"}')
    ('up', None)
    >>> selected_metric('{"service.name"="a", "http.server.duration"}')
    'http.server.duration'
    """
    if re.fullmatch(_MATCHERS, query.strip()):
        return _quoted_metric(query.strip())
    match = _METRIC.fullmatch(query)
    return match[1] if match and match[1].lower() not in _NUMBERS else None


def _quoted_metric(matchers: str) -> str | None:
    """Prometheus 3 has a name with dots among the matchers."""
    found = _QUOTED_METRIC.match(matchers)
    return found[1][1:-1] if found else None


def spelled(metric: str) -> str:
    """As a query must write it."""
    return metric if re.fullmatch(_NAME, metric) else f'{{"{metric}"}}'


def ranges(query: str) -> dict[str, float | None]:
    """The text of each range, with its seconds, or None where only a server can tell.

    >>> ranges('rate(a{b="[9h]"}[5m * 2]) / max_over_time(c[10m:1m]) + rate(d[30])')
    {'5m * 2': None, '10m': 600.0, '30': 30.0}
    """
    return {match[1]: _seconds(match[1].strip()) for match in _RANGE.finditer(query) if match[1]}


def steps_in(a_range: str, step: float) -> str:
    """A query that has the server count them."""
    return f"count_over_time(vector(1)[{a_range}:{_duration(step)}])"


def with_ranges(query: str, seconds: float, known: Mapping[str, float]) -> str:
    """The query with none of the `known` ranges longer than `seconds`.

    >>> with_ranges("max_over_time(rate(a[5m])[1h:5m]) + rate(b[1s])", 2, {"5m": 300, "1h": 3600})
    'max_over_time(rate(a[2000ms])[2000ms:]) + rate(b[1s])'
    """

    def shortened(match: re.Match[str]) -> str:
        is_longer = known.get(match[1], 0) > seconds
        return f"[{_duration(seconds)}{match[2]}]" if is_longer else match[0]

    return _RANGE.sub(shortened, query)


def _seconds(text: str) -> float | None:
    """Prometheus 3 also takes a bare number of seconds."""
    with suppress(ValueError):
        return parse_duration(f"{text}s" if text[-1:].isdecimal() else text)
    return None


def _duration(seconds: float) -> str:
    return f"{round(seconds * 1000)}ms"


def default_name(query: str) -> str:
    return selected_metric(query) or " ".join(query.split())


def raw_counter(query: str) -> str | None:
    """A metric that is named like a counter, and that the query does not take over a range.

    >>> raw_counter("sum(hits_total)"), raw_counter('sum(rate(hits_total{job="a"}[5m]))')
    ('hits_total', None)
    """
    quoted: list[str] = []

    def as_name(match: re.Match[str]) -> str:
        quoted.append(_quoted_metric(match[0]) or "")
        return f" _{len(quoted) - 1} " if quoted[-1] else " "

    if _SUBQUERY.search(bare := _NOT_METRICS.sub(as_name, query)):
        return None
    names = (match[0].strip() for match in _OVER_A_RANGE.finditer(bare) if not match[1])
    stand_ins = {f"_{number}": name for number, name in enumerate(quoted)}
    names = (stand_ins.get(name, name) for name in names)
    return next((name for name in names if name.endswith(_COUNTER_ENDINGS)), None)
