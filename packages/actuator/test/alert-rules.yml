# For promtool test rules.
rule_files: [../../../monitoring/alert-rules.yml]
tests:
  - interval: 1m
    input_series:
      - series: scheduling_task_runs_total{job="app", task="bad", outcome="timeout"}
        values: 0x4 1x40
      - series: scheduling_task_runs_total{job="app", task="good", outcome="success"}
        values: 0+1x45
      - series: scheduling_task_overdue_seconds{task="stuck"}
        values: 0+60x45
      - series: scheduling_task_overdue_seconds{task="good"}
        values: 0x45
      - series: scheduling_task_stuck{task="hung"}
        values: 0x4 1x40
      - series: scheduling_task_stuck{task="good"}
        values: 0x4 1 0x39
    alert_rule_test:
      - alertname: ScheduledTaskStuck
        eval_time: 7m
        exp_alerts:
          - exp_labels: { task: hung, severity: critical }
            exp_annotations: { summary: 'hung is stuck: a body has outlasted its timeout and still holds its place.' }
      - { alertname: ScheduledTaskFailed, eval_time: 3m, exp_alerts: [] }
      - alertname: ScheduledTaskFailed
        eval_time: 6m
        exp_alerts:
          - exp_labels: { job: app, task: bad, severity: warning }
            exp_annotations: { summary: A run of bad failed in the last 15 minutes. }
      - { alertname: ScheduledTaskFailed, eval_time: 30m, exp_alerts: [] }
      - alertname: ScheduledTaskOverdue
        eval_time: 15m
        exp_alerts:
          - exp_labels: { task: stuck, severity: critical }
            exp_annotations: { summary: stuck is more than 5 minutes behind. }
