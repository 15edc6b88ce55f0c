import { cpSync, mkdtempSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratchPostgres } from '@kn/test-servers';
import {
  duckdbSession,
  postgresSession,
  readRows,
  type Session,
  sqlClient,
  sqliteSession,
  withSession,
} from '../sql-sessions.js';
import { statementsOf } from '../tables.js';
import type { Contents, Target, TargetKind } from './target.js';

interface Engine {
  open(): Session | Promise<Session>;
  /** Lends a session that only reads. By default it is one that `open` gives. */
  reading?<T>(work: (session: Session) => Promise<T>): Promise<T>;
  /** A query of the names of all tables, and of kn's own indexes. */
  readonly catalog: string;
  /** A query of a table's columns, constraints and indexes, and of the foreign keys that refer to it. */
  definition(name: string): string;
  readonly onDelete: string;
  /** Files that do not belong beside the database. */
  strays?(): string[];
}

function statementsFor({ tables, uniqueNotes, neighbour, child }: Contents, onDelete: string): string {
  const parent = `parent bigint REFERENCES ${tables[0]?.name} (id) ${onDelete}`;
  return [
    statementsOf(tables, true, 'bigint', `text NOT NULL DEFAULT 'none' ${uniqueNotes ? 'UNIQUE' : ''}`),
    ...tables.map(({ name }) => `CREATE INDEX by_id_${name} ON ${name} (id);`),
    `CREATE TABLE ${neighbour} (id bigint PRIMARY KEY, note text)`,
    child ? `; CREATE TABLE ${child} (id bigint PRIMARY KEY, note text, ${parent})` : '',
  ].join('\n');
}

function sqlTarget(engine: Engine): Omit<Target, 'address'> {
  const { open, catalog, reading = (work) => withSession(open(), work) } = engine;
  const query = (sql: string): Promise<unknown[][]> => reading((session) => session.query(sql));
  const names = async (): Promise<string[]> => (await query(catalog)).map(([name]) => String(name));
  const states = async (): Promise<string[]> =>
    (await names()).includes('_kn_state') ? (await query('SELECT state FROM _kn_state')).map(String) : [];
  return {
    connect: async () => sqlClient(await open(), catalog),
    prepare: (contents) => withSession(open(), (session) => session.run(statementsFor(contents, engine.onDelete))),
    definition: async (name) => (await query(engine.definition(name))).map(String).sort().join('; '),
    read: async (name) => ((await names()).includes(name) ? reading((session) => readRows(session, name)) : undefined),
    async leftovers(expected) {
      const strays = engine.strays?.() ?? [];
      const made = (await states()).length > 0 ? ['_kn_state'] : [];
      const allowed = [...expected, ...expected.map((name) => `by_id_${name}`), ...made];
      return [...strays, ...(await names()).filter((name) => !allowed.includes(name))];
    },
    states,
  };
}

const othersIn = (folder: string, file: string): string[] => readdirSync(folder).filter((name) => name !== file);

export const sqlite: TargetKind = {
  rows: 6000,
  relational: true,
  open(folder) {
    const path = join(folder, 'out.db');
    const target = sqlTarget({
      open: () => sqliteSession(path),
      catalog: "SELECT name FROM sqlite_schema WHERE name NOT LIKE 'sqlite%'",
      definition: (name) => `
        SELECT concat_ws(' ', name, lower(type), "notnull", dflt_value, pk) FROM pragma_table_info('${name}')
        UNION ALL SELECT concat_ws(' ', name, "unique") FROM pragma_index_list('${name}')
        UNION ALL SELECT concat_ws(' ', name, "table", "from", "to", on_delete)
          FROM sqlite_schema, pragma_foreign_key_list(name) WHERE '${name}' IN (name, "table")`,
      onDelete: 'ON DELETE CASCADE',
      strays: () => othersIn(folder, 'out.db'),
    });
    return { ...target, address: () => path };
  },
};

export const duckdb: TargetKind = {
  rows: 3000,
  relational: true,
  exclusive: true,
  open(folder) {
    const file = 'out.duckdb';
    const stampOf = (name: string): string => `${name} ${statSync(join(folder, name), { bigint: true }).mtimeNs}`;
    let copy: { readonly stamp: string; readonly session: Session } | undefined;
    const target = sqlTarget({
      open: () => duckdbSession(join(folder, file)),
      // Reads go to a copy, so that the log of a killed move is still there for the move that resumes it.
      async reading(work) {
        const stamp = readdirSync(folder).map(stampOf).join();
        if (copy?.stamp !== stamp) {
          copy?.session.close();
          const copied = mkdtempSync(join(dirname(folder), 'copy-'));
          cpSync(folder, copied, { recursive: true });
          copy = { stamp, session: await duckdbSession(join(copied, file)) };
        }
        return work(copy.session);
      },
      catalog: 'SELECT table_name FROM duckdb_tables()',
      definition: (name) => `
        SELECT concat_ws(' ', column_name, data_type, is_nullable, column_default) FROM duckdb_columns()
          WHERE table_name = '${name}'
        UNION ALL SELECT concat_ws(' ', table_name, constraint_type, constraint_column_names, referenced_table)
          FROM duckdb_constraints() WHERE '${name}' IN (table_name, referenced_table)
        UNION ALL SELECT index_name FROM duckdb_indexes() WHERE table_name = '${name}'`,
      // DuckDB has no cascades.
      onDelete: '',
      strays: () => othersIn(folder, file),
    });
    return { ...target, address: () => join(folder, file), close: async () => void copy?.session.close() };
  },
};

export const postgres: TargetKind = {
  needs: 'postgres',
  rows: 3000,
  relational: true,
  commits: /COMMIT/,
  async open() {
    const { url, drop } = await scratchPostgres();
    const reader = await postgresSession(url);
    // A killed move's session may hold its locks a little longer.
    await reader.run('SET lock_timeout = 0');
    const target = sqlTarget({
      open: () => postgresSession(url),
      reading: (work) => work(reader),
      catalog: `SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace
        AND (relkind = 'r' OR starts_with(relname, '_kn_'))  AND NOT starts_with(relname, '_kn_state_')`,
      definition: (name) => `
        SELECT concat_ws(' ', column_name, data_type, is_nullable, column_default) FROM information_schema.columns
          WHERE table_name = '${name}'
        UNION ALL SELECT concat_ws(' ', conname, pg_get_constraintdef(oid)) FROM pg_constraint
          WHERE '${name}'::regclass IN (conrelid, confrelid)
        UNION ALL SELECT indexdef FROM pg_indexes WHERE tablename = '${name}'`,
      onDelete: 'ON DELETE CASCADE',
    });
    async function close(): Promise<void> {
      await reader.close();
      await drop();
    }
    return { ...target, server: url, address: (server) => server, close };
  },
};
