import { run, type StateChange } from '@kn/data/driver';
import { atomically, quoteName, readState, type SqlDialect, STATE_TABLE, stagingPrefix, writeState } from '@kn/sql';
import { fileStamp } from './connection/file-stamp.js';
import type { SqliteSession } from './connection/session.js';
import { catalogOf } from './schema/catalog.js';

// What resuming a move needs of a SQLite file: as a target, its state and its leftovers; as a source, its stamp.

export function changeState(session: SqliteSession, dialect: SqlDialect, name: string, change: StateChange): void {
  const table = (): Parameters<typeof readState>[2] => ({
    name: quoteName(STATE_TABLE),
    exists: session.rows("SELECT 1 FROM pragma_table_info(?, 'main')", STATE_TABLE).length > 0,
    droppable: true,
  });
  // Taking the write lock only to read would fail on a read-only file, and wait for any other writer.
  const current = run(readState(session, dialect, table(), name)) as string | undefined;
  if (change(current) !== current) run(atomically(session, () => writeState(session, dialect, table(), name, change)));
}

export function discardRun(session: SqliteSession, runId: string): void {
  const query = "SELECT type, name FROM main.sqlite_schema WHERE type IN ('table', 'index') AND instr(name, ?) = 1";
  for (const [type, name] of session.rows<[string, string]>(query, stagingPrefix(runId))) {
    session.query(`DROP ${type} IF EXISTS main.${quoteName(name)}`);
  }
}

/**
 * The size and time of the file. None for a view, which may read the clock, or while the write-ahead log holds
 * anything, which may be newer than the snapshot.
 */
export function stampOf(session: SqliteSession, name = ''): string | undefined {
  if (session.database.memory || catalogOf(session).table(name)?.kind === 'view') return undefined;
  return session.copyOf ? session.copyOf.stamp : fileStamp(session.database.name);
}
