import { AsyncResource } from 'node:async_hooks';
import type { CallOptions } from '../../support/index.js';
import type { Activity, Work } from './activity.js';
import type { Dispatcher } from './dispatcher.js';
import type { MethodCall, Runnable, SubmitOptions } from './task-executor.js';

const RESOURCE_OPTIONS = { requireManualDestroy: true };

/** What `submit` and `execute` take. */
export const SUBMIT: CallOptions = {
  method: 'submit() or execute()',
  known: ['name', 'call', 'decorators', 'nests'],
  example: "{ name: 'mail' }",
};

/** One piece of work in an executor. It is an async resource so that it runs in its submitter's context. */
export class Submission extends AsyncResource implements Work {
  readonly activity: Activity;
  readonly call: MethodCall | undefined;
  /** What it submits is still accepted while the executor closes. */
  readonly nests: boolean;
  /** `given`, with what wraps it. */
  fn: Runnable;
  state: 'waiting' | 'running' | 'ended' = 'waiting';
  label: string | undefined;
  /** Absent for `execute`. */
  result: Promise<unknown> | undefined = undefined;
  resolve: ((value: unknown) => void) | undefined = undefined;
  reject: ((error: unknown) => void) | undefined = undefined;
  /** How a pool holds it, and its links in that pool's queue. */
  place: 'none' | 'queue' | 'slot' | 'loan' = 'none';
  previous: Submission | undefined = undefined;
  next: Submission | undefined = undefined;

  constructor(
    readonly owner: Dispatcher,
    private readonly given: Runnable,
    options: SubmitOptions | undefined,
  ) {
    super('TaskExecutor', RESOURCE_OPTIONS);
    this.fn = given;
    this.label = options?.name;
    this.call = options?.call;
    this.nests = options?.nests ?? this.call !== undefined;
    this.activity = owner.work.add(this);
  }

  get name(): string {
    return String(this.label ?? (this.given.name || 'anonymous'));
  }

  get started(): boolean {
    return this.state !== 'waiting';
  }

  abandon(): void {
    this.owner.abandon(this);
  }

  stepAside(): void {
    this.owner.stepAside(this);
  }
}
