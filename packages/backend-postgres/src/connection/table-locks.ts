import { ConcurrencyError, DatabaseOperationError } from '@kn/data';
import { stateOf } from './errors.js';
import type { PostgresSession } from './session.js';

// TRUNCATE and a rewriting ALTER TABLE leave a table that looks empty to any older snapshot. A share lock that is
// taken before the snapshot, and held as long, keeps them away.

export interface ReadRelation {
  readonly oid: string;
  /** Quoted, with its schema. */
  readonly name: string;
  /** `LOCK TABLE` takes it. Any other is locked by a query, and so only once the snapshot has begun. */
  readonly lockable: boolean;
}

/** Gives the relations that will be read, as a session sees them. */
export type ReadSet = (session: PostgresSession) => Promise<ReadRelation[]>;

/** Those that this transaction has locked, and whose storage is no longer what its snapshot knows. */
const REWRITTEN = `
  SELECT c.oid::regclass::text AS name FROM pg_class c
  WHERE c.relkind IN ('r', 'm') AND c.relfilenode <> 0 AND c.relfilenode <> pg_relation_filenode(c.oid)
    AND c.oid = ANY (ARRAY(SELECT relation FROM pg_locks WHERE pid = pg_backend_pid()))
  UNION ALL SELECT name FROM unnest($1::oid[], $2::text[]) listed(oid, name) WHERE to_regclass(name) IS DISTINCT FROM oid`;

const EXCLUSIVELY_LOCKED = `
  SELECT relation::regclass::text AS name, pid FROM pg_locks
  WHERE mode = 'AccessExclusiveLock' AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
    AND (relation = ANY ($1::oid[]) OR pg_partition_root(relation) = ANY ($1::oid[])) ORDER BY granted DESC LIMIT 1`;

const LOCK_NOT_AVAILABLE = '55P03';

/** A lock was not to be had, or a table or its schema was dropped after it was listed. */
const PASSING: readonly unknown[] = [LOCK_NOT_AVAILABLE, '40P01', '42P01', '3F000'];

export const isLockTimeout = (error: unknown): boolean => stateOf(error) === LOCK_NOT_AVAILABLE;

export const mayPass = (error: unknown): boolean => PASSING.includes(stateOf(error));

/** Takes no snapshot. Empty if there is nothing to lock. */
export function lockStatement(relations: readonly ReadRelation[]): string {
  const names = relations.filter(({ lockable }) => lockable).map(({ name }) => name);
  return names.length > 0 ? `LOCK TABLE ${names.join(', ')} IN ACCESS SHARE MODE` : '';
}

/** Locks what the snapshot has beyond `locked`. Gives the name of a table that changed before its lock, if one did. */
export async function lockTheRest(
  session: PostgresSession,
  readSet: ReadSet,
  locked: readonly ReadRelation[],
): Promise<string | undefined> {
  const held = new Set(locked.filter(({ lockable }) => lockable).map(({ oid, name }) => oid + name));
  const relations = await readSet(session);
  const rest = relations.filter(({ oid, name }) => !held.has(oid + name));
  const probes = rest.filter(({ lockable }) => !lockable).map(({ name }) => `SELECT FROM ${name} LIMIT 0`);
  if (rest.length > 0) await session.query([lockStatement(rest), ...probes].join('; '));
  const oids = relations.map(({ oid }) => oid);
  const names = relations.map(({ name }) => name);
  return (await session.objects<{ name: string }>(REWRITTEN, oids, names))[0]?.name;
}

/** The error when the tables could not be held still in time. `changed` is the one that was last found rewritten. */
export async function neverLocked(
  session: PostgresSession,
  relations: readonly ReadRelation[],
  changed: string | undefined,
  cause: unknown,
): Promise<ConcurrencyError> {
  const oids = relations.map(({ oid }) => oid);
  const [holder] = await session.objects<{ name: string; pid: number | null }>(EXCLUSIVELY_LOCKED, oids);
  const reason = holder
    ? `table ${holder.name} is locked by another session${holder.pid === null ? '' : ` (process ${holder.pid})`}`
    : `other sessions keep locking or rewriting ${changed === undefined ? 'its tables' : `table ${changed}`}`;
  return new ConcurrencyError(
    `Cannot read ${session.location} at one moment: ${reason}. Try again when that is done.`,
    {
      cause,
      retryable: true,
    },
  );
}

/** Says what to do if the server had no room for the locks. Any other error stays as it is. */
export function explainLockLimit(error: unknown, location: string, tables: number): unknown {
  if (stateOf(error) !== '53200') return error;
  return new DatabaseOperationError(
    `PostgreSQL at ${location} has no room for a lock on each of the ${tables} tables to be read, and on their partitions. Raise its max_locks_per_transaction, or move one schema or table at a time.`,
    { cause: error },
  );
}
