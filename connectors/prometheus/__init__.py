"""Prometheus at both ends: PromQL queries as a source, and changes as metrics to alert on."""
