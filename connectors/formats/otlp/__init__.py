"""`format = "otlp"`: OpenTelemetry's metrics, in JSON or Protobuf.

The messages are those of opentelemetry-proto's `metrics/v1/metrics.proto`.
"""

from collections.abc import Sequence

from connectors.formats.families import Families
from connectors.formats.intervals import QUANTILES
from connectors.formats.otlp.from_json import OtlpJson
from connectors.formats.otlp.from_protobuf import OtlpProtobuf
from connectors.formats.otlp.points import Points
from connectors.formats.reading import BadRecord, Reading


class Otlp:
    def __init__(self, families: Families, quantiles: Sequence[float] = QUANTILES) -> None:
        points = Points(families, quantiles)
        self._json, self._protobuf = OtlpJson(families, points), OtlpProtobuf(families, points)

    def decode(self, data: bytes, key: bytes | None, stamp: float) -> list[Reading]:
        readings = None
        if data.startswith(b"\n"):  # the tag of Protobuf's first field, though JSON may have it too
            readings = self._protobuf.decode(data, stamp)
        if readings is None:
            try:
                readings = self._json.decode(data, key, stamp)
            except BadRecord as fault:
                if fault.reason == "not_json" and not fault.readings:
                    raise BadRecord("not_otlp", "it is neither JSON nor OTLP's Protobuf") from None
                raise
        if not readings:
            raise BadRecord("no_value", "it has no data points")
        return readings
