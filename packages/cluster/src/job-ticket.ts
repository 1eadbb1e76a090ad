import type { Cluster } from '../../scheduling/index.js';

/** What a queue has of a run: the job of its latest attempt. */
export interface FoundJob {
  /** There is none, and it is about to be added. */
  readonly isNew: boolean;
  readonly attempt: number;
  /** For how many milliseconds it has been under way. 0 once it has ended. */
  readonly age: number;
  /** Why a node has told it to stop, if one has. */
  readonly stopped: 'timeout' | 'aborted' | undefined;
}

/**
 * Lets a queue run an attempt of a cluster run as a job that outlives the run's node. Whichever node holds the lease
 * on that slot gets a ticket with the same `id`, and waits for the same job.
 */
export interface JobTicket {
  /** Unique among all runs of all applications. */
  readonly id: string;
  /** Counts from 1. Each attempt has a job of its own, and the queue may know of a later one. */
  readonly attempt: number;
  readonly guarantee: Cluster['guarantee'];
  /** Another node may have added a job, and the queue has not been asked yet. */
  readonly inherited: boolean;
  /** Whether a job may be added where there is none. */
  readonly mayAdd: boolean;
  /** Aborts when the job is another node's to wait for. The abort of the run that follows is not meant for the job. */
  readonly left: AbortSignal;
  found(job: FoundJob): void;
  /** The job will never have an outcome, and may not be repeated. */
  lost(why: string): void;
  /** The executor cannot wait for the job, which may go on. */
  leave(error: unknown): void;
}

/** By the signal of the attempt, which a copy of its context has too. */
const offers = new WeakMap<AbortSignal, { readonly ticket: JobTicket; readonly attempt: { called: boolean } }>();

/** Keeps `ticket` for the call of the task's method. */
export function offerJobTicket(attempt: { readonly signal: AbortSignal; called: boolean }, ticket: JobTicket): void {
  offers.set(attempt.signal, { ticket, attempt });
}

/** The ticket for a call whose first argument has `signal`. A call that a task decorator makes gets none. */
export function takeJobTicket(signal: AbortSignal): JobTicket | undefined {
  const offer = offers.get(signal);
  return offer?.attempt.called && offers.delete(signal) ? offer.ticket : undefined;
}
