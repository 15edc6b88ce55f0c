import { randomBytes } from 'node:crypto';
import { SerializationError, type ValueObject } from '@kn/data';
import { type CollectionSchema, checkFormat, manifestOf, schemaOfManifest } from '@kn/data/driver';
import { CATALOG } from './keyspace.js';
import type { Link } from './link.js';

const FORMAT = 1;

/** A replacement or drop that has been committed, and whose keys are not yet in place. */
export interface Swap {
  /** The old keys, while they still have to be deleted. */
  readonly clear?: 'own' | 'foreign';
  /** The manifest of the old keys, by which they are told from other programs' under the same prefix. */
  readonly old?: ValueObject;
  /** The collection is new, so a key that exists is someone else's. */
  readonly created?: boolean;
  /** The old keys were hashed under a block on writes, and one that has changed since is kept. */
  readonly hashed?: boolean;
  /** How many rows were staged. */
  readonly rows: number;
  /** How many of them to move in one script. */
  readonly step: number;
}

/** What the catalog holds for one collection. */
export interface Entry {
  readonly kn: number;
  /** New at each creation or replacement, whose stage it also names. */
  readonly token: string;
  /** Absent while the collection is being dropped. */
  readonly manifest?: ValueObject;
  readonly swap?: Swap;
  /** The token of the load that blocks writes to the collection. */
  readonly blockedBy?: string;
}

/** An entry with the text that scripts compare, which is empty where there is none. */
export interface Listing {
  readonly entry: Entry | undefined;
  readonly text: string;
}

export function newEntry(schema: CollectionSchema | undefined): Entry {
  return { kn: FORMAT, token: randomBytes(8).toString('hex'), manifest: schema && manifestOf(schema) };
}

function parseEntry(name: string, text: string): Entry {
  const what = `The entry for "${name}" in the hash ${CATALOG}`;
  let entry: Partial<Entry> | null = null;
  let cause: unknown;
  try {
    entry = JSON.parse(text);
  } catch (error) {
    cause = error;
  }
  if (entry?.kn !== undefined) checkFormat(entry.kn, FORMAT, what);
  if (entry?.kn && typeof entry.token === 'string' && (entry.manifest || entry.swap)) return entry as Entry;
  throw new SerializationError(`${what} is damaged. Restore it, or delete it to read the keys as they are.`, { cause });
}

export async function readListing(link: Link, name: string): Promise<Listing> {
  const text = String((await link.call<Buffer | null>('hget', CATALOG, name)) ?? '');
  return { text, entry: text === '' ? undefined : parseEntry(name, text) };
}

export function schemaOfEntry(name: string, entry: Entry | undefined): CollectionSchema | undefined {
  return entry?.manifest && schemaOfManifest(name, entry.manifest);
}
