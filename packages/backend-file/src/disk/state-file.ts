import { existsSync } from 'node:fs';
import { mkdir, open, readFile, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { MigrationError, SerializationError } from '@kn/data';
import { checkFormat, type StateChange } from '@kn/data/driver';
import { ifPresent, ignore, onDisk } from './faults.js';
import { syncFolder } from './flushing.js';
import { FileLock, hiddenBeside } from './lock.js';
import { checkWhole, overwrite } from './overwrite.js';
import { copyPermissions, shareLike } from './permissions.js';
import type { Swap } from './replacement.js';

const STATE_FORMAT = 1;

export const STATE_ENDING = '.kn-state';

/** Where the state records of a single file are. `path` has no symbolic links. */
export const stateFileBeside = (path: string): string => hiddenBeside(path, STATE_ENDING);

type Records = Readonly<Record<string, string | undefined>>;

/** A rename, with the marks by which to tell later whether it was made. */
interface Intent extends Swap {
  readonly before?: string;
  readonly after?: string;
}

interface Contents {
  readonly records: Records;
  /** A commit that is under way, and the records that it leads to. */
  readonly pending?: { readonly records: Records; readonly swaps: readonly Intent[] };
}

/** A rename keeps all of these, and so does a restart of the machine. */
async function identityOf(path: string): Promise<string | undefined> {
  const stats = await ifPresent(stat(path, { bigint: true }));
  return stats && `${stats.ino}:${stats.size}:${stats.mtimeNs}`;
}

function changed(records: Records, name: string, change: StateChange): Records {
  const current = Object.hasOwn(records, name) ? records[name] : undefined;
  const next = change(current);
  return next === current ? records : { ...records, [name]: next };
}

/**
 * The state records of a file or a folder, in one hidden file. A commit that changes them, or that renames several
 * files, is noted there first. Whoever next finds that note finishes the commit, or drops it if it had not begun.
 */
export class StateFile {
  constructor(
    readonly path: string,
    private readonly lockTimeoutMs: number,
    private readonly readOnly: boolean,
    /** The file that the records are about. They may hold its values, so they are no more public than it is. */
    private readonly subject?: string,
  ) {}

  async #read(): Promise<Contents> {
    const text = await onDisk('read', this.path, () => ifPresent(readFile(this.path, 'utf8')));
    if (text === undefined) return { records: {} };
    let stored: Contents & { kn?: number };
    try {
      stored = { records: {}, ...JSON.parse(text) };
    } catch (cause) {
      throw new SerializationError(`${this.path} is damaged. Delete it to go on without it.`, { cause });
    }
    checkFormat(stored.kn, STATE_FORMAT, this.path);
    return stored;
  }

  async #write(lock: FileLock, { records, pending }: Contents): Promise<void> {
    if (pending || Object.values(records).some((text) => text !== undefined)) {
      const temporary = lock.temporaryPath();
      const model =
        (await ifPresent(stat(this.path, { bigint: true }))) ??
        (this.subject === undefined ? undefined : await ifPresent(stat(this.subject, { bigint: true })));
      const handle = await open(temporary, 'wx', model ? 0o600 : 0o666);
      try {
        if (model && !(await copyPermissions(handle, model, 0o666))) await shareLike(handle, model);
        await handle.writeFile(JSON.stringify({ kn: STATE_FORMAT, records, pending }));
        await handle.sync();
      } finally {
        await handle.close();
      }
      await lock.touch();
      await rename(temporary, this.path);
    } else await rm(this.path, { force: true });
    await syncFolder(dirname(this.path));
  }

  /** Whether a commit whose process died has happened. One that had begun is finished. */
  async #settle(swaps: readonly Intent[]): Promise<boolean> {
    for (const { path } of swaps) checkWhole(path);
    const marks = await Promise.all(swaps.map(({ path }) => identityOf(path)));
    if (swaps.every(({ before }, at) => marks[at] === before || marks[at] === undefined)) return false;
    // A file that is written over keeps its inode and gets a time of its own, so only its size can be foreseen.
    const sizeIn = (mark: string | undefined): string | undefined => mark?.split(':')[1];
    const left = swaps.filter(({ before, after, inPlace, staged }, at) =>
      inPlace ? marks[at] === before || sizeIn(marks[at]) !== sizeIn(after) || existsSync(staged) : marks[at] !== after,
    );
    // Another writer clears a dead one's temporary files before it changes anything.
    const spoiled = left.find((swap) => marks[swaps.indexOf(swap)] !== swap.before || !existsSync(swap.staged));
    if (spoiled) {
      throw new MigrationError(
        `A move was killed as it replaced ${spoiled.path}, and another writer has been there since, so its rows may or may not have arrived. Check, and then delete ${this.path}.`,
      );
    }
    for (const { staged, path, inPlace } of left)
      await (inPlace ? overwrite(path, staged, ignore) : rename(staged, path));
    return true;
  }

  #locked(work: (records: Records, save: (contents: Contents) => Promise<void>) => Promise<void>): Promise<void> {
    return onDisk('write', this.path, async () => {
      await mkdir(dirname(this.path), { recursive: true });
      const lock = await FileLock.acquire(this.path, this.lockTimeoutMs);
      try {
        const { records: stored, pending } = await this.#read();
        const records = pending && (await this.#settle(pending.swaps)) ? pending.records : stored;
        if (pending) await this.#write(lock, { records });
        await work(records, (contents) => this.#write(lock, contents));
      } finally {
        await lock.release();
      }
    });
  }

  /** Whether it has this record, or is about to. */
  async holds(name: string): Promise<boolean> {
    const { records, pending } = await this.#read();
    return Object.hasOwn({ ...records, ...pending?.records }, name);
  }

  async change(name: string, change: StateChange): Promise<void> {
    const { records, pending } = await this.#read();
    if ((!pending || this.readOnly) && changed(records, name, change) === records) return;
    await this.#locked(async (current, save) => {
      const next = changed(current, name, change);
      if (next !== current) await save({ records: next });
    });
  }

  /** Makes the change happen if and only if all of `swaps` do. `swap` makes them, or else undoes them and throws. */
  async commit(name: string, change: StateChange, swaps: readonly Swap[], swap: () => Promise<void>): Promise<void> {
    const seen = await this.#read();
    if (swaps.length < 2 && !seen.pending && changed(seen.records, name, change) === seen.records) return swap();
    await this.#locked(async (records, save) => {
      const next = changed(records, name, change);
      const mark = async (one: Swap): Promise<Intent> => ({
        ...one,
        before: await identityOf(one.path),
        after: await identityOf(one.staged),
      });
      await save({ records, pending: { records: next, swaps: await Promise.all(swaps.map(mark)) } });
      await swap().catch(async (error: unknown) => {
        await save({ records });
        throw error;
      });
      await save({ records: next });
    });
  }
}
