# Tested by: promtool test rules configs/prometheus/rules_test.yml

groups:
  - name: changemon-incidents
    rules:
      # One alert for each incident, whichever process shows it. What a process says now counts
      # first. While none says anything, as in a restart, the last word holds for 15 minutes.
      # Two replicas may give one incident two ids, but they give it the same `page`.
      - alert: IncidentOpen
        expr: |
          max without (incident) (
            max without (changemon_instance) (changemon_incident_open)
            or
            min without (changemon_instance) (last_over_time(changemon_incident_open[15m]))
          ) == 1
        labels:
          severity: critical
          incident: "{{ $labels.page }}"
        annotations:
          # The text changes as the incident grows, so it is looked up, and is no label of the alert.
          summary: >-
            {{- $newest := `topk(1, last_over_time(changemon_incident_text_timestamp_seconds{page=%q}[15m]))` -}}
            {{ with printf $newest $labels.page | query }}{{ first . | label "summary" }}{{ end }}
          description: >-
            {{- $newest := `topk(1, last_over_time(changemon_incident_text_timestamp_seconds{page=%q}[15m]))` -}}
            {{ with printf $newest $labels.page | query }}{{ first . | label "leading" }}{{ end }}
          url: >-
            {{- $newest := `topk(1, last_over_time(changemon_incident_text_timestamp_seconds{page=%q}[15m]))` -}}
            {{ with printf $newest $labels.page | query }}{{ first . | label "url" }}{{ end }}

  - name: changemon-changes
    rules:
      # A change fires for 15 minutes from when Prometheus first sees it, unless it is over an
      # hour old. Its time becomes a label, so each change is one alert, whichever process shows
      # it. The ranges bridge the scrapes that a restart misses.
      - alert: ChangeDetected
        expr: |
          count_values without (changemon_instance) ("detected_at",
            last_over_time(changemon_last_change_timestamp_seconds[15m]) > time() - 3600
          )
          unless
          count_values without (changemon_instance) ("detected_at",
            last_over_time(changemon_last_change_timestamp_seconds[1h] offset 15m)
          )
        labels:
          severity: warning
        annotations:
          # Both lead with the level if it moved, even where the noise or the trend moved more.
          summary: >-
            {{- $this := printf "{series=%+q}[15m]" $labels.series -}}
            {{- $same := printf "last_over_time(changemon_last_change_timestamp_seconds%s) == %s" $this $labels.detected_at -}}
            {{- $read := "(last_over_time(changemon_last_change_%s%s) and %s)" -}}
            {{- $level := "level_" }}{{ if eq $labels.figure "level" }}{{ $level = "" }}{{ end -}}
            {{- $before := printf $read (print $level "before") $this $same -}}
            {{- $after := printf $read (print $level "after") $this $same -}}
            {{ $labels.series }}:
            {{- with printf "%s - %s != 0" $after $before | query }} level {{ if gt (first . | value) 0.0 }}up{{ else }}down{{ end }}
            {{- with printf "100 * abs(%s / (%s != 0) - 1)" $after $before | query }} {{ $percent := first . | value }}
            {{- if lt $percent 10.0 }}{{ printf "%.2g" $percent }}{{ else }}{{ printf "%.0f" $percent }}{{ end }}%{{ end }}
            {{- else }} {{ $labels.figure }} {{ $labels.direction }}{{ end }}
          description: >-
            {{- $this := printf "{series=%+q}[15m]" $labels.series -}}
            {{- $same := printf "last_over_time(changemon_last_change_timestamp_seconds%s) == %s" $this $labels.detected_at -}}
            {{- $read := "(last_over_time(changemon_last_change_%s%s) and %s)" -}}
            {{- $level := "level_" }}{{ if eq $labels.figure "level" }}{{ $level = "" }}{{ end -}}
            {{- $before := printf $read (print $level "before") $this $same -}}
            {{- $after := printf $read (print $level "after") $this $same -}}
            {{- $move := printf "%s - %s != 0" $after $before | query -}}
            {{ $labels.series }}:
            {{- with $move }} level {{ if gt (first . | value) 0.0 }}up{{ else }}down{{ end }}
            {{- print " from " ($before | query | first | value | humanize) " to " ($after | query | first | value | humanize) }}
            {{- with printf "100 * (%s - %s) / abs(%s != 0)" $after $before $before | query }} {{ $percent := first . | value }}
            {{- if and (lt $percent 10.0) (gt $percent -10.0) }}{{ printf "(%+.2g%%)" $percent }}{{ else }}{{ printf "(%+.0f%%)" $percent }}{{ end }}{{ end }}
            {{- if $level }},{{ end }}{{ end }}
            {{- if or $level (not $move) }} {{ $labels.figure }} {{ $labels.direction }}
            {{- with printf $read "before" $this $same | query }} from {{ first . | value | humanize }}{{ end }}
            {{- with printf $read "after" $this $same | query }} to {{ first . | value | humanize }}{{ end }}{{ end }}
            {{- with printf $read "start_timestamp_seconds" $this $same | query }}, since {{ first . | value | humanizeTimestamp }}{{ end }}

      - alert: ChangesPastTheCap
        expr: |
          max by (job) (max_over_time(changemon_overflow_last_change_timestamp_seconds[15m]))
            > time() - 3600
          unless
          max by (job) (max_over_time(changemon_overflow_last_change_timestamp_seconds[15m]))
            <= max by (job) (max_over_time(changemon_overflow_last_change_timestamp_seconds[1h] offset 15m))
        labels:
          severity: warning
        annotations:
          summary: More series changed than have metrics of their own
          description: >-
            The latest was at {{ $value | humanizeTimestamp }}. The log of changemon names each one.
            Raise max_series under [metrics] to have them named here.

  - name: changemon-service
    rules:
      - alert: ChangemonDown
        expr: up{job="changemon"} == 0 or absent(up{job="changemon"})
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: changemon is down
          description: >-
            {{ or $labels.instance "changemon" }} has not been scraped for 5 minutes.
            Changes are found once it is back, and fire if they are under an hour old.

      - alert: ChangemonNotReady
        expr: changemon_ready == 0
        for: 10m
        labels:
          severity: critical
        annotations:
          summary: changemon cannot read from {{ $labels.source }}
          description: >-
            {{ $labels.instance }} has not been ready for 10 minutes. Its /readyz route says why.

      # With incidents, one of them pages for this.
      - alert: InputSilent
        expr: max without (instance, changemon_instance) (changemon_input_silent) == 1
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.input }} has fallen silent"
          description: >-
            The brokers answer, but no producer writes to this topic any more.
            If that is normal, set may_be_empty = true under [kafka].

      - alert: ChangemonDroppingSeries
        expr: increase(changemon_rejected_total{reason="series_cap"}[10m]) > 0
        labels:
          severity: critical
        annotations:
          summary: changemon is not watching some series of {{ $labels.source }}
          description: "{{ $labels.instance }} has reached max_series under [series]. Its log names them."

      - alert: ChangemonCannotSave
        expr: |
          changemon_checkpoint_failures_total > 0
          and changemon_checkpoint_age_seconds > changemon_checkpoint_interval_seconds
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: changemon cannot save its {{ $labels.source }} state
          description: "{{ $labels.instance }} goes on watching. Its log says why, such as a full disk."

      - alert: ChangemonQueryEmpty
        expr: changemon_query_empty == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.query }} returns no series"
          description: >-
            Its targets are gone, or a metric or label was renamed, so nothing of it is watched.
            If that is normal for this query, give it may_be_empty = true.

      - alert: ChangemonLagging
        expr: changemon_lag_seconds > 300
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: changemon is falling behind {{ $labels.source }}
          description: >-
            {{ $labels.instance }} is {{ $value | humanizeDuration }} behind, so changes are found late.

      - alert: ChangemonRejectingInput
        expr: rate(changemon_rejected_total[5m]) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: changemon is rejecting input from {{ $labels.source }} ({{ $labels.reason }})
          description: >-
            {{ $labels.instance }} rejects {{ $value | printf "%.3g" }} samples a second.
            Its log has examples.

      - alert: ChangemonNotCheckpointing
        expr: changemon_checkpoint_age_seconds > 3 * changemon_checkpoint_interval_seconds
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: changemon is not saving its {{ $labels.source }} state
          description: >-
            {{ $labels.instance }} last saved {{ $value | humanizeDuration }} ago.
            A restart would read all input since then again.
