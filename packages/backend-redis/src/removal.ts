import { KnError } from '@kn/data';
import type { CollectionSchema } from '@kn/data/driver';
import { type Decoder, decoderOf } from './codec.js';
import { CATALOG, hashesKey, keptKey, ownKeys, type Territory, unescapeId } from './keyspace.js';
import type { Link } from './link.js';
import { DELETE, READ, STEP } from './scripts.js';
import { DELETE_OR_KEEP } from './write-block.js';

function isRecord(decoder: Decoder, id: string, value: unknown): boolean {
  if (!Buffer.isBuffer(value)) return false;
  try {
    decoder.parse(id, value);
    return true;
  } catch (error) {
    if (!KnError.is(error)) throw error;
    return false;
  }
}

/**
 * Deletes a collection's records while its entry in the catalog is `entry`. It gives their number, or undefined if
 * the entry has changed. With the `schema` of one that kn made, another program's keys under its prefix are spared.
 * `hashedBy` is the token of a load that has hashed the keys, and keeps those that have changed.
 */
export async function removeRecords(
  link: Link,
  territory: Territory,
  entry: string,
  schema: CollectionSchema | undefined,
  hashedBy?: string,
): Promise<number | undefined> {
  const { name, foreign } = territory;
  const decoder = schema && decoderOf(schema);
  const idOf = (key: Buffer): string => unescapeId(key.toString('utf8', Buffer.byteLength(name) + 1));
  const [remove, ahead] = hashedBy ? [DELETE_OR_KEEP, [hashesKey(hashedBy), keptKey(hashedBy)]] : [DELETE, []];
  let count = 0;
  for await (const page of ownKeys(link, territory)) {
    while (page.length > 0) {
      let keys = page.slice(0, STEP.rows);
      const values = decoder && (await link.run<unknown[] | null>(READ, [CATALOG, ...keys], [name, entry, STEP.bytes]));
      if (values === null) return undefined;
      page.splice(0, (values ?? keys).length);
      if (decoder) keys = keys.filter((key, at) => isRecord(decoder, idOf(key), values?.[at]));
      const deleted = await link.run<number | null>(
        remove,
        [CATALOG, ...ahead, ...keys],
        [name, entry, foreign ? 'hash' : ''],
      );
      if (deleted === null) return undefined;
      count += Number(deleted);
    }
  }
  return count;
}
