import type { FoundJob, JobTicket } from '../../cluster/index.js';
import { SchedulingError } from '../../support/index.js';
import { encodeError, lostOutcome } from './job-format.js';
import { KEEP_UNSEEN, NOW } from './outcome-store.js';
import type { QueueLink } from './queue-link.js';

/** A node that has seen an outcome may die before the task store has it, and a deploy may delay the next one. */
const LEAST_KEEP = 3_600_000;

// Where no job may be added, the outcome `missing` keeps it from running if a node that stood still adds it after all.
const FIND = `${NOW}
local run = KEYS[1]
local prefix, id, wanted, mayAdd, missing = unpack(ARGV)
local attempt = math.max(tonumber(wanted), tonumber(redis.call('HGET', run, 'attempt') or 0))
local job, outcome = prefix .. id .. '-' .. attempt, prefix .. 'outcome:' .. id .. '-' .. attempt
local stopped = redis.call('HGET', run, 'stopped:' .. attempt) or ''
if redis.call('EXISTS', outcome) == 1 then return {0, attempt, 0, stopped} end
if redis.call('EXISTS', job) == 1 then return {0, attempt, now - (redis.call('HGET', run, 'since') or now), stopped} end
if mayAdd ~= '1' then
  redis.call('SET', outcome, missing, 'PX', ${KEEP_UNSEEN})
  return {0, attempt, 0, stopped}
end
redis.call('HSET', run, 'attempt', attempt, 'since', now)
redis.call('PEXPIRE', run, ${KEEP_UNSEEN})
return {1, attempt, 0, ''}`;

// A job without a lock is with no worker, so it can end here, however long the queue is.
const STOP = `local run, job, lock, outcome = unpack(KEYS)
local attempt, why, aborted = unpack(ARGV)
if redis.call('EXISTS', run) == 1 then redis.call('HSETNX', run, 'stopped:' .. attempt, why) end
if redis.call('EXISTS', job) == 0 then return end
redis.call('HSET', job, 'callerAborted', 1)
if redis.call('EXISTS', lock) == 0 then redis.call('SET', outcome, aborted, 'PX', ${KEEP_UNSEEN}, 'NX') end`;

const SEEN = `local run, outcome = unpack(KEYS)
local attempt, keep = unpack(ARGV)
redis.call('PEXPIRE', outcome, keep)
if redis.call('HGET', run, 'attempt') == attempt then redis.call('PEXPIRE', run, keep) end`;

/** The id of the job for one attempt of a cluster run. @internal */
export function jobIdOf({ id }: JobTicket, attempt: number): string {
  return `${id}-${attempt}`;
}

/** The jobs of one cluster run. Redis has a note of the attempt that it has reached, so any node finds that. @internal */
export class ClusterJobs {
  readonly #note: string;

  constructor(
    private readonly link: QueueLink,
    private readonly ticket: JobTicket,
  ) {
    this.#note = link.key(`run:${ticket.id}`);
  }

  async find(): Promise<FoundJob> {
    const { link, ticket } = this;
    const missing = lostOutcome('Its node left before the run had ended, and the queue does not have its job.');
    const args = [link.key(''), ticket.id, ticket.attempt, ticket.mayAdd ? 1 : 0, JSON.stringify(missing)];
    const reply = await link.client.eval(FIND, 1, this.#note, ...args);
    const [isNew, attempt, age, stopped] = reply as [number, number, number, FoundJob['stopped'] | ''];
    // With ioredis's `stringNumbers` they are text.
    return { isNew: Number(isNew) === 1, attempt: Number(attempt), age: Number(age), stopped: stopped || undefined };
  }

  /** Aborts the job, and notes why for a node that takes the run over. */
  async stop(attempt: number, why: NonNullable<FoundJob['stopped']>): Promise<void> {
    const id = jobIdOf(this.ticket, attempt);
    const keys = [this.#note, ...[id, `${id}:lock`, `outcome:${id}`].map((key) => this.link.key(key))];
    const error = encodeError(new SchedulingError('ERR_TASK_ABORTED', 'The caller has aborted the job.'));
    await this.link.client.eval(STOP, keys.length, ...keys, attempt, why, JSON.stringify({ error }));
  }

  /** A node has the outcome, which may now expire like any other. */
  async seen(attempt: number): Promise<void> {
    const { link } = this;
    const outcome = link.key(`outcome:${jobIdOf(this.ticket, attempt)}`);
    await link.client.eval(SEEN, 2, this.#note, outcome, attempt, Math.max(link.settings.keepResults, LEAST_KEEP));
  }
}
