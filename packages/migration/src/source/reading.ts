import { type BackendConfig, ConfigurationError, MigrationError } from '@kn/data';
import { type CollectionEntry, type CollectionSchema, type Notes, run, type StoreDriver } from '@kn/data/driver';
import { missingCollection, withKey } from '@kn/data/internal';
import { closing, type Endpoint, FOR_READING, openEndpoint, type Place, united } from './endpoint.js';

/** A store held at one moment. */
export interface Reading {
  readonly driver: StoreDriver;
  close(): Promise<void>;
}

/** A snapshot where the store has them. On a single session that its owner may still use, it would swallow their writes. */
export async function beginReading({ driver, borrowed, collection }: Endpoint): Promise<Reading> {
  const snapshot = borrowed && driver.synchronous ? undefined : await driver.snapshot?.(collection);
  return { driver: snapshot ?? driver, close: async () => snapshot?.close() };
}

/** The collection that was named or else all of them, and those that this leaves out. */
export async function namesIn(
  endpoint: Endpoint,
  driver: StoreDriver,
  onStray?: (what: string) => void,
): Promise<{ names: string[]; views: string[]; unreadable: CollectionEntry[] }> {
  if (endpoint.collection !== undefined) return { names: [endpoint.collection], views: [], unreadable: [] };
  const entries = await driver.list(onStray);
  const stored = entries.filter(({ view }) => !view);
  const names = new Set<string>();
  for (const { name } of stored.filter(({ unreadable }) => unreadable === undefined)) {
    if (names.has(name))
      throw new MigrationError(`Two collections in ${driver.location} go by the name "${name}". Rename one.`);
    names.add(name);
  }
  return {
    names: [...names],
    views: entries.filter(({ view }) => view).map(({ name }) => name),
    unreadable: stored.filter(({ unreadable }) => unreadable !== undefined),
  };
}

/** A collection's schema as its data bears it out. */
export async function surveyed(
  endpoint: Endpoint,
  driver: StoreDriver,
  name: string,
  notes: Notes,
  signal?: AbortSignal,
): Promise<CollectionSchema> {
  signal?.throwIfAborted();
  const described = await driver.describe(name);
  if (!described) throw await run(missingCollection(driver, name));
  if (described.hidesRows) notes.warn(name, `Some rows may be hidden, and are then not read: ${described.hidesRows}.`);
  // Where the whole store is read, a child's rows come with the child.
  const inherited = (described.inheritedBy ?? []).length > 0;
  const own = inherited && endpoint.collection === undefined ? { ...described, ownRowsOnly: true } : described;
  if (inherited && !own.ownRowsOnly)
    notes.warn(
      name,
      `Its rows are read with those of the tables that inherit from it: ${described.inheritedBy?.join(', ')}.`,
    );
  const schema = (await driver.survey?.(own, notes, signal)) ?? own;
  const opened = endpoint.schema;
  return opened && schema.key.length === 0 && schema.fields.length > 0 ? withKey(schema, opened.key) : schema;
}

export interface Opened {
  readonly endpoint: Endpoint;
  /** The endpoint's driver, held at one moment. */
  readonly driver: StoreDriver;
}

/** Opens a place for `work` to read, and closes it afterwards. */
export async function reading<T>(
  place: Place,
  config: BackendConfig | undefined,
  work: (opened: Opened) => Promise<T>,
  asOne = false,
): Promise<T> {
  const opened = await openEndpoint(place, config, FOR_READING);
  const endpoint = asOne ? await united(opened) : opened;
  return closing(endpoint, async () => {
    const snapshot = await beginReading(endpoint);
    return closing(snapshot, () => work({ endpoint, driver: snapshot.driver }));
  });
}

/** The one collection that a place stands for. */
export async function soleName({ endpoint, driver }: Opened): Promise<string> {
  const { names } = await namesIn(endpoint, driver);
  if (names.length === 1) return names[0] as string;
  const listed = names.length === 0 ? '' : ` (${names.slice(0, 20).join(', ')}${names.length > 20 ? ', …' : ''})`;
  throw new ConfigurationError(
    `${driver.location} has ${names.length} collections${listed}. Pick one by ending the address in #name.`,
  );
}

/** Like `reading`, for `work` that takes the one collection that a place stands for. */
export function readingOne<T>(
  place: Place,
  config: BackendConfig | undefined,
  work: (opened: Opened, name: string) => Promise<T>,
): Promise<T> {
  return reading(place, config, async (opened) => work(opened, await soleName(opened)), true);
}
