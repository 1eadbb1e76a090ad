import type { ApplicationContext } from '../../../context/index.js';
import {
  Activity,
  type MethodCall,
  type Runnable,
  type SubmitOptions,
  type TaskExecutor,
  TaskRejectedError,
  WatchedPromise,
} from '../../../execution/index.js';
import type { PoolSelector } from '../../../runtime/index.js';
import { describeError, guard, printable, tellHandler } from '../../../support/index.js';
import type { AsyncSetup } from './async-setup.js';

/** A handler's own calls may fail, and those of the handler that is told of that. Beyond this, the log is told. */
const MOST_REPORTS_IN_A_ROW = 10;

/** Hands `@Async` calls to their executors, and reports the failures that nobody awaits. */
export class AsyncCalls {
  /** The calls that wait for their executor to be built, by its name. Later calls must not overtake them. */
  readonly #waiting = new Map<string | undefined, { executor: Promise<TaskExecutor>; calls: number }>();

  constructor(
    private readonly context: ApplicationContext,
    private readonly executors: PoolSelector<TaskExecutor>,
    private readonly setup: AsyncSetup,
  ) {}

  call(name: string, call: MethodCall, body: Runnable): Promise<unknown> {
    // It stands between caller and executor, so that only the caller's own `await` lends a slot.
    const activity = (call.activity = new Activity());
    let failure: { error: unknown; reported?: true } | undefined;
    const fail = (error: unknown): never => {
      activity.end();
      throw (failure = { error }).error;
    };
    const result = activity.forward(() =>
      this.#submit(body, { name, call }).then((value) => (activity.end(), value), fail),
    );
    return WatchedPromise.of(result, activity, {
      observed: () => {
        if (call.observed) return;
        call.observed = true;
        call.onObserved?.();
      },
      uncaught: {
        owns: (error) => failure !== undefined && Object.is(failure.error, error),
        report: (error) => {
          if (!failure!.reported) this.reportUncaught(error, name, call.args, activity.origin?.reports);
          failure!.reported = true;
        },
      },
    });
  }

  /** `reports` is how many such reports have led to the call. The arguments are not logged: they may hold secrets. */
  reportUncaught(error: unknown, method: string, args: readonly unknown[], reports = 0): void {
    const { logger } = this.context;
    const log = (): void => logger.error(`@Async ${printable(method)} failed: ${describeError(error)}`);
    // An executor that has just refused the handler's call would refuse its next one too.
    if (reports >= (error instanceof TaskRejectedError ? 1 : MOST_REPORTS_IN_A_ROW)) return log();
    const tell = async (): Promise<void> => {
      const handler = await this.setup.handler();
      if (!handler) return log();
      const activity = Object.assign(new Activity(), { caller: undefined, origin: { reports: reports + 1 } });
      await activity
        .run(async () => handler.handleUncaughtException(error, method, args), undefined)
        .finally(() => activity.end());
    };
    guard(logger, 'The handler of uncaught @Async errors', () => tellHandler(error, tell, log));
  }

  #submit(body: Runnable, options: SubmitOptions & { call: MethodCall }): Promise<unknown> {
    const { executors, setup } = this;
    const name = options.call.executor;
    let waiting = this.#waiting.get(name);
    try {
      const ready = !waiting && setup.done && executors.ready(name);
      if (ready) return ready.submit(body, options);
    } catch (error) {
      return Promise.reject(error);
    }
    // In a later turn: the caller may be a @postConstruct in the middle of the resolution that builds the executor.
    waiting ??= {
      executor: (setup.done ? Promise.resolve() : setup.early()).then(() => executors.select(name)),
      calls: 0,
    };
    this.#waiting.set(name, waiting);
    waiting.calls++;
    const leave = (): void => void (--waiting.calls === 0 && this.#waiting.delete(name));
    const submitted = waiting.executor.then((executor) => executor.submit(body, options));
    waiting.executor.then(leave, leave);
    return submitted;
  }
}
