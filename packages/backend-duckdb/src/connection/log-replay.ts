import { Engine, engineMessage } from '@kn/formats/duckdb';
import { quoteText } from '@kn/sql';
import type { Link } from './link.js';

// DuckDB 1.5 cannot open a file whose log alters a table that has a function in a default, a check or a formula.
// A comment on a column is such a change, and so is dropping a table that refers to it.

/** Commits by writing the file itself instead of the log. DuckDB does so unless an older transaction is still open. */
export async function commitPastLog(link: Link): Promise<void> {
  await link.query("SET GLOBAL checkpoint_threshold = '0B'");
  await link.query('SET GLOBAL auto_checkpoint_skip_wal_threshold = 0');
  try {
    await link.commit();
  } finally {
    for (const setting of ['checkpoint_threshold', 'auto_checkpoint_skip_wal_threshold'])
      await link.query(`RESET GLOBAL ${setting}`).catch(() => undefined);
  }
}

export const isReplayFailure = (error: unknown): boolean =>
  /Failure while replaying WAL.*no default database/.test(engineMessage(error));

/** DuckDB does replay such a log for a file that is attached to another database. This writes it into the file. */
export async function replayLog(path: string): Promise<void> {
  const engine = await Engine.open();
  try {
    await engine.loosen();
    const connection = await engine.instance.connect();
    await connection
      .run(`ATTACH ${quoteText(path)} AS recovered (TYPE duckdb); CHECKPOINT recovered; DETACH recovered`)
      .finally(() => connection.closeSync());
  } finally {
    await engine.close();
  }
}
