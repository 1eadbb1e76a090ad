import { types } from 'node:util';
import type { TaskDefinition, TaskFunction, TaskOptions, TaskScheduler, Trigger } from '../../scheduling/index.js';
import { printable, quote, SchedulingError } from '../../support/index.js';
import type { Duration } from '../../time/index.js';
import type { Declaration } from './declarations.js';
import type { JobDetail } from './job.js';

/** The policies of a registered task and its scheduler's name, with the attributes that qualify its kind of schedule. */
export type RegistrarOptions<Attribute extends keyof TaskDefinition = never> = TaskOptions &
  Partial<Pick<TaskDefinition, 'scheduler' | Attribute>>;

/** Where a registrar puts what it is given. @internal */
export interface RegistrarSink {
  setScheduler(scheduler: TaskScheduler): void;
  addTask(declaration: Declaration): void;
  addJob(detail: unknown): void;
  warn(message: string): void;
}

/** Takes a configurer's tasks. They are validated with the decorated ones, and any text may hold placeholders. */
export class ScheduledTaskRegistrar {
  readonly #configurer: object;
  #sink: RegistrarSink | undefined;

  /** @internal */
  constructor(configurer: object, sink: RegistrarSink) {
    this.#configurer = configurer;
    this.#sink = sink;
  }

  /** Sets the scheduler of every task that names none. The application closes it. The last one set is used. */
  setScheduler(scheduler: TaskScheduler): void {
    if (typeof scheduler?.schedule !== 'function') {
      const message = `setScheduler needs a TaskScheduler, received ${quote(scheduler)}.`;
      throw new SchedulingError('ERR_INVALID_BEAN', message);
    }
    this.#open().setScheduler(scheduler);
  }

  /** Runs `fn` whenever a cron expression matches. */
  addCronTask(fn: TaskFunction, expression: string, options?: RegistrarOptions<'zone' | 'dialect' | 'dst'>): void {
    this.#add('cronTask', fn, { cron: expression }, options);
  }

  /** Runs `fn` at each occurrence of a recurrence rule of RFC 5545. */
  addRRuleTask(fn: TaskFunction, rule: string, options?: RegistrarOptions<'zone' | 'dst'>): void {
    this.#add('rruleTask', fn, { rrule: rule }, options);
  }

  /** Runs `fn` every `period`, from start to start. */
  addFixedRateTask(fn: TaskFunction, period: Duration, options?: RegistrarOptions<'initialDelay'>): void {
    this.#add('fixedRateTask', fn, { fixedRate: period }, options);
  }

  /** Runs `fn` again `delay` after each run has ended. */
  addFixedDelayTask(fn: TaskFunction, delay: Duration, options?: RegistrarOptions<'initialDelay'>): void {
    this.#add('fixedDelayTask', fn, { fixedDelay: delay }, options);
  }

  /** Runs `fn` once: after a delay from the start, or at a date. */
  addOneTimeTask(fn: TaskFunction, when: Duration | Date, options?: RegistrarOptions): void {
    this.#add('oneTimeTask', fn, types.isDate(when) ? { at: when } : { initialDelay: when }, options);
  }

  /** Runs `fn` whenever the trigger says. It is asked at start, and again after each run. */
  addTriggerTask(fn: TaskFunction, trigger: Trigger | Trigger['nextExecution'], options?: RegistrarOptions): void {
    const asObject = typeof trigger === 'function' ? { nextExecution: trigger } : trigger;
    this.#add('triggerTask', fn, { trigger: asObject }, options);
  }

  /** Runs a job class, or a method of any service, on one or more triggers. */
  addJob<Service extends object>(detail: JobDetail<Service>): void {
    this.#open().addJob(detail);
  }

  /** `configureTasks` has ended. @internal */
  seal(): void {
    this.#sink = undefined;
  }

  #add(kind: string, fn: TaskFunction, schedule: Record<string, unknown>, options: object = {}): void {
    const isFunction = typeof fn === 'function';
    const isObject = typeof options === 'object';
    const problem = !isFunction
      ? `expected a function to run, received ${quote(fn)}.`
      : isObject
        ? undefined
        : `expected an object of options, received ${quote(options)}.`;
    const label = `${this.#configurer.constructor.name}.${(isFunction && fn.name.replace(/^bound /, '')) || kind}`;
    const given: Record<string, unknown> = isObject ? { ...options } : {};
    for (const [option, value] of Object.entries(schedule)) {
      if (given[option] === undefined || given[option] === value) continue;
      this.#open().warn(
        `${printable(label)}: the option ${option} is ignored, as the second argument sets it. Remove the option.`,
      );
    }
    const definition = { component: this.#configurer, ...given, ...schedule };
    this.#open().addTask({ label, definition, fn, problem });
  }

  #open(): RegistrarSink {
    if (this.#sink) return this.#sink;
    throw new SchedulingError(
      'ERR_REGISTRAR_CLOSED',
      'A registrar works only until configureTasks has ended. Later, inject TaskRegistry and call add().',
    );
  }
}
