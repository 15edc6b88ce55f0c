import type { Extra, LoadRequest, Notes } from '@kn/data/driver';
import { readListing } from './catalog.js';
import { refuseUnread } from './foreign-keys.js';
import { isForeign } from './foreign-values.js';
import { ownKeys, type Territory } from './keyspace.js';
import type { Link } from './link.js';
import { script } from './scripts.js';

/** Counts the keys that expire, and those that are hashes. */
const COUNT = script(`
local expiring, hashes = 0, 0
for _, key in ipairs(KEYS) do
  if redis.call('PTTL', key) >= 0 then expiring = expiring + 1 end
  if redis.call('TYPE', key).ok == 'hash' then hashes = hashes + 1 end
end
return {expiring, hashes}`);

async function anyKey(link: Link, territory: Territory, which: 'expires' | 'is a hash'): Promise<boolean> {
  for await (const keys of ownKeys(link, territory)) {
    const [expiring, hashes] = await link.run<number[]>(COUNT, keys, []);
    if (Number(which === 'expires' ? expiring : hashes) > 0) return true;
  }
  return false;
}

export const EXPIRY: Extra = { kind: 'expiry', what: 'the expiry of its keys', data: true };

export async function hasExpiry(link: Link, territory: Territory): Promise<boolean> {
  // That no key of the database expires saves a walk through all of them.
  const sizes = (await link.info('keyspace')).get(`db${link.settings.db}`);
  return !sizes?.includes('expires=0,') && anyKey(link, territory, 'expires');
}

/** Refuses what the load would, and names what the stored keys lose by it. */
export async function checkLoad(link: Link, requests: readonly LoadRequest[], notes: Notes): Promise<void> {
  for (const { schema, action, mode } of requests) {
    const { name } = schema;
    const dropped = (kind: string, what: string): void => notes.notCarried(name, what, { kind, dropped: true });
    if (action === 'replace') {
      const territory = { name, foreign: !(await readListing(link, name)).entry };
      await refuseUnread(link, territory, 'replace');
      if (await hasExpiry(link, territory)) dropped(EXPIRY.kind, 'the expiry of the keys that are replaced');
      if (territory.foreign && (await anyKey(link, territory, 'is a hash')))
        dropped('type', 'the type hash of the keys that are replaced, which become JSON strings');
    } else if (action === 'extend' && mode === 'upsert') {
      if (isForeign(schema))
        notes.warn(name, 'A key that is upserted gets a whole new value, without the fields that the source lacks.');
      else if (schema.layout === 'document' && (await hasExpiry(link, { name, foreign: false })))
        dropped(EXPIRY.kind, 'the expiry of each key whose document is replaced');
    }
  }
}
