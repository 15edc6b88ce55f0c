import { isUtf8 } from 'node:buffer';
import { KnError, SerializationError } from '@kn/data';
import { type Batch, compareText, locateError, type ScanOptions, Sorter } from '@kn/data/driver';
import type { Decoder } from './codec.js';
import { escapeId, type Stored, unescapeId } from './keyspace.js';
import { STEP } from './scripts.js';
import type { Slots } from './slots.js';

/** Which ids to list. */
export interface IdRange {
  readonly start?: string;
  readonly descending?: boolean;
  readonly accepts?: (id: string) => boolean;
}

/** Rows with the id under which each is stored. */
export interface StoredBatch extends Batch {
  readonly ids: readonly string[];
}

const showStored = (stored: Stored): string => (stored === 0 ? '' : [stored].flat().join(' '));

/** Reads one collection's records by id. */
export class Reader {
  constructor(
    readonly slots: Slots,
    readonly decoder: Decoder,
  ) {}

  #partOf(id: string): string {
    return this.slots.foreign ? id : escapeId(id);
  }

  keyOf(id: string): string {
    return `${this.slots.name}:${this.#partOf(id)}`;
  }

  #unreadable(error: unknown, key: string, text: string, id?: string, reject?: ScanOptions['reject']): void {
    if (!KnError.is(error)) throw error;
    const located = locateError(error, `The Redis key ${JSON.stringify(key)}`, { id });
    if (!reject) throw located;
    reject(located, text);
  }

  /** Decodes the keys that exist. */
  decode(ids: readonly string[], values: readonly (Stored | null)[], reject?: ScanOptions['reject']): StoredBatch {
    const [found, items]: [string[], unknown[]] = [[], []];
    for (const [position, stored] of values.entries()) {
      if (stored === null) continue;
      const id = ids[position] as string;
      try {
        items.push(this.decoder.parse(id, stored));
        found.push(id);
      } catch (error) {
        this.#unreadable(error, this.keyOf(id), showStored(stored), id, reject);
      }
    }
    const { fields, rows } = this.decoder.batch(items);
    return { fields, rows, ids: found };
  }

  async get(ids: readonly string[]): Promise<Batch> {
    const keys = ids.map((id) => this.keyOf(id));
    const values: (Stored | null)[] = [];
    while (values.length < keys.length) values.push(...(await this.slots.read(keys.slice(values.length), STEP.bytes)));
    return this.decode(ids, values);
  }

  /**
   * Each id once, in order. SCAN repeats keys when the server resizes its table, and a set of those seen would grow
   * with the collection. Sorting, which spills to disk, puts the repeats side by side.
   */
  async *ids(range: IdRange, options: ScanOptions, pinned: string): AsyncGenerator<string[]> {
    const sign = range.descending ? -1 : 1;
    const sorter = new Sorter((a, b) => sign * compareText(a[0] as string, b[0] as string), { runBytes: 2 ** 21 });
    const offset = Buffer.byteLength(this.slots.name) + 1;
    try {
      for await (const keys of this.slots.keys(pinned, this.#partOf(range.start ?? ''), options.signal)) {
        for (const key of keys) {
          const part = key.toString('utf8', offset);
          const id = this.slots.foreign ? part : unescapeId(part);
          if (this.#partOf(id) !== part || (part.includes('\ufffd') && !isUtf8(key))) {
            const error = new SerializationError(
              'Its name is not UTF-8 text, or has a stray "%". Delete or rename it.',
            );
            this.#unreadable(error, String(key), '', undefined, options.reject);
          } else if (!range.accepts || range.accepts(id)) sorter.add([id]);
        }
      }
      let [page, last]: [string[], unknown] = [[], undefined];
      for (const [id] of sorter.sorted()) {
        if (id !== last) page.push(id as string);
        last = id;
        if (page.length < Math.min(options.batchRows, STEP.rows)) continue;
        yield page;
        page = [];
      }
      if (page.length > 0) yield page;
    } finally {
      sorter.close();
    }
  }

  /** The records of these ids, in their order. One that has been deleted or has expired meanwhile is left out. */
  async *fetch(
    pages: Iterable<readonly string[]> | AsyncIterable<readonly string[]>,
    { batchRows, batchBytes, reject, signal }: ScanOptions,
    pinned: string,
  ): AsyncGenerator<StoredBatch> {
    for await (const page of pages) {
      const keys = page.map((id) => this.keyOf(id));
      for (let start = 0; start < page.length; ) {
        signal?.throwIfAborted();
        const values = await this.slots.read(keys.slice(start, start + batchRows), batchBytes, pinned);
        const batch = this.decode(page.slice(start, start + values.length), values, reject);
        start += values.length;
        if (batch.rows.length > 0) yield batch;
      }
    }
  }
}
