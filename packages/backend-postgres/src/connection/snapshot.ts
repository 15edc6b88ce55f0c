import { setTimeout as sleep } from 'node:timers/promises';
import { ConcurrencyError } from '@kn/data';
import type { ScanOptions } from '@kn/data/driver';
import { quoteText } from '@kn/sql';
import { type Lines, copyOut as streamCopy } from './copy-out.js';
import { cursorCopy } from './cursor-copy.js';
import { translateError } from './errors.js';
import type { PostgresSession, PostgresTransaction } from './session.js';
import { MARK_SOURCE } from './source-locks.js';
import {
  explainLockLimit,
  isLockTimeout,
  lockStatement,
  lockTheRest,
  mayPass,
  neverLocked,
  type ReadSet,
} from './table-locks.js';

const LONGEST_WAIT_MS = 60_000;

/** Ends a wait for another session's lock after a minute, unless the server has a limit of its own. */
export const BOUNDED_WAITS = `SELECT set_config('lock_timeout', '${LONGEST_WAIT_MS}', true) WHERE current_setting('lock_timeout') = '0'`;

/** These statements take no snapshot. */
const UNHURRIED = `SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0;
  SET LOCAL tcp_keepalives_idle = 30; SET LOCAL tcp_keepalives_interval = 10`;

/** Servers before version 17 do not know this setting. */
const NO_TRANSACTION_TIMEOUT =
  "SELECT set_config('transaction_timeout', '0', true) WHERE current_setting('transaction_timeout', true) <> '0'";

/**
 * A move holds its transactions for as long as it takes, whatever limits suit the server's other clients. The server
 * is to notice soon if this machine is gone, since the move that resumes will need its locks.
 */
export const PATIENT = `${UNHURRIED}; ${NO_TRANSACTION_TIMEOUT}; ${BOUNDED_WAITS}`;

/**
 * A resumed move must meet the rows in the same order, so a scan neither joins another midway nor is shared out.
 * Compiling a catalog query would take far longer than running it.
 */
const READING = `SET LOCAL TimeZone = 'UTC'; SET LOCAL synchronize_seqscans = off;
  SET LOCAL max_parallel_workers_per_gather = 0; SET LOCAL jit = off`;

const ISOLATION = 'ISOLATION LEVEL REPEATABLE READ READ ONLY';

const LIMITS = `SELECT current_setting('transaction_timeout', true) IS NOT NULL AS timed,
  (SELECT setting::int FROM pg_settings WHERE name = 'lock_timeout') AS "lockTimeoutMs"`;

/** Less than the usual `deadlock_timeout`, so that in a deadlock kn gives way before the server ends the other session. */
const ATTEMPT_WAIT_MS = 500;

/** Behind a statement that waits for the snapshot's own locks, another connection would wait until the move ends. */
const SECOND_WAIT_MS = 100;
const JOINED_WAIT_MS = 2000;

/** A pooler may have no second server connection to give until the snapshot's own is free. */
const POOLER_WAIT_MS = 2000;

const waitFor = (milliseconds: number): string => `SET LOCAL lock_timeout = ${milliseconds}`;

const joining = (id: string): string =>
  `SET TRANSACTION SNAPSHOT ${quoteText(id)}; ${READING}; ${PATIENT}; ${MARK_SOURCE}`;

/** Takes the locks that reading `from` needs, or fails after a short wait. */
const probe = (from: string, milliseconds: number): string =>
  `${waitFor(milliseconds)}; SELECT FROM ${from} LIMIT 0; SET LOCAL lock_timeout TO DEFAULT; ${BOUNDED_WAITS}`;

export interface Snapshot {
  readonly session: PostgresSession;
  /** What other connections join it by. Absent when there is only one connection. */
  readonly id?: string;
  /** Streams a query's rows, on a connection of its own if that can have the locks. Absent when there is only one. */
  readonly copyOut?: (select: string, options: ScanOptions, binary: boolean) => AsyncGenerator<Lines>;
  close(): Promise<void>;
}

/** Nothing was written, so a connection that has dropped loses nothing. */
const end = (transaction: PostgresTransaction): Promise<void> => transaction.rollback().catch(() => undefined);

/** Whether a pooler soon finds a server connection for a further statement. */
async function hasRoom(outer: PostgresSession): Promise<boolean> {
  const asked = outer.query('SELECT').then(
    () => true,
    () => false,
  );
  return Promise.race([asked, sleep(POOLER_WAIT_MS, false, { ref: false })]);
}

/** Gives false, and no rows, if the connection could not lock the tables. */
async function* copyAside(
  outer: PostgresSession,
  id: string,
  select: string,
  options: ScanOptions,
  binary: boolean,
): AsyncGenerator<Lines, boolean> {
  const { client, release } = await outer.lease();
  let finished = false;
  try {
    const locked = await client
      .query(`BEGIN ${ISOLATION}; ${joining(id)}; ${probe(`(${select}) t`, SECOND_WAIT_MS)}`)
      .then(
        () => true,
        (error) => (isLockTimeout(error) ? false : Promise.reject(error)),
      );
    if (locked) yield* streamCopy(client, select, options, binary);
    await client.query('ROLLBACK');
    finished = true;
    return locked;
  } catch (error) {
    throw options.signal?.aborted ? error : translateError(error, outer.location);
  } finally {
    // A COPY cannot be stopped midway, except by dropping its connection.
    if (!finished) (client as unknown as { connection: { stream: { destroy(): void } } }).connection.stream.destroy();
    release(!finished);
  }
}

/** The snapshot of a transaction that has its locks. */
async function snapshotOf(outer: PostgresSession, transaction: PostgresTransaction): Promise<Snapshot> {
  const { session } = transaction;
  const close = (): Promise<void> => end(transaction);
  if (outer.clients.single) return { session, close };
  const id = (await session.query('SELECT pg_export_snapshot()')).rows[0]?.[0] as string;
  let roomy = true;
  async function* copyOut(select: string, options: ScanOptions, binary: boolean): AsyncGenerator<Lines> {
    roomy &&= outer.traits?.direct || (await hasRoom(outer));
    if (!roomy || !(yield* copyAside(outer, id, select, options, binary)))
      yield* cursorCopy(session, select, options, binary);
  }
  return { session, id, copyOut, close };
}

/** One moment of the database, which further connections can join. The tables of `readSet` stay as they were then. */
export async function takeSnapshot(outer: PostgresSession, readSet: ReadSet): Promise<Snapshot> {
  const [limits] = await outer.objects<{ timed: boolean; lockTimeoutMs: number }>(LIMITS);
  const patience = limits?.lockTimeoutMs || LONGEST_WAIT_MS;
  const deadline = performance.now() + patience;
  const settings = `${UNHURRIED}; ${limits?.timed ? 'SET LOCAL transaction_timeout = 0;' : ''} ${READING}`;
  for (let changed: string | undefined, cause: unknown; ; ) {
    const relations = await readSet(outer);
    const transaction = await outer.begin(ISOLATION);
    const { session } = transaction;
    try {
      const wait = waitFor(Math.min(patience, ATTEMPT_WAIT_MS));
      await session.query(`${settings}; ${wait}; ${lockStatement(relations)}; ${MARK_SOURCE}`);
      changed = await lockTheRest(session, readSet, relations);
      if (changed === undefined) {
        await session.query(waitFor(patience));
        return await snapshotOf(outer, transaction);
      }
    } catch (error) {
      cause = error;
      if (!mayPass(error)) {
        await end(transaction);
        throw explainLockLimit(error, outer.location, relations.length);
      }
    }
    await end(transaction);
    if (performance.now() >= deadline) throw await neverLocked(outer, relations, changed, cause);
  }
}

/** The moment of the snapshot `id`, for reading the one table `from`, which that snapshot's holder has locked. */
export async function joinSnapshot(outer: PostgresSession, id: string, from: string): Promise<Snapshot> {
  const transaction = await outer.begin(ISOLATION);
  try {
    await transaction.session.query(`${joining(id)}; ${probe(from, JOINED_WAIT_MS)}`);
    return await snapshotOf(outer, transaction);
  } catch (cause) {
    await end(transaction);
    if (!isLockTimeout(cause)) throw cause;
    throw new ConcurrencyError(
      `Cannot read ${from} in ${outer.location}: another session waits to lock it exclusively, as TRUNCATE and ALTER TABLE do, and no worker can pass it. Run the move again when that session is done.`,
      { cause, retryable: true },
    );
  }
}
