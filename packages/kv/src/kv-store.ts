import { ConfigurationError, type Decimal, type Value } from '@kn/data';
import { checkOptions, setOwn } from '@kn/data/driver';
import { incrementOf, openingOf, type Pairs, pairsOf, swapOf } from './arguments.js';
import { AtomicChanges } from './atomic.js';
import type { Appendable } from './entries/arithmetic.js';
import { EntryCodec } from './entries/codec.js';
import { type Metadata, type MetadataInput, metadataOf } from './entries/metadata.js';
import { deserializeWith, type Serializer, serializeWith } from './entries/serializers.js';
import {
  ATOMIC_OPTIONS,
  type AtomicOptions,
  cacheOf,
  checkStoreOptions,
  type IncrementOptions,
  type KVStoreOptions,
  SCAN_OPTIONS,
  type ScanOptions,
  SET_OPTIONS,
  type SetOptions,
  type SwapOptions,
} from './options.js';
import { startJanitor } from './storage/janitor.js';
import { Namespace } from './storage/namespace.js';
import { openTarget, type Target } from './storage/opening.js';

const namespaces = new WeakMap<object, Namespace>();

/** What stands behind a store. */
export function namespaceOf(store: unknown, role: string): Namespace {
  const namespace = namespaces.get(store as object);
  if (namespace) return namespace;
  throw new ConfigurationError(`${role} must be a KVStore, as KVStore.open() gives once it is awaited.`);
}

/**
 * Values under dotted keys, on any backend. `V` is the type of the values, which is not checked at run time.
 *
 * @example
 * await using store = await KVStore.open('sqlite:app.db', { namespace: 'sessions' });
 * await store.set('users.ada.theme', 'dark', { ttl: 3600 });
 * await store.keys('users.*.theme');
 */
export class KVStore<V = unknown> {
  readonly namespace: string;
  readonly #entries: Namespace;
  readonly #serializers: readonly Serializer[];
  readonly #codec: EntryCodec;
  readonly #atomic: AtomicChanges;
  readonly #stopCleanup: (() => Promise<void>) | undefined;

  /** Connects at the first use. To learn of a wrong address at once, use `KVStore.open`. */
  constructor(options: KVStoreOptions = {}) {
    checkStoreOptions(options);
    const { backend = 'memory', config, readOnly, namespace = 'default', serializers = [] } = options;
    const { cleanupIntervalMs, autoCleanup = cleanupIntervalMs !== undefined, onCleanupError } = options;
    this.namespace = namespace;
    this.#entries = new Namespace(namespace, () => openTarget(backend, config, readOnly), cacheOf(options));
    this.#serializers = [...serializers];
    this.#codec = new EntryCodec(
      (value) => this.serialize(value),
      (data, type) => this.deserialize(data, type),
      options.ttl,
    );
    this.#atomic = new AtomicChanges(this.#entries, this.#codec);
    const clean = (signal: AbortSignal): Promise<number> => this.#entries.deleteExpired(signal);
    this.#stopCleanup = autoCleanup ? startJanitor(clean, cleanupIntervalMs ?? 60_000, onCleanupError) : undefined;
    namespaces.set(this, this.#entries);
  }

  /** Opens the collection that the target names (`kv` if it names none), creating it if missing. */
  static open<V = unknown>(target: Target, options?: Omit<KVStoreOptions, 'backend'>): Promise<KVStore<V>>;
  static open<V = unknown>(options: KVStoreOptions & { backend: Target }): Promise<KVStore<V>>;
  static async open<V>(target: Target | KVStoreOptions, options: KVStoreOptions = {}): Promise<KVStore<V>> {
    const store = new this<V>(openingOf(target, options));
    try {
      await store.#entries.use(() => undefined);
      return store;
    } catch (error) {
      await store.close();
      throw error;
    }
  }

  /** Gives what to store for a value, with a `type` if `deserialize` must turn it back. It asks the `serializers`. */
  protected serialize(value: unknown): { data: unknown; type?: string } {
    return serializeWith(this.#serializers, value);
  }

  protected deserialize(data: Value, type: string | undefined): unknown {
    return deserializeWith(this.#serializers, data, type);
  }

  /** Undefined if the key is missing or has expired. A failed read throws. */
  async get<T extends V = V>(key: string): Promise<T | undefined> {
    const [entry] = await this.#entries.read([this.#entries.keys.idOf(key)]);
    return entry && this.#codec.valueIn<T>(entry);
  }

  async exists(key: string): Promise<boolean> {
    return (await this.#entries.read([this.#entries.keys.idOf(key)])).length > 0;
  }

  /** Replaces the key's value, metadata and expiry. */
  async set(key: string, value: V, options: SetOptions = {}): Promise<void> {
    checkOptions(options, SET_OPTIONS, 'set');
    const entry = this.#codec.entryOf(this.#entries.keys.idOf(key), value, options, Date.now());
    await this.#entries.use((table) => table.write([entry], true));
  }

  /** Returns whether the key existed. */
  async delete(key: string): Promise<boolean> {
    return (await this.deleteMany([key])) > 0;
  }

  /** In the order of `keys`, with undefined for each that is missing. */
  async getMany<T extends V = V>(keys: Iterable<string>): Promise<(T | undefined)[]> {
    const ids = this.#entries.keys.idsOf(keys, 'getMany');
    const found = new Map((await this.#entries.read([...new Set(ids)])).map((entry) => [entry.id, entry]));
    return ids.map((id) => found.get(id)).map((entry) => entry && this.#codec.valueIn<T>(entry));
  }

  /** All are checked before any is written. Where the backend has transactions, it is all or nothing. */
  async setMany(pairs: Pairs<V>, options: SetOptions = {}): Promise<void> {
    const now = Date.now();
    const entries = new Map(
      pairsOf(pairs, options).map(([key, value, own]) => [
        key,
        this.#codec.entryOf(this.#entries.keys.idOf(key), value, own, now),
      ]),
    );
    await this.#entries.use((table) => table.write([...entries.values()], true));
  }

  /** Returns how many existed. */
  async deleteMany(keys: Iterable<string>): Promise<number> {
    const ids = [...new Set(this.#entries.keys.idsOf(keys, 'deleteMany'))];
    return this.#entries.use((table) => table.remove(ids));
  }

  /** The keys that match, in code point order. */
  async keys(pattern = '**', options: ScanOptions = {}): Promise<string[]> {
    checkOptions(options, SCAN_OPTIONS, 'keys');
    const keys: string[] = [];
    for await (const { id } of this.#entries.matching(pattern, options.signal)) keys.push(this.#entries.keys.keyOf(id));
    return keys;
  }

  /** The keys that match with their values, in code point order and in bounded memory. */
  async *entries<T extends V = V>(pattern = '**', options: ScanOptions = {}): AsyncGenerator<[key: string, value: T]> {
    checkOptions(options, SCAN_OPTIONS, 'entries');
    for await (const entry of this.#entries.matching(pattern, options.signal)) {
      yield [this.#entries.keys.keyOf(entry.id), this.#codec.valueIn<T>(entry)];
    }
  }

  [Symbol.asyncIterator](): AsyncGenerator<[key: string, value: V]> {
    return this.entries();
  }

  /** The values of the keys that match, by key. */
  async getPattern<T extends V = V>(pattern: string, options?: ScanOptions): Promise<Record<string, T>> {
    const found: Record<string, T> = {};
    for await (const [key, value] of this.entries<T>(pattern, options)) setOwn(found, key, value);
    return found;
  }

  /** Deletes the keys that match, in batches, and returns how many there were. */
  async deletePattern(pattern: string, options: ScanOptions = {}): Promise<number> {
    checkOptions(options, SCAN_OPTIONS, 'deletePattern');
    return this.#entries.deleteMatching(pattern, options.signal);
  }

  /** Deletes every key of this namespace. */
  clear(options?: ScanOptions): Promise<number> {
    return this.deletePattern('**', options);
  }

  /** Frees the space of this namespace's expired keys, and returns how many it removed. */
  async cleanupExpired(options: ScanOptions = {}): Promise<number> {
    checkOptions(options, SCAN_OPTIONS, 'cleanupExpired');
    return this.#entries.deleteExpired(options.signal);
  }

  async getMetadata(key: string): Promise<Metadata | undefined> {
    const [entry] = await this.#entries.read([this.#entries.keys.idOf(key)]);
    return entry && metadataOf(entry);
  }

  /** Merges fields into a key's metadata, atomically; an undefined one is removed. Returns false if there is no key. */
  setMetadata(key: string, metadata: MetadataInput): Promise<boolean> {
    return this.#atomic.mergeMetadata(key, metadata);
  }

  /** Writes `newValue` only if the key holds `oldValue`, and returns whether it did. Undefined stands for no key. */
  compareAndSwap(
    key: string,
    oldValue: V | undefined,
    newValue: V | undefined,
    options?: AtomicOptions,
  ): Promise<boolean>;
  compareAndSwap(key: string, options: SwapOptions<V>): Promise<boolean>;
  async compareAndSwap(key: string, ...args: unknown[]): Promise<boolean> {
    return this.#atomic.swap(key, swapOf(args));
  }

  /** Adds to a number, or starts one from 0, and returns the sum. A whole sum beyond 2^53 is a `bigint`. */
  increment(key: string, delta: bigint, options?: AtomicOptions): Promise<bigint>;
  increment(key: string, delta: Decimal, options?: AtomicOptions): Promise<Decimal>;
  increment<N extends number | bigint | Decimal = number>(
    key: string,
    delta?: number | IncrementOptions,
    options?: AtomicOptions,
  ): Promise<N>;
  async increment(key: string, given?: unknown, options: AtomicOptions = {}): Promise<Value> {
    return this.#atomic.increment(key, incrementOf(given, options));
  }

  /** Adds to the end of text, bytes or a list, or starts one, and returns the whole. */
  append(key: string, suffix: string, options?: AtomicOptions): Promise<string>;
  append(key: string, suffix: Uint8Array, options?: AtomicOptions): Promise<Uint8Array>;
  append<Item>(key: string, suffix: readonly Item[], options?: AtomicOptions): Promise<Item[]>;
  async append(key: string, given: unknown, options: AtomicOptions = {}): Promise<Appendable> {
    checkOptions(options, ATOMIC_OPTIONS, 'append');
    return this.#atomic.append(key, given, options);
  }

  /** Stops the cleanup, waits for writes that have begun, and closes the connection unless it was given open. */
  async close(): Promise<void> {
    await Promise.all([this.#stopCleanup?.(), this.#entries.close()]);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
