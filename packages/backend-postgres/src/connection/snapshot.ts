import type { ScanOptions } from '@kn/data/driver';
import { quoteText } from '@kn/sql';
import { type Lines, copyOut as streamCopy } from './copy-out.js';
import { translateError } from './errors.js';
import type { PostgresSession } from './session.js';

/** Ends a wait for another session's lock after a minute, unless the server has a limit of its own. */
export const BOUNDED_WAITS =
  "SELECT set_config('lock_timeout', '60s', true) WHERE current_setting('lock_timeout') = '0'";

/**
 * A move holds its transactions for as long as it takes, whatever limits suit the server's other clients. The server
 * is to notice soon if this machine is gone, since the move that resumes will need its locks.
 */
export const PATIENT = `SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0;
  SET LOCAL tcp_keepalives_idle = 30; SET LOCAL tcp_keepalives_interval = 10; ${BOUNDED_WAITS}`;

/** A resumed move must meet the rows in the same order, so a scan neither joins another midway nor is shared out. */
const READING = `${PATIENT}; SET LOCAL TimeZone = 'UTC'; SET LOCAL synchronize_seqscans = off;
  SET LOCAL max_parallel_workers_per_gather = 0`;

const ISOLATION = 'ISOLATION LEVEL REPEATABLE READ READ ONLY';

export interface Snapshot {
  readonly session: PostgresSession;
  /** What other connections join it by. Absent when there is only one connection. */
  readonly id?: string;
  /** Streams a query's rows on a connection of its own. Absent when there is only one connection. */
  readonly copyOut?: (select: string, options: ScanOptions, binary: boolean) => AsyncGenerator<Lines>;
  close(): Promise<void>;
}

/** One moment of the whole database, which further connections can join. With `joined`, it is that one's moment. */
export async function takeSnapshot(outer: PostgresSession, joined?: string): Promise<Snapshot> {
  const transaction = await outer.begin(ISOLATION);
  const { session } = transaction;
  // Nothing was written, so a connection that has dropped loses nothing.
  const close = (): Promise<void> => transaction.rollback().catch(() => undefined);
  try {
    await session.query(joined ? `SET TRANSACTION SNAPSHOT ${quoteText(joined)}; ${READING}` : READING);
    if (outer.clients.single) return { session, close };
    const id = (await session.query('SELECT pg_export_snapshot()')).rows[0]?.[0] as string;
    async function* copyOut(select: string, options: ScanOptions, binary: boolean): AsyncGenerator<Lines> {
      const { client, release } = await outer.lease();
      let finished = false;
      try {
        await client.query(`BEGIN ${ISOLATION}; SET TRANSACTION SNAPSHOT ${quoteText(id)}; ${READING}`);
        yield* streamCopy(client, select, options, binary);
        await client.query('COMMIT');
        finished = true;
      } catch (error) {
        throw options.signal?.aborted ? error : translateError(error, outer.location);
      } finally {
        // A COPY cannot be stopped midway, except by dropping its connection.
        if (!finished)
          (client as unknown as { connection: { stream: { destroy(): void } } }).connection.stream.destroy();
        release(!finished);
      }
    }
    return { session, id, copyOut, close };
  } catch (error) {
    await close();
    throw error;
  }
}
