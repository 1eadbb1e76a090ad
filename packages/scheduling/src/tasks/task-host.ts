import { type Environment, type TaskDecorator, WorkSet } from '../../../execution/index.js';
import { describeError, guard, type Logger, printable, tellHandler } from '../../../support/index.js';
import type { Clock } from '../../../time/index.js';
import type { ErrorHandler, TaskContext } from '../contracts/run-types.js';
import type { TaskEvents } from '../contracts/task-events.js';
import { TimerEngine } from '../engine/timer-engine.js';
import type { Policies } from '../options/policies.js';
import type { RunHost } from '../runs/run-parties.js';
import { OverrunWatch } from './overrun-watch.js';
import type { Pacer } from './pacer.js';
import type { TaskRegistry } from './task-registry.js';
import { Task } from './task.js';

/** What the tasks of one scheduler share. The scheduler replaces the parts when an application adopts it. */
export class TaskHost implements RunHost {
  readonly work = new WorkSet();
  readonly overruns = new OverrunWatch(this);
  clock!: Clock;
  logger!: Logger;
  decorators!: readonly TaskDecorator[];
  engine!: TimerEngine;
  registry!: TaskRegistry;
  events!: TaskEvents;
  errorHandler: ErrorHandler | undefined;
  executor: RunHost['executor'];
  /** `'held'` until the application has started, `'stopped'` from the start of a shutdown. */
  phase: 'held' | 'open' | 'stopped' = 'open';
  readonly #afterStart: (() => void)[] = [];

  /** `pacerFor` gives the pacer that suits a task with these policies: the one it has, if that does. */
  constructor(readonly pacerFor: (task: Task, policies: Policies) => Pacer) {}

  /** No alarm may be armed. */
  equip({ clock, logger, decorators, daemon }: Environment & { daemon: boolean }, registry: TaskRegistry): void {
    const onFault = (error: unknown): void => logger.error(`A timer failed: ${describeError(error)}`);
    const engine = new TimerEngine({ clock, daemon, onFault });
    Object.assign(this, { clock, logger, decorators, engine, registry, events: registry.events });
  }

  /** Calls `action` once the scheduler is no longer held. */
  afterStart(action: () => void): void {
    if (this.phase === 'held') this.#afterStart.push(action);
    else action();
  }

  /** Moves on to `phase`, and lets each of its tasks `react`. */
  enter(phase: 'open' | 'stopped', react: (task: Task) => void): void {
    this.phase = phase;
    this.tasks().forEach(react);
    for (const action of this.#afterStart.splice(0)) action();
  }

  tasks(): Task[] {
    return this.registry.list().filter((task): task is Task => task instanceof Task && task.host === this);
  }

  /** Hands a failure to the error handler, and to the log if there is none or it fails too. */
  report(error: unknown, context: TaskContext): void {
    const log = (): void => this.logger.error(`Task ${printable(context.name)} failed: ${describeError(error)}`);
    const handler = this.errorHandler ?? this.registry.errorHandler;
    if (!handler) return log();
    guard(this.logger, 'The error handler', () => tellHandler(error, () => handler.handleError(error, context), log));
  }
}
