"""Kafka as a source of samples, a store of state and a sink of alerts."""
