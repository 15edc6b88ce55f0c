import { statSync } from 'node:fs';
import { run, type StateChange } from '@kn/data/driver';
import { readState, type SqlDialect, STATE_TABLE, stagingPrefix, writeState } from '@kn/sql';
import type { DuckdbSession } from '../connection/session.js';
import type { Catalog } from '../schema/catalog.js';

// What resuming a move needs of DuckDB: as a target, its state and its leftovers; as a source, its stamp.

export async function changeState(
  outer: DuckdbSession,
  catalog: Catalog,
  dialect: SqlDialect,
  name: string,
  change: StateChange,
): Promise<void> {
  const place = { namespace: catalog.names.home, table: STATE_TABLE };
  const tableIn = async (session: DuckdbSession): Promise<Parameters<typeof readState>[2]> => ({
    name: catalog.path(place),
    exists: await catalog.has(session, place),
    droppable: true,
  });
  // A record that stays as it is needs no write lock, unless a writer drops the table just as it is read.
  const read = await Promise.resolve(run(readState(outer, dialect, await tableIn(outer), name))).then(
    (text) => ({ text }),
    () => undefined,
  );
  if (read && change(read.text) === read.text) return;
  await outer.writing(async (session) => run(writeState(session, dialect, await tableIn(session), name, change)));
}

export function discardRun(outer: DuckdbSession, catalog: Catalog, runId: string): Promise<void> {
  return outer.writing(async (session) => {
    for (const relation of (await catalog.contents(session)).relations) {
      if (!relation.view && relation.table.startsWith(stagingPrefix(runId)))
        await session.query(`DROP TABLE ${catalog.path(relation)}`);
    }
  });
}

/** The size and time of a file that nobody can be writing. A view may read other files, or the clock. */
export async function stampOf(session: DuckdbSession, catalog: Catalog, name: string): Promise<string | undefined> {
  const { readOnly, location } = session.host;
  if (!readOnly || (await catalog.find(session, name))?.view) return undefined;
  const [file, log] = [location, `${location}.wal`].map((path) =>
    statSync(path, { bigint: true, throwIfNoEntry: false }),
  );
  return file && !log?.size ? `${file.size}@${file.mtimeNs}` : undefined;
}
