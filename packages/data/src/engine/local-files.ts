import { readlink, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';

/** What the file backend, and its connections, tell of their files. A move must not write one file in two roles. */
export interface LocalFiles {
  /** Whether a file at `path` is part of the store, or of one collection, or would be once it existed. */
  includesFile(path: string, collection?: string): Promise<boolean>;
  /** The files that writing these collections changes. */
  filesFor(names: readonly string[]): Promise<string[]>;
}

/** For each engine that keeps a database in one file: the endings of the files that it keeps beside that. */
const SIDECARS: Readonly<Record<string, readonly string[]>> = {
  sqlite: ['-wal', '-shm', '-journal'],
  duckdb: ['.wal', '.wal.checkpoint', '.wal.recovery', '.tmp'],
};

const absent = (): undefined => undefined;

/** Where a path leads through symbolic links, even if nothing is there yet. */
export async function realPathOf(given: string): Promise<string> {
  const path = resolve(given);
  const real = await realpath(given).catch((error: NodeJS.ErrnoException) =>
    error.code === 'ENOENT' ? undefined : Promise.reject(error),
  );
  if (real !== undefined || dirname(path) === path) return real ?? path;
  const folder = await realPathOf(dirname(given));
  const target = await readlink(join(folder, basename(path))).catch(absent);
  return target === undefined ? join(folder, basename(path)) : realPathOf(resolve(folder, target));
}

/**
 * Equal for paths that lead to one file, through links of either kind, or would once it existed. Undefined for a device,
 * a pipe or a folder, which may be shared without harm, and for a path that cannot be followed.
 */
export async function fileIdentity(path: string): Promise<string | undefined> {
  const stats = await stat(path, { bigint: true }).catch(absent);
  if (!stats) return realPathOf(path).catch(absent);
  return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
}

export async function isAmong(path: string, files: Iterable<string>): Promise<boolean> {
  const identity = await fileIdentity(path);
  if (identity === undefined) return false;
  for (const file of files) if ((await fileIdentity(file)) === identity) return true;
  return false;
}

/** The files of a store, from its backend or its connection. `backend` is the name of that, and `location` its path. */
export function localFilesOf(store: object, backend: string, location: string): LocalFiles {
  if ('includesFile' in store) return store as LocalFiles;
  const endings = Object.hasOwn(SIDECARS, backend) && location !== ':memory:' ? SIDECARS[backend] : undefined;
  const filesFor = async (): Promise<string[]> => {
    if (!endings) return [];
    const real = await realPathOf(location).catch(() => location);
    return [location, ...endings.flatMap((ending) => [location + ending, real + ending])];
  };
  return { filesFor, includesFile: async (path) => isAmong(path, await filesFor()) };
}
