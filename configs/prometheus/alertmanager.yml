# prometheus-alertmanager --config.file=configs/prometheus/alertmanager.yml \
#   --web.listen-address=127.0.0.1:9093 --cluster.listen-address= --storage.path=data/alertmanager
# Put your own pager or chat in place of the webhooks.

route:
  receiver: operators
  group_by: [alertname, job]
  routes:
    - matchers: ['alertname =~ "ChangeDetected|ChangesPastTheCap"']
      receiver: changes
      # Series that change together make one notification.
      group_by: [alertname, job, team]
      group_wait: 30s
      group_interval: 1m
      routes:
        # Any label of the query can route.
        - matchers: ['team = "platform"']
          receiver: platform-changes

receivers:
  - name: operators
    webhook_configs:
      - url: http://127.0.0.1:5001/operators

  # A change is an event. Its alert ends after 15 minutes, which does not mean it was undone.
  - name: changes
    webhook_configs:
      - url: http://127.0.0.1:5001/changes
        send_resolved: false

  - name: platform-changes
    webhook_configs:
      - url: http://127.0.0.1:5001/platform-changes
        send_resolved: false
