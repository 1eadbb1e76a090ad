import type { JobTicket } from '../../cluster/index.js';
import { type LiveArgument, onAbort } from '../../execution/index.js';
import { TaskTimeoutError } from '../../scheduling/index.js';
import { ClusterJobs, jobIdOf } from './cluster-jobs.js';
import type { NewJob } from './job-format.js';
import type { QueueLink } from './queue-link.js';
import type { WaitingCallers } from './waiting-callers.js';

/** What a {@link ClusterCall} needs of its executor. @internal */
export interface CallHost {
  add(job: NewJob): Promise<{ added: boolean; value: unknown }>;
  connect(): { link: QueueLink; callers: WaitingCallers };
  wait: WaitingCallers['add'];
  stopping(): boolean;
}

/**
 * The call that a cluster run makes of its own method. Its node's lease is all that keeps the next run from starting, so
 * it settles only when the job has ended, or when the lease is left to another node.
 * @internal
 */
export class ClusterCall implements NewJob {
  readonly guarantee: JobTicket['guarantee'];
  #attempt: number;
  #detached = false;
  #tooLate = false;

  constructor(
    private readonly ticket: JobTicket,
    private readonly call: { readonly name: string; readonly context: LiveArgument },
    private readonly host: CallHost,
  ) {
    this.guarantee = ticket.guarantee;
    this.#attempt = ticket.attempt;
  }

  get id(): string {
    return jobIdOf(this.ticket, this.#attempt);
  }

  async needed(): Promise<boolean> {
    const job = await new ClusterJobs(this.host.connect().link, this.ticket).find();
    this.#attempt = job.attempt;
    this.ticket.found(job);
    // Redis may have been away for so long that the run is over.
    this.#tooLate = job.isNew && this.call.context.signal.aborted;
    return job.isNew && !this.#tooLate;
  }

  async result(): Promise<unknown> {
    const { signal } = this.call.context;
    try {
      const { added, value } = await this.#add();
      if (this.#tooLate) throw signal.reason;
      return added ? await this.#outcome() : value;
    } catch (error) {
      // The run knows an abort by its own reason, which the job has only a likeness of.
      const gaveUp = this.#detached || codeOf(error) === 'ERR_TASK_ABORTED';
      throw signal.aborted && gaveUp ? signal.reason : error;
    }
  }

  async #add(): Promise<{ added: boolean; value: unknown }> {
    try {
      return await this.host.add(this);
    } catch (error) {
      const mayExist = this.ticket.inherited || (this.host.stopping() && codeOf(error) === 'ERR_JOB_NOT_QUEUED');
      if (mayExist) this.#leave(error);
      throw error;
    }
  }

  #outcome(): Promise<unknown> {
    const { id, ticket } = this;
    const { name, context } = this.call;
    const { link, callers } = this.host.connect();
    const jobs = new ClusterJobs(link, ticket);
    const stopWatching = onAbort([context.signal], (reason) => {
      if (ticket.left.aborted) return;
      jobs
        .stop(this.#attempt, reason instanceof TaskTimeoutError ? 'timeout' : 'aborted')
        .then(() => callers.check([id]))
        .catch(link.complain);
    });
    return new Promise((resolve, reject) => {
      const live = [{ ...context, signal: ticket.left }];
      const run = { detached: (error: unknown) => this.#leave(error), lost: (why: string) => ticket.lost(why) };
      this.host.wait({ id, name, live, resolve, reject, run });
    }).finally(() => {
      stopWatching();
      if (!this.#detached) jobs.seen(this.#attempt).catch(link.complain);
    });
  }

  #leave(error: unknown): void {
    this.#detached = true;
    this.ticket.leave(error);
  }
}

function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | null | undefined)?.code;
}
