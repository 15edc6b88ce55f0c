import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { postgresProgram, scratchPostgres, serverUrl, uniqueName } from '@kn/test-servers';
import pg from 'pg';
import { onTestFinished } from 'vitest';

/** A connection that ends with the test. It gives rows as arrays of the server's own text. */
export async function connect(url: string) {
  const client = new pg.Client({ connectionString: url, types: { getTypeParser: () => String } as never });
  client.on('error', () => undefined);
  await client.connect();
  onTestFinished(() => client.end());
  return async (text: string) => [await client.query({ text, rowMode: 'array' })].flat().at(-1)?.rows as string[][];
}

/** A database, and two roles that stand for `$owner` and `$other` in statements. */
export async function targetDatabase(setUp: string, server = serverUrl('postgres') as string) {
  const roles = { owner: uniqueName('owner'), other: uniqueName('other') };
  const admin = await connect(server);
  for (const role of Object.values(roles)) await admin(`CREATE ROLE "${role}" LOGIN PASSWORD 'secret'`);
  const { url, drop } = await scratchPostgres(server);
  onTestFinished(async () => {
    await drop();
    for (const role of Object.values(roles)) await admin(`DROP ROLE "${role}"`);
  });
  const query = await connect(url);
  const database = new URL(url).pathname.slice(1);
  const sql = (text: string) =>
    query(text.replace(/\$(owner|other|database)\b/g, (_, name) => `"${{ ...roles, database }[name]}"`));
  await sql(`GRANT CREATE ON SCHEMA public TO $owner, $other; ${setUp}; RESET ROLE`);
  return {
    url,
    sql,
    as: (role: keyof typeof roles) => Object.assign(new URL(url), { username: roles[role], password: 'secret' }).href,
    /** The lines of `pg_dump -s`. */
    async definition() {
      const { stdout } = await promisify(execFile)(await postgresProgram('pg_dump', url), ['-s', url]);
      return stdout.split('\n').filter((line) => !/^(?:--|\\|$)/.test(line));
    },
    leftovers: async () => (await sql("SELECT relname FROM pg_class WHERE relname ~ '^_kn_stage'")).flat(),
  };
}

/** Waits until a query gives a row. */
export async function until(sql: (text: string) => Promise<unknown[]>, query: string) {
  while ((await sql(query).catch(() => [])).length === 0) await sleep(20);
}

export const csv = (header: string, count: number, line: (n: number) => string) =>
  `${header}\n${Array.from({ length: count }, (_, at) => `${line(at + 1)}\n`).join('')}`;

/** The flags of a move that is slow, and commits after every batch. */
export const SLOWLY = ['--batch-size', '5', '--checkpoint-every', '1ms'];
