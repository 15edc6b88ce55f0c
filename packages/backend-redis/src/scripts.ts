import { createHash } from 'node:crypto';

// No script has a `#!lua` line: with one, a full server would refuse even those that only read or delete.

/** Caps what one script handles, since the server does nothing else meanwhile. */
export const STEP = { rows: 1000, bytes: 2 ** 21 } as const;

export interface Script {
  readonly source: string;
  readonly sha: string;
}

export function script(source: string): Script {
  return { source, sha: createHash('sha1').update(source).digest('hex') };
}

/**
 * Runs only while a collection's entry in the catalog is the one that the caller knows, and otherwise gives nil.
 * KEYS[1] is the catalog, ARGV[1] the collection and ARGV[2] its entry, which is empty for none.
 */
export const guarded = (body: string): Script =>
  script(`if (redis.call('HGET', KEYS[1], ARGV[1]) or '') ~= ARGV[2] then return false end${body}`);

/** Gives each key's string, hash, nil, or 0 for another type. It stops early once it has ARGV[3] bytes. */
export const READ: Script = guarded(`
local values, room = {}, tonumber(ARGV[3])
for i = 2, #KEYS do
  local value = redis.pcall('GET', KEYS[i])
  if type(value) == 'string' then
    room = room - #value
  elseif value and redis.call('TYPE', KEYS[i]).ok == 'hash' then
    value = redis.call('HGETALL', KEYS[i])
    for _, part in ipairs(value) do room = room - #part end
  elseif value then
    value = 0
  end
  values[i - 1] = value
  if room <= 0 then break end
end
return values`);

/** `READ` for one key, without the tables that cost Lua most. It gives 0 for no key, and 1 for one that is no string. */
export const READ_STRING: Script = guarded(`
local value = redis.pcall('GET', KEYS[2])
return type(value) == 'table' and 1 or value or 0`);

/** Sets a string. Its life is milliseconds or `never` ends; without one, the key keeps the expiry that it has. */
const PUT = `
local function put(key, value, life)
  if life == 'never' then redis.call('SET', key, value)
  elseif not life then redis.call('SET', key, value, 'KEEPTTL')
  else redis.call('SET', key, value, 'PX', life) end
end`;

/**
 * Sets strings: ARGV has all the values, then any lives. It gives the positions of the keys that it left alone: those
 * of another type, and with ARGV[3] as NX all that exist.
 */
export const WRITE: Script = guarded(`${PUT}
local taken = {}
for i = 2, #KEYS do
  local found = redis.call('TYPE', KEYS[i]).ok
  if found ~= 'none' and (ARGV[3] == 'NX' or found ~= 'string') then taken[#taken + 1] = i - 2
  else put(KEYS[i], ARGV[i + 2], ARGV[i + 1 + #KEYS]) end
end
return taken`);

/**
 * Sets documents as `WRITE` does, with no ARGV for a mode, keeping the `created` of a stored one that has not expired.
 * It gives how many it left because their `kv` is higher.
 * Only flat objects follow a document's data, so the last "metadata" in its text is its own.
 */
export const RENEW: Script = guarded(`${PUT}
local function metadataAt(text)
  local last, at = nil, 0
  repeat last, at = at, string.find(text, ',"metadata":', at + 1, true) until not at
  return last
end
local skipped = 0
for i = 2, #KEYS do
  local old, new = redis.pcall('GET', KEYS[i]), ARGV[i + 1]
  local from = type(old) == 'string' and metadataAt(old)
  local created = from and string.match(old, '"created":%d+', from)
  if created then
    local expires, to = string.match(old, '"expires":(%d+)', from), metadataAt(new)
    if not expires or tonumber(expires) > tonumber(string.match(new, '"updated":(%d+)', to)) then
      local first, last = string.find(new, '"created":%d+', to)
      new = string.sub(new, 1, first - 1) .. created .. string.sub(new, last + 1)
    end
  end
  local format = from and string.match(old, '"kv":(%d+)', from)
  local known = format and string.match(new, '"kv":(%d+)', metadataAt(new))
  if known and tonumber(format) > tonumber(known) then skipped = skipped + 1
  else put(KEYS[i], new, ARGV[i + #KEYS]) end
end
return skipped`);

/**
 * Sets strings under the next row numbers. KEYS[3], if given, counts the rows that one load has added, and ARGV[3] is
 * how many of its rows come before these. Those that it has added already are passed over, and so is a number
 * whose key another program has taken.
 */
export const APPEND: Script = guarded(`
local first, count = tonumber(ARGV[3]), #ARGV - 3
local added = math.max(0, (KEYS[3] and tonumber(redis.call('GET', KEYS[3])) or 0) - first)
if added >= count then return 0 end
local before = redis.call('HINCRBY', KEYS[2], ARGV[1], count - added) - count
for i = added + 1, count do
  while not redis.call('SET', string.format('%s:%d', ARGV[1], before + i), ARGV[i + 3], 'NX') do
    redis.call('HINCRBY', KEYS[2], ARGV[1], 1)
    before = before + 1
  end
end
if KEYS[3] then redis.call('SET', KEYS[3], string.format('%d', first + count)) end
return count`);

/** Starts the row numbers again, unless they have gone past ARGV[3]. */
export const RENUMBER: Script = guarded(`
if redis.call('HGET', KEYS[2], ARGV[1]) == ARGV[3] then redis.call('HDEL', KEYS[2], ARGV[1]) end
return 1`);

/** Deletes those keys that are strings, or of the type ARGV[3]. */
export const DELETE: Script = guarded(`
local count = 0
for i = 2, #KEYS do
  local found = redis.call('TYPE', KEYS[i]).ok
  if found == 'string' or found == ARGV[3] then count = count + redis.call('UNLINK', KEYS[i]) end
end
return count`);

/**
 * Changes one key if it still holds what was read, and gives 1, or else 0. The old and the new value are each a
 * count of arguments and then those: none for no key, one for a string, and pairs for a hash. A string's life comes last.
 */
export const COMPARE_AND_SET: Script = guarded(`${PUT}
local key, old = KEYS[2], tonumber(ARGV[3])
if old == 0 and redis.call('EXISTS', key) == 1 then return 0 end
if old == 1 and redis.pcall('GET', key) ~= ARGV[4] then return 0 end
if old > 1 then
  if redis.pcall('HLEN', key) ~= old / 2 then return 0 end
  for i = 4, old + 2, 2 do if redis.call('HGET', key, ARGV[i]) ~= ARGV[i + 1] then return 0 end end
end
local new = tonumber(ARGV[old + 4])
if new == 0 then
  redis.call('UNLINK', key)
elseif new == 1 then
  put(key, ARGV[old + 5], ARGV[old + 6])
else
  local kept = {}
  for i = old + 5, #ARGV, 2 do
    -- A field that is set loses its own expiry.
    if redis.call('HGET', key, ARGV[i]) ~= ARGV[i + 1] then redis.call('HSET', key, ARGV[i], ARGV[i + 1]) end
    kept[ARGV[i]] = true
  end
  for i = 4, old + 2, 2 do if not kept[ARGV[i]] then redis.call('HDEL', key, ARGV[i]) end end
end
return 1`);

/**
 * Changes the field ARGV[1] of a hash from ARGV[2] to ARGV[3] and gives 1, or else 0. Each is `=` and the text, or
 * empty for no field. It deletes first, so that a move into a full server can still note that it failed.
 */
export const EXCHANGE_FIELD: Script = script(`
local current = redis.call('HGET', KEYS[1], ARGV[1])
if (current and '=' .. current or '') ~= ARGV[2] then return 0 end
redis.call('HDEL', KEYS[1], ARGV[1])
if ARGV[3] ~= '' then redis.call('HSET', KEYS[1], ARGV[1], string.sub(ARGV[3], 2)) end
return 1`);
