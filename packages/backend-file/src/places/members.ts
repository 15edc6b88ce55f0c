import { type Dirent, readdir, realpath } from 'node:fs';
import { readdir as entriesOf, stat } from 'node:fs/promises';
import { basename, dirname, join, relative, sep } from 'node:path';
import { isAmong, type LocalFiles, realPathOf } from '@kn/data/internal';
import type { FileConfig } from '../config.js';
import { ignore } from '../disk/faults.js';
import { hiddenBeside, LOCK_ENDING } from '../disk/lock.js';
import { STATE_ENDING, stateFileBeside } from '../disk/state-file.js';
import { folder, isDataFile } from './folder.js';
import { filesMatching, isPattern } from './glob.js';

// Which files belong to an address, whether or not they exist yet.

/** Lists folders as they would be with a file at `real`, so that the glob's own matcher can judge that file. */
function listingWith(real: string): typeof readdir {
  const list = (path: string, _: unknown, done: (error: null, entries: Dirent[]) => void): void =>
    readdir(path, { withFileTypes: true }, (_error, entries = []) =>
      realpath(path, (error, resolved) => {
        const [name = '', ...deeper] = relative(error ? path : resolved, real).split(sep);
        if (name === '' || name === '..' || entries.some((entry) => entry.name === name)) return done(null, entries);
        const isDirectory = (): boolean => deeper.length > 0;
        const added = { name, isDirectory, isFile: () => !isDirectory(), isSymbolicLink: () => false };
        done(null, [...entries, added as Dirent]);
      }),
    );
  return list as unknown as typeof readdir;
}

async function isInFolder(config: FileConfig, path: string): Promise<boolean> {
  const [root, real] = [await realPathOf(config.path), await realPathOf(path)];
  if (real === root || real === join(root, STATE_ENDING)) return true;
  if (config.collection !== undefined) return isAmong(path, await folder(root, config).place([config.collection]));
  const names = [...((await entriesOf(root).catch(ignore)) ?? []), basename(real)];
  const members = names.filter((name) => isDataFile(name, config)).map((name) => join(root, name));
  return isAmong(path, members);
}

async function isOfFile(file: string, path: string, { backup }: FileConfig): Promise<boolean> {
  const real = await realPathOf(file);
  if (dirname(await realPathOf(path)) === hiddenBeside(real, LOCK_ENDING)) return true;
  return isAmong(path, [real, stateFileBeside(real), ...(backup ? [`${real}.bak`] : [])]);
}

/** `reading` says whether `-` is standard input or output. Where that is not known, neither is looked at. */
export function localFiles(config: FileConfig, reading?: boolean): LocalFiles {
  const { path: own, backup } = config;
  const kindNow = async (): Promise<'stream' | 'folder' | 'glob' | 'file'> => {
    if (own === '-') return 'stream';
    const stats = await stat(own).catch(ignore);
    if (!stats && isPattern(own, reading ?? true)) return 'glob';
    return (stats?.isDirectory() ?? /[/\\]$/.test(own)) ? 'folder' : 'file';
  };
  const includes = async (path: string, collection = config.collection): Promise<boolean> => {
    const kind = await kindNow();
    if (kind === 'folder') return isInFolder({ ...config, collection }, path);
    if (kind === 'file') return isOfFile(own, path, config);
    if (kind === 'glob') return isAmong(path, await filesMatching(own, listingWith(await realPathOf(path))));
    return reading !== undefined && isAmong(path, [reading ? '/dev/stdin' : '/dev/stdout']);
  };
  return {
    // A path that cannot be looked at cannot be written either, and the attempt will say why.
    includesFile: (path, collection) => includes(path, collection).catch(() => false),
    async filesFor(names) {
      const kind = await kindNow();
      const files = kind === 'folder' ? await folder(own, config).place(names) : kind === 'file' ? [own] : [];
      return backup ? [...files, ...files.map((file) => `${file}.bak`)] : files;
    },
  };
}
