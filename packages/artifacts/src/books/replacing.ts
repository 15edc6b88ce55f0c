import { hash, randomBytes } from 'node:crypto';
import { type FileHandle, mkdir, open, readdir, readlink, realpath, rename, rm, rmdir, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConcurrencyError } from '@kn/data';
import { fileError, systemCode } from './file-text.js';

// New contents are written as a draft in a hidden folder beside the file, then renamed over it. The draft is also the
// lock: a writer goes ahead only if its draft is the only one. A silent writer's draft is deleted, after which its
// rename fails, so it can never overwrite the work of those that came after it.

const SILENCE_MS = 10_000;
const HEARTBEAT_MS = 2000;
const PATIENCE_MS = 60_000;

const ignore = (): undefined => undefined;

function ifPresent<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error: unknown) => (systemCode(error) === 'ENOENT' ? undefined : Promise.reject(error)));
}

/** The file behind any symbolic links, which need not exist yet. */
async function targetOf(path: string): Promise<string> {
  const real = await ifPresent(realpath(path));
  if (real) return real;
  await mkdir(dirname(path), { recursive: true });
  const folder = await realpath(dirname(path));
  const link = await readlink(path).catch(ignore);
  return link === undefined ? join(folder, basename(path)) : targetOf(resolve(folder, link));
}

async function isOnlyDraft(draft: string): Promise<boolean> {
  for (const name of await readdir(dirname(draft))) {
    const other = join(dirname(draft), name);
    const touched = other === draft ? undefined : (await ifPresent(stat(other)))?.mtimeMs;
    if (touched === undefined) continue;
    if (Math.abs(Date.now() - touched) < SILENCE_MS) return false;
    await rm(other, { force: true });
  }
  return true;
}

async function claim(draft: string, path: string): Promise<FileHandle> {
  const deadline = Date.now() + PATIENCE_MS;
  for (let pause = 2; Date.now() < deadline; pause = Math.min(2 * pause, 100)) {
    await mkdir(dirname(draft)).catch((error: unknown) => systemCode(error) === 'EEXIST' || Promise.reject(error));
    const handle = await ifPresent(open(draft, 'wx'));
    let alone = false;
    try {
      alone = handle !== undefined && (await isOnlyDraft(draft));
    } finally {
      if (!alone) await handle?.close().then(() => rm(draft, { force: true }));
    }
    if (handle && alone) return handle;
    await sleep(Math.random() * pause);
  }
  throw new ConcurrencyError(`Another process is still writing ${path}. Try again later.`, { retryable: true });
}

/** Not every system can sync a folder, and the rename is whole either way. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(ignore);
  await folder?.sync().catch(ignore);
  await folder?.close();
}

type Contents = (exists: boolean) => AsyncIterable<string>;

async function replaceAlone(path: string, contents: Contents): Promise<void> {
  const target = await targetOf(path);
  const folder = join(dirname(target), `.${hash('sha256', basename(target)).slice(0, 16)}.kn-drafts`);
  const draft = join(folder, randomBytes(8).toString('hex'));
  const handle = await claim(draft, path);
  const heartbeat = setInterval(() => void handle.utimes(new Date(), new Date()).catch(ignore), HEARTBEAT_MS).unref();
  try {
    const old = await ifPresent(stat(target));
    // A rename would succeed even where the file itself may not be written.
    if (old) await (await open(target, 'r+')).close();
    if (old) await handle.chmod(old.mode);
    let pending = '';
    for await (const text of contents(old !== undefined)) {
      pending += text;
      if (pending.length < 2 ** 16) continue;
      await handle.writeFile(pending);
      pending = '';
    }
    await handle.writeFile(pending);
    await handle.sync();
    await handle.close();
    if (!(await ifPresent(rename(draft, target).then(() => true)))) {
      throw new ConcurrencyError(`Writing ${path} stalled, and another writer took over. Try again.`, {
        retryable: true,
      });
    }
    await syncFolder(dirname(target));
  } finally {
    clearInterval(heartbeat);
    await handle.close();
    await rm(draft, { force: true });
    await rmdir(folder).catch(ignore);
  }
}

const turns = new Map<string, Promise<unknown>>();

/**
 * Replaces a file whole or not at all. `contents` runs while no other writer does, so it may read the old file.
 * Calls in one process take effect in their order.
 */
export async function replaceFile(path: string, contents: Contents): Promise<void> {
  const key = resolve(path);
  const attempt = (): Promise<void> => replaceAlone(key, contents);
  const turn = (turns.get(key) ?? Promise.resolve()).then(attempt, attempt);
  turns.set(key, turn);
  try {
    await turn;
  } catch (error) {
    throw fileError(error, 'write', path);
  } finally {
    if (turns.get(key) === turn) turns.delete(key);
  }
}
