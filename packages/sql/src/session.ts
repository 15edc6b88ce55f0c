import { type Awaitable, type ScanOptions, type Steps, type Stream, settle, wait } from '@kn/data/driver';
import type { Statement } from './fragment.js';

/** A row as the client library gives it. */
export type RawRow = unknown[];

/** A row with a cell that could not be read. `problem` ends a sentence that begins with the field's name. */
export type FlawedRow = RawRow & { readonly flaw: { readonly position: number; readonly problem: string } };

export interface SqlResult {
  readonly rows: RawRow[];
  /** How many rows the statement inserted, updated or deleted. */
  readonly changed: number;
}

export interface SqlTransaction {
  readonly session: SqlSession;
  commit(): Awaitable<void>;
  rollback(): Awaitable<void>;
}

/**
 * Runs statements. It throws `FieldTypeError`, `RecordValidationError` or `DuplicateRecordError` when a row is
 * at fault, and another `KnError` otherwise.
 */
export interface SqlSession {
  /** A statement that `recurs` is worth keeping prepared, and its columns' types never change. */
  query(sql: string, parameters?: readonly unknown[], recurs?: boolean): Awaitable<SqlResult>;
  /** Rows in bounded memory. The session stays usable, for writes too, between batches. */
  stream(statement: Statement, options: ScanOptions): Stream<RawRow[]>;
  /** A transaction that may write or, inside one, a savepoint. */
  begin(): Awaitable<SqlTransaction>;
  /** A failed statement would spoil the open transaction, so one that may fail needs a savepoint. */
  readonly fragile: boolean;
}

export function* atomically<T>(session: SqlSession, work: (session: SqlSession) => Steps<T>): Steps<T> {
  const transaction = yield* wait(session.begin());
  return yield* settle(transaction, work(transaction.session));
}

export function* rowsOf<T extends RawRow>(session: SqlSession, sql: string, ...parameters: unknown[]): Steps<T[]> {
  return (yield* wait(session.query(sql, parameters))).rows as T[];
}
