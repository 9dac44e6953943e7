# promtool test rules configs/prometheus/rules_test.yml
# Time starts at 0 and each value is one minute. `_` is a scrape that did not have the series.

rule_files: [rules.yml]
evaluation_interval: 1m

tests:
  - name: an incident is one alert with its newest text, across a move, until it ends
    interval: 1m
    input_series:
      - { series: 'changemon_incident_open{incident="7f",page="web #1",team="web",changemon_instance="a"}', values: _ 1x3 stale }
      - { series: 'changemon_incident_open{incident="7f",page="web #1",team="web",changemon_instance="b"}', values: _x15 1 0x3 stale }
      - series: 'changemon_incident_text_timestamp_seconds{incident="7f",page="web #1",summary="2 pods",leading="p7",url="http://a/"}'
        values: _ 60 stale
      - series: 'changemon_incident_text_timestamp_seconds{incident="7f",page="web #1",summary="9 pods",leading="p7\np8",url="http://a/"}'
        values: _x2 120+60x2 stale
    alert_rule_test:
      - { eval_time: 0m, alertname: IncidentOpen }
      - eval_time: 1m
        alertname: IncidentOpen
        exp_alerts:
          - exp_labels: &incident { incident: "web #1", page: "web #1", team: web, severity: critical }
            exp_annotations: { summary: 2 pods, description: p7, url: "http://a/" }
      - eval_time: 14m
        alertname: IncidentOpen
        exp_alerts:
          - exp_labels: *incident
            exp_annotations: { summary: 9 pods, description: "p7\np8", url: "http://a/" }
      - { eval_time: 16m, alertname: IncidentOpen }

  - name: an incident's end is not undone by what another process last said
    interval: 1m
    input_series:
      - { series: 'changemon_incident_open{incident="7f",page="web #1",changemon_instance="a"}', values: 1 stale }
      - { series: 'changemon_incident_open{incident="7f",page="web #1",changemon_instance="b"}', values: _ 0 stale }
    alert_rule_test:
      - { eval_time: 3m, alertname: IncidentOpen }

  - name: two replicas that give an incident two ids fire one alert, until both have seen its end
    interval: 1m
    input_series:
      - { series: 'changemon_incident_open{incident="7f",page="web #1",changemon_instance="a"}', values: 1x3 0x5 }
      - { series: 'changemon_incident_open{incident="c2",page="web #1",changemon_instance="b"}', values: _ 1x4 0x3 }
    alert_rule_test:
      - &once
        eval_time: 2m
        alertname: IncidentOpen
        exp_alerts:
          - exp_labels: { incident: "web #1", page: "web #1", severity: critical }
            exp_annotations: { summary: "", description: "", url: "" }
      - { <<: *once, eval_time: 5m }
      - { eval_time: 6m, alertname: IncidentOpen }

  - name: a silent topic, dropped series and a full disk each page
    interval: 1m
    input_series:
      - { series: 'changemon_input_silent{source="kafka",input="metrics",instance="a"}', values: 0 1x9 }
      - { series: 'changemon_rejected_total{source="kafka",reason="series_cap",instance="a"}', values: 0 0 5x8 }
      - { series: 'changemon_checkpoint_failures_total{source="prometheus",instance="a"}', values: 0 1x19 }
      - { series: 'changemon_checkpoint_age_seconds{source="prometheus",instance="a"}', values: 240+60x10 0x9 }
      - { series: 'changemon_checkpoint_interval_seconds{source="prometheus",instance="a"}', values: 300x20 }
    promql_expr_test:
      - expr: count(ALERTS{alertstate="firing",severity="critical",source!=""}) by (alertname)
        eval_time: 8m
        exp_samples:
          - { labels: '{alertname="InputSilent"}', value: 1 }
          - { labels: '{alertname="ChangemonDroppingSeries"}', value: 1 }
          - { labels: '{alertname="ChangemonCannotSave"}', value: 1 }
      - { expr: 'ALERTS{source!=""}', eval_time: 0m }
      - { expr: 'ALERTS{alertname="ChangemonCannotSave"}', eval_time: 12m }

  - name: the first change of a new series fires at once, says what moved, and ends
    interval: 1m
    input_series:
      - series: &time 'changemon_last_change_timestamp_seconds{series="latency",job="api",team="web",kind="level",figure="level",direction="up",changemon_instance="a"}'
        values: _x10 590x40
      - series: 'changemon_last_change_start_timestamp_seconds{series="latency",job="api",team="web",kind="level",figure="level",direction="up",changemon_instance="a"}'
        values: _x10 480x40
      - series: 'changemon_last_change_before{series="latency",job="api",team="web",kind="level",figure="level",direction="up",changemon_instance="a"}'
        values: _x10 41.2x40
      - series: 'changemon_last_change_after{series="latency",job="api",team="web",kind="level",figure="level",direction="up",changemon_instance="a"}'
        values: _x10 63x40
      - series: 'changemon_last_change_size{series="latency",job="api",team="web",kind="level",figure="level",direction="up",changemon_instance="a"}'
        values: _x10 21.8x40
    alert_rule_test:
      - { eval_time: 9m, alertname: ChangeDetected }
      - eval_time: 10m
        alertname: ChangeDetected
        exp_alerts:
          - exp_labels:
              { series: latency, job: api, team: web, kind: level, figure: level, direction: up,
                detected_at: "590", severity: warning }
            exp_annotations:
              summary: "latency: level up 53%"
              description: "latency: level up from 41.2 to 63 (+53%), since 1970-01-01 00:08:00 +0000 UTC"
      - { eval_time: 25m, alertname: ChangeDetected }

  - name: the text leads with the level, even where the noise moved more
    interval: 1m
    input_series:
      - { series: 'changemon_last_change_timestamp_seconds{series="traffic",figure="noise",direction="up"}', values: 0x5 }
      - { series: 'changemon_last_change_before{series="traffic",figure="noise",direction="up"}', values: 0.483x5 }
      - { series: 'changemon_last_change_after{series="traffic",figure="noise",direction="up"}', values: 13.43x5 }
      - { series: 'changemon_last_change_level_before{series="traffic",figure="noise",direction="up"}', values: 1200x5 }
      - { series: 'changemon_last_change_level_after{series="traffic",figure="noise",direction="up"}', values: 600x5 }
    alert_rule_test:
      - eval_time: 1m
        alertname: ChangeDetected
        exp_alerts:
          - exp_labels: { series: traffic, figure: noise, direction: up, detected_at: "0", severity: warning }
            exp_annotations:
              summary: "traffic: level down 50%"
              description: "traffic: level down from 1.2k to 600 (-50%), noise up from 483m to 13.43"

  - name: a level that was zero has no percent, and one below zero has the sign of its move
    interval: 1m
    input_series:
      - { series: 'changemon_last_change_timestamp_seconds{series="errors",figure="level",direction="up"}', values: 0x5 }
      - { series: 'changemon_last_change_before{series="errors",figure="level",direction="up"}', values: 0x5 }
      - { series: 'changemon_last_change_after{series="errors",figure="level",direction="up"}', values: 7x5 }
      - { series: 'changemon_last_change_timestamp_seconds{series="freezer",figure="level",direction="up"}', values: 0x5 }
      - { series: 'changemon_last_change_before{series="freezer",figure="level",direction="up"}', values: -20x5 }
      - { series: 'changemon_last_change_after{series="freezer",figure="level",direction="up"}', values: -19.5x5 }
    alert_rule_test:
      - eval_time: 1m
        alertname: ChangeDetected
        exp_alerts:
          - exp_labels: { series: errors, figure: level, direction: up, detected_at: "0", severity: warning }
            exp_annotations: { summary: "errors: level up", description: "errors: level up from 0 to 7" }
          - exp_labels: { series: freezer, figure: level, direction: up, detected_at: "0", severity: warning }
            exp_annotations:
              summary: "freezer: level up 2.5%"
              description: "freezer: level up from -20 to -19.5 (+2.5%)"

  - name: a query that returns nothing is heard of
    interval: 1m
    input_series:
      - { series: 'changemon_query_empty{query="orders"}', values: 0x5 1x10 }
    alert_rule_test:
      - { eval_time: 10m, alertname: ChangemonQueryEmpty }
      - eval_time: 11m
        alertname: ChangemonQueryEmpty
        exp_alerts:
          - exp_labels: { query: orders, severity: warning }
            exp_annotations:
              summary: orders returns no series
              description: >-
                Its targets are gone, or a metric or label was renamed, so nothing of it is watched.
                If that is normal for this query, give it may_be_empty = true.

  - name: a restart does not interrupt a fresh change
    interval: 1m
    input_series:
      - { series: *time, values: _x10 590 stale _x6 590x100 }
    promql_expr_test:
      - &one_alert_for_15_minutes
        expr: sum without (alertstate) (count_over_time(ALERTS{alertname="ChangeDetected"}[3h]))
        eval_time: 2h
        exp_samples:
          - labels: '{alertname="ChangeDetected",series="latency",job="api",team="web",kind="level",figure="level",direction="up",detected_at="590",severity="warning"}'
            value: 15

  - name: a restart does not fire an old change again, however long it takes
    interval: 1m
    input_series:
      - { series: *time, values: _x10 590x5 stale _x25 590x5 stale _x65 590x10 }
    promql_expr_test: [*one_alert_for_15_minutes]

  - name: a change that moves to another process, and for a while is in both, is one alert
    interval: 1m
    input_series:
      - { series: *time, values: _x10 590x4 stale }
      - series: &moved 'changemon_last_change_timestamp_seconds{series="latency",job="api",team="web",kind="level",figure="level",direction="up",changemon_instance="b"}'
        values: _x13 590x100
    promql_expr_test: [*one_alert_for_15_minutes]

  - name: a rebalance does not fire an old change again
    interval: 1m
    input_series:
      - { series: *time, values: _x10 590x19 stale }
      - { series: *moved, values: _x32 590x100 }
    promql_expr_test: [*one_alert_for_15_minutes]

  - name: a change found 30 minutes late, after an outage, still fires
    interval: 1m
    input_series:
      - { series: *time, values: _x40 590x100 }
    promql_expr_test: [*one_alert_for_15_minutes]

  - name: a change over an hour old never fires
    interval: 1m
    input_series:
      - { series: *time, values: _x70 590x30 }
    promql_expr_test:
      - { expr: 'count_over_time(ALERTS{alertname="ChangeDetected"}[3h])', eval_time: 2h }

  - name: a second change in the same direction is a new alert
    interval: 1m
    input_series:
      - { series: *time, values: _x10 590x4 890x20 }
    alert_rule_test:
      - eval_time: 29m
        alertname: ChangeDetected
        exp_alerts:
          - exp_labels:
              { series: latency, job: api, team: web, kind: level, figure: level, direction: up,
                detected_at: "890", severity: warning }
            exp_annotations: { summary: "latency: level up", description: "latency: level up" }

  - name: a change and its undoing each keep their own figures, under a name that is not PromQL
    interval: 1m
    input_series:
      - series: 'changemon_last_change_timestamp_seconds{series="é\"}\\\n\ufffd%s{{",figure="noise",direction="up"}'
        values: 0 stale
      - series: 'changemon_last_change_after{series="é\"}\\\n\ufffd%s{{",figure="noise",direction="up"}'
        values: 9 stale
      - series: 'changemon_last_change_timestamp_seconds{series="é\"}\\\n\ufffd%s{{",figure="noise",direction="down"}'
        values: _ 55.5x5
      - series: 'changemon_last_change_after{series="é\"}\\\n\ufffd%s{{",figure="noise",direction="down"}'
        values: _ 2x5
    alert_rule_test:
      - eval_time: 3m
        alertname: ChangeDetected
        exp_alerts:
          - exp_labels:
              { series: "é\"}\\\n\ufffd%s{{", figure: noise, direction: up, detected_at: "0",
                severity: warning }
            exp_annotations:
              summary: "é\"}\\\n\ufffd%s{{: noise up"
              description: "é\"}\\\n\ufffd%s{{: noise up to 9"
          - exp_labels:
              { series: "é\"}\\\n\ufffd%s{{", figure: noise, direction: down, detected_at: "55.5",
                severity: warning }
            exp_annotations:
              summary: "é\"}\\\n\ufffd%s{{: noise down"
              description: "é\"}\\\n\ufffd%s{{: noise down to 2"

  - name: changes past the cap fire together, and not again after a restart
    interval: 1m
    input_series:
      - series: 'changemon_overflow_last_change_timestamp_seconds{job="changemon",instance="a"}'
        values: _x61 0x8 4190x19 stale _x5 0 4190x20
    alert_rule_test:
      - { eval_time: 69m, alertname: ChangesPastTheCap }
      - eval_time: 70m
        alertname: ChangesPastTheCap
        exp_alerts:
          - exp_labels: { job: changemon, severity: warning }
            exp_annotations:
              summary: More series changed than have metrics of their own
              description: >-
                The latest was at 1970-01-01 01:09:50 +0000 UTC. The log of changemon names each one.
                Raise max_series under [metrics] to have them named here.
      - { eval_time: 85m, alertname: ChangesPastTheCap }
      - { eval_time: 98m, alertname: ChangesPastTheCap }

  - name: a healthy service with a quick restart and one bad record is quiet
    interval: 1m
    input_series:
      - { series: &up 'up{job="changemon",instance="a"}', values: 1x10 0 0 1x30 }
      - { series: &ready 'changemon_ready{instance="a",source="kafka"}', values: 1x12 0 0 1x30 }
      - { series: &lag 'changemon_lag_seconds{instance="a",source="kafka"}', values: 1x12 900 400 1x30 }
      - series: &rejected 'changemon_rejected_total{instance="a",source="kafka",reason="bad_value"}'
        values: 0x20 1x20
      - series: &age 'changemon_checkpoint_age_seconds{instance="a",source="kafka"}'
        values: 0+60x5 0+60x5 0+60x5 0+60x5
      - series: &interval 'changemon_checkpoint_interval_seconds{instance="a",source="kafka"}'
        values: 300x40
    promql_expr_test:
      - { expr: 'count_over_time(ALERTS{alertstate="firing"}[1h])', eval_time: 40m }

  - name: a service that is not scraped at all is down
    interval: 1m
    alert_rule_test:
      - eval_time: 5m
        alertname: ChangemonDown
        exp_alerts:
          - exp_labels: { job: changemon, severity: critical }
            exp_annotations:
              summary: changemon is down
              description: >-
                changemon has not been scraped for 5 minutes.
                Changes are found once it is back, and fire if they are under an hour old.

  - name: each fault of the service fires its own alert
    interval: 1m
    input_series:
      - { series: *up, values: 1 0x30 }
      - { series: *ready, values: 1 0x30 }
      - { series: *lag, values: 0+60x30 }
      - { series: *rejected, values: 0+30x30 }
      - { series: *age, values: 0+60x30 }
      - { series: *interval, values: 300x30 }
    alert_rule_test:
      - eval_time: 6m
        alertname: ChangemonDown
        exp_alerts:
          - exp_labels: { job: changemon, instance: a, severity: critical }
            exp_annotations:
              summary: changemon is down
              description: >-
                a has not been scraped for 5 minutes.
                Changes are found once it is back, and fire if they are under an hour old.
      - eval_time: 11m
        alertname: ChangemonNotReady
        exp_alerts:
          - exp_labels: { instance: a, source: kafka, severity: critical }
            exp_annotations:
              summary: changemon cannot read from kafka
              description: a has not been ready for 10 minutes. Its /readyz route says why.
      - eval_time: 16m
        alertname: ChangemonLagging
        exp_alerts:
          - exp_labels: { instance: a, source: kafka, severity: warning }
            exp_annotations:
              summary: changemon is falling behind kafka
              description: a is 16m 0s behind, so changes are found late.
      - eval_time: 11m
        alertname: ChangemonRejectingInput
        exp_alerts:
          - exp_labels: { instance: a, source: kafka, reason: bad_value, severity: warning }
            exp_annotations:
              summary: changemon is rejecting input from kafka (bad_value)
              description: a rejects 0.5 samples a second. Its log has examples.
      - eval_time: 21m
        alertname: ChangemonNotCheckpointing
        exp_alerts:
          - exp_labels: { instance: a, source: kafka, severity: warning }
            exp_annotations:
              summary: changemon is not saving its kafka state
              description: a last saved 21m 0s ago. A restart would read all input since then again.
