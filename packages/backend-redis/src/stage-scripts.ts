// The scripts that stage a collection's rows, commit them and put them in place.
import { guarded, type Script, script } from './scripts.js';

/** Adds fields to a stage with ARGV[1], HSET or HSETNX. Gives the positions of those that were there already. */
export const STAGE: Script = script(`
local taken = {}
for i = 3, #ARGV, 2 do
  if redis.call(ARGV[1], KEYS[1], ARGV[i], ARGV[i + 1]) == 0 then taken[#taken + 1] = (i - 3) / 2 end
end
redis.call('PEXPIRE', KEYS[1], ARGV[2])
return taken`);

/** Lets stages live ARGV[1] more milliseconds; 0 deletes them. One with no expiry has been committed, and is spared. */
export const LEASE: Script = script(`
for _, stage in ipairs(KEYS) do
  if redis.call('PTTL', stage) >= 0 then
    if ARGV[1] == '0' then redis.call('UNLINK', stage) else redis.call('PEXPIRE', stage, ARGV[1]) end
  end
end
return 1`);

/**
 * Changes the entries of several collections, all or none. Each has a stage in KEYS, and in ARGV its name, its old
 * and new entry, and its staged rows. Gives 0, or the number of the first at fault: negative if its stage is short.
 * The old entry is deleted first, since a full server lets a script go on once it has written.
 */
export const COMMIT: Script = script(`
for n = 1, #KEYS - 1 do
  if (redis.call('HGET', KEYS[1], ARGV[4 * n - 3]) or '') ~= ARGV[4 * n - 2] then return n end
  if redis.call('HLEN', KEYS[n + 1]) ~= tonumber(ARGV[4 * n]) then return -n end
end
for n = 1, #KEYS - 1 do
  redis.call('HDEL', KEYS[1], ARGV[4 * n - 3])
  redis.call('HSET', KEYS[1], ARGV[4 * n - 3], ARGV[4 * n - 1])
  redis.call('PERSIST', KEYS[n + 1])
end
return 0`);

/** Sets a collection's entry to ARGV[3] and its last row number to ARGV[4]. Empty text removes either. */
export const ADVANCE: Script = guarded(`
for i = 1, 2 do
  redis.call('HDEL', KEYS[i], ARGV[1])
  if ARGV[i + 2] ~= '' then redis.call('HSET', KEYS[i], ARGV[1], ARGV[i + 2]) end
end
return 1`);

/**
 * Turns about ARGV[4] fields of a stage into keys, from the cursor ARGV[3]. Gives the next cursor and the rows left.
 * It stops at a key that exists, and gives that too, unless ARGV[5] lets it replace strings and hashes.
 * With KEYS[3] it replaces only strings, and keeps their values there.
 */
export const UNSTAGE: Script = guarded(`
local page = redis.call('HSCAN', KEYS[2], ARGV[3], 'COUNT', ARGV[4])
local pairs = page[2]
for i = 1, #pairs, 2 do
  local key = ARGV[1] .. ':' .. pairs[i]
  local found = redis.call('TYPE', key).ok
  local replaceable = ARGV[5] == 'replace' and (found == 'string' or (found == 'hash' and not KEYS[3]))
  if found ~= 'none' and not replaceable then return {page[1], 1, key} end
  redis.call('HDEL', KEYS[2], pairs[i])
  if KEYS[3] and found == 'string' then redis.call('HSET', KEYS[3], key, redis.call('GET', key)) end
  redis.call('SET', key, pairs[i + 1])
end
return {page[1], redis.call('HLEN', KEYS[2])}`);
