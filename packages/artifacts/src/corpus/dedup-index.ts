import type { Database } from '@kn/data';
import { field, optional, word, words } from '../forms/fields.js';
import { digestOf } from '../forms/ids.js';
import { readShape } from '../forms/shape.js';
import { Shelf } from '../storage/shelf.js';
import type { Vector } from './vectors.js';

export interface IndexEntry {
  recordId: string;
  hash: string;
  /** A digest of the model's name and the embedded text. Null, like the two below, if nothing was embedded. */
  embedded: string | null;
  model: string | null;
  vector: Vector | null;
}

const ENTRY = {
  recordId: word,
  hash: word,
  embedded: optional(word, null),
  model: optional(word, null),
  vector: optional(
    field<Vector>('a vector', (bytes) => bytes instanceof Uint8Array && bytes.length % 4 === 0),
    null,
  ),
};

/** A record for each item, and one for each hash so that an exact check never scans. The item's is the authority. */
export class DedupIndex {
  readonly #prefix: string;
  readonly #items: Shelf<IndexEntry>;
  readonly #hashes: Shelf<{ recordIds: string[] }>;

  constructor(db: Database, scope: string) {
    this.#prefix = `dedup-item:${digestOf(scope)}:`;
    this.#items = new Shelf(db, 'kn.dedup-item', this.#prefix, (fields) => readShape(fields, ENTRY, 'it'));
    this.#hashes = new Shelf(db, 'kn.dedup-hash', `dedup-hash:${digestOf(scope)}:`, (fields) =>
      readShape(fields, { recordIds: words }, 'it'),
    );
  }

  entriesOf(recordIds: readonly string[]): Promise<(IndexEntry | null)[]> {
    return this.#items.readAll(recordIds.map((id) => digestOf(id)));
  }

  /** The earliest item with this hash. */
  async find(hash: string): Promise<string | null> {
    const listed = await this.#hashes.read(hash);
    return (await this.entriesOf(listed?.recordIds ?? [])).find((entry) => entry?.hash === hash)?.recordId ?? null;
  }

  stream(signal: AbortSignal | undefined): AsyncGenerator<IndexEntry> {
    return this.#items.stream(this.#items.query.filter('id', 'startsWith', this.#prefix), signal);
  }

  /** Stores an item's entry, or with null removes it. Gives whether there was one. */
  async set(recordId: string, entry: IndexEntry | null): Promise<boolean> {
    if (entry) {
      await this.#hashes.modify(entry.hash, (listed) =>
        listed?.recordIds.includes(recordId) ? undefined : { recordIds: [...(listed?.recordIds ?? []), recordId] },
      );
    }
    let oldHash: string | undefined;
    await this.#items.modify(digestOf(recordId), (old) => {
      oldHash = old?.hash;
      return entry;
    });
    if (oldHash !== undefined && oldHash !== entry?.hash) {
      await this.#hashes.modify(oldHash, (listed) => {
        const recordIds = listed?.recordIds.filter((id) => id !== recordId) ?? [];
        return recordIds.length > 0 ? { recordIds } : null;
      });
    }
    return oldHash !== undefined;
  }
}
