import { randomUUID } from 'node:crypto';
import { lstatSync, readdirSync, rmSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DatabaseOperationError, KnError } from '@kn/data';
import { messageOf } from '@kn/data/driver';
import { isRunning, machineId } from '@kn/data/internal';
import type { ByteSource } from './bytes.js';

/** A path on the local disk. `release` deletes the file if it is a temporary one. */
export interface LocalFile {
  readonly path: string;
  release(): Promise<void>;
}

const live = new Set<string>();

function removeLive(): void {
  for (const path of live) rmSync(path, { force: true, recursive: true });
}

let swept = false;

/** Removes what this user's killed processes left. DuckDB opens these files by name, so they cannot be unlinked early. */
function sweep(prefix: string): void {
  swept = true;
  try {
    for (const name of readdirSync(tmpdir())) {
      if (!name.startsWith(prefix) || isRunning(Number.parseInt(name.slice(prefix.length), 10) || process.pid))
        continue;
      const path = join(tmpdir(), name);
      const owner = lstatSync(path, { throwIfNoEntry: false })?.uid;
      if (owner === (process.getuid?.() ?? owner)) rmSync(path, { force: true, recursive: true });
    }
  } catch {
    // A later process tries again.
  }
}

/**
 * An unused path in the temporary folder. Whatever is put there goes at `release` or when the process exits, and after
 * a kill, when another process first asks for one.
 */
export function scratchFile(): LocalFile {
  const prefix = `kn-spool-${machineId()}-`;
  if (!swept) sweep(prefix);
  const path = join(tmpdir(), `${prefix}${process.pid}-${randomUUID()}`);
  if (live.size === 0) process.on('exit', removeLive);
  live.add(path);
  return {
    path,
    async release() {
      await rm(path, { force: true, recursive: true });
      live.delete(path);
      if (live.size === 0) process.off('exit', removeLive);
    },
  };
}

export function scratchFailure(cause: unknown): KnError {
  if (KnError.is(cause)) return cause;
  const advice = 'Free some space there, or point TMPDIR at another folder.';
  return new DatabaseOperationError(`Cannot use a temporary file in ${tmpdir()}: ${messageOf(cause)}. ${advice}`, {
    cause,
  });
}

/** The source as a file, for formats that need random access: its own, or else a temporary copy. */
export async function localCopy(source: ByteSource, signal?: AbortSignal): Promise<LocalFile> {
  if (source.path !== undefined) return { path: source.path, release: async () => undefined };
  const file = scratchFile();
  try {
    await writeFile(file.path, source.open(signal), { flag: 'wx', mode: 0o600, signal });
    return file;
  } catch (cause) {
    await file.release();
    signal?.throwIfAborted();
    throw scratchFailure(cause);
  }
}
