"""The `[kafka.client]` table: checked at the start, then shared out among the clients."""

import ssl
import sys
from collections.abc import Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from kafka import KafkaConsumer, KafkaProducer

from connectors.source.section import nearest, refuse_unknown

MAX_SNAPSHOT_BYTES = 32 * 2**20

DEFAULTS = {
    "client_id": "changemon",
    "auto_offset_reset": "earliest",
    "isolation_level": "read_committed",
    "bootstrap_timeout_ms": 5000,
    "reconnect_backoff_max_ms": 2000,
    "session_timeout_ms": 45_000,
    "heartbeat_interval_ms": 1000,
    "fetch_max_wait_ms": 100,  # a fetch for idle partitions holds up the busy ones this long
    "max_poll_records": 2000,
    "batch_size": 262_144,
    "linger_ms": 5,
    "max_request_size": MAX_SNAPSHOT_BYTES,
}
# The guarantees rest on these.
FIXED = {
    "acks": "all",
    "enable_auto_commit": False,
    "allow_auto_create_topics": False,
    "enable_idempotence": False,  # but for transactions, which turn it on
    "transactional_id": None,
    "metrics_enabled": False,
}

_NEED_OBJECTS = {
    "default_offset_commit_callback",
    "kafka_client",
    "key_deserializer",
    "key_serializer",
    "metric_reporters",
    "partition_assignment_strategy",
    "partitioner",
    "sasl_oauth_token_provider",
    "selector",
    "socket_options",
    "ssl_context",
    "value_deserializer",
    "value_serializer",
}
_CHOICES = {
    "security_protocol": ("PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"),
    "sasl_mechanism": ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "GSSAPI", "AWS_MSK_IAM"),
    "auto_offset_reset": ("earliest", "latest"),
    "isolation_level": ("read_committed", "read_uncommitted"),
    "compression_type": ("gzip", "snappy", "lz4", "zstd"),
    "client_dns_lookup": ("use_all_dns_ips", "resolve_canonical_bootstrap_servers_only"),
}
_PACKAGES = {"AWS_MSK_IAM": "botocore", "GSSAPI": "sspi" if sys.platform == "win32" else "gssapi"}
_MUST_RISE = [
    ("heartbeat_interval_ms", "session_timeout_ms"),
    ("fetch_max_wait_ms", "request_timeout_ms"),
    ("request_timeout_ms", "connections_max_idle_ms"),
]
_LIBRARY_DEFAULTS = KafkaProducer.DEFAULT_CONFIG | KafkaConsumer.DEFAULT_CONFIG


def settings_for(client: Any, table: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the table's settings, and of the service's own, that this class of client takes."""
    settings = {**DEFAULTS, **table, **FIXED}
    return {name: value for name, value in settings.items() if name in client.DEFAULT_CONFIG}


def check_settings(table: Mapping[str, Any]) -> dict[str, Any]:
    """The table with each value in the type that kafka-python wants, or a `ValueError`."""
    for name in table:
        if name in ("bootstrap_servers", "group_id"):
            raise ValueError(f"{name} belongs in [kafka]")
        if name in FIXED or name in _NEED_OBJECTS:
            raise ValueError(f"{name} is set by the service, and cannot be changed")
    refuse_unknown(table, _LIBRARY_DEFAULTS.keys() - FIXED.keys() - _NEED_OBJECTS)
    checked = {name: _typed(name, value) for name, value in table.items()}
    settings = _LIBRARY_DEFAULTS | DEFAULTS | checked
    for low, high in _MUST_RISE:
        if settings[low] >= settings[high]:
            raise ValueError(f"{low} ({settings[low]}) must be below {high} ({settings[high]})")
    if settings["delivery_timeout_ms"] < settings["request_timeout_ms"] + settings["linger_ms"]:
        raise ValueError("delivery_timeout_ms must be at least request_timeout_ms plus linger_ms")
    _check_sasl(settings)
    _check_tls(settings)
    return checked


def _typed(name: str, value: Any) -> object:
    default = _LIBRARY_DEFAULTS[name]
    if name in _CHOICES:
        if value not in _CHOICES[name]:
            raise ValueError(f"{name} cannot be {value!r}; {nearest(value, _CHOICES[name])}")
        return value
    if name == "api_version":
        parts = value if isinstance(value, list) else str(value).split(".")
        return tuple(_whole(name, part) for part in parts)
    if isinstance(default, bool):
        if str(value).lower() not in ("true", "false"):
            raise ValueError(f"{name} must be true or false, not {value!r}")
        return str(value).lower() == "true"
    if isinstance(default, int | float) or name.endswith("_bytes"):
        return _whole(name, value)
    if not isinstance(value, str):
        raise ValueError(f"{name} must be text, in quotes")
    return value


def _whole(name: str, value: object) -> int:
    least = 1 if name.startswith("max_") or name.endswith(("_timeout_ms", "_interval_ms")) else 0
    if not str(value).isdecimal() or not least <= int(str(value)) < 2**31:
        raise ValueError(f"{name} must be a whole number from {least} to 2^31 - 1, not {value!r}")
    return int(str(value))


def _check_sasl(settings: Mapping[str, Any]) -> None:
    protocol, mechanism = settings["security_protocol"], settings["sasl_mechanism"]
    if protocol.startswith("SASL") != bool(mechanism):
        raise ValueError("sasl_mechanism and a security_protocol of SASL_… need each other")
    if mechanism == "AWS_MSK_IAM" and protocol != "SASL_SSL":
        raise ValueError("sasl_mechanism AWS_MSK_IAM needs the security_protocol SASL_SSL")
    if (package := _PACKAGES.get(mechanism)) and not find_spec(package):
        raise ValueError(f"sasl_mechanism {mechanism} needs the Python package {package}")
    if mechanism and mechanism.startswith(("PLAIN", "SCRAM")):
        for name in ("sasl_plain_username", "sasl_plain_password"):
            if settings[name] is None:
                raise ValueError(f"sasl_mechanism {mechanism} needs {name}")


def _check_tls(settings: Mapping[str, Any]) -> None:
    for name in ("ssl_cafile", "ssl_certfile", "ssl_keyfile", "ssl_crlfile"):
        if settings[name] is None:
            continue
        if not settings["security_protocol"].endswith("SSL"):
            raise ValueError(f"{name} needs a security_protocol of SSL or SASL_SSL")
        if not Path(settings[name]).is_file():
            raise ValueError(f"{name}: there is no file {settings[name]!r}")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        if settings["ssl_cafile"]:
            context.load_verify_locations(settings["ssl_cafile"])
        if settings["ssl_certfile"]:
            password = settings["ssl_password"] or ""  # None would ask at the terminal
            context.load_cert_chain(settings["ssl_certfile"], settings["ssl_keyfile"], password)
    except OSError as error:
        fault = "ssl_cafile, ssl_certfile, ssl_keyfile or ssl_password cannot be used"
        raise ValueError(f"{fault}: {error}") from None
