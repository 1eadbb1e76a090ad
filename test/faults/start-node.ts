import path from 'node:path';
import type * as Library from 'inversify-scheduling';
import { startApplication } from './application.js';
import { Bodies } from './bodies.js';
import { type Connection, load } from './connect.js';
import type { Note } from './ledger.js';
import { BatchNotingStore, NotingStore } from './noting-store.js';
import { definitionOf, type NodeSettings } from './plan.js';

/** The shortest time after which each build gives up on a call, less a margin. */
const PATIENCE = { current: 1900, released: 9000 };

function wrongClock({ Clock }: typeof Library, offset: number) {
  return new (class extends Clock {
    now = () => Date.now() + offset;
    monotonic = () => performance.now();
    setTimer(callback: () => void, delay: number) {
      const due = this.monotonic() + delay;
      const check = () => (this.monotonic() < due ? (timer = setTimeout(check, 1)) : callback());
      let timer = setTimeout(check, Math.ceil(delay));
      return { cancel: () => clearTimeout(timer) };
    }
  })();
}

function startScheduler(library: typeof Library, store: Library.TaskStore, logger: Library.Logger, offset?: number) {
  const clock = offset === undefined ? undefined : wrongClock(library, offset);
  const scheduler = new library.PooledTaskScheduler({ store, clock, logger });
  return { tasks: scheduler.tasks, close: () => scheduler.close({ gracePeriod: 0 }), actuator: undefined };
}

/** Starts the tasks of one node, and gives what a test can ask of it. */
export async function startNode(
  settings: NodeSettings,
  { store: real, pool }: Connection,
  note: (note: Note, time?: number) => void,
) {
  const { build, dist, clockOffset } = settings;
  const library: typeof Library = await load(dist, 'index');
  const store = new (real.applyBatch ? BatchNotingStore : NotingStore)(real, {
    note,
    prefix: path.basename(settings.ledger),
    patience: PATIENCE[build],
    takesUpClaims: build === 'current',
  });
  const log = (level: 'info' | 'warn' | 'error') => (text: string) => note({ type: 'log', level, text });
  const logger = { debug() {}, info: log('info'), warn: log('warn'), error: log('error') };
  const bodies = new Bodies(note, pool);
  const { tasks, close, actuator } = settings.application
    ? await startApplication(settings, { store, logger, bodies })
    : startScheduler(library, store, logger, clockOffset);

  tasks.on('skipped', ({ task, run: { scheduledAt, through = scheduledAt } }) =>
    note({ type: 'skipped', task: task.name, slot: scheduledAt.getTime(), through: through.getTime() }),
  );
  for (const type of ['lost', 'aborted'] as const) {
    tasks.on(type, ({ task, run }) => note({ type, task: task.name, slot: run.scheduledAt.getTime() }));
  }
  // The registry forgets a task that has completed.
  const added = new Map<string, Library.ScheduledTask>();
  for (const task of settings.tasks) {
    const run = (context: Library.TaskContext) => bodies.run(task, context);
    added.set(task.name, settings.queue ? tasks.get(task.name) : tasks.add(run, definitionOf(task)));
  }
  note({ type: 'ready' });

  return {
    hold: (task: string | null) => bodies.hold(task),
    end: (task: string, error?: string) => bodies.end(task, error),
    pause: (task: string) => added.get(task)!.pause(),
    resume: (task: string) => added.get(task)!.resume(),
    reschedule: (task: string, changes: Library.TaskChanges) => added.get(task)!.reschedule(changes),
    close,
    view(task: string) {
      const { state, stuck, nextRun, lastRun } = added.get(task)!;
      return { state, stuck, nextRun: nextRun?.getTime(), lastRun: lastRun ? summarize(lastRun) : undefined };
    },
    history: async (task: string) => (await added.get(task)!.fetchHistory()).map(summarize),
    async health() {
      const response = await fetch(`${actuator}/health`, { headers: { authorization: 'Bearer test' } });
      return (await response.json()) as { status: string; components: Record<string, { status: string }> };
    },
    pool: () => ({ inUse: pool!.totalCount - pool!.idleCount, waiting: pool!.waitingCount }),
    query: async (sql: string) => (await pool!.query(sql)).rows,
  };
}

function summarize({ outcome, scheduledAt, startedAt, attempts, fencingToken, error }: Library.RunRecord) {
  const { name, message } = Object(error);
  const times = { slot: scheduledAt.getTime(), startedAt: startedAt.getTime() };
  return { outcome, ...times, attempts, token: fencingToken, error: error ? `${name}: ${message}` : undefined };
}

export type Controls = Awaited<ReturnType<typeof startNode>>;
