"""Monitor's options for the common kinds of metric: which way is bad, and how much matters."""

from typing import Any, Literal

Preset = Literal["requests", "errors", "latency", "resources"]

REPLICAS = ["pod", "k8s_pod_name", "k8s.pod.name", "service_instance_id", "service.instance.id"]

# Only traffic must go on: errors and latency have no samples while there are no requests.
PRESETS: dict[Preset, dict[str, Any]] = {
    "requests": {"kinds": ["level", "absent"], "direction": "both", "min_change": "25%"},
    "errors": {"kinds": ["level"], "direction": "up", "min_change": "50%"},
    "latency": {"kinds": ["level"], "direction": "up", "min_change": "20%"},
    "resources": {"kinds": ["level"], "direction": "up", "min_change": "10%"},
}
for _options in PRESETS.values():
    _options["replica_labels"] = REPLICAS
