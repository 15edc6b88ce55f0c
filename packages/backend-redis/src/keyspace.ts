import type { Link } from './link.js';

// kn's own keys hold no colon, so they are under no collection's prefix.

/** A hash of each collection's entry. */
export const CATALOG = 'kn.catalog';
/** A hash of the last row number of each collection that has no key. */
export const ROW_NUMBERS = 'kn.rows';
/** A hash of the state records of moves and evolutions. */
export const STATE = 'kn.state';

export const stageKey = (token: string): string => `kn.stage.${token}`;

/** A hash of the value that each key had when a load blocked writes. */
export const hashesKey = (token: string): string => stageKey(`${token}hashes`);

/** The values that other programs gave to keys during a swap. */
export const keptKey = (token: string): string => `kn.kept.${token}`;

/** How many rows a load has added to a collection that has no key. */
export const appendedKey = (token: string): string => `kn.appended.${token}`;

export const isBookkeeping = (key: string): boolean => /^kn\.(?:catalog|rows|state|(?:stage|appended)\.\w+)$/.test(key);

/** What a key holds: a string, a hash as its names and values in turn, or `0` for any other type. */
export type Stored = Buffer | Buffer[] | 0;

/** An id as the last part of a key. With no colon in it, the key can belong to no other collection. */
export function escapeId(id: string): string {
  return id.includes(':') || id.includes('%') ? id.replaceAll('%', '%25').replaceAll(':', '%3A') : id;
}

export function unescapeId(part: string): string {
  return part.includes('%') ? part.replaceAll('%3A', ':').replaceAll('%25', '%') : part;
}

export const parentOf = (key: string): string => key.slice(0, key.lastIndexOf(':'));

/** The collections that kn made. */
export async function catalogNames(link: Link): Promise<Set<string>> {
  return new Set((await link.call<Buffer[]>('hkeys', CATALOG)).map(String));
}

/** Pages of the keys that start with `prefix`. A key may come more than once. */
export async function* scanKeys(link: Link, prefix: string, signal?: AbortSignal): AsyncGenerator<Buffer[]> {
  const pattern = `${prefix.replace(/[\\*?[\]]/g, '\\$&')}*`;
  let cursor = '0';
  do {
    signal?.throwIfAborted();
    const [next, keys] = await link.call<[Buffer, Buffer[]]>('scan', cursor, 'MATCH', pattern, 'COUNT', 2000);
    cursor = String(next);
    if (keys.length > 0) yield keys;
  } while (cursor !== '0');
}

/** Where a collection's keys are. Those that another program wrote are `foreign`, and their ids may hold colons. */
export interface Territory {
  readonly name: string;
  readonly foreign: boolean;
}

/** Pages of a collection's keys that go on with `start` after its prefix. A key may come more than once. */
export async function* ownKeys(
  link: Link,
  { name, foreign }: Territory,
  start = '',
  signal?: AbortSignal,
): AsyncGenerator<Buffer[]> {
  const offset = Buffer.byteLength(name) + 1;
  const nested = (key: Buffer): boolean => key.includes(58, offset);
  for await (const page of scanKeys(link, `${name}:${start}`, signal)) {
    // Asked after each page, since a collection is in the catalog before its first key exists.
    const made = foreign && page.some(nested) ? await catalogNames(link) : undefined;
    const keys = page.filter((key) => !nested(key) || (made && !made.has(parentOf(String(key)))));
    if (keys.length > 0) yield keys;
  }
}

/** The share of the database that one page of keys suggests. Exact if that page is all there is. */
export async function estimateKeys(link: Link, name: string): Promise<number> {
  const [[, keys], size] = await Promise.all([
    link.call<[Buffer, Buffer[]]>('scan', 0, 'COUNT', 2000),
    link.call<number>('dbsize'),
  ]);
  const own = keys.filter((key) => String(key).startsWith(`${name}:`)).length;
  return own === 0 ? 0 : Math.round((own / keys.length) * size);
}
