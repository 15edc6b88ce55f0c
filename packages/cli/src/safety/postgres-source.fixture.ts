import { scratchPostgres, serverUrl, uniqueName } from '@kn/test-servers';
import pg from 'pg';
import { onTestFinished, vi } from 'vitest';

/** A connection for the length of a test. `sql` gives the last statement's rows, as arrays of the server's own text. */
export async function connect(url: string) {
  const client = new pg.Client({ connectionString: url, types: { getTypeParser: () => String } as never });
  await client.on('error', () => undefined).connect();
  onTestFinished(() => client.end());
  const sql = async (text: string) =>
    [await client.query({ text, rowMode: 'array' })].flat().at(-1)?.rows as (string | null)[][];
  return { url, sql, value: async (text: string) => (await sql(text))[0]?.[0] };
}

export type Connection = Awaited<ReturnType<typeof connect>>;

/** A new database on any server. */
export async function database(setUp = '', server = serverUrl('postgres'), options?: string) {
  const { url, drop } = await scratchPostgres(server, options);
  onTestFinished(drop);
  const connection = await connect(url);
  await connection.sql(setUp);
  return connection;
}

/** A new role that can log in. Make it before the databases in which it gets anything, so that it is dropped after them. */
export async function role(server = serverUrl('postgres') as string) {
  const name = uniqueName('role').replaceAll('-', '_');
  const admin = await connect(server);
  await admin.sql(`CREATE ROLE ${name} LOGIN PASSWORD 'secret'`);
  onTestFinished(async () => void (await admin.sql(`DROP ROLE ${name}`)));
  return { name, at: (url: string) => Object.assign(new URL(url), { username: name, password: 'secret' }).href };
}

/** Resolves once some session of the database waits for a lock on `table`. */
export function someoneWaitsFor({ value }: Connection, table: string) {
  const waiting = `SELECT 1 FROM pg_locks WHERE NOT granted AND relation = '${table}'::regclass
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;
  return vi.waitUntil(() => value(waiting), { timeout: 60_000, interval: 10 });
}

/** Each table's own rows, or a partitioned one's, as a count and a hash of the server's text. An array counts as its JSON. */
export async function rowsByTable({ sql }: Connection, except = '^$') {
  const queries = await sql(`
    SELECT format('SELECT %L, count(*), md5(string_agg(r, '''' ORDER BY r COLLATE "C")) FROM (SELECT ROW(%s)::text AS r FROM %s %s) t',
      c.oid::regclass, (SELECT string_agg(format(CASE WHEN typcategory = 'A' OR typname = 'jsonb' THEN 'to_jsonb(%I)' ELSE '%I' END, attname), ', ' ORDER BY attnum)
        FROM pg_attribute JOIN pg_type t ON t.oid = atttypid WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped),
      CASE relkind WHEN 'r' THEN 'ONLY' END, c.oid::regclass)
    FROM pg_class c WHERE relkind IN ('r', 'p') AND NOT relispartition AND relname !~ '${except}'
      AND relnamespace <> ALL ('{pg_catalog,information_schema}'::regnamespace[])`);
  return sql(`${queries.flat().join(' UNION ALL ')} ORDER BY 1`);
}
