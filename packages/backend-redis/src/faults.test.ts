import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { Database } from '@kn/data';
import { freePort, startServer } from '@kn/test-servers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { redis } from './index.js';
import { rowsOf, scratch, stage } from './server.fixture.js';

const failure = (work: Promise<unknown>) =>
  work.then(
    () => expect.unreachable(),
    (error) => error,
  );
const installed = (command: string, flag: string): boolean => spawnSync(command, [flag]).status === 0;

/** A server whose settings the test may change. */
async function ownServer() {
  const server = await startServer('redis');
  onTestFinished(() => server.stop());
  return { ...scratch(server.url), url: server.url };
}

test('a port on which nothing listens is named, without the password', async () => {
  const port = await freePort();
  const error = await failure(Database.open(redis({ url: `redis://:hunter2@127.0.0.1:${port}` })));
  expect(error).toMatchObject({ code: 'CONNECTION', retryable: true });
  expect(error.message).toMatch(`Cannot reach Redis at redis://127.0.0.1:${port}/0 (connect ECONNREFUSED`);
  expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
});

test('a server that never answers is given up on, and its socket closed', async () => {
  const silent = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void silent.close());
  await once(silent, 'listening');
  const closed = once(silent, 'connection').then(([socket]) => once(socket.resume(), 'close'));
  const error = await failure(
    Database.open(redis({ host: '127.0.0.1', port: silent.address().port, connectTimeoutMs: 300 })),
  );
  expect(error).toMatchObject({
    code: 'CONNECTION',
    retryable: true,
    message: expect.stringMatching(/no answer in 300/),
  });
  await closed;
});

describe.skipIf(!installed('redis-server', '--version'))('on a server of its own', () => {
  test('a missing or wrong password, a missing right and a missing database are lasting errors', async () => {
    const { client, open } = await ownServer();
    await client.call('acl', 'setuser', 'reader', 'on', '>right', '~*', '+@read', '+@connection', '+@scripting');
    await client.config('SET', 'requirepass', 'right');
    for (const config of [{}, { password: 'hunter2' }, { user: 'reader', password: 'hunter2' }]) {
      const error = await failure(open({}, config));
      expect(error).toMatchObject({ code: 'CONNECTION', retryable: false, message: expect.stringMatching(/password/) });
      expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
    }
    await expect(open({}, { password: 'right', db: 99 })).rejects.toThrow(/DB index is out of range/);
    await (await open({}, { password: 'right' })).create({ id: 'a' });
    const reader = await open({}, { user: 'reader', password: 'right' });
    expect(await reader.all()).toHaveLength(1);
    expect(await failure(reader.delete('a'))).toMatchObject({ retryable: false });
  });

  test('a full server refuses writes and loads, and still reads and drops', async () => {
    const { name, client, open, connect } = await ownServer();
    const driver = await connect();
    await (await stage(driver, name, 'create', rowsOf(3))).commit();
    const staged = await stage(driver, name, 'replace', rowsOf(5));
    const db = await open();
    await client.config('SET', 'maxmemory', '1');
    for (const work of [
      () => db.create({}),
      () => db.update('r0', {}),
      () => stage(driver, name, 'replace', rowsOf(9)),
    ]) {
      const error = await failure(work());
      expect(error).toMatchObject({
        code: 'OPERATION',
        retryable: false,
        message: expect.stringMatching(/out of memory/),
      });
    }
    expect(await db.all()).toHaveLength(3);
    await staged.commit();
    expect(await db.all()).toHaveLength(5);
    await driver.drop(name);
    expect(await client.dbsize()).toBe(0);
  });

  test('an aborted load leaves no key, and one into a cache is warned of', async () => {
    const { name, client, connect } = await ownServer();
    const driver = await connect();
    await (await stage(driver, name, 'create', rowsOf(3))).abort();
    expect(await client.dbsize()).toBe(0);
    await client.config('SET', 'maxmemory', '100mb', 'maxmemory-policy', 'allkeys-lru');
    const notes = { warn: vi.fn(), notCarried: vi.fn() };
    await (await driver.load([{ schema: { name }, action: 'create' }], notes)).abort();
    expect(notes.warn).toHaveBeenCalledWith(name, expect.stringContaining('allkeys-lru'));
  });

  test('a cut connection fails what was under way, and the next call reconnects to the same database', async () => {
    const { client, open, connect } = await ownServer();
    const db = await open({}, { db: 2 });
    await db.create({ id: 'a' });
    await client.call('client', 'pause', 60_000, 'write');
    const writing = failure(db.create({ id: 'b' }));
    await expect.poll(() => client.info('clients')).toMatch(/blocked_clients:1/);
    await client.call('client', 'kill', 'type', 'normal');
    await client.call('client', 'unpause');
    await client.script('FLUSH');
    expect(await writing).toMatchObject({ code: 'CONNECTION', retryable: true });
    expect((await db.all()).map(({ id }) => id)).toEqual(['a']);
    const driver = await connect({ db: 2 });
    expect(await driver.collection(await driver.describe(db.info.name)).estimate()).toBe(1);
  });

  test.skipIf(!installed('openssl', 'version'))('TLS checks the certificate', async ({ skip }) => {
    const { client, open } = await ownServer();
    const folder = mkdtempSync(join(tmpdir(), 'redis-tls-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const [key, cert, port] = [join(folder, 'key.pem'), join(folder, 'cert.pem'), await freePort()];
    const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    spawnSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert]);
    skip((await client.config('GET', 'tls-port')).length === 0, 'this Redis was built without TLS');
    await client.config('SET', 'tls-key-file', key, 'tls-cert-file', cert, 'tls-auth-clients', 'no', 'tls-port', port);
    const url = `rediss://127.0.0.1:${port}`;
    expect(await failure(open({}, { url }))).toMatchObject({ code: 'CONNECTION', retryable: false });
    expect(await (await open({}, { url, tls: { ca: readFileSync(cert) } })).count()).toBe(0);
  });
});
