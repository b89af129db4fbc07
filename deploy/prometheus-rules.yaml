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
      - alert: MonitorEpochsNotJudged
        expr: max by (site) (monitor_unjudged_epochs) > 0
        for: 30m
        annotations:
          summary: "Epochs of {{ $labels.site }} are stored but not checked for movement."
      - alert: MonitorMessagesNotDelivered
        expr: max by (channel) (monitor_oldest_undelivered_age_seconds) > 900
        annotations:
          summary: "Alerts have waited over 15 minutes for the channel {{ $labels.channel }}."
