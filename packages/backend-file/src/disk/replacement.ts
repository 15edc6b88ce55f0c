import { constants, type Stats } from 'node:fs';
import { access, copyFile, link, open, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { UnsupportedError } from '@kn/data';
import type { ByteSink } from '@kn/formats';
import { ifPresent, ignore, onDisk } from './faults.js';
import { FlushingWriter } from './flushing.js';
import { FileLock } from './lock.js';
import { realPathOf } from './real-path.js';

/** The rename that puts a file's new contents in place. */
export interface Swap {
  readonly staged: string;
  readonly path: string;
}

export async function syncFolder(path: string): Promise<void> {
  // Some systems cannot open or sync a folder.
  const folder = await open(path, 'r').catch(ignore);
  await folder?.sync().catch(ignore);
  await folder?.close();
}

/** The right to change one file: its lock, and the new contents, which are written aside until `swap`. */
export class Replacement {
  /** As the user gave it. */
  readonly name: string;
  readonly #path: string;
  readonly #lock: FileLock;
  readonly #before: Stats | undefined;
  #writer: FlushingWriter | undefined;
  /** The new contents, or null if the file is to go. */
  #staged: string | null | undefined;
  #kept: string | undefined;
  #swapped = false;

  private constructor(name: string, path: string, lock: FileLock, before: Stats | undefined) {
    this.name = name;
    this.#path = path;
    this.#lock = lock;
    this.#before = before;
  }

  static begin(name: string, timeoutMs: number): Promise<Replacement> {
    return onDisk('write', name, async () => {
      if ((await ifPresent(stat(name)))?.isFile() === false) {
        throw new UnsupportedError(`Cannot write ${name}: it is not a regular file. For standard output, give "-".`);
      }
      const path = await realPathOf(name);
      const lock = await FileLock.acquire(path, timeoutMs);
      try {
        return new Replacement(name, path, lock, await ifPresent(stat(path)));
      } catch (error) {
        await lock.release();
        throw error;
      }
    });
  }

  /** The file as it would be after `swap`, if there would be one. */
  get latest(): string | undefined {
    return this.#staged === undefined ? this.#before && this.#path : (this.#staged ?? undefined);
  }

  get changed(): boolean {
    return this.#staged !== undefined;
  }

  get planned(): Swap[] {
    return this.#staged ? [{ staged: this.#staged, path: this.#path }] : [];
  }

  /** Starts the new contents, with the old file's permissions. */
  write(): Promise<ByteSink> {
    return onDisk('write', this.name, async () => {
      const before = this.#before;
      // A rename would pass over the file's own permissions.
      if (before) await access(this.#path, constants.W_OK);
      await this.#writer?.close();
      this.#staged = this.#lock.temporaryPath();
      const handle = await open(this.#staged, 'wx', before ? 0o600 : 0o666);
      const writer = new FlushingWriter(handle);
      this.#writer = writer;
      if (before) await handle.chown(before.uid, before.gid).catch(ignore);
      if (before) await handle.chmod(before.mode & 0o777).catch(ignore);
      return { write: (bytes) => onDisk('write', this.name, () => writer.write(bytes)) };
    });
  }

  remove(): void {
    this.#staged = null;
  }

  /** Does all that can fail for want of space, so that several files can then be swapped in quick succession. */
  prepare(backup: boolean, undoable: boolean): Promise<void> {
    return onDisk('write', this.name, async () => {
      await this.#writer?.sync();
      await this.#writer?.close();
      this.#writer = undefined;
      if (this.#before && (backup || undoable)) {
        const kept = this.#lock.temporaryPath();
        await link(this.#path, kept).catch(() => copyFile(this.#path, kept));
        this.#kept = kept;
      }
      await this.#lock.touch();
    });
  }

  swap(): Promise<void> {
    return onDisk('write', this.name, async () => {
      if (this.#staged) await rename(this.#staged, this.#path);
      else await rm(this.name, { force: true });
      this.#swapped = true;
    });
  }

  async undo(): Promise<void> {
    if (!this.#swapped) return;
    if (this.#kept) await rename(this.#kept, this.#path);
    else if (!this.#before) await rm(this.#path, { force: true });
  }

  settle(backup: boolean): Promise<void> {
    return onDisk('write', `${this.name}.bak`, async () => {
      if (backup && this.#kept) await rename(this.#kept, `${this.#path}.bak`);
      await syncFolder(dirname(this.#path));
    });
  }

  /** Gives the lock up, with whatever was not swapped in. */
  async release(): Promise<void> {
    await this.#writer?.close().catch(ignore);
    await this.#lock.release();
  }
}
