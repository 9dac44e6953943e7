"""Everything that touches the world: files, the command line, Kafka, Prometheus, river, plots."""
