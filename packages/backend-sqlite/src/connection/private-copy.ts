import { chmodSync, constants, copyFileSync, existsSync, mkdtempSync, realpathSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DatabaseConnectionError } from '@kn/data';
import { messageOf } from '@kn/data/driver';
import Sqlite from 'better-sqlite3';
import { fileStamp } from './file-stamp.js';

const PARTS = ['', '-wal'];

function stateOf(file: string): string {
  const parts = PARTS.map((suffix) => statSync(file + suffix, { bigint: true, throwIfNoEntry: false }));
  return parts.map((part) => part && `${part.ino} ${part.size} ${part.ctimeNs}`).join();
}

/**
 * Opens a copy of a WAL database and its log. SQLite reads one only through a `-shm` file beside it, which cannot be made
 * in a read-only folder; and to open it as `immutable` would pass over the commits that the log holds.
 */
export function openCopy(path: string): { database: Sqlite.Database; copyOf: { stamp: string | undefined } } {
  const file = realpathSync(path);
  const before = stateOf(file);
  const stamp = fileStamp(file);
  let folder: string | undefined;
  let database: Sqlite.Database | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), 'kn-sqlite-'));
    const copy = join(folder, 'copy.db');
    for (const suffix of PARTS.filter((part) => existsSync(file + part))) {
      copyFileSync(file + suffix, copy + suffix, constants.COPYFILE_FICLONE);
      chmodSync(copy + suffix, 0o600);
    }
    if (stateOf(file) !== before) throw new Error('another program wrote to it meanwhile');
    database = new Sqlite(copy, { readonly: true });
    database.pragma('schema_version');
    return { database, copyOf: { stamp } };
  } catch (error) {
    database?.close();
    throw new DatabaseConnectionError(
      `${path} is in WAL mode in a folder that this user cannot write to, and a copy of it in ${tmpdir()} failed: ${messageOf(error)}. Copy it, with its -wal file, to a folder that can be written to.`,
      { cause: error },
    );
  } finally {
    // The connection keeps its files open, and with their names gone a kill leaves nothing. Windows forbids that.
    if (folder && (process.platform !== 'win32' || !database?.open)) rmSync(folder, { recursive: true, force: true });
  }
}
