import { DuckDBInstance } from '@duckdb/node-api';
import { serverUrl } from '@kn/test-servers';
import { postgresDatabase, type workspace } from '../kn.fixture.js';

type Space = ReturnType<typeof workspace>;

/** A database, and its engine's own client. `rows` gives each row as its cells' text, joined by spaces. */
export interface Engine {
  url: string;
  run(sql: string): Promise<unknown>;
  rows(sql: string): Promise<string[]>;
}

const joined = (rows: unknown[][]) => rows.map((row) => row.map(String).join(' '));

async function inDuckdb(path: string, sql: string) {
  const instance = await DuckDBInstance.create(path);
  const connection = await instance.connect();
  try {
    return (await connection.runAndReadAll(sql)).getRows();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

const OPENERS = {
  async sqlite({ path, sqlite }: Space): Promise<Engine> {
    const run = async (sql: string) => sqlite('target.db', sql);
    return { url: path('target.db'), run, rows: async (sql) => joined(await run(sql)) };
  },
  async duckdb({ path }: Space): Promise<Engine> {
    const run = (sql: string) => inDuckdb(path('target.duckdb'), sql);
    return { url: path('target.duckdb'), run, rows: async (sql) => joined(await run(sql)) };
  },
  async postgres(): Promise<Engine> {
    const { url, sql } = await postgresDatabase();
    return { url, run: sql, rows: async (text) => joined(await sql(text)) };
  },
};

export type EngineName = keyof typeof OPENERS;

export const ENGINES = Object.keys(OPENERS) as EngineName[];

export const isAbsent = (name: EngineName) => name === 'postgres' && !serverUrl('postgres');

export async function openEngine(name: EngineName, space: Space, setUp: string): Promise<Engine> {
  const engine = await OPENERS[name](space);
  await engine.run(setUp);
  return engine;
}
