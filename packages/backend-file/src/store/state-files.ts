import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { realPathOf } from '@kn/data/internal';
import { stemOf } from '@kn/formats';
import { ignore, onDisk } from '../disk/faults.js';
import { STATE_ENDING, StateFile, stateFileBeside } from '../disk/state-file.js';
import { folder } from '../places/folder.js';
import type { Shelf } from './shelf.js';

/** A record that is about a file's rows, and so must be found whether the file is named or its folder is. */
const HISTORY = /^evolve-[0-9a-f]+$/;

function stateFileAt({ config, readOnly }: Shelf, path: string, subject?: string): StateFile {
  return new StateFile(path, config.lockTimeoutMs ?? 30_000, readOnly, subject);
}

/** Whether its folder knows a file by the name that it has when it is addressed alone. */
async function goesByStem(file: string): Promise<boolean> {
  return (await folder(dirname(file), {}).find(stemOf(file)).catch(ignore)) === file;
}

/** The state file that the other way of addressing a file has given this record, if there is one. */
async function heldElsewhere(shelf: Shelf, real: string, record: string): Promise<StateFile | undefined> {
  if (!shelf.catalog.folder) {
    const shared = stateFileAt(shelf, join(dirname(real), STATE_ENDING));
    return existsSync(shared.path) && (await shared.holds(record)) && (await goesByStem(real)) ? shared : undefined;
  }
  for (const name of (await readdir(real).catch(ignore)) ?? []) {
    if (name === STATE_ENDING || !name.endsWith(STATE_ENDING)) continue;
    const file = join(real, basename(name, STATE_ENDING).slice(1));
    const beside = stateFileAt(shelf, join(real, name), file);
    if ((await beside.holds(record)) && (await goesByStem(file))) return beside;
  }
  return undefined;
}

/** Where a file or a folder keeps its state records, or one of them. */
export async function stateFileOf(shelf: Shelf, record = ''): Promise<StateFile> {
  const { catalog, config } = shelf;
  const real = await onDisk('read', config.path, () => realPathOf(config.path));
  const own = catalog.folder
    ? stateFileAt(shelf, join(real, STATE_ENDING))
    : stateFileAt(shelf, stateFileBeside(real), real);
  if (!HISTORY.test(record) || (await own.holds(record))) return own;
  return (await heldElsewhere(shelf, real, record)) ?? own;
}
