import { randomInt } from 'node:crypto';

// A move whose source is in its target's database keeps share locks there until it has ended, so its load must not
// wait for them. An advisory lock, which blocks nobody, tells this process's snapshots from other sessions.

const SOURCE_CLASS = 0x6b6e7372;
const PROCESS_TOKEN = randomInt(1, 2 ** 31);

/** Marks the open transaction as one that reads a source for this process. */
export const MARK_SOURCE = `SELECT pg_advisory_xact_lock_shared(${SOURCE_CLASS}, ${PROCESS_TOKEN})`;

/** The relations of this database that such transactions have locked, as `oid`. */
export const SOURCE_LOCKS = `
  WITH locks AS MATERIALIZED (SELECT * FROM pg_locks WHERE pid <> pg_backend_pid()
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database()))
  SELECT DISTINCT relation AS oid FROM locks WHERE locktype = 'relation' AND pid IN (
    SELECT pid FROM locks WHERE locktype = 'advisory' AND classid = ${SOURCE_CLASS} AND objid = ${PROCESS_TOKEN})`;
