import { hash } from 'node:crypto';
import type { readdir } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { CollectionNotFoundError } from '@kn/data';
import { compareText, type StoreDriver } from '@kn/data/driver';
import { realPathOf } from '@kn/data/internal';
import { type FormatOptions, kindOfFile, openFile, stemOf, UnionReader } from '@kn/formats';
import { onDisk } from '../disk/faults.js';
import { pathSource } from '../disk/sources.js';
import { readOnlyStore } from '../store/read-only-store.js';
import type { Catalog } from './catalog.js';
import { groupPartitioning, markOf } from './file-groups.js';
import { isIncidental } from './folder.js';

const WILDCARDS = /[*?]|\[[^\]]*\]|\{[^}]*\}/g;

/** For a path at which nothing is. Brackets are too common in names to make a new file a pattern. */
export function isPattern(path: string, reading: boolean): boolean {
  return (reading ? /[*?]|\[.*\]|\{.*,.*\}/ : /[*?]/).test(path);
}

/** In the order of their paths. `list` stands in for the file system's own listing of folders. */
export async function filesMatching(pattern: string, list?: typeof readdir): Promise<string[]> {
  const { glob } = await import('tinyglobby');
  const search = { expandDirectories: false, absolute: resolve(pattern) === pattern, fs: list && { readdir: list } };
  const found = (await onDisk('read', pattern, () => glob(pattern, search))).filter(
    (path) => !isIncidental(basename(path)),
  );
  // A pattern such as data/* is after the data, not the notes beside it.
  const known = found.filter((path) => kindOfFile(path));
  return (known.length > 0 ? known : found).sort(compareText);
}

/** The pattern's fixed part, as `sales` for `sales-*.csv`, or else its nearest plain folder. */
function nameOf(pattern: string): string {
  const stem = stemOf(pattern)
    .replace(WILDCARDS, '')
    .replace(/^[-_. ]+|[-_. ]+$/g, '');
  if (stem !== '') return stem;
  let folder = dirname(resolve(pattern));
  while (basename(folder).search(WILDCARDS) >= 0) folder = dirname(folder);
  return basename(folder) || 'records';
}

/** All the files that match when it is opened, in the order of their paths, as one collection. */
export async function globStore(
  pattern: string,
  collection: string | undefined,
  options: FormatOptions,
): Promise<StoreDriver> {
  const paths = await filesMatching(pattern);
  if (paths.length === 0) throw new CollectionNotFoundError(`No file matches ${pattern}. Check the pattern.`);
  return unionStore(pattern, collection ?? nameOf(pattern), paths, options);
}

/** All the files of a folder as one collection, which has the folder's name. */
export async function folderUnion(path: string, catalog: Catalog, options: FormatOptions): Promise<StoreDriver> {
  const paths = await Promise.all((await catalog.names()).map((name) => catalog.find(name)));
  return unionStore(
    path,
    basename(resolve(path)) || 'records',
    paths.filter((found) => found !== undefined).sort(compareText),
    options,
  );
}

async function unionStore(
  pattern: string,
  name: string,
  paths: readonly string[],
  options: FormatOptions,
): Promise<StoreDriver> {
  const files = await onDisk('read', pattern, () => Promise.all(paths.map(realPathOf)));
  const marks = new Map(await Promise.all(paths.map(async (path) => [path, await markOf(path)] as const)));
  const store = readOnlyStore({
    location: pattern,
    name,
    why: 'it is several files read as one',
    async open() {
      const parts = [];
      for (const path of paths) parts.push({ name: path, reader: await openFile(pathSource(path), name, options) });
      return new UnionReader(name, parts, options);
    },
    identify: () => `file:${[...new Set(files)].join('\n')}`,
    close: () => undefined,
  });
  const stamp = (): string => hash('sha256', JSON.stringify([...marks])).slice(0, 16);
  return { ...store, stamp, partitioning: groupPartitioning(marks, options) };
}
