# prometheus --config.file=configs/prometheus/prometheus.yml \
#   --web.listen-address=127.0.0.1:9090 --storage.tsdb.path=data/prometheus
# For a Prometheus you already run, copy the `changemon` job and add rules.yml to `rule_files`.

global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - rules.yml

alerting:
  alertmanagers:
    - static_configs:
        - targets: ["127.0.0.1:9093"]

scrape_configs:
  - job_name: changemon
    # A change keeps the `job` and `instance` of the series that changed ...
    honor_labels: true
    # ... so the process that found it goes by another label, which the rules leave out.
    relabel_configs:
      - source_labels: [__address__]
        target_label: changemon_instance
    static_configs:
      - targets: ["127.0.0.1:9464"]

  - job_name: prometheus
    static_configs:
      - targets: ["127.0.0.1:9090"]
