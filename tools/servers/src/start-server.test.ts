import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import pg from 'pg';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { canStart, postgresProgram, scratchPostgres, serverUrl, startServer } from './index.js';
import { installedPostgres } from './recipes/postgres-binaries.js';
import { run } from './run.js';

async function firstRow(url, sql) {
  const client = new pg.Client(url);
  await client.connect();
  return client
    .query(sql)
    .then(({ rows }) => rows[0])
    .finally(() => client.end());
}

function isListening(url) {
  const socket = connect(Number(new URL(url).port), '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

const hasRedis = await run('redis-server', ['--version']).catch(() => false);
const hasPostgres = await installedPostgres();

afterEach(() => vi.unstubAllEnvs());

test('a server that is not installed is named with its remedy', async () => {
  vi.stubEnv('PATH', '/nonexistent');
  await expect(startServer('redis')).rejects.toThrow(/redis-server was not found.*Install Redis/s);
});

test.skipIf(!hasRedis)('a server ends when its owner is killed outright', async () => {
  const script = `const { startServer } = await import('@kn/test-servers'); console.log((await startServer('redis')).url)`;
  const owner = spawn(process.execPath, ['--input-type=module', '-e', script], { cwd: import.meta.dirname });
  const url = String(await once(owner.stdout, 'data')).trim();
  expect(await isListening(url)).toBe(true);
  owner.kill('SIGKILL');
  await expect.poll(() => isListening(url), { timeout: 30_000 }).toBe(false);
});

test.skipIf(!hasPostgres)('a durable PostgreSQL keeps stock settings, checks passwords and stops', async () => {
  const server = await startServer('postgres', { durable: true });
  try {
    expect(await firstRow(server.url, 'SHOW fsync')).toEqual({ fsync: 'on' });
    expect(await firstRow(server.url, 'SHOW server_encoding')).toEqual({ server_encoding: 'UTF8' });
    const wrong = Object.assign(new URL(server.url), { password: 'wrong' });
    await expect(firstRow(wrong.href, 'SELECT 1')).rejects.toMatchObject({ code: '28P01' });
  } finally {
    await server.stop();
  }
  expect(await isListening(server.url)).toBe(false);
});

describe.skipIf(!serverUrl('postgres'))('scratchPostgres', () => {
  test('gives an empty database and drops it', async () => {
    const scratch = await scratchPostgres();
    expect(await firstRow(scratch.url, 'SELECT count(*)::int AS n FROM pg_stat_user_tables')).toEqual({ n: 0 });
    await scratch.drop();
    await expect(firstRow(scratch.url, 'SELECT 1')).rejects.toMatchObject({ code: '3D000' });
  });
});

test('a server that cannot be had skips its tests, and fails in CI', async () => {
  const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => stderr.mockRestore());
  vi.stubEnv('PATH', '/nonexistent');
  vi.stubEnv('CI', '');
  expect(await canStart('redis')).toBe(false);
  expect(stderr).toHaveBeenCalledWith(expect.stringContaining('Install Redis'));
  vi.stubEnv('CI', 'true');
  await expect(canStart('redis')).rejects.toThrow('Install Redis');
});

test.skipIf(!(await canStart('postgres18')))(
  'PostgreSQL 18 takes settings, and has a standby and its own pg_dump',
  async () => {
    const primary = await startServer('postgres18', { settings: { TimeZone: 'Asia/Kathmandu' } });
    onTestFinished(primary.stop);
    const standby = await startServer('postgres18', { upstream: primary.url });
    onTestFinished(standby.stop);
    expect(await firstRow(primary.url, 'SHOW TimeZone')).toEqual({ TimeZone: 'Asia/Kathmandu' });
    expect(await firstRow(standby.url, 'SELECT pg_is_in_recovery() AS standby')).toEqual({ standby: true });
    expect(await run(await postgresProgram('pg_dump', primary.url), ['--version'])).toMatch(/\) 18\./);
  },
);

test.skipIf(!serverUrl('postgres') || !(await canStart('pgbouncer')))(
  'PgBouncer shares a connection among clients',
  async () => {
    const pooler = await startServer('pgbouncer', {
      upstream: serverUrl('postgres'),
      settings: { default_pool_size: 1 },
    });
    onTestFinished(pooler.stop);
    const [first, second] = await Promise.all([1, 2].map(() => firstRow(pooler.url, 'SELECT pg_backend_pid()')));
    expect(first).toEqual(second);
  },
);
