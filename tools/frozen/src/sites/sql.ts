import { join } from 'node:path';
import { scratchPostgres } from '@kn/test-servers';
import { dumpOfLines, type Site, type SiteKind, scratchFolder, textOf } from './site.js';

interface Client {
  /** The first column of each row. */
  ask(sql: string): Promise<string[]>;
  run(script: string): Promise<unknown>;
  close(): unknown;
}

/** The queries that dump an engine. `$table` stands for a table's name as text. */
interface Dialect {
  readonly tables: string;
  /** The statements that make a table. */
  readonly definition: string;
  readonly columns: string;
  /** An expression that gives a column's value as a literal. */
  literal(column: string): string;
}

const quoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

async function statementsOf({ ask }: Client, dialect: Dialect): Promise<string[]> {
  const statements: string[] = [];
  for (const table of (await ask(dialect.tables)).sort()) {
    const about = (query: string): Promise<string[]> => ask(query.replaceAll('$table', `'${table}'`));
    const cells = (await about(dialect.columns)).map((column) => dialect.literal(quoted(column)));
    const rows = await ask(`SELECT ${cells.join(" || ', ' || ")} FROM ${quoted(table)}`);
    statements.push(...(await about(dialect.definition)));
    statements.push(...rows.sort().map((row) => `INSERT INTO ${quoted(table)} VALUES (${row})`));
  }
  return statements.map((statement) => statement.replace(/;?$/, ';'));
}

/** It connects anew each time, since a DuckDB file takes one writer. */
function siteOf(location: string, dialect: Dialect, connect: () => Promise<Client>, remove: () => Promise<void>): Site {
  async function using<T>(work: (client: Client) => Promise<T>): Promise<T> {
    const client = await connect();
    return work(client).finally(client.close);
  }
  return {
    pattern: `${location}#{}`,
    load: async (dump) => void (await using((client) => client.run(textOf(dump)))),
    dump: async () => dumpOfLines('dump.sql', await using((client) => statementsOf(client, dialect))),
    [Symbol.asyncDispose]: remove,
  };
}

const SQLITE: Dialect = {
  tables: "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'",
  definition: 'SELECT sql FROM sqlite_schema WHERE tbl_name = $table AND sql IS NOT NULL ORDER BY type DESC, name',
  columns: 'SELECT name FROM pragma_table_info($table)',
  literal: (column) => `quote(${column})`,
};

export const sqlite: SiteKind = {
  async open() {
    const { default: Sqlite } = await import('better-sqlite3');
    const folder = scratchFolder();
    const path = join(folder.path, 'store.db');
    async function connect(): Promise<Client> {
      const database = new Sqlite(path);
      return {
        ask: async (sql) => database.prepare<[], string>(sql).pluck().all(),
        run: async (script) => database.exec(script),
        close: () => database.close(),
      };
    }
    return siteOf(path, SQLITE, connect, folder.remove);
  },
};

const DUCKDB: Dialect = {
  tables: 'SELECT table_name FROM duckdb_tables()',
  definition: `SELECT sql FROM (SELECT table_name, sql FROM duckdb_tables() UNION SELECT table_name, sql FROM duckdb_indexes())
    WHERE table_name = $table ORDER BY sql NOT LIKE 'CREATE TABLE%', sql`,
  columns: 'SELECT column_name FROM duckdb_columns() WHERE table_name = $table ORDER BY column_index',
  literal: (column) =>
    `coalesce(chr(39) || replace(${column}::VARCHAR, chr(39), repeat(chr(39), 2)) || chr(39), 'NULL')`,
};

export const duckdb: SiteKind = {
  async open() {
    const { DuckDBInstance } = await import('@duckdb/node-api');
    const folder = scratchFolder();
    const path = join(folder.path, 'store.duckdb');
    async function connect(): Promise<Client> {
      const instance = await DuckDBInstance.create(path, { threads: '1' });
      const connection = await instance.connect();
      await connection.run("SET TimeZone = 'UTC'");
      return {
        ask: async (sql) => (await connection.runAndReadAll(sql)).getRows().map(([cell]) => String(cell)),
        run: (script) => connection.run(script),
        close() {
          connection.closeSync();
          instance.closeSync();
        },
      };
    }
    return siteOf(path, DUCKDB, connect, folder.remove);
  },
};

const ATTRIBUTES = `pg_attribute LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
  WHERE attrelid = quote_ident($table)::regclass AND attnum > 0 AND NOT attisdropped`;

/** pg_dump would do, but the downloaded server comes without it. */
const POSTGRES: Dialect = {
  tables: "SELECT tablename FROM pg_tables WHERE schemaname = 'public'",
  definition: `SELECT sql FROM (
    SELECT 1, format('CREATE TABLE %I (%s)', $table, string_agg(concat_ws(' ',
      quote_ident(attname), format_type(atttypid, atttypmod),
      'COLLATE ' || nullif(nullif(attcollation, 0), 100)::regcollation,
      'DEFAULT ' || pg_get_expr(adbin, adrelid), CASE WHEN attnotnull THEN 'NOT NULL' END), ', ' ORDER BY attnum))
    FROM ${ATTRIBUTES}
    UNION SELECT 2, format('ALTER TABLE %I ADD CONSTRAINT %I %s', $table, conname, pg_get_constraintdef(oid))
    FROM pg_constraint WHERE conrelid = quote_ident($table)::regclass AND contype <> 'n'
    UNION SELECT 3, indexdef FROM pg_indexes
    WHERE tablename = $table AND indexname NOT IN (SELECT conname FROM pg_constraint)
  ) AS statements (step, sql) ORDER BY step, sql`,
  columns: `SELECT attname FROM ${ATTRIBUTES} ORDER BY attnum`,
  literal: (column) => `quote_nullable(${column}::text)`,
};

export const postgres: SiteKind = {
  server: 'postgres',
  async open() {
    const { default: pg } = await import('pg');
    const { url, drop } = await scratchPostgres();
    async function connect(): Promise<Client> {
      const client = new pg.Client({ connectionString: url, options: '-c TimeZone=UTC' });
      await client.connect();
      return {
        ask: async (text) => (await client.query<[string]>({ text, rowMode: 'array' })).rows.flat(),
        run: (script) => client.query(script),
        close: () => client.end(),
      };
    }
    return siteOf(url, POSTGRES, connect, drop);
  },
};
