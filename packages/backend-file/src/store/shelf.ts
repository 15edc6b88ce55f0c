import { stat } from 'node:fs/promises';
import { CollectionNotFoundError, ConcurrencyError } from '@kn/data';
import type { CollectionSchema, ConnectOptions } from '@kn/data/driver';
import { type FileKind, type FileReader, FileTable, kindOfFile, requireKind, type TableOrigin } from '@kn/formats';
import type { FileConfig } from '../config.js';
import { ChangeSet } from '../disk/change-set.js';
import { ifPresent, onDisk } from '../disk/faults.js';
import { FileVersion } from '../disk/file-version.js';
import { stampOf } from '../disk/sources.js';
import type { Catalog } from '../places/catalog.js';

/** A stored collection at one moment. Release its version when done. */
export interface Stored {
  readonly path: string;
  readonly version: FileVersion;
  readonly reader: FileReader;
}

/** The files of one connection. It keeps the latest version of each, and looks for a newer one at every use. */
export class Shelf {
  readonly catalog: Catalog;
  readonly config: FileConfig;
  readonly readOnly: boolean;
  /** Aborted by `close`, which stops a survey that nobody waits for any more. */
  readonly #closing = new AbortController();
  readonly #versions = new Map<string, FileVersion>();
  readonly #creates: boolean;
  /** The files that this connection has written, which are collections even if they have no bytes. */
  readonly written: Set<string> = new Set();

  constructor(catalog: Catalog, config: FileConfig, { readOnly, mustExist }: ConnectOptions) {
    this.catalog = catalog;
    this.config = config;
    this.readOnly = readOnly;
    this.#creates = !readOnly && !mustExist;
  }

  async #current(path: string): Promise<FileVersion | undefined> {
    const stats = await onDisk('read', path, () => ifPresent(stat(path, { bigint: true })));
    const known = this.#versions.get(path);
    if (stats && known?.stamp === stampOf(stats)) return known.retain();
    const fresh = stats && (await FileVersion.open(path));
    if (this.#closing.signal.aborted) return fresh;
    const stale = this.#versions.get(path);
    if (fresh) this.#versions.set(path, fresh.retain());
    else this.#versions.delete(path);
    await stale?.release();
    return fresh;
  }

  async open(name: string): Promise<Stored | undefined> {
    const path = await this.catalog.find(name);
    const version = path === undefined ? undefined : await this.#current(path);
    if (path === undefined || !version) return undefined;
    try {
      return { path, version, reader: await version.reader(name, this.config) };
    } catch (error) {
      await version.release();
      throw error;
    }
  }

  async require(name: string): Promise<Stored> {
    const stored = await this.open(name);
    if (stored) return stored;
    throw new CollectionNotFoundError(
      `The collection "${name}" is gone from ${this.config.path}. Open it again to create it.`,
    );
  }

  async using<T>(name: string, work: (stored: Stored) => Promise<T>): Promise<T> {
    const stored = await this.require(name);
    return work(stored).finally(() => stored.version.release());
  }

  /** To a writer, a file with no bytes, as `touch` leaves it, is a place for a collection of either layout. */
  isVacant({ path, version }: Stored): boolean {
    return version.size === 0 && this.#creates && !this.written.has(path);
  }

  async describe(name: string): Promise<CollectionSchema | undefined> {
    const stored = await this.open(name);
    try {
      return stored && !this.isVacant(stored) ? await stored.reader.describe(this.#closing.signal) : undefined;
    } finally {
      await stored?.version.release();
    }
  }

  /** The reader, or undefined if the file has nothing to read. Throws if it has been given the other layout. */
  async readerFor({ path, version, reader }: Stored, schema: CollectionSchema): Promise<FileReader | undefined> {
    if (version.size === 0) return undefined;
    const { layout } = await reader.describe(this.#closing.signal);
    if (layout === schema.layout) return reader;
    throw new ConcurrencyError(`${path} has been replaced by a collection in the ${layout} layout. Open it again.`);
  }

  kindOf(path: string, stored?: Stored): FileKind {
    if (!stored?.version.size) return requireKind(path, this.config);
    return kindOfFile(path, this.config) ?? stored.reader.kind;
  }

  async originOf(stored: Stored, schema: CollectionSchema): Promise<TableOrigin> {
    return {
      kind: this.kindOf(stored.path, stored),
      options: this.config,
      stored: await this.readerFor(stored, schema),
    };
  }

  /** The whole collection in memory, shared by all who read this version with this schema. */
  async table(stored: Stored, schema: CollectionSchema): Promise<FileTable> {
    const known = stored.version.tables.get(schema.name);
    if (known?.schema === schema) return known;
    const table = await FileTable.read(await this.originOf(stored, schema), schema);
    stored.version.tables.set(schema.name, table);
    return table;
  }

  changes(thorough = false): ChangeSet {
    const { backup = false, lockTimeoutMs = 30_000 } = this.config;
    return new ChangeSet({ backup, lockTimeoutMs, thorough, folder: this.catalog.folder });
  }

  async close(): Promise<void> {
    this.#closing.abort(new ConcurrencyError(`${this.config.path} was closed while it was being read.`));
    const versions = [...this.#versions.values()];
    this.#versions.clear();
    for (const version of versions) await version.release();
  }
}
