import type { BigIntStats } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { realPathOf } from '@kn/data/internal';
import { type ByteSource, type FileReader, type FileTable, type FormatOptions, openFile } from '@kn/formats';
import { ifPresent, ignore, onDisk } from './faults.js';
import { checkWhole } from './overwrite.js';
import { chunksOf, stampOf } from './sources.js';

/**
 * A file's contents at one moment, and what has been worked out about them. The open descriptor keeps them
 * readable after another writer has swapped the file, and keeps their inode from being taken for a new one.
 */
export class FileVersion {
  readonly stamp: string;
  readonly size: number;
  readonly source: ByteSource;
  /** By collection. Nobody changes these; a writer takes a copy. */
  readonly tables: Map<string, FileTable> = new Map();
  readonly #handle: FileHandle;
  readonly #readers = new Map<string, Promise<FileReader>>();
  #users = 1;

  private constructor(path: string, handle: FileHandle, stats: BigIntStats) {
    this.stamp = stampOf(stats);
    this.size = Number(stats.size);
    this.source = { name: path, path, open: (signal) => chunksOf(path, handle, stats, signal) };
    this.#handle = handle;
  }

  /** The caller is its first user. */
  static open(path: string): Promise<FileVersion | undefined> {
    return onDisk('read', path, async () => {
      checkWhole(await realPathOf(path));
      const handle = await ifPresent(open(path, 'r'));
      return handle && new FileVersion(path, handle, await handle.stat({ bigint: true }));
    });
  }

  reader(name: string, options: FormatOptions): Promise<FileReader> {
    const reader = this.#readers.get(name) ?? openFile(this.source, name, options);
    this.#readers.set(name, reader);
    reader.catch(() => this.#readers.delete(name));
    return reader;
  }

  retain(): this {
    this.#users++;
    return this;
  }

  async release(): Promise<void> {
    if (--this.#users > 0) return;
    for (const reader of this.#readers.values()) await reader.then((opened) => opened.close()).catch(ignore);
    await this.#handle.close().catch(ignore);
  }
}
