import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve, sep } from 'node:path';

export function cacheRoot(): string {
  return resolve(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'kn-test-servers');
}

export function isCached(path: string): boolean {
  return path.startsWith(cacheRoot() + sep);
}

/**
 * The folder cached under `key`, filled on first use. It gets its name only once `fill` has succeeded, so an
 * interrupted or concurrent download never leaves half an entry.
 */
export async function cached(key: string, fill: (folder: string) => Promise<unknown>): Promise<string> {
  const root = cacheRoot();
  const entry = join(root, key);
  if (existsSync(entry)) return entry;

  process.stderr.write(`Fetching ${key} into ${root}\n`);
  await mkdir(root, { recursive: true });
  const draft = await mkdtemp(`${entry}.partial-`);
  try {
    await fill(draft);
    await rename(draft, entry);
  } catch (error) {
    if (!existsSync(entry)) throw error;
  } finally {
    await rm(draft, { recursive: true, force: true, maxRetries: 5 });
  }
  return entry;
}
