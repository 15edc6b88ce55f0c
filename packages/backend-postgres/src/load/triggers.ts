import type { PostgresSession } from '../connection/session.js';

/** Something of a table that is switched off while kn rewrites its rows. */
export interface Suspension {
  readonly kind: 'trigger' | 'rule';
  readonly name: string;
  /** The table's oid. */
  readonly table: string;
  readonly off: string;
  /** Puts it back in the state that it had. */
  readonly on: string;
}

/** Bits of `pg_trigger.tgtype`. */
export const ON_INSERT = 4;
export const ON_DELETE = 8;
export const ON_UPDATE = 16;
export const ON_TRUNCATE = 32;

const ENABLED = `
  WITH tables AS (SELECT relid FROM pg_partition_tree($1::regclass) UNION SELECT $1::regclass)
  SELECT kind, name, relid::oid AS table, format('ALTER TABLE ONLY %s DISABLE %s %I', relid, kind, name) AS off,
    format('ALTER TABLE ONLY %s ENABLE %s %s %I', relid, CASE state WHEN 'A' THEN 'ALWAYS' WHEN 'R' THEN 'REPLICA' END, kind, name) AS on
  FROM tables, LATERAL (
    SELECT 'trigger' AS kind, tgname AS name, tgenabled AS state FROM pg_trigger WHERE tgrelid = relid AND tgtype & $2 <> 0
      AND (NOT tgisinternal OR tgconstraint = 0)
    UNION ALL SELECT 'rule', rulename, ev_enabled FROM pg_rewrite WHERE ev_class = relid AND ev_type IN ('3', '4')) found
  WHERE state <> 'D'`;

/**
 * The user's enabled triggers on `events`, and rules on inserts and deletes, of a table and each of its partitions.
 * Before version 15, a partition's copy of its parent's trigger counts as internal.
 */
export function enabledTriggers(session: PostgresSession, table: string, events: number): Promise<Suspension[]> {
  return session.objects<Suspension>(ENABLED, table, events);
}
