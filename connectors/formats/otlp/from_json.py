"""OTLP's JSON: Protobuf's JSON mapping, where zeros may be left out and integers may be text."""

import math
from typing import Any

import orjson

from connectors.formats.families import Families, Family
from connectors.formats.json_text import JsonDecoder
from connectors.formats.otlp.points import (
    CUMULATIVE,
    DELTAS,
    NO_RECORDED_VALUE,
    SCOPE,
    Buckets,
    Point,
    Points,
    exponential,
    with_export,
)
from connectors.formats.reading import BadRecord, Reading, read_each
from connectors.formats.scalars import seconds

_KINDS = ("gauge", "sum", "histogram", "exponentialHistogram", "summary")
_CUMULATIVE = (CUMULATIVE, "AGGREGATION_TEMPORALITY_CUMULATIVE")
_DELTAS = (DELTAS, "AGGREGATION_TEMPORALITY_DELTA")
_MALFORMED = (AttributeError, LookupError, TypeError, ValueError, OverflowError)


class OtlpJson(JsonDecoder):
    def __init__(self, families: Families, points: Points) -> None:
        self._families, self._points = families, points

    def read(self, document: Any, key: bytes | None, stamp: float) -> list[Reading]:
        groups = document.get("resourceMetrics") if type(document) is dict else None
        if type(groups) is not list:
            raise BadRecord("not_otlp", "it has no 'resourceMetrics', as OTLP's JSON would")
        return read_each(groups, lambda group: self._read_resource(group, stamp))

    def _read_resource(self, group: Any, stamp: float) -> list[Reading]:
        try:
            attributes = (group.get("resource") or {}).get("attributes")
            key = orjson.dumps(attributes)
            resource = self._families.get(key)
            if resource is None:
                resource = self._families.add(key, "", _tags(attributes))
            scopes = group.get("scopeMetrics") or ()
            metrics = [
                (_name(scope), metric) for scope in scopes for metric in scope.get("metrics") or ()
            ]
        except _MALFORMED:
            raise BadRecord("not_otlp", "one of its resources is malformed") from None
        return with_export(
            resource[""], read_each(metrics, lambda x: self._read_metric(resource, *x, stamp))
        )

    def _read_metric(
        self, resource: Family, scope: str, metric: Any, stamp: float
    ) -> list[Reading]:
        try:
            for kind in _KINDS:
                if kind in metric:
                    return self._read_points(
                        resource, scope, metric["name"], kind, metric[kind], stamp
                    )
        except _MALFORMED:
            raise BadRecord("not_otlp", "one of its metrics is malformed") from None
        return []

    def _read_points(
        self, resource: Family, scope: str, name: str, kind: str, data: Any, stamp: float
    ) -> list[Reading]:
        if type(name) is not str or not name:
            raise BadRecord("no_series", "one of its metrics has no name")
        counter = kind == "summary" or data.get("aggregationTemporality") in _CUMULATIVE
        process = resource[""] if data.get("aggregationTemporality") in _DELTAS else None
        single = kind in ("gauge", "sum")
        if single:
            counter = counter and data.get("isMonotonic") is True
        readings: list[Reading] = []
        families, whose, nanoseconds, time = self._families, resource[""], None, stamp
        for point in data.get("dataPoints") or ():
            attributes = point.get("attributes")
            key = (whose, scope, orjson.dumps(attributes))
            family = families.get(key)
            if family is None:
                family = families.add(key, "", resource.labels | {SCOPE: scope} | _tags(attributes))
            if point.get("timeUnixNano") != nanoseconds:
                nanoseconds = point.get("timeUnixNano")
                time = seconds(int(nanoseconds or 0) / 1e9 or None, stamp)
            blank = "flags" in point and point["flags"] & NO_RECORDED_VALUE
            if single:
                value = point.get("asDouble")
                if blank or type(value) is not float:
                    value = math.nan if blank else _number(point)
                if process is None:
                    readings.append((family[name], time, value, family.labels, counter))
                    continue
            start = int(point.get("startTimeUnixNano") or 0) / 1e9
            own = Point(family, name, time, bool(blank), counter, process, start and time - start)
            readings += [own.counted("", value)] if single else self._read_parts(own, kind, point)
        return readings

    def _read_parts(self, own: Point, kind: str, point: Any) -> list[Reading]:
        count = float(point.get("count", 0))
        total = float(point.get("sum", 0)) if "sum" in point or kind == "summary" else None
        readings = own.totals(count, total)
        if kind != "summary":
            return readings + self._points.histogram(own, count, total, _buckets(kind, point))
        pairs = [
            (float(x.get("quantile", 0)), float(x.get("value", 0)))
            for x in point.get("quantileValues") or ()
        ]
        return readings + self._points.summary(own, pairs)


def _buckets(kind: str, point: Any) -> Buckets:
    if kind == "histogram":
        edges, counts = (
            list(map(float, point.get(x) or ())) for x in ("explicitBounds", "bucketCounts")
        )
        return edges, counts
    sides = (point.get(side) or {} for side in ("negative", "positive"))
    negative, positive = ((int(x.get("offset", 0)), x.get("bucketCounts") or ()) for x in sides)
    return exponential(int(point.get("scale", 0)), point.get("zeroCount", 0), negative, positive)


def _name(scope: Any) -> str:
    return str((scope.get("scope") or {}).get("name") or "")


def _number(point: Any) -> float:
    return float(point["asDouble"] if "asDouble" in point else point.get("asInt", math.nan))


def _tags(attributes: Any) -> dict[str, Any]:
    return {str(each["key"]): _tag(each.get("value") or {}) for each in attributes or ()}


def _tag(value: Any) -> Any:
    if "doubleValue" in value:
        return float(value["doubleValue"])
    return value.get("stringValue", value.get("intValue", value.get("boolValue")))
