import type { Batch, CollectionDriver, CollectionSchema, Key, ScanOptions } from '@kn/data/driver';
import { applyEdits, EditedFile, enqueueEdit, FileTable, type TableWork, type WaitingEdit } from '@kn/formats';
import { changedMeanwhile, ObjectChangedError } from '../bucket/download.js';
import { untilWon } from '../bucket/races.js';
import type { StoredFile, Version } from './stored-file.js';

/** Uploads a table in place of `version`. False if the object is no longer that. */
export async function saveTable(file: StoredFile, version: Version | undefined, table: FileTable): Promise<boolean> {
  const { sink, workbook } = file.target(version);
  try {
    await table.save(sink, workbook);
    return await sink.commit(version ?? 'absent');
  } finally {
    await sink.abort();
  }
}

/** Repeats work on the latest version until no other writer has come in between. */
export function onLatest<T>(
  file: StoredFile,
  work: (version: Version | undefined) => Promise<T | undefined>,
): Promise<T> {
  return untilWon(file.address, () =>
    file.using(work).catch((error: unknown) => {
      if (!(error instanceof ObjectChangedError)) throw error;
      return undefined;
    }),
  );
}

/** Scans stream. Reads and changes by key hold the file in memory, and a change uploads all of it again. */
export class FileCollection extends EditedFile implements CollectionDriver {
  readonly #waiting: WaitingEdit[] = [];
  #cached: { etag: string; table: FileTable } | undefined;
  #turn: Promise<void> = Promise.resolve();

  /** `surveyed` is the ETag of the contents that the schema promises to describe in full. */
  constructor(
    private readonly file: StoredFile,
    private readonly schema: CollectionSchema,
    private readonly surveyed?: string,
  ) {
    super();
  }

  async *scan(options: ScanOptions): AsyncGenerator<Batch> {
    const { file, schema, surveyed } = this;
    const version = await file.open();
    try {
      if (surveyed !== undefined && surveyed !== version?.etag) throw changedMeanwhile(file.address);
      yield* (await file.readerFor(version, schema))?.scan(schema, options) ?? [];
    } finally {
      await version?.release();
    }
  }

  async #table(version: Version | undefined): Promise<FileTable> {
    const { file, schema } = this;
    const { etag } = file.require(version);
    if (this.#cached?.etag === etag) return this.#cached.table;
    const stored = await file.readerFor(version, schema);
    const table = await FileTable.read({ kind: file.kind, options: file.options, stored }, schema);
    this.#cached = { etag, table };
    return table;
  }

  get(keys: readonly Key[]): Promise<Batch> {
    return onLatest(this.file, async (version) => (await this.#table(version)).get(keys));
  }

  estimate(): Promise<number | undefined> {
    return this.file.using(async (version) => (await this.file.readerFor(version, this.schema))?.estimate());
  }

  /** All the edits that have gathered go into one upload, and none is answered before that has succeeded. */
  async #rewrite(): Promise<void> {
    const edits = this.#waiting.splice(0);
    if (edits.length === 0) return;
    try {
      const answer = await onLatest(this.file, async (version) => {
        const table = (await this.#table(version)).copy();
        try {
          const settled = await applyEdits(edits, table);
          return !table.changed || (await saveTable(this.file, version, table)) ? settled : undefined;
        } finally {
          await table.close();
        }
      });
      answer();
    } catch (error) {
      for (const edit of edits) edit.fail(error);
    }
  }

  protected edit<T>(work: TableWork<T>): Promise<T> {
    const result = enqueueEdit(this.#waiting, work);
    this.#turn = this.#turn.then(() => this.#rewrite());
    return result;
  }
}
