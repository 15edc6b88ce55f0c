import { UnsupportedError } from '@kn/data';
import { type Names, qualify } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import type { ReadSet } from '../connection/table-locks.js';
import { UNDERLYING, UNLOGGED_ON_STANDBY } from './catalog-queries.js';
import type { Relation } from './catalog-rows.js';
import { findRelation, isTable, userRelations } from './relations.js';

const READ_THROUGH = `${UNDERLYING}
  SELECT c.oid, n.nspname AS namespace, c.relname AS table, c.relkind AS kind, ${UNLOGGED_ON_STANDBY} AS absent,
    has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT') AS lockable,
    c.relispopulated AND has_schema_privilege(n.oid, 'USAGE') AND has_any_column_privilege(c.oid, 'SELECT') AS readable
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid IN (SELECT oid FROM underlying) ORDER BY 2, 3`;

interface Underlying extends Relation {
  readonly absent: boolean;
  readonly lockable: boolean;
  readonly readable: boolean;
}

async function relationsUnder(session: PostgresSession, names: Names, collection: string): Promise<Underlying[]> {
  const named = await findRelation(session, names, collection);
  if (!named) return [];
  const relations = await session.objects<Underlying>(READ_THROUGH, named.oid);
  const absent = relations.find((relation) => relation.absent);
  if (absent) {
    throw new UnsupportedError(
      `"${names.nameOf(absent).name}" is unlogged, and the standby at ${session.location} has no rows of such a table. Read it from the primary.`,
    );
  }
  return relations.filter((one) => (one.oid === named.oid ? one.readable : isTable(one) && one.lockable));
}

/** What a snapshot is taken for: one collection with the tables that it reads, or else every table that can be read. */
export function readSetOf(names: Names, collection: string | undefined): ReadSet {
  return async (session) => {
    const relations =
      collection === undefined
        ? (await userRelations(session, names)).filter((one) => isTable(one) && one.unreadable === null)
        : await relationsUnder(session, names, collection);
    return relations
      .filter(({ kind }) => kind !== 'f')
      .map((one) => ({ oid: one.oid, name: qualify(one), lockable: one.lockable && isTable(one) }));
  };
}
