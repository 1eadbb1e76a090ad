groups:
  - name: inversify-scheduling
    rules:
      - alert: ScheduledTaskFailed
        expr: sum by (job, task) (increase(scheduling_task_runs_total{outcome=~"failure|timeout|lost"}[15m])) > 0
        labels:
          severity: warning
        annotations:
          summary: 'A run of {{ $labels.task }} failed in the last 15 minutes.'

      - alert: ScheduledTaskStaysFailed
        expr: min by (job, task) (scheduling_task_last_run_failed) == 1
        for: 30m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.task }} has not recovered from a failure for 30 minutes.'

      - alert: ScheduledTaskStuck
        expr: scheduling_task_stuck > 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.task }} is stuck: a body has outlasted its timeout and still holds its place.'

      - alert: ScheduledTaskOverdue
        expr: scheduling_task_overdue_seconds > 300
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.task }} is more than 5 minutes behind.'

      - alert: ScheduledTaskOverran
        expr: increase(scheduling_task_overruns_total[15m]) > 0
        labels:
          severity: warning
        annotations:
          summary: 'A run of {{ $labels.task }} has lasted far past its period.'

      - alert: ScheduledTaskSkipping
        expr: increase(scheduling_task_skips_total{reason=~"overlap|misfire"}[15m]) > 0
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.task }} keeps skipping slots ({{ $labels.reason }}).'

      - alert: ScheduledTaskLostLease
        expr: increase(scheduling_task_lease_losses_total[15m]) > 0
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.task }} lost its lease, so another node may have run the slot too.'

      - alert: TaskExecutorStalled
        expr: scheduling_executor_stalled == 1
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: '{{ $labels.executor }} is full and finishes nothing.'

      - alert: TaskExecutorRejecting
        expr: increase(scheduling_executor_rejected_total[15m]) > 0
        labels:
          severity: warning
        annotations:
          summary: '{{ $labels.executor }} refused or dropped work.'

      - alert: TaskStoreFailing
        expr: scheduling_stores_failing > 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: 'The task store fails, so cluster tasks wait.'
