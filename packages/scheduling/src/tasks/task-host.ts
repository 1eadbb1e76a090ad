import {
  type Environment,
  type TaskDecorator,
  type TaskExecutor,
  type Work,
  WorkSet,
} from '../../../execution/index.js';
import { describeError, guard, type Logger, printable } from '../../../support/index.js';
import type { Clock } from '../../../time/index.js';
import type { StoreLink } from '../cluster/store-link.js';
import { TimerEngine } from '../engine/timer-engine.js';
import { OverrunWatch } from '../runs/overrun-watch.js';
import type { ErrorHandler, TaskContext } from '../runs/run-types.js';
import { Run } from '../runs/run.js';
import type { TaskEvents } from './task-events.js';
import type { TaskRegistry } from './task-registry.js';

class RunSet extends WorkSet {
  // A run that awaits `close()` must not hold the place that the runs `close()` waits for are queued for.
  override excuse(work: Work): void {
    super.excuse(work);
    if (work instanceof Run) work.leavePool();
  }
}

/** What the tasks of one scheduler share. The scheduler replaces the parts when an application adopts it. */
export class TaskHost {
  readonly work: WorkSet = new RunSet();
  readonly overruns = new OverrunWatch(this);
  clock!: Clock;
  logger!: Logger;
  decorators!: readonly TaskDecorator[];
  engine!: TimerEngine;
  registry!: TaskRegistry;
  events!: TaskEvents;
  errorHandler: ErrorHandler | undefined;
  /** The scheduler's own store, which goes before the application's. */
  store: StoreLink | undefined;
  /** Where runs wait their turn, if anywhere. */
  executor: TaskExecutor | undefined;
  /** `'held'` until the application has started, `'stopped'` from the start of a shutdown. */
  phase: 'held' | 'open' | 'stopped' = 'open';

  /** No alarm may be armed. */
  equip({ clock, logger, decorators }: Environment, daemon: boolean, registry: TaskRegistry): void {
    this.clock = clock;
    this.logger = logger;
    this.decorators = decorators;
    this.engine = new TimerEngine(clock, daemon, (error) => logger.error(`A timer failed: ${describeError(error)}`));
    this.registry = registry;
    this.events = registry.events;
  }

  /** The store for the cluster task `name`. Throws if there is none. */
  storeFor(name: string): StoreLink {
    return this.store ?? this.registry.storeFor(name);
  }

  /** The runs under way. */
  runs(): Run[] {
    return this.work.list().filter((work) => work instanceof Run);
  }

  /** Hands a failure to the error handler, and to the log if there is none or it fails too. */
  report(error: unknown, context: TaskContext): void {
    const log = (): void => this.logger.error(`Task ${printable(context.name)} failed: ${describeError(error)}`);
    const handler = this.errorHandler ?? this.registry.errorHandler;
    if (!handler) return log();
    guard(this.logger, 'The error handler', async () => {
      try {
        await handler.handleError(error, context);
      } catch (failure) {
        log();
        if (failure !== error) throw failure;
      }
    });
  }
}
