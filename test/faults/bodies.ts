import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
import type { TaskContext } from 'inversify-scheduling';
import type { Pool } from 'pg';
import type { Note } from './ledger.js';
import type { PlannedTask } from './plan.js';

/** What the tasks of one node do. */
export class Bodies {
  #toHold: string | null = null;
  #letGo = new AbortController();
  readonly #waiting = new Map<string, (error?: string) => void>();

  constructor(
    private readonly note: (note: Note, time?: number) => void,
    private readonly pool?: Pool,
  ) {}

  /** Makes the next run of a task last until its signal aborts. `null` takes that back. */
  hold(task: string | null) {
    this.#toHold = task;
    this.#letGo.abort();
    this.#letGo = new AbortController();
  }

  /** Ends the run of a task that waits to be told, with an error if one is given. */
  end(task: string, error?: string) {
    this.#waiting.get(task)!(error);
  }

  async run({ name: task, work }: PlannedTask, { scheduledAt, fencingToken, attempt, signal }: TaskContext) {
    const run = { task, slot: scheduledAt.getTime(), token: fencingToken! };
    const held = this.#toHold === task;
    if (held) this.#toHold = null;
    this.note({ type: 'begin', held, attempt, ...run });
    if (work === 'fails') throw new RangeError('out of paper', { cause: new Error('tray 2') });
    if (work === 'kills its node') process.kill(process.pid, 'SIGKILL');
    if (work === 'hangs at first' && fencingToken === 1) await new Promise(() => {});
    if (work === 'floods the pool') {
      await Promise.all(Array.from({ length: 130 }, () => this.pool!.query('SELECT pg_sleep(2)')));
    }
    if (work === 'ends when told') {
      const error = await new Promise<string | undefined>((end) => this.#waiting.set(task, end));
      this.note({ type: 'end', finished: !signal.aborted, ...run });
      if (error) throw new RangeError(error);
      return;
    }
    const until = held ? AbortSignal.any([signal, this.#letGo.signal]) : signal;
    await sleep(held ? 3_600_000 : Number(work) || 0, undefined, { signal: until }).catch(() => {});
    const time = Date.now();
    // After a freeze, every overdue timer gets its turn before the signal is read.
    await turn();
    await turn();
    this.note({ type: 'end', finished: !signal.aborted, ...run }, time);
    signal.throwIfAborted();
  }
}
