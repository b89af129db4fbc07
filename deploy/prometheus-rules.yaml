# Alerts for the faults that monitor cannot report itself. They expect a scrape job named monitor.
groups:
  - name: monitor
    rules:
      - alert: MonitorDown
        expr: absent(up{job="monitor"} == 1)
        for: 5m
        annotations:
          summary: No monitor server answers, so no structure is being watched.
      - alert: MonitorDatabaseDown
        expr: monitor_database_up == 0
        for: 5m
        annotations:
          summary: "{{ $labels.instance }} cannot reach its database."
      - alert: MonitorCannotWrite
        expr: monitor_last_write_age_seconds > 300
        annotations:
          summary: "{{ $labels.instance }} cannot write to its database, which may be full or read-only."
      - alert: MonitorUnhealthy
        expr: monitor_healthy == 0
        for: 5m
        annotations:
          summary: "{{ $labels.instance }} cannot do all its work. Its /healthz and its log say why."
      - alert: MonitorSiteNotWatched
        expr: min by (site) (monitor_site_working) == 0
        for: 5m
        annotations:
          summary: "The work on {{ $labels.site }} fails or stands still."
      - alert: MonitorEpochsNotJudged
        expr: max by (site) (monitor_unjudged_epochs) > 0
        for: 30m
        annotations:
          summary: "Epochs of {{ $labels.site }} are stored but not checked for movement."
      - alert: MonitorMessagesNotDelivered
        expr: max by (channel) (monitor_oldest_undelivered_age_seconds) > 900
        annotations:
          summary: "Alerts have waited over 15 minutes for the channel {{ $labels.channel }}."
