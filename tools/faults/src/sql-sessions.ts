import Sqlite from 'better-sqlite3';
import pg from 'pg';
import { NEW, type Row } from './tables.js';
import type { Client } from './targets/target.js';

/** A connection by an engine's own library. Each call commits by itself. */
export interface Session {
  query(sql: string): Promise<unknown[][]>;
  /** Runs statements as one transaction. */
  run(sql: string): Promise<void>;
  /** Whether an error means that the statement had no effect, for a reason that a move beside it explains. */
  isRefusal(error: unknown): boolean;
  close(): unknown;
}

const codeOf = (error: unknown): string => String((error as { code?: unknown }).code);

export function sqliteSession(path: string): Session {
  // A wait for a lock would stop this process, and with it the proxy.
  const database = new Sqlite(path, { timeout: 0 });
  return {
    query: async (sql) => database.prepare(sql).raw().all() as unknown[][],
    run: async (sql) => void database.transaction(() => database.exec(sql)).immediate(),
    isRefusal: (error) => /^SQLITE_(?:BUSY|CONSTRAINT_FOREIGNKEY)/.test(codeOf(error)),
    close: () => database.close(),
  };
}

export async function duckdbSession(path: string): Promise<Session> {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const instance = await DuckDBInstance.create(path, { autoinstall_known_extensions: 'false', threads: '1' });
  const connection = await instance.connect();
  return {
    query: async (sql) => (await connection.runAndReadAll(sql)).getRows(),
    async run(sql) {
      await connection.run('BEGIN');
      try {
        await connection.run(sql);
      } catch (error) {
        await connection.run('ROLLBACK');
        throw error;
      }
      await connection.run('COMMIT');
    },
    isRefusal: (error) => String(error).includes('Violates foreign key constraint'),
    close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

/** A missing parent, a deadlock and a lock that was not granted. */
const POSTGRES_REFUSALS = ['23503', '40P01', '55P03'];

export async function postgresSession(url: string): Promise<Session> {
  const client = new pg.Client({ connectionString: url, lock_timeout: 500 });
  await client.connect();
  return {
    query: async (text) => (await client.query({ text, rowMode: 'array' })).rows,
    run: async (text) => void (await client.query(text)),
    isRefusal: (error) => POSTGRES_REFUSALS.includes(codeOf(error)),
    close: () => client.end(),
  };
}

export async function withSession<T>(
  opening: Session | Promise<Session>,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const session = await opening;
  try {
    return await work(session);
  } finally {
    await session.close();
  }
}

export async function readRows(session: Session, table: string): Promise<Row[]> {
  const rows = await session.query(`SELECT id, note FROM ${table}`);
  return rows.map(([id, note]) => ({ id: Number(id), note: String(note) }));
}

/** Gives false where the engine refuses `work`. */
export function unlessRefused(session: Session, work: Promise<boolean>): Promise<boolean> {
  return work.catch((error: unknown) => {
    if (session.isRefusal(error)) return false;
    throw error;
  });
}

/** `tables` is a query of the names of all tables. */
export function sqlClient(session: Session, tables: string): Client {
  async function put(name: string, { id, note }: Row, parent?: number): Promise<boolean> {
    const values = [id, `'${note}'`, ...(parent === undefined ? [] : [parent])];
    await session.run(`UPDATE ${name} SET note = '${note}' WHERE id = ${id};
      INSERT INTO ${name} SELECT ${values} WHERE NOT EXISTS (SELECT 1 FROM ${name} WHERE id = ${id})`);
    return true;
  }
  async function loaded(name: string): Promise<boolean> {
    if (!(await session.query(tables)).flat().includes(name)) return false;
    return (await session.query(`SELECT 1 FROM ${name} WHERE id = 2 AND note LIKE '${NEW}%'`)).length > 0;
  }
  return {
    put: (name, row, parent) => unlessRefused(session, put(name, row, parent)),
    remove: (name, id) =>
      unlessRefused(
        session,
        session.run(`DELETE FROM ${name} WHERE id = ${id}`).then(() => true),
      ),
    loaded: (name) => unlessRefused(session, loaded(name)),
    close: () => session.close(),
  };
}
