# prometheus-alertmanager --config.file=configs/prometheus/alertmanager.yml \
#   --web.listen-address=127.0.0.1:9093 --cluster.listen-address= --storage.path=data/alertmanager
# Put your own pager or chat in place of the webhooks.

route:
  receiver: operators
  group_by: [alertname, job]
  routes:
    # One notification when an incident opens, a reminder each day, and one when it ends.
    - matchers: ['alertname = "IncidentOpen"']
      receiver: incidents
      group_by: [incident]
      # Most of its series have joined by then, and are in the text.
      group_wait: 30s
      group_interval: 1m
      repeat_interval: 24h
      routes:
        # A query's `labels` can route, and so can those of `group_by` under [incidents].
        - matchers: ['team = "platform"']
          receiver: platform-incidents

    - matchers: ['alertname =~ "ChangeDetected|ChangesPastTheCap"']
      receiver: changes
      group_by: [alertname, job, team]
      group_wait: 30s
      group_interval: 1m
      routes:
        # Any label of the series can route.
        - matchers: ['team = "platform"']
          receiver: platform-changes

receivers:
  - name: operators
    webhook_configs:
      - url: http://127.0.0.1:5001/operators

  - name: incidents
    webhook_configs:
      - url: http://127.0.0.1:5001/incidents

  - name: platform-incidents
    webhook_configs:
      - url: http://127.0.0.1:5001/platform-incidents

  # Single changes show in Alertmanager, and notify nobody. Give these their webhooks for a feed of
  # them, or if you read Kafka without an [incidents] table. A change's alert ends after 15 minutes,
  # which does not mean that it was undone.
  - name: changes
    # webhook_configs: [{ url: "http://127.0.0.1:5001/changes", send_resolved: false }]

  - name: platform-changes
    # webhook_configs: [{ url: "http://127.0.0.1:5001/platform-changes", send_resolved: false }]
