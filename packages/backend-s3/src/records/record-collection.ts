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
import { changedMeanwhile } from '../bucket/download.js';
import { untilWon } from '../bucket/races.js';
import { isForeign } from './codecs.js';
import type { Folder } from './folder.js';
import { Objects } from './objects.js';
import { planSelection } from './plan.js';
import { Writer } from './writer.js';

const shapeOf = ({ layout, fields, key, keyAssumed }: CollectionSchema): string =>
  JSON.stringify([layout, fields.map(({ name, type }) => [name, type]), keyAssumed ? [] : key]);

/** The records that a folder holds now. The manifest is read each time, since a move may have replaced them. */
export async function currentObjects(folder: Folder, schema: CollectionSchema, signal?: AbortSignal): Promise<Objects> {
  const manifest = await folder.readManifest({ signal });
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
    return new Writer(await this.#current()).write(batch, mode);
  }

  async delete(keys: readonly Key[]): Promise<number> {
    return new Writer(await this.#current()).delete(keys);
  }

  async modify(key: Key, change: Change): Promise<void> {
    return new Writer(await this.#current()).modify(key, change);
  }

  async clear(): Promise<number> {
    return (await this.#current()).remove();
  }

  /** A thousand names cost one request, against a thousand for their records. */
  async estimate(): Promise<number> {
    let total = 0;
    for await (const entries of (await this.#current()).entries()) total += entries.length;
    return total;
  }
}
