import {
  type CollectionDriver,
  type CollectionEntry,
  type CollectionSchema,
  DEFAULT_SCAN,
  extrasOf,
  keyPartitioning,
  type Load,
  type LoadRequest,
  type LoadRun,
  type Notes,
  objectOfRow,
  type Partitioning,
  portableSchema,
  RecordSurvey,
  type Sharing,
  type StateChange,
  type StoreDriver,
} from '@kn/data/driver';
import { newEntry, readListing, schemaOfEntry } from './catalog.js';
import { checkLoad, EXPIRY, hasExpiry } from './check-load.js';
import { foreignNames, refuseUnread } from './foreign-keys.js';
import { foreignSchema, ID, isForeign } from './foreign-values.js';
import { KeyedCollection } from './keyed-collection.js';
import { CATALOG, catalogNames, ownKeys } from './keyspace.js';
import type { Link } from './link.js';
import { discardRun, startLoad } from './load.js';
import { NumberedCollection } from './numbered-collection.js';
import { sharedLoads } from './sharing.js';
import { changeState } from './state.js';
import { commitSwaps, settledListing } from './swap.js';

export class RedisStore implements StoreDriver {
  readonly backend = 'redis';
  readonly location: string;
  readonly partitioning: Partitioning = keyPartitioning(this, (name) => this.identify(name));
  readonly sharing: Sharing;
  readonly #link: Link;

  constructor(link: Link) {
    this.#link = link;
    this.location = link.location;
    this.sharing = sharedLoads(link, (fenced) => new RedisStore(fenced));
  }

  async list(onStray?: (what: string) => void): Promise<CollectionEntry[]> {
    const made = [...(await catalogNames(this.#link))];
    const listings = await Promise.all(made.map((name) => readListing(this.#link, name)));
    const own = made.filter((_, at) => listings[at]?.entry?.manifest);
    return [...new Set([...own, ...(await foreignNames(this.#link, onStray))])].map((name) => ({ name }));
  }

  async #describeForeign(name: string): Promise<CollectionSchema | undefined> {
    for await (const keys of ownKeys(this.#link, { name, foreign: true })) {
      const types = (await Promise.all(keys.slice(0, 100).map((key) => this.#link.call('type', key)))).map(String);
      return foreignSchema(name, types.includes('hash') && !types.includes('string') ? 'hash' : 'string');
    }
    return undefined;
  }

  async describe(name: string): Promise<CollectionSchema | undefined> {
    const { entry } = await readListing(this.#link, name);
    if (entry) return schemaOfEntry(name, entry);
    const foreign = await this.#describeForeign(name);
    // The keys that were found may be the first of a collection that kn has just made.
    const latest = await readListing(this.#link, name);
    return latest.entry ? schemaOfEntry(name, latest.entry) : foreign;
  }

  async survey(given: CollectionSchema, _notes: Notes, signal?: AbortSignal): Promise<CollectionSchema> {
    const expires = await hasExpiry(this.#link, { name: given.name, foreign: isForeign(given) });
    const schema = expires ? { ...given, ...extrasOf([EXPIRY]) } : given;
    if (!isForeign(schema)) return schema;
    const survey = new RecordSurvey();
    const batches = this.collection(schema).scan({ ...DEFAULT_SCAN, signal, reject: () => undefined });
    for await (const { fields, rows } of batches) for (const row of rows) survey.add(objectOfRow(fields, row));
    return { ...schema, open: false, fields: [ID, ...survey.fields().filter(({ name }) => name !== ID.name)] };
  }

  adapt(schemas: readonly CollectionSchema[]): CollectionSchema[] {
    return schemas.map(portableSchema);
  }

  async create(schema: CollectionSchema): Promise<void> {
    await settledListing(this.#link, schema.name);
    await this.#link.call('hsetnx', CATALOG, schema.name, JSON.stringify(newEntry(schema)));
  }

  collection(schema: CollectionSchema): CollectionDriver {
    const keyless = schema.key.length === 0 || schema.keyAssumed;
    return keyless ? new NumberedCollection(this.#link, schema) : new KeyedCollection(this.#link, schema);
  }

  /** A swap for nothing, so that a drop which is cut short leaves no half of a collection to be read. */
  async drop(name: string): Promise<void> {
    const before = await settledListing(this.#link, name);
    if (!before.entry) await refuseUnread(this.#link, { name, foreign: true }, 'drop');
    const swap = { clear: before.entry ? 'own' : 'foreign', old: before.entry?.manifest, rows: 0, step: 1 } as const;
    await commitSwaps(this.#link, [{ name, before, after: { ...newEntry(undefined), swap } }]);
    await settledListing(this.#link, name);
  }

  async identify(name: string): Promise<string> {
    const server = (await this.#link.info('server')).get('run_id');
    return `${server ? `redis:${server}/${this.#link.settings.db}` : this.location}#${name}`;
  }

  checkLoad(requests: readonly LoadRequest[], notes: Notes): Promise<void> {
    return checkLoad(this.#link, requests, notes);
  }

  load(requests: readonly LoadRequest[], notes: Notes, run?: LoadRun): Promise<Load> {
    return startLoad(this, this.#link, requests, notes, run);
  }

  discard(runId: string, names: readonly string[], notes?: Notes): Promise<void> {
    return discardRun(this.#link, runId, names, notes);
  }

  changeState(name: string, change: StateChange): Promise<void> {
    return changeState(this.#link, name, change);
  }

  close(): Promise<void> {
    return this.#link.close();
  }
}
