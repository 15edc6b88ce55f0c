import { narrowInteger } from '@kn/data/driver';
import type { SqliteSession } from '../connection/session.js';
import { flatTokens } from './tokens.js';

/** Whether a table's statement says `AUTOINCREMENT`. Any other table goes on from its highest rowid. */
export function hasCounter(sql: string): boolean {
  return /AUTOINCREMENT/i.test(sql) && flatTokens(sql).some(({ text }) => /^AUTOINCREMENT$/i.test(text));
}

export function lastNumberOf(session: SqliteSession, table: string): number | bigint {
  const last = session.rows<[unknown]>('SELECT seq FROM main.sqlite_sequence WHERE name = ?', table)[0]?.[0];
  return typeof last === 'bigint' ? narrowInteger(last) : 0;
}

/** Advances the counter of a table that has one to `last`, unless it is further on. */
export function advanceCounter(session: SqliteSession, table: string, last: number | bigint | undefined): void {
  if (!last || last < 0) return;
  const values = [BigInt(last), table];
  const { changed } = session.query('UPDATE main.sqlite_sequence SET seq = max(seq, ?) WHERE name = ?', values);
  if (changed === 0) session.query('INSERT INTO main.sqlite_sequence (seq, name) VALUES (?, ?)', values);
}
