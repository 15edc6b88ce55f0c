import { setTimeout as sleep } from 'node:timers/promises';
import { ConcurrencyError, MigrationError } from '@kn/data';
import { stateOf } from '../connection/errors.js';
import type { PostgresSession } from '../connection/session.js';
import { SOURCE_LOCKS } from '../connection/source-locks.js';

const LIMITS = `
  SELECT current_setting('lock_timeout') AS setting, current_setting('statement_timeout') AS "statementSetting",
    extract(epoch FROM current_setting('lock_timeout')::interval) * 1000 AS "patienceMs",
    extract(epoch FROM current_setting('deadlock_timeout')::interval) * 1000 AS "deadlockMs"`;

interface Limits {
  readonly setting: string;
  readonly statementSetting: string;
  readonly patienceMs: number;
  readonly deadlockMs: number;
}

/** After this many tries the waits for a single lock grow, so that long transactions which overlap cannot keep a lock away for ever. */
const SHORT_TRIES = 12;

/**
 * Runs statements that take locks, all or none. Each try waits too briefly for the server to look for a deadlock, and
 * then lets go, so other sessions neither queue for long nor are chosen as a deadlock's victim. Gives false after
 * `patienceMs`, which by default is the transaction's `lock_timeout`. With `several`, the statements do nothing but lock
 * tables: each holds some while it waits for the next, so its waits are short in sum, and never grow.
 */
export async function tryLocking(
  session: PostgresSession,
  statements: string,
  patienceMs?: number,
  several = false,
): Promise<boolean> {
  const [limits] = (await session.objects<Limits>(LIMITS)) as [Limits];
  const deadline = performance.now() + (patienceMs ?? (limits.patienceMs || 60_000));
  const shortMs = Math.ceil(Math.min(250, limits.deadlockMs / 4));
  for (let tries = 0; ; tries++) {
    const waitMs = shortMs * 2 ** (several ? 0 : Math.min(5, Math.max(0, tries - SHORT_TRIES)));
    const [name, before] = several ? ['statement_timeout', limits.statementSetting] : ['lock_timeout', limits.setting];
    try {
      await session.transaction((inner) =>
        inner.query(`SET LOCAL ${name} = ${waitMs}; ${statements}; SET LOCAL ${name} = '${before}'`),
      );
      return true;
    } catch (error) {
      if (!['55P03', '40P01', ...(several ? ['57014'] : [])].includes(stateOf(error) ?? '')) throw error;
    }
    if (performance.now() >= deadline) return false;
    await sleep(waitMs * (0.5 + Math.random()));
  }
}

/** As `tryLocking`, but throws in the end. `what` names the tables. */
export async function takeLocks(
  session: PostgresSession,
  statements: string,
  what: string,
  several = false,
): Promise<void> {
  if (await tryLocking(session, statements, undefined, several)) return;
  throw new ConcurrencyError(
    `Another session of ${session.location} has kept ${what} locked for too long. Try again when its transaction has ended.`,
    { retryable: true },
  );
}

export type LockMode = 'ACCESS EXCLUSIVE' | 'EXCLUSIVE' | 'SHARE ROW EXCLUSIVE';

/** A role may refer to a table that it may not lock. The statement that needs that lock then takes it. */
const LOCKABLE = `
  SELECT concat(CASE relkind WHEN 'r' THEN 'ONLY ' END, oid::regclass) AS target, relname AS name FROM pg_class
  WHERE oid = ANY ($1::oid[]) AND relkind IN ('r', 'p') AND has_schema_privilege(relnamespace, 'USAGE')
    AND has_table_privilege(oid, 'UPDATE, DELETE, TRUNCATE') ORDER BY oid`;

/** Locks tables, given by oid, with their partitions but without their children by inheritance. */
export async function lockTables(
  session: PostgresSession,
  tables: Readonly<Record<LockMode, readonly string[]>>,
): Promise<void> {
  const statements: string[] = [];
  const names = new Set<string>();
  for (const [mode, oids] of Object.entries(tables)) {
    const found = oids.length > 0 ? await session.objects<{ target: string; name: string }>(LOCKABLE, oids) : [];
    if (found.length > 0) statements.push(`LOCK TABLE ${found.map(({ target }) => target).join(', ')} IN ${mode} MODE`);
    for (const { name } of found) names.add(`"${name}"`);
  }
  const shown = [...names].slice(0, 5).join(' or ') + (names.size > 5 ? ' or another table' : '');
  if (statements.length > 0) await takeLocks(session, statements.join('; '), shown, names.size > 1);
}

/** The oids of the relations that the move's own source holds until the move has ended. */
export async function lockedBySource(session: PostgresSession): Promise<Set<string>> {
  return new Set((await session.objects<{ oid: string }>(SOURCE_LOCKS)).map(({ oid }) => oid));
}

const LOCK_TABLE = `
  SELECT current_setting('max_locks_per_transaction')::int AS "perSession", (SELECT count(DISTINCT (database, relation, classid, objid)) FROM pg_locks WHERE NOT fastpath AND pid <> pg_backend_pid()) AS used,
    current_setting('server_version_num')::int >= 180000 AS "locksConstraints",
    (SELECT sum(setting::int) FROM pg_settings WHERE name IN ('max_connections', 'max_prepared_transactions',
      'max_worker_processes', 'max_wal_senders', 'autovacuum_max_workers')) AS sessions`;

/** The lock table grows into spare shared memory, to about 1.5 times its nominal size. Other sessions need some. */
const OVERFLOW = 1.35;

export interface LockCount {
  readonly objects: number;
  /** Constraints that are made or dropped with their tables, which take locks from version 18. */
  readonly newConstraints: number;
}

/** Refuses a transaction that would hold about this many locks, if that would leave the whole server without any. */
export async function checkLockRoom(
  session: PostgresSession,
  { objects, newConstraints }: LockCount,
  tables: number,
): Promise<void> {
  // The smallest lock table that a server can have holds this many.
  if (objects + newConstraints < 100) return;
  type Room = { perSession: number; used: number; sessions: number; locksConstraints: boolean };
  const [{ perSession, used, sessions, locksConstraints }] = (await session.objects<Room>(LOCK_TABLE)) as [Room];
  const needed = objects + (locksConstraints ? newConstraints : 0);
  if (needed + used <= perSession * sessions * OVERFLOW) return;
  const enough = 2 ** Math.ceil(Math.log2((needed + used) / sessions));
  throw new MigrationError(
    `Publishing ${tables} tables in one transaction takes about ${needed} locks, more than ${session.location} has room for. Raise max_locks_per_transaction from ${perSession} to ${enough} and restart the server, or move fewer tables at a time.`,
  );
}
