import { channel } from 'node:diagnostics_channel';
import { guard, type Logger, readChoice, refuse } from '../../../support/index.js';
import { OUTCOMES, type RunOutcome, type RunRecord } from './run-types.js';
import type { ScheduledTask } from './scheduled-task.js';

/** What changed about a task. */
export type TaskChange = 'added' | 'paused' | 'resumed' | 'rescheduled' | 'completed' | 'cancelled' | 'removed';

/** The details of each type of event. Every slot gives one event named after its outcome; a retry after a timeout may add another. */
export interface TaskEventDetails extends Record<RunOutcome, { readonly run: RunRecord }> {
  /** A run has begun. */
  start: { readonly scheduledAt: Date };
  /** An attempt failed, and another follows after `delay` milliseconds. */
  retry: { readonly scheduledAt: Date; readonly attempt: number; readonly error: unknown; readonly delay: number };
  /** A run has lasted `duration` milliseconds, far past its period. */
  overrun: { readonly scheduledAt: Date; readonly duration: number };
  /** A stuck body has lost its place through `abandonAfter`. */
  abandoned: { readonly scheduledAt: Date };
  /** This node could not keep its lease, so another may run the slot too. */
  'lease-lost': { readonly scheduledAt: Date; readonly fencingToken: number };
  /** The task's state or schedule has changed. */
  change: { readonly change: TaskChange };
}

/** An event of one of the given types; by default, of any. */
export type TaskEvent<Type extends keyof TaskEventDetails = keyof TaskEventDetails> = {
  [Each in Type]: { readonly type: Each; readonly task: ScheduledTask } & TaskEventDetails[Each];
}[Type];

interface Subscription {
  readonly type: string;
  readonly listener: (event: TaskEvent) => unknown;
  owner: TaskEvents;
}

const readType = readChoice('*', 'start', ...OUTCOMES, 'lease-lost', 'retry', 'overrun', 'abandoned', 'change');
const diagnostics = channel('inversify-scheduling:task');

/** Hands events to listeners and to `node:diagnostics_channel`. */
export class TaskEvents {
  #subscriptions: readonly Subscription[] = [];

  constructor(private readonly logger: () => Logger) {}

  /** Whether anybody would see an event. Check it before building one. */
  get observed(): boolean {
    return this.#subscriptions.length > 0 || diagnostics.hasSubscribers;
  }

  on(type: string, listener: Subscription['listener']): () => void {
    if (typeof listener !== 'function') refuse('a listener function', listener);
    const subscription = { type: readType(type), listener, owner: this as TaskEvents };
    this.#subscriptions = [...this.#subscriptions, subscription];
    return () => {
      const { owner } = subscription;
      owner.#subscriptions = owner.#subscriptions.filter((other) => other !== subscription);
    };
  }

  /** Takes over the listeners of a scheduler that moves into an application. */
  absorb(other: TaskEvents): void {
    for (const subscription of other.#subscriptions) subscription.owner = this;
    this.#subscriptions = [...this.#subscriptions, ...other.#subscriptions];
    other.#subscriptions = [];
  }

  emit(event: TaskEvent): void {
    for (const { type, listener } of this.#subscriptions) {
      if (type === '*' || type === event.type) guard(this.logger(), 'A task listener', () => listener(event));
    }
    diagnostics.publish(event);
  }
}
