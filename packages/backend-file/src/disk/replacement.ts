import { randomBytes } from 'node:crypto';
import { type BigIntStats, constants, createReadStream, linkSync, renameSync, rmSync, statSync } from 'node:fs';
import { access, copyFile, type FileHandle, link, open, rename, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ConcurrencyError, UnsupportedError } from '@kn/data';
import { realPathOf } from '@kn/data/internal';
import type { ByteSink } from '@kn/formats';
import { codeOf, ifPresent, ignore, onDisk } from './faults.js';
import { FlushingWriter, syncFolder } from './flushing.js';
import { FileLock } from './lock.js';
import type { StoredFile } from './other-writers.js';
import { checkWhole, overwrite } from './overwrite.js';
import { copyPermissions, haveAccessLists } from './permissions.js';
import { stampOf } from './sources.js';

/** The step that puts a file's new contents in place. */
export interface Swap {
  readonly staged: string;
  readonly path: string;
  /** The file is written over, where otherwise `staged` is renamed. */
  readonly inPlace?: boolean;
}

export interface Preparation {
  readonly backup: boolean;
  /** Other files are swapped with this one, and may fail after it. */
  readonly undoable: boolean;
  /** Worth the milliseconds that it takes to ask about access lists. */
  readonly thorough: boolean;
}

function stampAt(path: string): string | undefined {
  const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
  return stats && stampOf(stats);
}

/**
 * The right to change one file: its lock, and the new contents, which are written aside until `swap`. Other programs
 * know nothing of the lock, so the swap is refused if one of them has touched the file.
 */
export class Replacement {
  /** As the user gave it. */
  readonly name: string;
  /** Without symbolic links. */
  readonly #path: string;
  readonly #lock: FileLock;
  readonly #before: BigIntStats | undefined;
  #output: { readonly handle: FileHandle; readonly writer: FlushingWriter } | undefined;
  /** The new contents, or null if the file is to go. */
  #staged: string | null | undefined;
  #inPlace = false;
  /** The old contents, and whether they are the very file, so that a late write to it shows there. */
  #kept: { readonly path: string; readonly linked: boolean } | undefined;
  /** Set by the swap: the stamp of what it left. */
  #swapped: { readonly stamp: string | undefined } | undefined;

  private constructor(name: string, path: string, lock: FileLock, before: BigIntStats | undefined) {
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
        checkWhole(path);
        return new Replacement(name, path, lock, await ifPresent(stat(path, { bigint: true })));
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

  /** The file that the swap takes the name from. */
  get unlinked(): StoredFile | undefined {
    return this.#before && !this.#inPlace ? { path: this.#path, inode: this.#before.ino } : undefined;
  }

  get planned(): Swap[] {
    return this.#staged ? [{ staged: this.#staged, path: this.#path, inPlace: this.#inPlace || undefined }] : [];
  }

  /** Starts the new contents. Those of a stored file are private until `prepare`. */
  write(): Promise<ByteSink> {
    return onDisk('write', this.name, async () => {
      // A rename would pass over the file's own permissions.
      if (this.#before) await access(this.#path, constants.W_OK);
      await this.#output?.handle.close();
      this.#staged = this.#lock.temporaryPath();
      const handle = await open(this.#staged, 'wx', this.#before ? 0o600 : 0o666);
      const writer = new FlushingWriter(handle);
      this.#output = { handle, writer };
      return { write: (bytes) => onDisk('write', this.name, () => writer.write(bytes)) };
    });
  }

  remove(): void {
    this.#staged = null;
  }

  #conflict(): ConcurrencyError {
    return new ConcurrencyError(
      `Another program ${this.#before ? 'changed' : 'created'} ${this.name} while kn was writing it. The file is as that program left it, and has nothing of kn's. Let the program finish, and try again.`,
    );
  }

  #checkUnchanged(path: string = this.#path): void {
    if (stampAt(path) !== (this.#before && stampOf(this.#before))) throw this.#conflict();
  }

  /** Gives the new contents the file's permissions. Returns false if a rename would change who has access, or how. */
  async #canRename(handle: FileHandle, thorough: boolean): Promise<boolean> {
    const now = await stat(this.#path, { bigint: true });
    if (now.nlink > 1n || (thorough && (await haveAccessLists([this.#path, this.#staged as string])))) return false;
    return copyPermissions(handle, now);
  }

  async #keep(needed: boolean): Promise<void> {
    const path = this.#lock.temporaryPath();
    const linked = !this.#inPlace && (await link(this.#path, path).then(() => true, ignore)) === true;
    if (!linked && !needed) return;
    if (!linked) {
      const handle = await open(path, 'wx', 0o600);
      try {
        for await (const chunk of createReadStream(this.#path)) await handle.writeFile(chunk as Buffer);
        if (!(await haveAccessLists([this.#path, path]))) await copyPermissions(handle, this.#before as BigIntStats);
      } finally {
        await handle.close();
      }
    }
    this.#kept = { path, linked };
  }

  /** Does all that can fail for want of space, so that several files can then be swapped in quick succession. */
  prepare({ backup, undoable, thorough }: Preparation): Promise<void> {
    return onDisk('write', this.name, async () => {
      this.#checkUnchanged();
      const output = this.#output;
      if (output && this.#before && this.#staged) this.#inPlace = !(await this.#canRename(output.handle, thorough));
      await output?.writer.sync();
      await output?.handle.close();
      this.#output = undefined;
      if (this.#before) await this.#keep(backup || undoable);
      await this.#lock.touch();
    });
  }

  /** Unlike a rename, a link never takes the place of a file that has just appeared. */
  #create(staged: string): void {
    try {
      linkSync(staged, this.#path);
    } catch (error) {
      if (codeOf(error) === 'EEXIST') throw this.#conflict();
      // Some file systems have no links.
      this.#checkUnchanged();
      renameSync(staged, this.#path);
    }
    rmSync(staged, { force: true });
  }

  /** The calls are synchronous, so that nothing of this process comes between the last look and the rename. */
  swap(): Promise<void> {
    return onDisk('write', this.name, async () => {
      const staged = this.#staged;
      if (staged && this.#inPlace) {
        await overwrite(this.#path, staged, () => this.#checkUnchanged());
        this.#swapped = { stamp: stampAt(this.#path) };
        return;
      }
      const stamp = staged ? stampAt(staged) : undefined;
      this.#checkUnchanged();
      if (!staged) rmSync(this.name, { force: true });
      else if (this.#before) renameSync(staged, this.#path);
      else this.#create(staged);
      this.#swapped = { stamp };
    });
  }

  /** Throws if a write reached the old file in the instant of the swap. */
  checkSwapped(): void {
    if (this.#kept?.linked) this.#checkUnchanged(this.#kept.path);
  }

  /** Puts the old file back. If another program has written to the new one, that stays beside it; returns its path. */
  async undo(): Promise<string | undefined> {
    if (!this.#swapped || (this.#before && !this.#kept)) return undefined;
    const now = stampAt(this.#path);
    const touched = now !== undefined && now !== this.#swapped.stamp && this.#staged;
    const aside = touched ? `${this.#path}.conflict-${randomBytes(3).toString('hex')}` : undefined;
    if (aside) await copyFile(this.#path, aside, constants.COPYFILE_EXCL);
    if (!this.#kept) rmSync(this.#path, { force: true });
    else if (this.#inPlace) await overwrite(this.#path, this.#kept.path, ignore);
    else renameSync(this.#kept.path, this.#path);
    return aside;
  }

  settle(backup: boolean): Promise<void> {
    return onDisk('write', `${this.name}.bak`, async () => {
      if (backup && this.#kept) await rename(this.#kept.path, `${this.#path}.bak`);
      await syncFolder(dirname(this.#path));
    });
  }

  /** Gives the lock up, with whatever was not swapped in. */
  async release(): Promise<void> {
    await this.#output?.handle.close().catch(ignore);
    await this.#lock.release();
  }
}
