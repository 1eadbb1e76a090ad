import { createHash } from 'node:crypto';
import type { StoreCallOptions } from '../../cluster/index.js';
import { messageOf, SchedulingError } from '../../support/index.js';
import { type Duplicate, runScript } from './redis-client.js';

/** How long a missing replica may be the new master. Sentinel knows by then, and a default lease outlasts it. */
const DOUBT = 5000;
const LONGEST_WAIT = 1000;

/**
 * Counts the replicas, and compares that with the most that this master has had. That number is kept on the server, for
 * a node that starts in mid-failover. Only a connection that Sentinel has led here after the time of doubt may lower it.
 * The write also makes the `WAIT` after a read cover what was read. KEYS: the record. ARGV: the connection's age.
 */
const COUNT = `
local info = redis.pcall('INFO', 'replication')
if type(info) ~= 'string' then return {-1, -1, 0} end
local master, present = info:match('master_replid:(%w+)'), 0
for lag in info:gmatch('state=online,offset=%d+,lag=(%d+)') do
  if tonumber(lag) < 3 then present = present + 1 end
end
local guarded = info:find('min_slaves_good_slaves') and 1 or 0
local seen = redis.call('HMGET', KEYS[1], 'master', 'replicas', 'missing_since')
if seen[1] == master and present < tonumber(seen[2]) then
  local time = redis.call('TIME')
  local now = time[1] * 1000 + math.floor(time[2] / 1000)
  local since = tonumber(seen[3])
  if not since or since > now then
    since = now
    redis.call('HSET', KEYS[1], 'missing_since', string.format('%.0f', now))
  end
  -- Such a master is about to refuse writes, but takes them for min-replicas-max-lag.
  local cutOff = guarded == 1 and present == 0
  if cutOff or now - ARGV[1] < since + ${DOUBT} then return {present, tonumber(seen[2]), guarded} end
end
redis.call('HSET', KEYS[1], 'master', master, 'replicas', present, 'missing_since', '')
return {present, present, guarded}
`;
const SCRIPT = { text: COUNT, digest: createHash('sha1').update(COUNT).digest('hex') };

const NOT_ALLOWED =
  'The Redis user of the task store may not run INFO or WAIT, so a Sentinel failover can run a slot twice. ' +
  'Grant it +info and +wait.';
const UNGUARDED =
  'The Redis master takes writes without a replica, so a network split can run a slot on both sides. ' +
  'Set "min-replicas-to-write 1" on the master and its replicas.';

interface ReplicaOptions extends StoreCallOptions {
  readonly key: string;
  /** Of the connection, in milliseconds. */
  readonly age: number;
  readonly timeout: number;
}

/**
 * Gives the answer of `run` only once every replica has what it wrote or read. In a planned failover the old master takes
 * writes for seconds after a replica was promoted, and the one sign of that is the replica's absence.
 */
export async function withReplicas(
  { client, waitForReplicas }: Duplicate,
  run: () => Promise<unknown>,
  { key, age, timeout, warn }: ReplicaOptions,
): Promise<unknown> {
  const counted = await runScript(client, SCRIPT, { keys: [key], arguments: [String(Math.ceil(age))] });
  const [present, expected, guarded] = (counted as unknown[]).map(Number) as [number, number, number];
  if (present < expected) throw shortOfReplicas(present, expected);
  if (expected < 0) warn?.(NOT_ALLOWED);
  if (expected <= 0) return run();
  if (!guarded) warn?.(UNGUARDED);
  // Not pipelined: a script that the server has forgotten is sent again, and would come after the WAIT.
  const answer = await run();
  const confirmed = await waitForReplicas!(expected, Math.ceil(Math.min(LONGEST_WAIT, timeout / 2))).catch(
    (error: unknown) => {
      if (!/^(NOPERM|ERR unknown command)/.test(messageOf(error))) throw error;
      warn?.(NOT_ALLOWED);
      return expected;
    },
  );
  if (Number(confirmed) < expected) throw shortOfReplicas(Number(confirmed), expected);
  return answer;
}

function shortOfReplicas(present: number, expected: number): SchedulingError {
  return new SchedulingError(
    'ERR_STORE_REPLICAS',
    `The Redis master is followed by ${present} of its ${expected} replica(s), so Sentinel may be replacing it. ` +
      `Calls go on with the new master, or after ${DOUBT / 1000} s with the replicas that are left. If this lasts, check them.`,
  );
}
