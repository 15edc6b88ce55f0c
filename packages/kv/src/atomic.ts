import type { Value, ValueObject } from '@kn/data';
import { cloneValue, compareValues, copyValue, type Numeric } from '@kn/data/driver';
import { type Appendable, add, checkSuffix, concatenate } from './entries/arithmetic.js';
import type { EntryCodec } from './entries/codec.js';
import type { Entry, Serialized } from './entries/entry.js';
import { expiryAfter, type MetadataInput, mergeFields, readMetadata } from './entries/metadata.js';
import type { AtomicOptions, SwapOptions } from './options.js';
import type { Namespace } from './storage/namespace.js';

/** The changes of one key that depend on what it holds. Each is atomic, across processes too. */
export class AtomicChanges {
  constructor(
    private readonly entries: Namespace,
    private readonly codec: EntryCodec,
  ) {}

  /** Stores the value that `decide` gives, and returns it. Null deletes the key, and undefined leaves it. */
  async #update<R extends Serialized | null | undefined>(
    id: string,
    { ttl = this.codec.defaultTtl }: AtomicOptions,
    decide: (current: Entry | undefined) => R,
  ): Promise<R> {
    expiryAfter(ttl, Date.now());
    let result: R | undefined;
    await this.entries.use((table) =>
      table.modify(id, (current, now) => {
        result = decide(current);
        const kept = current ?? { id, created: now, expires: expiryAfter(ttl, now) ?? undefined };
        return result && { ...kept, data: result.data, type: result.type, updated: now };
      }),
    );
    return result as R;
  }

  async swap(key: string, { oldValue, newValue, ttl }: SwapOptions<unknown>): Promise<boolean> {
    const id = this.entries.keys.idOf(key);
    const [old, next] = [oldValue, newValue].map((value) =>
      value === undefined ? null : this.codec.takeIn(id, value),
    );
    const holds = (current: Entry | undefined): boolean =>
      current && old ? current.type === old.type && compareValues(current.data, old.data) === 0 : !current && !old;
    return (await this.#update(id, { ttl }, (current) => (holds(current) ? next : undefined))) !== undefined;
  }

  async increment(key: string, { delta, ttl }: AtomicOptions & { delta: Numeric }): Promise<Value> {
    const id = this.entries.keys.idOf(key);
    return (await this.#update(id, { ttl }, (current) => ({ data: add(current, delta) }))).data;
  }

  async append(key: string, given: unknown, options: AtomicOptions): Promise<Appendable> {
    const id = this.entries.keys.idOf(key);
    const { value: suffix = null } = copyValue({ value: given }) as ValueObject;
    checkSuffix(suffix);
    const { data } = await this.#update(id, options, (current) => ({ data: concatenate(current, suffix) }));
    return cloneValue(data);
  }

  async mergeMetadata(key: string, metadata: MetadataInput): Promise<boolean> {
    const id = this.entries.keys.idOf(key);
    const change = readMetadata(metadata, Date.now());
    let found = false;
    await this.entries.use((table) =>
      table.modify(id, (current, updated) => {
        found = current !== undefined;
        const expires = change.expires === undefined ? current?.expires : (change.expires ?? undefined);
        return current && { ...current, fields: mergeFields(current.fields, change), updated, expires };
      }),
    );
    return found;
  }
}
