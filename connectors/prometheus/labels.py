"""A series' labels, made fit to stand beside changemon's own in a metric and in an alert."""

import re
from collections.abc import Mapping

RESERVED = {
    *("series", "kind", "direction", "figure"),  # by the metrics
    *("changemon_instance", "detected_at", "severity"),  # by configs/prometheus
    *("alertname", "alertstate", "le", "quantile"),  # by Prometheus
}


def metric_labels(series: str, labels: Mapping[str, str]) -> dict[str, str]:
    """A name that is taken gets the prefix `exported_`, as in Prometheus's own scrapes.

    An empty `instance` stops Prometheus from adding this process's, which would turn a change
    into a new alert when its series moves to another process.

    >>> metric_labels("cpu", {"kind": "Pod", "k8s.node": "a"})
    {'series': 'cpu', 'instance': '', 'exported_kind': 'Pod', 'k8s_node': 'a'}
    """
    fitted: dict[str, str] = {}
    # Names that are fine as they are go first, so that none loses its place to a renamed one.
    for given in sorted(labels, key=lambda name: (_legal(name) != name, name in RESERVED, name)):
        if given != "__name__":
            name = _legal(given)
            while name in RESERVED or name in fitted:
                name = f"exported_{name}"
            fitted[name] = _encodable(labels[given])
    return {"series": _encodable(series), "instance": ""} | fitted


def _legal(name: str) -> str:
    name = re.sub(r"[^A-Za-z0-9_]", "_", name)
    return name if re.match(r"[A-Za-z]|_[^_]", name) else f"exported_{name}"


def _encodable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()
