import { FORMAT_VERSION } from './stored-format.js';

/**
 * Every operation of the Redis store. KEYS: the format, the task's hash, its history. ARGV: the operation, then its
 * arguments, with '' for no number. The reply starts with a status. Numbers stay text, since Lua prints only 14 digits.
 */
export const REDIS_SCRIPT = `
local version = redis.call('GET', KEYS[1])
if not version then
  redis.call('SET', KEYS[1], '${FORMAT_VERSION}')
elseif version ~= '${FORMAT_VERSION}' then
  return {'format', version}
end

local operation, task, history = ARGV[1], KEYS[2], KEYS[3]
if operation == 'open' then return {'done'} end
if operation == 'history' then
  local entries = redis.call('LRANGE', history, 0, -1)
  table.insert(entries, 1, 'done')
  return entries
end

local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local function after(delay) return string.format('%.0f', now + delay) end
local revision, owner, expiresAt = unpack(redis.call('HMGET', task, 'revision', 'lease_owner', 'lease_expires_at'))
local live = owner and now < tonumber(expiresAt)
local status = 'refused'

local function advance()
  redis.call('HINCRBY', task, 'revision', 1)
  status = 'done'
end

local function write(state, nextDue)
  redis.call('HSET', task, 'state', state)
  if nextDue == '' then redis.call('HDEL', task, 'next_due') else redis.call('HSET', task, 'next_due', nextDue) end
  advance()
end

if operation == 'write' then
  local expected, state, nextDue = unpack(ARGV, 2)
  if (revision or '0') == expected then
    write(state, nextDue)
    redis.call('HSETNX', task, 'fencing_token', 0)
  end
elseif operation == 'claim' then
  local expected, state, nextDue, slot, claimant, lease = unpack(ARGV, 2)
  if revision == expected and tonumber(slot) <= now and not live then
    redis.call('HSET', task, 'lease_owner', claimant, 'lease_slot', slot, 'lease_expires_at', after(lease))
    redis.call('HINCRBY', task, 'fencing_token', 1)
    write(state, nextDue)
  end
elseif operation == 'renew' then
  local claimant, lease = unpack(ARGV, 2)
  if owner ~= claimant or not live then return {'refused'} end
  redis.call('HSET', task, 'lease_expires_at', after(lease))
  return {'done'}
elseif operation == 'release' then
  local claimant, nextDue, entry, keep = unpack(ARGV, 2)
  if owner == claimant then
    redis.call('HSET', task, 'released_at', after(0))
    redis.call('HDEL', task, 'lease_owner', 'lease_slot', 'lease_expires_at')
    if nextDue ~= '' then redis.call('HSET', task, 'next_due', nextDue) end
    if entry then
      redis.call('HSET', task, 'last_run', entry)
      redis.call('LPUSH', history, entry)
      if keep == '0' then redis.call('DEL', history) else redis.call('LTRIM', history, 0, keep - 1) end
    end
    advance()
  end
end

return {status, after(0), unpack(redis.call('HGETALL', task))}
`;
