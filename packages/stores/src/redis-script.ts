import { FIELDS, FORMAT_VERSION } from './stored-format.js';

/**
 * Everything that the Redis store does. KEYS: the format, the set of changes, then for each operation its task's hash,
 * and for a release or a removal its history too. ARGV: what to do, and its argument. The reply is a status and a text.
 * Numbers stay text, since Lua prints only 14 digits.
 */
export const REDIS_SCRIPT = `
local version = redis.call('GET', KEYS[1])
if not version then
  redis.call('SET', KEYS[1], '${FORMAT_VERSION}')
elseif version ~= '${FORMAT_VERSION}' then
  return {'format', version}
end
local call, changes, command = redis.call, KEYS[2], ARGV[1]
local function reply(value) return {'done', cjson.encode(value)} end
local function text(number) return string.format('%.0f', number) end
-- The keys as the server has them, with any prefix that the client adds.
local taskPrefix = KEYS[1]:sub(1, -#'format' - 1) .. 'task:'
local function lastChange() return tonumber(call('ZRANGE', changes, -1, -1, 'WITHSCORES')[2] or 0) end

if command == 'open' then return reply(true) end
if command == 'history' then return reply(call('LRANGE', KEYS[4], 0, -1)) end
if command == 'scan' then
  local found = call('SCAN', ARGV[2], 'MATCH', taskPrefix:gsub('%p', '\\\\%0') .. '*', 'COUNT', 2000)
  for at, key in ipairs(found[2]) do found[2][at] = key:sub(#taskPrefix + 1) end
  return reply(found)
end
if command == 'changes' then
  local last, found = lastChange(), {}
  -- A cursor from the future is that of data which the server has lost.
  local since = tonumber(ARGV[2]) <= last and ARGV[2] or '0'
  for at, name in ipairs(call('ZRANGEBYSCORE', changes, '(' .. since, '+inf')) do
    found[at] = {name, call('HGET', taskPrefix .. name, 'revision') or '0'}
  end
  return reply({text(last), found})
end

local time = call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local null, answers, changed, key = cjson.null, {}, {}, 2

for at, asked in ipairs(cjson.decode(ARGV[2])) do
  local kind, expected, state, nextDue, slot, claimant, lease, entry, keep = unpack(asked)
  key = key + 1
  local task, history = KEYS[key], KEYS[key + 1]
  if kind == 'release' or kind == 'remove' then key = key + 1 end
  local stored = call('HMGET', task, ${FIELDS.map((field) => `'${field}'`).join(', ')})
  local revision, owner = stored[1], stored[5]
  local live = owner and now < tonumber(stored[7])
  local following = text((tonumber(revision) or 0) + 1)
  local applied = true

  if kind == 'write' and (revision or '0') == expected then
    stored[4] = stored[4] or '0'
    call('HSET', task, 'revision', following, 'state', state, 'next_due', nextDue or '', 'fencing_token', stored[4])
  elseif kind == 'claim' and revision == expected and tonumber(slot) <= now and not live then
    stored[4], stored[5], stored[6], stored[7] = text(stored[4] + 1), claimant, slot, text(now + lease)
    call('HSET', task, 'revision', following, 'state', state, 'next_due', nextDue or '', 'fencing_token', stored[4],
      'lease_owner', claimant, 'lease_slot', slot, 'lease_expires_at', stored[7])
  elseif kind == 'renew' and owner == claimant and live then
    call('HSET', task, 'lease_expires_at', text(now + lease))
  elseif kind == 'release' and owner == claimant then
    stored[3], stored[5], stored[8], stored[9] = nextDue or stored[3], false, text(now), entry or stored[9]
    call('HDEL', task, 'lease_owner', 'lease_slot', 'lease_expires_at')
    if nextDue then call('HSET', task, 'next_due', nextDue) end
    if entry then
      call('HSET', task, 'revision', following, 'released_at', stored[8], 'last_run', entry)
      call('LPUSH', history, entry)
      if keep == '0' then call('DEL', history) else call('LTRIM', history, 0, keep - 1) end
    else
      call('HSET', task, 'revision', following, 'released_at', stored[8])
    end
  elseif kind == 'remove' and revision == expected and not live then
    call('DEL', task, history)
    -- The last change stays in the set, or its number could be given again.
    local name = task:sub(#taskPrefix + 1)
    local number = call('ZSCORE', changes, name)
    if number and tonumber(number) < lastChange() then call('ZREM', changes, name) end
  else
    applied = false
  end

  if applied and state then
    if not nextDue then call('HDEL', task, 'next_due') end
    stored[2], stored[3] = false, nextDue
  end
  if kind == 'renew' or kind == 'remove' then
    answers[at] = {applied}
  else
    if applied then stored[1], changed[#changed + 1] = following, task:sub(#taskPrefix + 1) end
    for field = 1, ${FIELDS.length} do stored[field] = stored[field] or null end
    answers[at] = {applied, unpack(stored)}
  end
end

if #changed > 0 then
  local number = text(lastChange() + 1)
  for _, name in ipairs(changed) do call('ZADD', changes, number, name) end
end
return reply({text(now), answers})
`;
