import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Notes, StoreDriver } from '@kn/data/driver';
import { realPathOf } from '@kn/data/internal';
import { ifPresent, onDisk } from '../disk/faults.js';
import { clearDead, hiddenBeside, LOCK_ENDING } from '../disk/lock.js';
import { markOf } from '../places/file-groups.js';
import type { Shelf } from './shelf.js';
import { stateFileOf } from './state-files.js';

async function locksOf(shelf: Shelf): Promise<string[]> {
  const real = await realPathOf(shelf.config.path);
  if (!shelf.catalog.folder)
    return [real, (await stateFileOf(shelf)).path].map((path) => hiddenBeside(path, LOCK_ENDING));
  const names = (await ifPresent(readdir(real))) ?? [];
  return names.filter((name) => name.startsWith('.') && name.endsWith(LOCK_ENDING)).map((name) => join(real, name));
}

async function tidy(shelf: Shelf, notes: Notes): Promise<void> {
  for (const lock of await locksOf(shelf)) {
    if (await clearDead(lock))
      notes.warn(shelf.config.path, `An interrupted write left temporary files in ${lock}. They are removed.`);
  }
}

/** What moves need of a file or a folder besides the load. It keeps no checkpoints, so there is nothing to discard. */
export function resuming(shelf: Shelf): Pick<StoreDriver, 'changeState' | 'tidy' | 'stamp'> {
  return {
    changeState: async (name, change) => (await stateFileOf(shelf, name)).change(name, change),
    tidy: (notes) => onDisk('write', shelf.config.path, () => tidy(shelf, notes)),
    stamp: (name) => shelf.using(name, ({ path }) => markOf(path)),
  };
}
