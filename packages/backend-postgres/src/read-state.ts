import { CollectionNotFoundError, UnsupportedError } from '@kn/data';
import { run, type StateChange } from '@kn/data/driver';
import { qualify, readState, type SqlDialect, STATE_TABLE } from '@kn/sql';
import type { PostgresSession } from './connection/session.js';

const READABLE = `SELECT has_table_privilege(c.oid, 'SELECT') AND has_schema_privilege(n.oid, 'USAGE') AS readable
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname = $1 AND c.relname = '${STATE_TABLE}'`;

/**
 * `changeState` for a snapshot, which only reads. It takes no advisory lock, since that would be held for as long as
 * the snapshot, and asks about privileges first, since a denied query would end the snapshot's transaction.
 */
export function stateReader(
  session: PostgresSession,
  dialect: SqlDialect,
  namespace: string,
): (name: string, change: StateChange) => Promise<void> {
  let found: Promise<{ readable: boolean }[]> | undefined;
  return async (name, change) => {
    found ??= session.objects<{ readable: boolean }>(READABLE, namespace);
    const [stored] = await found;
    if (stored?.readable === false)
      throw new UnsupportedError(`This role may not read ${STATE_TABLE} in ${session.location}. Grant it SELECT.`);
    const table = { name: qualify({ namespace, table: STATE_TABLE }), exists: stored !== undefined, droppable: false };
    // Rolling back gives up the lock on the table, which a move within this database may need.
    const reading = stored && (await session.begin());
    let current: string | undefined;
    try {
      current = await run(readState(reading?.session ?? session, dialect, table, name));
    } catch (error) {
      // The snapshot's catalog still lists a table that a move has dropped since, which it does only to an empty one.
      if (!(error instanceof CollectionNotFoundError)) throw error;
    } finally {
      await reading?.rollback();
    }
    if (change(current) !== current) throw new UnsupportedError(`A snapshot of ${session.location} cannot be changed.`);
  };
}
