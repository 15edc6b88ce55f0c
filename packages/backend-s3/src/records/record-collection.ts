import { CollectionNotFoundError, ConcurrencyError } from '@kn/data';
import type {
  Batch,
  Change,
  CollectionDriver,
  CollectionSchema,
  Key,
  Plan,
  ScanOptions,
  Selection,
  Stream,
  WriteMode,
  WriteResult,
} from '@kn/data/driver';
import { writesBlocked } from '@kn/data/driver';
import { changedMeanwhile } from '../bucket/download.js';
import { untilWon } from '../bucket/races.js';
import { isForeign } from './codecs.js';
import type { Folder, Manifest } from './folder.js';
import { Objects } from './objects.js';
import { planSelection } from './plan.js';
import { QUICK_WRITE_MS } from './write-block.js';
import { Writer } from './writer.js';

const shapeOf = ({ layout, fields, key, keyAssumed }: CollectionSchema): string =>
  JSON.stringify([layout, fields.map(({ name, type }) => [name, type]), keyAssumed ? [] : key]);

/** The records that a folder holds now. The manifest is read each time, since a move may have replaced them. */
export async function currentObjects(folder: Folder, schema: CollectionSchema, signal?: AbortSignal): Promise<Objects> {
  return objectsOf(folder, schema, await folder.readManifest({ signal }));
}

function objectsOf(folder: Folder, schema: CollectionSchema, manifest: Manifest | undefined): Objects {
  if (!manifest && !isForeign(schema)) {
    throw new CollectionNotFoundError(
      `The collection in ${folder.address} has been dropped. Open it again to create it.`,
    );
  }
  if (manifest && (shapeOf(manifest.schema) !== shapeOf(schema) || (isForeign(schema) && schema.readOnly))) {
    throw new ConcurrencyError(
      `The collection in ${folder.address} has been replaced by one with other fields. Open it again.`,
    );
  }
  return new Objects(folder, manifest?.generation ?? '', schema);
}

/** Changes the records that a folder holds now. It succeeds only if no swap can have missed the change. */
export async function writing<T>(
  folder: Folder,
  schema: CollectionSchema,
  write: (objects: Objects) => Promise<T>,
): Promise<T> {
  // One clock stands still while the machine sleeps, and the other can be set back.
  const [date, uptime] = [Date.now(), performance.now()];
  const manifest = await folder.readManifest();
  if (manifest?.blockedBy) throw writesBlocked(folder.address);
  const result = await write(objectsOf(folder, schema, manifest));
  if (Math.max(Date.now() - date, performance.now() - uptime) < QUICK_WRITE_MS) return result;
  const now = await folder.readManifest();
  if (!now?.blockedBy && (now?.generation ?? '') === (manifest?.generation ?? '')) return result;
  throw new ConcurrencyError(
    `The records in ${folder.address} were being swapped during this write, which may or may not have been kept. Try again.`,
    { retryable: true },
  );
}

export class RecordCollection implements CollectionDriver {
  constructor(
    private readonly folder: Folder,
    private readonly schema: CollectionSchema,
  ) {}

  #current(signal?: AbortSignal): Promise<Objects> {
    return currentObjects(this.folder, this.schema, signal);
  }

  /** A replaced generation is deleted under its readers, to whom its records would seem not to exist. */
  async #isCurrent({ generation }: Objects): Promise<boolean> {
    return (await this.#current()).generation === generation;
  }

  async *#reading<T>(read: (objects: Objects) => AsyncIterable<T>, signal?: AbortSignal): AsyncGenerator<T> {
    const objects = await this.#current(signal);
    yield* read(objects);
    if (await this.#isCurrent(objects)) return;
    throw changedMeanwhile(this.folder.address);
  }

  plan(selection: Selection): Plan {
    return planSelection((read, signal) => this.#reading(read, signal), this.schema, selection);
  }

  scan(options: ScanOptions): Stream<Batch> {
    return this.plan({ sort: [] }).scan(options);
  }

  get(keys: readonly Key[]): Promise<Batch> {
    return untilWon(this.folder.address, async () => {
      const objects = await this.#current();
      const stored = await objects.find(keys);
      return stored.length === keys.length || (await this.#isCurrent(objects)) ? objects.batchOf(stored) : undefined;
    });
  }

  async write(batch: Batch, mode: WriteMode): Promise<WriteResult> {
    return writing(this.folder, this.schema, (objects) => new Writer(objects).write(batch, mode));
  }

  async delete(keys: readonly Key[]): Promise<number> {
    return writing(this.folder, this.schema, (objects) => new Writer(objects).delete(keys));
  }

  async modify(key: Key, change: Change): Promise<void> {
    return writing(this.folder, this.schema, (objects) => new Writer(objects).modify(key, change));
  }

  async clear(): Promise<number> {
    return writing(this.folder, this.schema, (objects) => objects.remove());
  }

  /** A thousand names cost one request, against a thousand for their records. */
  async estimate(): Promise<number> {
    let total = 0;
    for await (const entries of (await this.#current()).entries()) total += entries.length;
    return total;
  }
}
