import { InvalidOptionsError, isThenable, messageOf, quote, readOptions } from '../../support/index.js';
import { type Admission, Dispatcher } from './dispatcher.js';
import { type EnvironmentOptions, environmentReaders } from './environment.js';
import { StallWatch } from './stall-watch.js';
import type { Submission } from './submission.js';
import {
  type CloseOptions,
  type ExecutorStats,
  type Runnable,
  type SubmitOptions,
  TaskExecutor,
} from './task-executor.js';

/** Calls `run` when there is room, and settles no sooner than the promise that `run` gives. */
export type Limiter = (run: () => Promise<void>) => PromiseLike<unknown>;

/** Makes an executor of a limiter such as p-limit, p-queue or Bottleneck. The limiter decides only when work starts. */
export class TaskExecutorAdapter extends TaskExecutor {
  readonly #dispatcher: Dispatcher;

  constructor(limiter: Limiter, options: EnvironmentOptions = {}) {
    super();
    const own = readOptions(new.target.name, options, environmentReaders);
    if (typeof limiter !== 'function') {
      const message = `expected a function such as (run) => queue.add(run), received ${quote(limiter)}.`;
      throw new InvalidOptionsError(new.target.name, [{ option: 'limiter', message }]);
    }
    this.#dispatcher = new Dispatcher(this, own, (dispatcher) => admitThrough(limiter, dispatcher));
  }

  /** The load at this moment. */
  get stats(): ExecutorStats {
    return this.#dispatcher.stats;
  }

  execute(fn: Runnable, options?: SubmitOptions): void {
    this.#dispatcher.execute(fn, options);
  }

  submit<Result>(fn: Runnable<Result>, options?: SubmitOptions): Promise<Result> {
    return this.#dispatcher.submit(fn, options);
  }

  close(options?: CloseOptions): Promise<void> {
    return this.#dispatcher.close(options);
  }
}

function admitThrough(limiter: Limiter, dispatcher: Dispatcher): Admission {
  /** Gives a running submission's place back to the limiter. */
  const leave = new Map<Submission, () => void>();
  const stallWatch = new StallWatch(dispatcher, 30_000);
  return {
    stats: () => ({ stalled: stallWatch.stalled }),
    admit(submission) {
      let turn: Promise<void> | undefined;
      // Once only, however often the limiter calls; and not at all for work that was dropped while it waited.
      const run = (): Promise<void> =>
        (turn ??= new Promise((resolve) => {
          if (submission.started) return resolve();
          leave.set(submission, resolve);
          dispatcher.startSoon(submission);
        }));
      const failed = (error: unknown): void =>
        dispatcher.discard(submission, `the limiter failed: ${messageOf(error)}`);
      try {
        const limited = limiter(run);
        if (isThenable(limited)) limited.then(() => dispatcher.discard(submission, 'the limiter dropped it.'), failed);
      } catch (error) {
        failed(error);
      }
      if (!submission.started) stallWatch.waiting();
    },
    release(submission): undefined {
      leave.get(submission)?.();
      if (leave.delete(submission)) stallWatch.progress();
    },
  };
}
