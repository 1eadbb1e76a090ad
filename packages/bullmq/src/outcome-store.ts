import type { Job } from 'bullmq';
import type { Failure, JobData, Outcome } from './job-format.js';
import type { QueueLink } from './queue-link.js';

/** How long a caller who was waiting has to take a failure, before it counts as gone. */
const CLAIM_WINDOW = 5000;

/** How long the outcome of a cluster run waits for a node. Without it, the run would be repeated or lost. @internal */
export const KEEP_UNSEEN = 30 * 86_400_000;

/** Lua that sets `now` to the time of Redis. @internal */
export const NOW = `local time = redis.call('TIME') local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

// A worker that has lost the job's lock may not call the job failed: another one is running it.
// Nor may it end a cluster run while another has the lock, or the next run would start beside that one.
const RECORD = `${NOW}
local job, lock, outcome, due, failures = unpack(KEYS)
local id, text, keep, failure, token, channel, awaited, ofRun = unpack(ARGV)
local holder = redis.call('GET', lock)
if token ~= '' and holder ~= token and (failure ~= '' or (ofRun == '1' and holder)) then return end
if ofRun == '1' and redis.call('EXISTS', outcome) == 1 then return end
redis.call('SET', outcome, text, 'PX', keep)
local waits = awaited == '1' or redis.call('HEXISTS', job, 'callerAwaits') == 1
if failure ~= '' and redis.call('EXISTS', job) == 1 then redis.call('HSET', job, 'failureStored', 1) end
if failure ~= '' and ofRun ~= '1' and redis.call('HEXISTS', job, 'callerAborted') == 0 then
  redis.call('HSET', failures, id, failure)
  redis.call('ZADD', due, waits and now + ${CLAIM_WINDOW} or now, id)
end
if waits then redis.call('PUBLISH', channel, id) end`;

const READ = `local found = {}
for at = 1, #KEYS, 2 do
  local outcome = redis.call('GET', KEYS[at + 1])
  if outcome then found[#found + 1] = {'ended', outcome}
  elseif redis.call('EXISTS', KEYS[at]) == 1 and redis.call('HEXISTS', KEYS[at], 'finishedOn') == 0 then
    redis.call('HSETNX', KEYS[at], 'callerAwaits', 1)
    found[#found + 1] = {'pending', ''}
  else found[#found + 1] = {'gone', redis.call('HGET', KEYS[at], 'failedReason') or ''} end
end
return found`;

const CLAIM = `redis.call('ZREM', KEYS[1], ARGV[1]) redis.call('HDEL', KEYS[2], ARGV[1])`;

const ABORT = `if redis.call('EXISTS', KEYS[1]) == 1 then redis.call('HSET', KEYS[1], 'callerAborted', 1) end`;

// With the token, a command that is sent again gets the same answer.
const BEGIN = `if redis.call('EXISTS', KEYS[1]) == 0 then return 0 end
redis.call('HSETNX', KEYS[1], ARGV[1], ARGV[2])
return redis.call('HGET', KEYS[1], ARGV[1]) == ARGV[2] and 1 or 0`;

const TAKE_UNCLAIMED = `${NOW}
local taken = {}
for _, id in ipairs(redis.call('ZRANGEBYSCORE', KEYS[1], '-inf', now, 'LIMIT', 0, 100)) do
  taken[#taken + 1] = redis.call('HGET', KEYS[2], id) or nil
  redis.call('ZREM', KEYS[1], id)
  redis.call('HDEL', KEYS[2], id)
end
return taken`;

/** The text is the outcome of a job that has `'ended'`, and BullMQ's reason, if any, for one that is `'gone'`. */
export type JobState = [state: 'ended' | 'pending' | 'gone', text: string];

/**
 * Keeps outcomes apart from their jobs. One is stored before BullMQ hears of it, so removing the job cannot lose it.
 * A failure is also listed until either its caller or one worker takes it off the list.
 * @internal
 */
export class OutcomeStore {
  constructor(private readonly link: QueueLink) {}

  /** Without a `token`, BullMQ has failed the job already. */
  async record(
    { id, name, data }: { id?: string; name: string; data: JobData },
    outcome: Outcome,
    token = '',
  ): Promise<void> {
    const { replyTo, awaited, guarantee } = Object(data) as JobData;
    const failure = 'error' in outcome ? JSON.stringify({ name, data, error: outcome.error } satisfies Failure) : '';
    const keys = [id!, `${id}:lock`, `outcome:${id}`, ...FAILURE_KEYS];
    const kept = [JSON.stringify(outcome), guarantee ? KEEP_UNSEEN : this.link.settings.keepResults];
    const flags = [awaited ? 1 : 0, guarantee ? 1 : 0];
    await this.#run(RECORD, keys, [id!, ...kept, failure, token, this.channel(replyTo), ...flags]);
  }

  channel(node: string): string {
    return this.link.key(`reply:${node}`);
  }

  /** Also notes that a caller waits for those that are pending. */
  read(ids: readonly string[]): Promise<JobState[]> {
    const keys = ids.flatMap((id) => [id, `outcome:${id}`]);
    return this.#run(READ, keys);
  }

  /** The outcome that a job has already, unless that is a failure after which it is to run again. */
  async standing({ id, data, attemptsMade }: Job<JobData>): Promise<Outcome | undefined> {
    const { client } = this.link;
    const text = await client.get(this.link.key(`outcome:${id}`));
    const outcome = text === null ? undefined : (JSON.parse(text) as Outcome);
    if (!outcome || !('error' in outcome) || data?.guarantee) return outcome;
    // A job that an operator retries has a past. One whose `add` was sent again after it had been removed has none.
    return attemptsMade > 0 || (await client.hexists(this.link.key(id!), 'failureStored')) ? undefined : outcome;
  }

  /** Notes that the body starts. Gives `false` if another worker has started this attempt, which BullMQ would repeat. */
  async begin({ id, attemptsMade }: Job<JobData>, token: string): Promise<boolean> {
    return Number(await this.#run(BEGIN, [id!], [`begun:${attemptsMade}`, token])) === 1;
  }

  /** The caller has the failure, so no worker reports it. */
  claim(id: string): Promise<void> {
    return this.#run(CLAIM, FAILURE_KEYS, [id]);
  }

  async takeUnclaimed(): Promise<Failure[]> {
    return (await this.#run<string[]>(TAKE_UNCLAIMED, FAILURE_KEYS)).map((text) => JSON.parse(text) as Failure);
  }

  abort(id: string): Promise<void> {
    return this.#run(ABORT, [id]);
  }

  async aborted(id: string): Promise<boolean> {
    return (await this.link.client.hexists(this.link.key(id), 'callerAborted')) === 1;
  }

  #run<Reply>(script: string, keys: readonly string[], args: readonly (string | number)[] = []): Promise<Reply> {
    const { link } = this;
    return link.client.eval(script, keys.length, ...keys.map((key) => link.key(key)), ...args) as Promise<Reply>;
  }
}

const FAILURE_KEYS = ['unclaimed:due', 'unclaimed:failures'];
