import { UnsupportedError } from '@kn/data';
import { showValue } from '@kn/data/driver';
import { catalogNames, isBookkeeping, ownKeys, parentOf, scanKeys, type Territory } from './keyspace.js';
import type { Link } from './link.js';
import { script } from './scripts.js';

// The keys of other programs: which collections they form, and which of them kn does not read.

/** The shortest prefix of a key that is not one of kn's collections. Undefined if there is none. */
function foreignName(key: string, made: ReadonlySet<string>): string | undefined {
  let colon = key.indexOf(':', 1);
  while (colon > 0 && made.has(key.slice(0, colon))) colon = key.indexOf(':', colon + 1);
  return colon > 0 ? key.slice(0, colon) : undefined;
}

/** The prefixes that are not in the catalog. `onStray` hears once of the keys that are under no prefix. */
export async function foreignNames(link: Link, onStray?: (what: string) => void): Promise<Set<string>> {
  const made = await catalogNames(link);
  const names = new Set<string>();
  const strays = { count: 0, first: '' };
  for await (const keys of scanKeys(link, '')) {
    for (const key of keys.map(String)) {
      if (isBookkeeping(key) || (key.includes(':') && made.has(parentOf(key)))) continue;
      const name = foreignName(key, made);
      if (name !== undefined) names.add(name);
      else if (strays.count++ === 0) strays.first = key;
    }
  }
  const which = strays.count === 1 ? 'the key' : `${strays.count} keys, such as`;
  if (strays.count > 0) onStray?.(`${which} ${showValue(strays.first)}, with no "prefix:" to name a collection`);
  return names;
}

/** Gives the first key that is neither a string nor of the type ARGV[1], with its type. */
const FIRST_UNREAD = script(`
for _, key in ipairs(KEYS) do
  local found = redis.call('TYPE', key).ok
  if found ~= 'none' and found ~= 'string' and found ~= ARGV[1] then return {key, found} end
end
return {}`);

/** A list, set or stream under a prefix is no record, so whoever removes the records has not seen it. */
export async function refuseUnread(link: Link, territory: Territory, verb: string): Promise<void> {
  for await (const keys of ownKeys(link, territory)) {
    const [key, type] = await link.run<Buffer[]>(FIRST_UNREAD, keys, [territory.foreign ? 'hash' : '']);
    if (key === undefined) continue;
    throw new UnsupportedError(
      `Cannot ${verb} "${territory.name}" in ${link.location}: that would delete the ${type} ${showValue(String(key))}, which kn does not read. Delete or rename such keys first.`,
    );
  }
}
