import { writtenMeanwhile } from '@kn/data/driver';
import { type Entry, type Listing, readListing } from './catalog.js';
import { CATALOG, hashesKey, ownKeys } from './keyspace.js';
import type { Link } from './link.js';
import { EXCHANGE_FIELD, guarded, type Script, script } from './scripts.js';

// kn's writers stop at a mark in the collection's entry, which their scripts compare anyway. Other programs cannot be
// stopped, so every value is hashed: a change fails the commit or, if it comes later, is kept when its key is deleted.

/** As long as the stage of a killed run lasts. */
const HASHES_MS = 7 * 86_400_000;

const HASH = `
local function hash(value) return type(value) == 'string' and string.sub(redis.sha1hex(value), 1, 16) or '' end`;

/** Notes the hashes of keys in KEYS[1], each after a `?` until it is confirmed. */
const NOTE = script(`${HASH}
for i = 2, #KEYS do redis.call('HSET', KEYS[1], KEYS[i], '?' .. hash(redis.pcall('GET', KEYS[i]))) end
return redis.call('PEXPIRE', KEYS[1], ARGV[1])`);

/** Gives how many more keys it has confirmed, since SCAN may repeat some, or -1 if one is new or has changed. */
const CONFIRM = script(`${HASH}
local count = 0
for i = 2, #KEYS do
  local noted, now = redis.call('HGET', KEYS[1], KEYS[i]), hash(redis.pcall('GET', KEYS[i]))
  if noted == '?' .. now then
    redis.call('HSET', KEYS[1], KEYS[i], now)
    count = count + 1
  elseif noted ~= now then return -1 end
end
return count`);

/** Deletes strings, and keeps in KEYS[3] the value of each whose hash is not the one in KEYS[2]. */
export const DELETE_OR_KEEP: Script = guarded(`${HASH}
local count = 0
for i = 4, #KEYS do
  local value = redis.pcall('GET', KEYS[i])
  if type(value) == 'string' then
    count = count + redis.call('UNLINK', KEYS[i])
    if redis.call('HGET', KEYS[2], KEYS[i]) ~= hash(value) then redis.call('HSET', KEYS[3], KEYS[i], value) end
  end
end
return count`);

async function exchange(link: Link, name: string, { text }: Listing, next: Entry): Promise<boolean> {
  return Number(await link.run(EXCHANGE_FIELD, [CATALOG], [name, `=${text}`, `=${JSON.stringify(next)}`])) === 1;
}

export async function blockWrites(link: Link, name: string, token: string): Promise<void> {
  const listing = await readListing(link, name);
  const { entry } = listing;
  if (!entry || entry.swap || !(await exchange(link, name, listing, { ...entry, blockedBy: token })))
    throw writtenMeanwhile();
  for await (const keys of ownKeys(link, { name, foreign: false }))
    await link.run(NOTE, [hashesKey(token), ...keys], [HASHES_MS]);
}

/** Throws unless `listing` has the block, and every key is as it was when that began. */
export async function checkUnwritten(link: Link, name: string, token: string, { entry }: Listing): Promise<void> {
  if (entry?.blockedBy !== token) throw writtenMeanwhile();
  let confirmed = 0;
  for await (const keys of ownKeys(link, { name, foreign: false })) {
    const count = Number(await link.run(CONFIRM, [hashesKey(token), ...keys], []));
    if (count < 0) throw writtenMeanwhile();
    confirmed += count;
  }
  if (confirmed !== Number(await link.call('hlen', hashesKey(token)))) throw writtenMeanwhile();
}

/** Lifts this load's block, if it has one. The hashes stay while its swap needs them. */
export async function unblockWrites(link: Link, name: string, token: string): Promise<void> {
  const listing = await readListing(link, name);
  const { entry } = listing;
  if (entry?.blockedBy === token && !(await exchange(link, name, listing, { ...entry, blockedBy: undefined })))
    return unblockWrites(link, name, token);
  if (!(entry?.token === token && entry.swap)) await link.call('unlink', hashesKey(token));
}
