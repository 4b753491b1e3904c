# Prometheus alerting rules for the metrics file.
groups:
  - name: tieline
    rules:
      - alert: TielineSilent
        expr: >
          tieline_up == 0 or time() - tieline_updated_timestamp_seconds > 120 or absent(tieline_up)
        for: 2m
        annotations:
          summary: The daemon has stopped, has hung, or cannot write.
      - alert: TielineAlarm
        expr: tieline_alarm > 0
        for: 1m
        annotations:
          summary: "The alarm {{ $labels.code }} stands. `tieline status` says why."
      - alert: TielineMismatchNearTheGate
        expr: >
          tieline_open_mismatches > 0 and ignoring(deadline)
          (tieline_deadline_timestamp_seconds{deadline="ians_gate"} - time() < 1800)
        annotations:
          summary: Two parties differ, and the next gate is within half an hour.
