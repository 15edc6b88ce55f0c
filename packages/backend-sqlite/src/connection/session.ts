import { DatabaseConnectionError, DatabaseOperationError, type KnError } from '@kn/data';
import type { ScanOptions } from '@kn/data/driver';
import { isRowFault, type RawRow, type SqlResult, type SqlSession, type SqlTransaction, type Statement } from '@kn/sql';
import type Sqlite from 'better-sqlite3';
import { Cursor } from './cursor.js';
import { translateError } from './errors.js';

const CACHED_STATEMENTS = 200;

/** Every running `SELECT` in this process, with the session that it belongs to. */
const cursors = new Map<Cursor, SqliteSession>();

type Prepared = Sqlite.Statement<unknown[], RawRow>;

export class SqliteSession implements SqlSession {
  readonly fragile = false;
  readonly #statements = new Map<string, Prepared>();
  #inSnapshot = false;

  constructor(
    readonly database: Sqlite.Database,
    readonly location: string,
    readonly lockName: string,
    /** For a connection to a copy: the size and time that the file itself had. */
    readonly copyOf?: { readonly stamp: string | undefined },
  ) {}

  /** Whether a rollback could still undo what this connection sees. */
  get mayHaveWritten(): boolean {
    return this.database.inTransaction && !this.database.readonly && !this.#inSnapshot;
  }

  #prepare(sql: string): Prepared {
    const statement = this.database.prepare<unknown[], RawRow>(sql).safeIntegers();
    return statement.reader ? statement.raw() : statement;
  }

  #failure(error: unknown, wasInTransaction: boolean): KnError {
    const translated = translateError(error, this.location);
    // Were this reported as one bad row, the caller would write the next ones outside any transaction.
    if (!isRowFault(translated) || !wasInTransaction || this.database.inTransaction) return translated;
    return new DatabaseOperationError(`A trigger rolled back the transaction. ${translated.message}`, { cause: error });
  }

  #parkCursors(): void {
    for (const [cursor, session] of cursors) if (session.lockName === this.lockName) cursor.park();
  }

  query(sql: string, parameters: readonly unknown[] = []): SqlResult {
    const wasInTransaction = this.database.inTransaction;
    try {
      let statement = this.#statements.get(sql);
      if (!statement) {
        if (this.#statements.size >= CACHED_STATEMENTS) this.#statements.clear();
        statement = this.#prepare(sql);
        this.#statements.set(sql, statement);
      }
      if (cursors.size > 0 && !(statement.reader && statement.readonly)) this.#parkCursors();
      // The addon reads arguments much faster than the items of an array.
      if (!statement.reader) return { rows: [], changed: statement.run(...parameters).changes };
      const rows = statement.all(parameters);
      return { rows, changed: rows.length };
    } catch (error) {
      throw this.#failure(error, wasInTransaction);
    }
  }

  /** The rows of a statement. Integers come as `bigint`. */
  rows<T extends RawRow>(sql: string, ...parameters: unknown[]): T[] {
    return this.query(sql, parameters).rows as T[];
  }

  /** Some pragmas act when they are prepared, so none is cached. */
  pragma(source: string): unknown {
    try {
      this.#parkCursors();
      const value = this.database.pragma(source, { simple: true });
      return typeof value === 'bigint' ? Number(value) : value;
    } catch (error) {
      throw translateError(error, this.location);
    }
  }

  *stream({ sql, parameters }: Statement, options: ScanOptions): Generator<RawRow[]> {
    let cursor: Cursor | undefined;
    try {
      cursor = new Cursor(this.#prepare(sql).iterate(parameters), options);
      cursors.set(cursor, this);
      for (let batch = cursor.next(); batch.length > 0; batch = cursor.next()) yield batch;
    } catch (error) {
      throw translateError(error, this.location);
    } finally {
      cursor?.close();
      if (cursor) cursors.delete(cursor);
    }
  }

  /** `DEFERRED` takes no lock until the first read, and so serves as a snapshot. */
  begin(kind: 'IMMEDIATE' | 'DEFERRED' = 'IMMEDIATE'): SqlTransaction {
    const nested = this.database.inTransaction;
    this.query(nested ? 'SAVEPOINT kn' : `BEGIN ${this.database.readonly ? '' : kind}`);
    let open = true;
    this.#inSnapshot = !nested && kind === 'DEFERRED';
    return {
      session: this,
      commit: (): void => {
        this.query(nested ? 'RELEASE kn' : 'COMMIT');
        open = false;
      },
      rollback: (): void => {
        this.#inSnapshot = false;
        // After some failures, such as a full disk, SQLite has already rolled back.
        if (!open || !this.database.inTransaction) return;
        open = false;
        for (const statement of nested ? ['ROLLBACK TO kn', 'RELEASE kn'] : ['ROLLBACK']) this.query(statement);
      },
    };
  }

  closeCursors(): void {
    for (const [cursor, session] of cursors) {
      if (session !== this) continue;
      cursor.close(new DatabaseConnectionError(`The connection to ${this.location} was closed during a read.`));
      cursors.delete(cursor);
    }
  }
}
