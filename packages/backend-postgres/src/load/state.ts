import { run, type StateChange } from '@kn/data/driver';
import { qualify, readState, type SqlDialect, STATE_TABLE, stagingPrefix, writeState } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { BOUNDED_WAITS } from '../connection/snapshot.js';
import { ensureNamespace } from '../schema/new-tables.js';
import { takeLocks, tryLocking } from './locks.js';
import { publishesNewTables } from './unpublished.js';

/** Whether the connected role can keep state records in the schema `$1`, which may not exist yet. */
export const CAN_KEEP_STATE = `
  SELECT coalesce(
    (SELECT has_table_privilege(c.oid, 'SELECT') AND has_table_privilege(c.oid, 'INSERT')
        AND has_table_privilege(c.oid, 'UPDATE') AND has_table_privilege(c.oid, 'DELETE')
        AND (c.relkind = 'r' OR pg_has_role(c.relowner, 'USAGE'))
      FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname = $1 AND c.relname = '${STATE_TABLE}'),
    (SELECT has_schema_privilege(oid, 'CREATE') FROM pg_namespace WHERE nspname = $1),
    has_database_privilege(current_database(), 'CREATE')) AS able`;

const STORED = `SELECT pg_has_role(relowner, 'USAGE') AS owned, relkind = 'v' AS view FROM pg_class
  WHERE relname = '${STATE_TABLE}' AND relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = $1)`;

/** Where a table would be published, the records are the rows of a view, which is as durable and is read alike. */
async function writeView(
  session: PostgresSession,
  view: { readonly name: string; readonly exists: boolean },
  name: string,
  state: string | undefined,
): Promise<void> {
  const others = view.exists ? `UNION ALL SELECT name, state FROM ${view.name} WHERE name <> $1` : '';
  const { rows } = await session.query(
    `SELECT format('(%L::text, %L::text)', name, state) FROM (SELECT $1::text AS name, $2::text AS state ${others}) records
      WHERE state IS NOT NULL`,
    [name, state ?? null],
  );
  const define = `CREATE OR REPLACE VIEW ${view.name} (name, state) AS VALUES ${rows.join(', ')}`;
  await takeLocks(session, rows.length > 0 ? define : `DROP VIEW ${view.name}`, `"${STATE_TABLE}"`);
}

/** Changes a state record inside the session's open transaction. */
export async function changeState(
  session: PostgresSession,
  dialect: SqlDialect,
  namespace: string,
  name: string,
  change: StateChange,
): Promise<void> {
  await session.query(BOUNDED_WAITS);
  await session.query("SELECT pg_advisory_xact_lock(hashtext('kn state'), hashtext($1))", [namespace]);
  const [found] = await session.objects<{ owned: boolean; view: boolean }>(STORED, namespace);
  const table = { name: qualify({ namespace, table: STATE_TABLE }), exists: Boolean(found), droppable: false };
  const current = await run(readState(session, dialect, table, name));
  const next = change(current);
  if (next === current) return;
  if (!found) await ensureNamespace(session, namespace);
  if (found ? found.view : await publishesNewTables(session, namespace)) return writeView(session, table, name, next);
  await run(writeState(session, dialect, table, name, () => next));
  if (next !== undefined || !found?.owned) return;
  // An empty table that a reader such as pg_dump holds is left for the next move to drop.
  if ((await session.query(`SELECT FROM ${table.name} LIMIT 1`)).rows.length === 0)
    await tryLocking(session, `DROP TABLE ${table.name}`, 0);
}

const STAGED = `
  SELECT c.relname AS name, format('DROP %s IF EXISTS %I.%I', CASE c.relkind WHEN 'r' THEN 'TABLE' ELSE 'INDEX' END, n.nspname, c.relname) AS drop
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace LEFT JOIN pg_index i ON i.indexrelid = c.oid
    LEFT JOIN pg_class t ON t.oid = i.indrelid
  WHERE c.relkind IN ('r', 'i', 'I') AND c.relpersistence <> 't' AND starts_with(c.relname, $1)
    AND starts_with(t.relname, $1) IS NOT TRUE`;

/** Drops a run's staging tables, and the indexes that it put on stored ones. */
export async function discardRun(session: PostgresSession, runId: string): Promise<void> {
  for (const { name, drop } of await session.objects<{ name: string; drop: string }>(STAGED, stagingPrefix(runId)))
    await takeLocks(session, drop, `"${name}"`);
}
