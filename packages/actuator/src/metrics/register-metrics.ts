import type * as Client from 'prom-client';
import type { ExecutorStats } from '../../../execution/index.js';
import type { TaskRuntime } from '../../../runtime/index.js';
import { overdueBy, type ScheduledTask } from '../../../scheduling/index.js';
import { type Counted, OUTCOMES, SKIP_REASONS, type TaskTallies } from './task-tallies.js';

type Sample = readonly [labels: Record<string, string>, value: number | boolean | undefined];
type Description = { name: string; help: string; labelNames: string[]; registers: Client.Registry[] };

const STATES = ['scheduled', 'running', 'paused', 'disabled', 'completed', 'cancelled'];
const FAILED = new Set<string | undefined>(['failure', 'timeout', 'lost']);
const DURATION_BUCKETS = [0.01, 0.05, 0.25, 1, 2.5, 10, 30, 60, 300, 900, 3600];
const LATENESS_BUCKETS = [0.005, 0.025, 0.1, 0.5, 1, 5, 30, 300];

/** Puts an application's metrics into `registry`, in the place of any that an earlier application left there. */
export function registerMetrics(
  client: Pick<typeof Client, 'Counter' | 'Gauge' | 'Histogram'>,
  registry: Client.Registry,
  { tasks, pools }: TaskRuntime,
  tallies: TaskTallies,
): void {
  const describe = (suffix: string, help: string, labelNames: string[]): Description => {
    const name = `scheduling_${suffix}`;
    registry.removeSingleMetric(name);
    return { name, help, labelNames, registers: [registry] };
  };

  const sampled = (name: string, help: string, labelNames: string[], samples: () => Sample[]): void => {
    const collect = (): void => {
      metric.reset();
      for (const [labels, value] of samples()) if (value !== undefined) metric.inc(labels, Number(value));
    };
    const options = { ...describe(name, help, labelNames), collect };
    const metric: Client.Counter | Client.Gauge = name.endsWith('_total')
      ? new client.Counter(options)
      : new client.Gauge(options);
  };

  const countedBy = (name: string, help: string, label: string, values: readonly Counted[]): void =>
    sampled(name, help, ['task', label], () =>
      tallies.all().flatMap((tally) => values.map((what) => [{ task: tally.label, [label]: what }, tally.read(what)])),
    );
  const counted = (name: string, help: string, what: Counted): void =>
    sampled(name, help, ['task'], () => tallies.all().map((tally) => [{ task: tally.label }, tally.read(what)]));
  const ofTasks = (name: string, help: string, read: (task: ScheduledTask) => Sample[1]): void =>
    sampled(name, help, ['task'], () => tallies.all().map(({ label, task }) => [{ task: label }, task && read(task)]));
  const ofExecutors = (name: string, help: string, stat: keyof ExecutorStats): void =>
    sampled(name, help, ['executor'], () =>
      pools.executors().map((each) => [{ executor: each.name }, each.stats[stat]]),
    );

  // A registry collects in the order of registration, so this one brings the labels up to date for the rest.
  sampled('tasks', 'Tasks by state.', ['state'], () => {
    tallies.refresh();
    const states = tasks.list().map(({ state }) => state);
    return STATES.map((state) => [{ state }, states.filter((other) => other === state).length]);
  });
  countedBy('task_runs_total', 'Runs that have ended or timed out, by outcome.', 'outcome', OUTCOMES);
  countedBy('task_skips_total', 'Slots that were skipped, by reason.', 'reason', SKIP_REASONS);
  counted('task_retries_total', 'Failed attempts that were to be retried.', 'retry');
  counted('task_overruns_total', 'Runs that lasted far past their period.', 'overrun');
  counted('task_abandoned_total', 'Stuck bodies that lost their place through abandonAfter.', 'abandoned');
  counted('task_lease_losses_total', 'Runs whose cluster lease this node could not keep.', 'lease-lost');
  sampled('task_last_success_timestamp_seconds', 'When the latest successful run ended.', ['task'], () =>
    tallies.all().map(({ label, lastSuccess }) => [{ task: label }, seconds(lastSuccess)]),
  );
  ofTasks('task_next_run_timestamp_seconds', 'The next slot.', (task) => seconds(task.nextRun?.getTime()));
  ofTasks('task_overdue_seconds', 'How far the task is behind.', (task) => seconds(overdueBy(task)));
  ofTasks('task_last_run_failed', '1 if the latest run failed, timed out or was lost.', ({ lastRun }) =>
    FAILED.has(lastRun?.outcome),
  );
  ofTasks('task_active_runs', 'Runs that are under way or wait for a pool.', (task) => task.activeRuns);
  // Tasks without a label of their own must raise the alert too.
  sampled('task_stuck', 'Tasks with a body that has outlasted its timeout and still holds its place.', ['task'], () => {
    const stuck = new Set(tasks.list().filter((task) => task.stuck));
    return tallies.all().map(({ label, task }) => [{ task: label }, task ? stuck.delete(task) : stuck.size]);
  });
  ofTasks('task_paused', '1 if the task is paused.', (task) => task.state === 'paused');

  ofExecutors('executor_active', 'Work that has started and not ended.', 'active');
  ofExecutors('executor_queued', 'Work that waits to start.', 'queued');
  ofExecutors('executor_max_size', 'The most work that runs at once.', 'maxSize');
  ofExecutors('executor_queue_capacity', 'The most work that may wait.', 'queueCapacity');
  ofExecutors('executor_stalled', '1 if work waits and nothing has ended for a long time.', 'stalled');
  ofExecutors('executor_completed_total', 'Work that has ended, failures included.', 'completed');
  ofExecutors('executor_rejected_total', 'Work that was refused or dropped.', 'rejected');
  sampled('stores_failing', 'Task stores whose latest call failed.', [], () => [
    [{}, new Set(pools.stores().filter((link) => link.failure)).size],
  ]);

  const histogram = (name: string, help: string, buckets: number[]): Client.Histogram =>
    new client.Histogram({ ...describe(name, help, ['task']), buckets });
  const duration = histogram('task_duration_seconds', 'How long runs took, retries included.', DURATION_BUCKETS);
  const lateness = histogram('task_lateness_seconds', 'How long after their slot runs began.', LATENESS_BUCKETS);
  tallies.connect({
    open: (task) => [duration, lateness].forEach((metric) => metric.zero({ task })),
    close: (task) => [duration, lateness].forEach((metric) => metric.remove({ task })),
    observe(task, run) {
      duration.observe({ task }, run.duration / 1000);
      const late = run.startedAt.getTime() - run.scheduledAt.getTime();
      if (!run.manual) lateness.observe({ task }, Math.max(0, late) / 1000);
    },
  });
}

function seconds(milliseconds: number | undefined): number | undefined {
  return milliseconds === undefined ? undefined : milliseconds / 1000;
}
