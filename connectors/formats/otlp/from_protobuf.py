"""OTLP's Protobuf."""

import math
from collections.abc import Sequence
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from google.protobuf.message import DecodeError
from opentelemetry.proto.common.v1 import common_pb2
from opentelemetry.proto.metrics.v1 import metrics_pb2
from opentelemetry.proto.resource.v1 import resource_pb2

from connectors.formats.families import Families, Family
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

_SCALARS = ("string_value", "bool_value", "int_value", "double_value")


def _with_attributes_as_bytes() -> Any:
    """`MetricsData` that leaves attributes undecoded. Their bytes then find a known series."""
    pool = descriptor_pool.DescriptorPool()
    for module in (common_pb2, resource_pb2, metrics_pb2):
        file = descriptor_pb2.FileDescriptorProto.FromString(module.DESCRIPTOR.serialized_pb)
        for field in (field for message in file.message_type for field in message.field):
            if field.name == "attributes":
                field.type = field.TYPE_BYTES
                field.ClearField("type_name")
        pool.Add(file)
    name = metrics_pb2.MetricsData.DESCRIPTOR.full_name
    return message_factory.GetMessageClass(pool.FindMessageTypeByName(name))


class OtlpProtobuf:
    def __init__(self, families: Families, points: Points) -> None:
        self._parse = _with_attributes_as_bytes().FromString
        self._families, self._points = families, points

    def decode(self, data: bytes, stamp: float) -> list[Reading] | None:
        """None if it is not this Protobuf."""
        try:
            groups = self._parse(data).resource_metrics
            return read_each(groups, lambda group: self._read_resource(group, stamp))
        except DecodeError:
            return None

    def _read_resource(self, group: Any, stamp: float) -> list[Reading]:
        attributes = tuple(group.resource.attributes[:])
        resource = self._families.get(attributes)
        if resource is None:
            resource = self._families.add(attributes, "", _tags(attributes))
        metrics = [
            (scope.scope.name, metric)
            for scope in group.scope_metrics
            for metric in scope.metrics[:]
        ]
        return with_export(
            resource[""], read_each(metrics, lambda x: self._read_metric(resource, *x, stamp))
        )

    def _read_metric(
        self, resource: Family, scope: str, metric: Any, stamp: float
    ) -> list[Reading]:
        kind, name = metric.WhichOneof("data"), metric.name
        if kind is None:
            return []
        if not name:
            raise BadRecord("no_series", "one of its metrics has no name")
        data, single = getattr(metric, kind), kind in ("gauge", "sum")
        counter = kind != "gauge" and (
            kind == "summary" or data.aggregation_temporality == CUMULATIVE
        )
        has_deltas = kind not in ("gauge", "summary") and data.aggregation_temporality == DELTAS
        process = resource[""] if has_deltas else None
        if kind == "sum":
            counter = counter and data.is_monotonic
        readings: list[Reading] = []
        families, whose = self._families, resource[""]
        for point in data.data_points[:]:
            key = (whose, scope, *point.attributes[:])
            family = families.get(key)
            if family is None:
                family = families.add(
                    key, "", resource.labels | {SCOPE: scope} | _tags(point.attributes)
                )
            time = point.time_unix_nano / 1e9 or stamp
            blank = point.flags & NO_RECORDED_VALUE
            if single:
                value = point.as_double or float(point.as_int)
                if blank or not (value or point.HasField("value")):
                    value = math.nan
                if process is None:
                    readings.append((family[name], time, value, family.labels, counter))
                    continue
            start = point.start_time_unix_nano / 1e9
            own = Point(family, name, time, bool(blank), counter, process, start and time - start)
            readings += [own.counted("", value)] if single else self._read_parts(own, kind, point)
        return readings

    def _read_parts(self, own: Point, kind: str, point: Any) -> list[Reading]:
        count = float(point.count)
        total = point.sum if kind == "summary" or point.HasField("sum") else None
        readings = own.totals(count, total)
        if kind != "summary":
            return readings + self._points.histogram(own, count, total, _buckets(kind, point))
        return readings + self._points.summary(
            own, [(x.quantile, x.value) for x in point.quantile_values]
        )


def _buckets(kind: str, point: Any) -> Buckets:
    if kind == "histogram":
        return point.explicit_bounds[:], list(map(float, point.bucket_counts))
    negative, positive = ((x.offset, x.bucket_counts[:]) for x in (point.negative, point.positive))
    return exponential(point.scale, point.zero_count, negative, positive)


def _tags(attributes: Sequence[bytes]) -> dict[str, Any]:
    return {pair.key: _tag(pair.value) for pair in map(common_pb2.KeyValue.FromString, attributes)}


def _tag(value: Any) -> Any:
    kind = value.WhichOneof("value")
    return getattr(value, kind) if kind in _SCALARS else None
