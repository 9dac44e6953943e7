"""The little that changemon needs to know of a query's text."""

import json
import re
from collections.abc import Mapping

_STRING = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|`[^`]*+`"""
_MATCHERS = rf"""\{{(?:{_STRING}|[^{{}}"'`#])*+\}}"""
_NAME = r"[A-Za-z_:][A-Za-z0-9_:]*+"
_GROUPING = r"\b(?:by|without|on|ignoring|group_left|group_right)\s*+\([^()]*+\)"

_SELECTOR = re.compile(rf"\s*+({_NAME})\s*+(?:{_MATCHERS})?\s*")
_NOT_METRICS = re.compile(rf"{_MATCHERS}|{_STRING}|#.*|{_GROUPING}")
_OVER_A_RANGE = re.compile(rf"{_NAME}\s*+(\[)?")
_SUBQUERY = re.compile(r"\[[^\[\]:]*+:")
_COUNTER_ENDINGS = ("_total", "_count", "_sum", "_bucket")


def selected_metric(query: str) -> str | None:
    """The metric's name, if the query does no more than select one.

    >>> selected_metric('up{job="a}"}'), selected_metric('up{job="a"} / up{job="b"}')
    ('up', None)
    """
    match = _SELECTOR.fullmatch(query)
    return match[1] if match and match[1].lower() not in ("nan", "inf") else None


def default_name(query: str) -> str:
    return selected_metric(query) or " ".join(query.split())


def series_name(name: str, labels: Mapping[str, str]) -> str:
    """A name for one label set, as PromQL would select it.

    >>> print(series_name("up", {"job": "api", "instance": "a:80"}))
    up{instance="a:80",job="api"}
    """
    pairs = (f"{key}={json.dumps(labels[key], ensure_ascii=False)}" for key in sorted(labels))
    return f"{name}{{{','.join(pairs)}}}" if labels else name


def raw_counter(query: str) -> str | None:
    """A metric that is named like a counter, and that the query does not take over a range.

    >>> raw_counter("sum(hits_total)"), raw_counter('sum(rate(hits_total{job="a"}[5m]))')
    ('hits_total', None)
    """
    bare = _NOT_METRICS.sub(" ", query)
    if _SUBQUERY.search(bare):
        return None
    names = (match[0].strip() for match in _OVER_A_RANGE.finditer(bare) if not match[1])
    return next((name for name in names if name.endswith(_COUNTER_ENDINGS)), None)
