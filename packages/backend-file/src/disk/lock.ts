import { hash, randomBytes } from 'node:crypto';
import { readdirSync, rmdirSync, rmSync } from 'node:fs';
import { mkdir, readdir, rm, rmdir, stat, utimes, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConcurrencyError } from '@kn/data';
import { isRunning, machineId, processStart } from '@kn/data/internal';
import { codeOf, ifPresent, ignore } from './faults.js';

// A lock is a hidden folder beside the file. Whoever wants it puts a claim there, and holds it if no living
// process has another. Claims have unique names, so clearing a dead one can never remove a live one.
// A holder's temporary files start with its claim's name, and are cleared with it.

/** The process id, the machine, twelve random digits, and the process's start where the system tells it. */
const CLAIM = /^v1-(\d+)-([0-9a-f]+)-(?:[0-9a-f]{12}([0-9a-f]{8})|[0-9a-f]+)/;

const HEARTBEAT_MS = 5000;
/** A claim from a process that cannot be seen to have ended is dead once it has not been touched for this long. */
const SILENCE_MS = 120_000;

const MACHINE = machineId();

async function isAlive(folder: string, [claim, pid, host, start]: RegExpExecArray): Promise<boolean> {
  if (host === MACHINE && !isRunning(Number(pid), start)) return false;
  const touched = (await ifPresent(stat(join(folder, claim))))?.mtimeMs;
  return touched !== undefined && Date.now() - touched < SILENCE_MS;
}

export const LOCK_ENDING = '.kn-lock';

export function hiddenBeside(path: string, ending: string): string {
  const name = basename(path);
  return join(dirname(path), `.${Buffer.byteLength(name) > 200 ? hash('sha256', name) : name}${ending}`);
}

/** Removes what dead processes left in a lock, without taking it. Returns whether that included temporary files. */
export async function clearDead(folder: string): Promise<boolean> {
  let found = false;
  for (const name of (await ifPresent(readdir(folder))) ?? []) {
    const claim = CLAIM.exec(name);
    if (!claim || (await isAlive(folder, claim))) continue;
    await rm(join(folder, name), { force: true });
    found ||= name !== claim[0];
  }
  await rmdir(folder).catch(ignore);
  return found;
}

/** The locks that this process holds or is claiming. Its own callers wait here instead of polling. */
const held = new Map<string, FileLock>();

function releaseAtExit(): void {
  for (const { folder, claim } of held.values()) {
    try {
      for (const name of readdirSync(folder)) if (name.startsWith(claim)) rmSync(join(folder, name));
      rmdirSync(folder);
    } catch {
      // The next writer clears whatever is left.
    }
  }
}

export class FileLock {
  readonly folder: string;
  readonly claim: string = `v1-${process.pid}-${MACHINE}-${randomBytes(6).toString('hex')}${processStart() ?? ''}`;
  readonly #waiters = new Set<() => void>();
  #heartbeat: NodeJS.Timeout | undefined;
  #count = 0;

  private constructor(folder: string) {
    this.folder = folder;
  }

  /** `path` has no symbolic links. It gives up once one holder has kept the lock for `timeoutMs`. */
  static async acquire(path: string, timeoutMs: number): Promise<FileLock> {
    const lock = new FileLock(hiddenBeside(path, LOCK_ENDING));
    const busy = (who: string): ConcurrencyError =>
      new ConcurrencyError(`${path} is locked by ${who}. Let it finish, or raise lockTimeoutMs.`, { retryable: true });
    for (let other = held.get(lock.folder); other; other = held.get(lock.folder)) {
      if (!(await other.#released(timeoutMs))) throw busy('another write or transaction in this process');
    }
    if (held.size === 0) process.on('exit', releaseAtExit);
    held.set(lock.folder, lock);
    try {
      let [rival, since] = ['', 0];
      for (let pause = 2, found = await lock.#try(); found !== undefined; found = await lock.#try()) {
        if (found !== rival) [rival, since] = [found, Date.now()];
        else if (found !== '' && Date.now() - since >= timeoutMs)
          throw busy(`process ${CLAIM.exec(found)?.[1] ?? found}`);
        await sleep(Math.random() * pause);
        pause = Math.min(2 * pause, 50);
      }
    } catch (error) {
      await lock.release();
      throw error;
    }
    lock.#heartbeat = setInterval(() => void lock.touch().catch(ignore), HEARTBEAT_MS).unref();
    return lock;
  }

  #released(timeoutMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, Math.min(timeoutMs, 2 ** 31 - 1), false);
      this.#waiters.add(() => {
        clearTimeout(timer);
        resolve(true);
      });
    });
  }

  /** Undefined if the lock is now held. Otherwise the claim that stands in the way, or '' after a lost race. */
  async #try(): Promise<string | undefined> {
    const { folder, claim } = this;
    await mkdir(folder).catch((error: unknown) => (codeOf(error) === 'EEXIST' ? undefined : Promise.reject(error)));
    if (!(await ifPresent(writeFile(join(folder, claim), '').then(() => true)))) return '';
    for (const name of (await readdir(folder)).sort()) {
      const other = CLAIM.exec(name);
      if (other?.[0] === claim || (!other && !/^v\d+-/.test(name))) continue;
      if (other && !(await isAlive(folder, other))) await rm(join(folder, name), { force: true });
      else {
        await rm(join(folder, claim), { force: true });
        await rmdir(folder).catch(ignore);
        return other?.[0] ?? name;
      }
    }
    return undefined;
  }

  /** Shows that the holder lives. It throws if the lock was taken from a holder that had been silent too long. */
  async touch(): Promise<void> {
    const now = new Date();
    if (await ifPresent(utimes(join(this.folder, this.claim), now, now).then(() => true))) return;
    throw new ConcurrencyError(`The lock ${this.folder} was lost, so nothing was written. Try again.`, {
      retryable: true,
    });
  }

  /** An unused path on the file's own disk. What is left there goes with the lock. */
  temporaryPath(): string {
    return join(this.folder, `${this.claim}.${this.#count++}`);
  }

  async release(): Promise<void> {
    if (held.get(this.folder) !== this) return;
    clearInterval(this.#heartbeat);
    const names = [...Array.from({ length: this.#count }, (_, number) => `${this.claim}.${number}`), this.claim];
    for (const name of names) await rm(join(this.folder, name), { force: true }).catch(ignore);
    await rmdir(this.folder).catch(ignore);
    held.delete(this.folder);
    if (held.size === 0) process.off('exit', releaseAtExit);
    for (const wake of this.#waiters) wake();
  }
}
