import { type Field, SerializationError, type ValueObject } from '@kn/data';
import {
  type Batch,
  batchOfObjects,
  type CollectionSchema,
  DEFAULT_SCAN,
  idOfKey,
  type Key,
  locateError,
  type ScanOptions,
  valueAt,
} from '@kn/data/driver';
import { type Entry, MAX_KEY_BYTES } from '../bucket/bucket.js';
import { type Codec, codecOf, isDataknobs } from './codecs.js';
import { type Folder, isYounger, parseObject, RECORD_ENDING } from './folder.js';

/** A record as it was read. */
export interface Stored {
  readonly key: string;
  readonly etag: string;
  readonly record: ValueObject;
}

/** Reads the records of one generation of a folder. */
export class Objects {
  readonly codec: Codec;
  /** Whether a record's object follows from its key. Otherwise it must be searched for. */
  readonly named: boolean;
  readonly #base: string;

  constructor(
    readonly folder: Folder,
    readonly generation: string,
    readonly schema: CollectionSchema,
  ) {
    this.codec = codecOf(schema);
    this.named = schema.key.length > 0 && !schema.keyAssumed;
    this.#base = folder.path + generation;
  }

  keyOfStem(stem: string): string {
    return this.#base + stem + RECORD_ENDING;
  }

  stemOfKey(key: string): string {
    return key.slice(this.#base.length, -RECORD_ENDING.length);
  }

  /** The objects that could hold the record with this id. */
  keysOf(id: string): string[] {
    const keys = this.codec.stemsOf(id).map((stem) => this.keyOfStem(stem));
    return keys.filter((key) => Buffer.byteLength(key) <= MAX_KEY_BYTES && !/\/\.\.?\//.test(key));
  }

  entries(signal?: AbortSignal, start?: string): AsyncGenerator<Entry[]> {
    return this.folder.entries(this.generation, { deep: isDataknobs(this.schema), signal, start });
  }

  /** Undefined if the object is gone, or is no record here, or was handed to `reject`. */
  async read(
    key: string,
    { signal, reject }: Pick<ScanOptions, 'signal' | 'reject'> = {},
  ): Promise<Stored | undefined> {
    const { bucket } = this.folder;
    const stem = this.stemOfKey(key);
    let bytes: Buffer | undefined;
    try {
      const found = await bucket.get(key, { signal });
      bytes = found?.bytes;
      const record = found && this.codec.decode(stem, parseObject(found.bytes));
      return record && { key, etag: found.etag, record };
    } catch (error) {
      if (!(error instanceof SerializationError)) throw error;
      const located = locateError(error, bucket.requests.addressOf(key), { id: this.codec.idOf?.(stem) ?? stem });
      if (!reject) throw located;
      reject(located, bytes?.toString() ?? '');
      return undefined;
    }
  }

  /** Reads the listed objects in their order, a batch at a time. */
  async *fetch(pages: AsyncIterable<readonly Entry[]>, options: ScanOptions): AsyncGenerator<Stored[]> {
    const { requests } = this.folder.bucket;
    // A reader that stops early should not have paid for a thousand requests.
    let most = Math.min(requests.concurrency, options.batchRows);
    for await (const entries of pages) {
      for (let start = 0; start < entries.length; most = Math.min(2 * most, options.batchRows)) {
        const keys: string[] = [];
        for (let bytes = 0; start < entries.length && keys.length < most && bytes < options.batchBytes; start++) {
          const { key, size } = entries[start] as Entry;
          keys.push(key);
          bytes += size;
        }
        const found = (await requests.map(keys, (key) => this.read(key, options))).filter((one) => one !== undefined);
        if (found.length > 0) yield found;
      }
    }
  }

  /**
   * Deletes the records, or those written up to a time, and returns their number. A move's subfolder is kn's alone.
   * The folder itself may hold other programs' objects, so each is read first.
   */
  remove(until?: Date): Promise<number> {
    const { folder, generation } = this;
    const isRecord = async (entry: Entry): Promise<boolean> =>
      !isYounger(entry, until) &&
      (generation !== '' || (await this.read(entry.key, { reject: () => undefined })) !== undefined);
    const records = async (entries: Entry[]): Promise<Entry[]> => {
      const verdicts = await folder.bucket.requests.map(entries, isRecord);
      return entries.filter((_, at) => verdicts[at]);
    };
    return folder.empty(generation, records);
  }

  batchOf(stored: readonly Stored[], fields: readonly Field[] = this.schema.fields): Batch {
    return batchOfObjects(
      stored.map(({ record }) => record),
      fields,
    );
  }

  /** The objects of each id under an assumed key, which takes reading them all. */
  async search(wanted?: ReadonlySet<string>): Promise<Map<string, string[]>> {
    const found = new Map<string, string[]>();
    for await (const stored of this.fetch(this.entries(), DEFAULT_SCAN)) {
      for (const { key, record } of stored) {
        const parts = this.schema.key.map((name) => valueAt(record, [name]) ?? null);
        const id = idOfKey(parts);
        if (!parts.includes(null) && (wanted?.has(id) ?? true)) found.set(id, [...(found.get(id) ?? []), key]);
      }
    }
    return found;
  }

  /** For each key, the objects that may hold its record. */
  async locate(keys: readonly Key[]): Promise<string[][]> {
    const ids = keys.map(idOfKey);
    const found = this.named ? undefined : await this.search(new Set(ids));
    return ids.map((id) => (found ? (found.get(id) ?? []) : this.keysOf(id)));
  }

  /** The records that exist. */
  async find(keys: readonly Key[]): Promise<Stored[]> {
    const found = await this.folder.bucket.requests.map(await this.locate(keys), (some) => this.#readFirst(some));
    return found.filter((one) => one !== undefined);
  }

  async #readFirst(keys: readonly string[]): Promise<Stored | undefined> {
    for (const key of keys) {
      const stored = await this.read(key);
      if (stored) return stored;
    }
    return undefined;
  }
}
