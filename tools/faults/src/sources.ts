import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchPostgres } from '@kn/test-servers';
import {
  postgresSession,
  readRows,
  type Session,
  sqlClient,
  sqliteSession,
  unlessRefused,
  withSession,
} from './sql-sessions.js';
import { statementsOf, type Table } from './tables.js';
import { CSV, filesIn, textOf } from './targets/files.js';
import type { Place } from './targets/target.js';

export interface Source extends Place {
  readonly address: string;
  readonly flags: readonly string[];
  /** The address is a server's, and so can be given through a proxy. */
  readonly remote?: boolean;
  /** The bystander's own table or file, which the address leaves out. */
  readonly neighbour: string;
  /** Commits the tables' next state, all at once. Gives false if the source is locked. */
  change(from: readonly Table[], to: readonly Table[]): Promise<boolean>;
  close?(): Promise<void>;
}

export interface SourceKind {
  /** For each of its collections, whether that has a key. */
  readonly keys: readonly boolean[];
  /** A reader sees one committed state, so it may be changed while it is read. */
  readonly snapshots: boolean;
  make(tables: readonly Table[], folder: string, label: string): Promise<Source>;
}

/** An id with a fraction needs another type, and has no parent. */
function statementsFor(tables: readonly Table[]): string {
  const whole = tables.every(({ rows }) => rows.every(({ id }) => Number.isInteger(id)));
  return statementsOf(tables, whole, whole ? 'bigint' : 'double precision');
}

/** Rows that did not change are the same objects in both. */
function changeBy(open: () => Session | Promise<Session>): Source['change'] {
  return (from, to) => {
    const [writes, deletes]: [string[], string[]] = [[], []];
    for (const [at, { name, rows }] of to.entries()) {
      const before = new Set(from[at]?.rows);
      const [idsBefore, ids] = [new Set([...before].map(({ id }) => id)), new Set(rows.map(({ id }) => id))];
      for (const { id, note } of rows.filter((row) => !before.has(row))) {
        const update = `UPDATE ${name} SET note = '${note}' WHERE id = ${id}`;
        writes.push(idsBefore.has(id) ? update : `INSERT INTO ${name} VALUES (${id}, '${note}')`);
      }
      for (const id of idsBefore) if (!ids.has(id)) deletes.unshift(`DELETE FROM ${name} WHERE id = ${id}`);
    }
    const sql = [...writes, ...deletes].join(';');
    return withSession(open(), (session) =>
      unlessRefused(
        session,
        session.run(sql).then(() => true),
      ),
    );
  };
}

export async function sqliteSource(tables: readonly Table[], folder: string, label: string): Promise<Source> {
  const address = join(folder, `${label}.db`);
  const open = (): Session => sqliteSession(address);
  await withSession(open(), (session) => session.run(statementsFor(tables)));
  return { ...filesIn(folder, CSV), address, flags: [], neighbour: `${label}_other`, change: changeBy(open) };
}

async function csvSource(tables: readonly Table[], folder: string): Promise<Source> {
  const { name, keyed } = tables[0] as Table;
  const address = join(folder, name + CSV.ending);
  async function change(_: unknown, [table]: readonly Table[]): Promise<boolean> {
    writeFileSync(address, textOf(CSV, table?.rows ?? []));
    return true;
  }
  await change([], tables);
  return { ...filesIn(folder, CSV), address, flags: keyed ? ['--key', 'id'] : [], neighbour: `${name}_other`, change };
}

async function postgresSource(tables: readonly Table[]): Promise<Source> {
  const { url, drop } = await scratchPostgres();
  const open = (): Promise<Session> => postgresSession(url);
  const neighbour = 'app.other';
  const own = `CREATE SCHEMA app; CREATE TABLE ${neighbour} (id bigint PRIMARY KEY, note text);`;
  await withSession(open(), (session) => session.run(own + statementsFor(tables)));
  return {
    address: `${url}?schema=public`,
    flags: [],
    remote: true,
    neighbour,
    connect: async () => sqlClient(await open(), 'SELECT tablename FROM pg_tables'),
    read: (name) => withSession(open(), (session) => readRows(session, name)),
    change: changeBy(open),
    close: drop,
  };
}

/** In the modes that match by key, every collection is given one. */
export const SOURCES: Readonly<Record<string, SourceKind>> = {
  'CSV without a key': { keys: [false], snapshots: false, make: csvSource },
  'PostgreSQL database': { keys: [true, false], snapshots: true, make: postgresSource },
  'SQLite table': { keys: [true], snapshots: true, make: sqliteSource },
  'SQLite database': { keys: [true, true, false], snapshots: true, make: sqliteSource },
  'CSV with --key': { keys: [true], snapshots: false, make: csvSource },
};
