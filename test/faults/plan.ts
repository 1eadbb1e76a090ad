import type { TaskDefinition, TriggerContext } from 'inversify-scheduling';

/** The default of `cluster.maxRecoveries`. */
export const MAX_RECOVERIES = 4;

export type Build = 'current' | 'released';
export type Guarantee = 'at-least-once' | 'at-most-once';

export interface PlannedTask {
  name: string;
  kind: 'cron' | 'rate' | 'delay' | 'once' | 'trigger';
  guarantee: Guarantee;
  lease: number;
  /** For a one-off task, the wait before its run. */
  period: number;
  /** How long its body takes, or what else it does. */
  work: number | 'fails' | 'hangs at first' | 'kills its node' | 'floods the pool' | 'ends when told';
  /** For a trigger it is empty: the node makes one from the period. */
  schedule: Record<string, string | number>;
  options?: Record<string, string | number | boolean>;
}

/** What a node is started with. */
export interface NodeSettings {
  build: Build;
  /** The folder of that build. */
  dist: string;
  /** The folder of the build that its store comes from. */
  storeDist: string;
  /** With `private` it has a memory store of its own. */
  client?: 'pg' | 'ioredis' | 'node-redis' | 'private';
  url?: string;
  /** Without any, the client has its defaults. */
  clientOptions?: Record<string, unknown>;
  /** It is an application with an actuator, and not a bare scheduler. */
  application?: boolean;
  /** The Redis of a BullMQ queue. With it, the tasks of an application are `@Async` methods on that queue. */
  queue?: string;
  /** With a queue, the one thing that it does. By default it does both. */
  only?: 'schedules' | 'runs jobs';
  clockOffset?: number;
  ledger: string;
  tasks: PlannedTask[];
}

/** A node's name is its build, its seat and a serial number. */
export const buildOf = ({ node }: { node: string }): Build => (node.startsWith('released') ? 'released' : 'current');

export function planTask(name: string, kind: PlannedTask['kind'], period: number, rest: Partial<PlannedTask> = {}) {
  const schedule = {
    cron: { cron: '* * * * * *' },
    rate: { fixedRate: period },
    delay: { fixedDelay: period },
    once: { initialDelay: period },
    trigger: {},
  }[kind];
  return { name, kind, period, schedule, guarantee: 'at-least-once', lease: 1000, work: 10, ...rest } as PlannedTask;
}

/** The options that a node declares a task with. */
export function definitionOf({ name, kind, period, schedule, options, lease, guarantee }: PlannedTask) {
  const nextExecution = ({ lastCompletion }: TriggerContext) =>
    new Date(lastCompletion ? lastCompletion.getTime() + period : Date.now());
  const when = kind === 'trigger' ? { trigger: { nextExecution } } : schedule;
  return { ...when, ...options, name, cluster: { lease, guarantee } } as TaskDefinition;
}

const guarantees = ['at-least-once', 'at-most-once'] as const;

/** Every kind of schedule under both guarantees and each misfire policy. */
export function planTasks(start: number): PlannedTask[] {
  return guarantees.flatMap((guarantee) => {
    const task = (kind: PlannedTask['kind'], period: number, work: number, misfire = 'once', more = {}) =>
      planTask(`${kind}-${period}-${misfire}-${guarantee}`, kind, period, {
        guarantee,
        work,
        options: { misfire, ...more },
      });
    return [
      task('cron', 1000, 100),
      task('cron', 1000, 20, 'catch-up'),
      // Longer than its period and its lease, so it lives on renewals.
      task('cron', 1000, 1300, 'skip'),
      task('rate', 100, 10),
      task('rate', 125, 10, 'catch-up'),
      task('rate', 250, 50, 'skip'),
      task('rate', 300, 10, 'once', { jitter: 240 }),
      task('delay', 60, 10),
      task('delay', 200, 100),
      ...[1000, 5000].map((wait) => task('once', wait, 1500)),
      ...[8000, 12_000].map((wait) => ({
        ...task('once', wait, 1500),
        schedule: { at: new Date(start + wait).toISOString() },
      })),
    ];
  });
}

/** A light load: each kind of schedule under both guarantees, named as in `rate at-most-once`. */
export function planFewTasks(lease: number): PlannedTask[] {
  return guarantees.flatMap((guarantee) => [
    planTask(`cron ${guarantee}`, 'cron', 1000, { guarantee, lease }),
    // It makes up for every slot, so one that a store forgets is run again.
    planTask(`rate ${guarantee}`, 'rate', 250, { guarantee, lease, options: { misfire: 'catch-up' } }),
    planTask(`delay ${guarantee}`, 'delay', 300, { guarantee, lease }),
    planTask(`once ${guarantee}`, 'once', 1000, { guarantee, lease }),
  ]);
}
