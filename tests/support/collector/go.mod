module collector

go 1.24

require (
	github.com/open-telemetry/opentelemetry-collector-contrib/exporter/kafkaexporter v0.142.0
	go.opentelemetry.io/collector/confmap/provider/fileprovider v1.48.0
	go.opentelemetry.io/collector/otelcol v0.142.0
	go.opentelemetry.io/collector/receiver/otlpreceiver v0.142.0
)
