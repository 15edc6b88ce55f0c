import { mkdir, rmdir } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { ConcurrencyError } from '@kn/data';
import { ignore, onDisk } from './faults.js';
import { openWriter } from './other-writers.js';
import { Replacement, type Swap } from './replacement.js';

export interface ChangeOptions {
  readonly backup: boolean;
  readonly lockTimeoutMs: number;
  /** Also looks for access lists, and for programs that hold the files open. That is too slow for single records. */
  readonly thorough: boolean;
  /** A folder to make if it is missing. */
  readonly folder: string | undefined;
}

function checkNotOpen(files: readonly Replacement[]): void {
  const writer = openWriter(files.flatMap((file) => file.unlinked ?? []));
  if (!writer) return;
  throw new ConcurrencyError(
    `Process ${writer.pid} has ${writer.path} open for writing, and what it wrote next would be lost. The file is unchanged. Stop that program, and try again.`,
  );
}

/** Files that are locked one by one, and then all changed or none. */
export class ChangeSet {
  readonly #options: ChangeOptions;
  readonly #files = new Map<string, Promise<Replacement>>();
  /** The outermost folder that had to be made. */
  #made: string | undefined;

  constructor(options: ChangeOptions) {
    this.#options = options;
  }

  /** Locks the file, once. */
  file(path: string): Promise<Replacement> {
    const file = this.#files.get(path) ?? this.#begin(path);
    this.#files.set(path, file);
    return file;
  }

  async #begin(path: string): Promise<Replacement> {
    const { folder, lockTimeoutMs } = this.#options;
    const made = folder && (await onDisk('write', folder, () => mkdir(resolve(folder), { recursive: true })));
    this.#made ??= made;
    return Replacement.begin(path, lockTimeoutMs);
  }

  async #locked(): Promise<Replacement[]> {
    const results = await Promise.allSettled(this.#files.values());
    return results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
  }

  /** The locks are kept until `release`. `around` is handed the renames, and the function that makes them. */
  async commit(around?: (swaps: readonly Swap[], swap: () => Promise<void>) => Promise<void>): Promise<void> {
    const { backup, thorough } = this.#options;
    const files = (await this.#locked()).filter((file) => file.changed);
    for (const file of files) await file.prepare({ backup, undoable: files.length > 1, thorough });
    if (thorough) checkNotOpen(files);
    const swap = async (): Promise<void> => {
      try {
        for (const file of files) await file.swap();
        // In this order, since a program that no longer has the file open has made all its writes.
        if (thorough) checkNotOpen(files);
        for (const file of files) file.checkSwapped();
        for (const file of files) await file.settle(backup);
      } catch (error) {
        for (const file of files) {
          const aside = await file.undo().catch(ignore);
          if (aside && error instanceof Error)
            error.message += ` Another program also wrote to the new contents, which are kept as ${aside}.`;
        }
        throw error;
      }
    };
    await (around
      ? around(
          files.flatMap((file) => file.planned),
          swap,
        )
      : swap());
    this.#made = undefined;
  }

  async release(): Promise<void> {
    for (const file of await this.#locked()) await file.release();
    this.#files.clear();
    const made = this.#made;
    this.#made = undefined;
    if (made === undefined) return;
    for (let path = resolve(this.#options.folder ?? made); path.length >= made.length; path = dirname(path)) {
      await rmdir(path).catch(ignore);
    }
  }
}
