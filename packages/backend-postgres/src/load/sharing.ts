import { CollectionNotFoundError, ConcurrencyError } from '@kn/data';
import type { JoinedLoad, LoadRequest, Notes, Share, Sharing } from '@kn/data/driver';
import { type Names, qualify, quoteText, type SqlDialect, stagingPrefix } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { BOUNDED_WAITS } from '../connection/snapshot.js';
import { LOADING } from './settings.js';
import { stagingSink, storedSink } from './sinks.js';
import { CrashMarker, publishesNewTables } from './unpublished.js';

// Each part of a shared load has a row that names its writer and holds its progress. Rows commit only together with a
// change of that row, so a writer that was replaced commits nothing. Its transaction goes by a name, by which it is ended.

const EVICT = `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = session_user
  AND CASE WHEN starts_with(application_name, $1) THEN split_part(application_name, ' ', 4)::bigint < $2 END`;

const takenOver = (): ConcurrencyError => new ConcurrencyError('Another worker has taken this partition over.');

export function sharedLoads(outer: PostgresSession, names: Names, dialect: SqlDialect): Sharing {
  /** It is named as a staging table is, so that it goes with them. */
  const partsOf = (runId: string): string => qualify({ namespace: names.home, table: `${stagingPrefix(runId)}parts` });

  async function join(request: LoadRequest, notes: Notes, { run, part, epoch }: Share): Promise<JoinedLoad> {
    const parts = partsOf(run.id);
    const name = `kn ${run.id} ${part} `;
    await outer.query(EVICT, [name, epoch]);
    const { session, rollback } = await outer.begin('ISOLATION LEVEL READ COMMITTED');
    const close = (): Promise<void> => rollback().catch(() => undefined);
    const prepare = `SET LOCAL application_name = ${quoteText(name + epoch)}; ${LOADING}`;
    const chain = (): Promise<unknown> => session.query(`COMMIT AND CHAIN; ${prepare}`);
    try {
      await session.query(prepare);
      const claim = `INSERT INTO ${parts} AS held VALUES ($1, $2) ON CONFLICT (part) DO UPDATE SET epoch = $2
        WHERE held.epoch < $2 RETURNING progress`;
      const [claimed] = (await session.query(claim, [part, epoch])).rows;
      if (!claimed) throw takenOver();
      await chain();
      await new CrashMarker(session, names.home, run.id).check();
      const writer = { session, names, dialect, notes, runId: run.id, exclusive: false };
      return {
        sink: await (request.action === 'extend' ? storedSink : stagingSink)(writer, request),
        progress: (claimed[0] as string | null) ?? undefined,
        async commit(progress) {
          const update = `UPDATE ${parts} SET progress = $3 WHERE part = $1 AND epoch = $2`;
          if ((await session.query(update, [part, epoch, progress])).changed === 0) throw takenOver();
          await chain();
        },
        close,
      };
    } catch (error) {
      await close();
      if (!(error instanceof CollectionNotFoundError)) throw error;
      throw new ConcurrencyError(
        `${outer.location} does not know this move. Another has taken its place, or the coordinator reached another server under that address.`,
      );
    }
  }

  return {
    async begin(runId) {
      const unlogged = await publishesNewTables(outer, names.home);
      if (unlogged) await new CrashMarker(outer, names.home, runId).set();
      await outer.query(
        `CREATE ${unlogged ? 'UNLOGGED ' : ''}TABLE ${partsOf(runId)} (part bigint PRIMARY KEY, epoch bigint NOT NULL, progress text)`,
      );
    },
    join,
    async end(runId) {
      await outer.query(EVICT, [`kn ${runId} `, Number.MAX_SAFE_INTEGER]);
      await outer.transaction((inner) => inner.query(`${BOUNDED_WAITS}; DROP TABLE IF EXISTS ${partsOf(runId)}`));
    },
  };
}
