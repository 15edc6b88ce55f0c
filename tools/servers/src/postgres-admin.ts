import { join } from 'node:path';
import { remedy } from './catalog.js';
import { serverUrl, uniqueName } from './environment.js';
import { clientPrograms } from './recipes/postgres-binaries.js';

export interface ScratchDatabase {
  url: string;
  /** Removes the database, ending any connection that is still open to it. */
  drop(): Promise<void>;
}

/** Runs one statement on a connection of its own, and returns its rows. */
export async function execute(url: string, statement: string): Promise<Record<string, unknown>[]> {
  const { default: pg } = await import('pg');
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 30_000 });
  await client.connect();
  try {
    return (await client.query(statement)).rows;
  } finally {
    await client.end();
  }
}

/** Creates an empty database, by default on the shared server. `options` follow `CREATE DATABASE name`. */
export async function scratchPostgres(server = serverUrl('postgres'), options = ''): Promise<ScratchDatabase> {
  if (!server) throw new Error(`There is no PostgreSQL server. ${remedy('postgres')}`);
  const name = uniqueName('scratch');
  await execute(server, `CREATE DATABASE "${name}" ${options}`);
  const url = new URL(server);
  url.pathname = `/${name}`;
  const drop = async (): Promise<void> =>
    void (await execute(server, `DROP DATABASE IF EXISTS "${name}" WITH (FORCE)`));
  return { url: url.href, drop };
}

/** The path of a client program of the same major version as the server at `url`. */
export async function postgresProgram(program: 'psql' | 'pg_dump' | 'pgbench', url: string): Promise<string> {
  const [row] = await execute(url, 'SHOW server_version_num');
  return join(await clientPrograms(Math.floor(Number(row?.server_version_num) / 10_000)), program);
}
