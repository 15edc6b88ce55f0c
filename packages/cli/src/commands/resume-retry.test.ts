import { postgres } from '@kn/backend-postgres';
import { sqlite } from '@kn/backend-sqlite';
import { RetryPolicy } from '@kn/data';
import { move } from '@kn/migration';
import { type FaultProxy, type ProxyVerdict, serverUrl, uniqueName } from '@kn/test-servers';
import Sqlite from 'better-sqlite3';
import { describe, expect, onTestFinished, test } from 'vitest';
import { postgresDatabase } from '../kn.fixture.js';
import { moveUntil, newBucket, ownServer, proxyTo, rowsOf, scene } from './resume.fixture.js';

const QUICK = {
  batchSize: 10,
  checkpointIntervalMs: 0,
  retryPolicy: new RetryPolicy({ maxRetries: 3, initialDelayMs: 10 }),
};

const RETRIED = expect.stringMatching(/^Trying again after a fault/);

/** Gives `verdict` to `times` of the requests that match, after the first two. The result counts all that match. */
function strike(proxy: FaultProxy, pattern: RegExp, verdict: ProxyVerdict, times = 1) {
  const seen = { count: 0 };
  proxy.judge = (request) => (pattern.test(request) && ++seen.count > 2 && seen.count <= 2 + times ? verdict : 'pass');
  return seen;
}

function answer(status: number, type: string, body: string) {
  const head = `HTTP/1.1 ${status} X\r\nX-Elastic-Product: Elasticsearch\r\nContent-Type: application/${type}`;
  return { answer: `${head}\r\nConnection: close\r\nContent-Length: ${body.length}\r\n\r\n${body}` };
}

test('a busy SQLite file is waited for', async () => {
  const { from, path, stored } = await scene('sqlite');
  const holder = new Sqlite(path('out.db')).exec('CREATE TABLE other (n); BEGIN IMMEDIATE');
  onTestFinished(() => void holder.close());
  const retryPolicy = QUICK.retryPolicy.with({ onRetry: () => holder.exec('COMMIT') });
  const { warnings } = await move(from, sqlite({ path: path('out.db'), lockTimeoutMs: 20 }), { retryPolicy });
  expect([warnings, await stored()]).toEqual([[RETRIED], rowsOf(100)]);
});

describe.skipIf(!serverUrl('postgres'))('PostgreSQL', () => {
  const COUNTS = 'SELECT count(*), count(DISTINCT id) FROM t';

  /** A table whose trigger runs `action` the first time that row 55 arrives. The sequence counts its arrivals. */
  const troubled = (action: string) =>
    postgresDatabase(`CREATE TABLE t (id bigint, note text); CREATE SEQUENCE tries;
      CREATE FUNCTION trouble() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF NEW.id = 55 THEN IF nextval('tries') = 1 THEN ${action}; END IF; END IF; RETURN NEW; END $$;
      CREATE TRIGGER trouble BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION trouble()`);

  const impatient = (url: string) => postgres({ url, table: 't', silenceTimeoutMs: 200, connectTimeoutMs: 3000 });

  test('a deadlock is retried, and a missing privilege is not', async () => {
    const { from } = await scene('file');
    const [passing, lasting] = [
      await troubled('RAISE deadlock_detected'),
      await troubled('RAISE insufficient_privilege'),
    ];
    expect(await move(from, passing.url, { ...QUICK, mode: 'append' })).toMatchObject({
      written: 100,
      warnings: [RETRIED],
    });
    expect(await passing.sql(COUNTS)).toEqual([['100', '100']]);
    await expect(move(from, lasting.url, { ...QUICK, mode: 'append' })).rejects.toThrow(
      /Grant the privilege.*--resume/,
    );
    expect(await lasting.sql('SELECT last_value FROM tries')).toEqual([['1']]);
  });

  test('a connection that goes silent is ended on both sides, and the move goes on', async () => {
    const [{ from }, { url, sql }] = [await scene('file'), await postgresDatabase()];
    const proxy = await proxyTo(url);
    strike(proxy, /COMMIT AND CHAIN/, 'mute');
    const { warnings } = await move(from, impatient(proxy.url), QUICK);
    expect([warnings, await sql(COUNTS)]).toEqual([[expect.stringMatching(/has not answered/)], [['100', '100']]]);
  });

  test('a source that goes silent for good fails the move', async () => {
    const [{ to }, { url }] = [await scene('sqlite'), await postgresDatabase('CREATE TABLE t AS SELECT 1 AS id')];
    const proxy = await proxyTo(url);
    let silent = false;
    proxy.judge = (request) => {
      silent ||= /COPY|FETCH/.test(request);
      return silent ? 'mute' : 'pass';
    };
    const retryPolicy = QUICK.retryPolicy.with({ maxRetries: 1 });
    await expect(move(impatient(proxy.url), to, { retryPolicy })).rejects.toMatchObject({ retryable: true });
  });

  test('a statement that is only slow is left to finish', async () => {
    const [{ from }, { url }] = [await scene('file'), await troubled('PERFORM pg_sleep(2)')];
    expect(await move(from, impatient(url), { ...QUICK, mode: 'append' })).toMatchObject({
      written: 100,
      warnings: [],
    });
  });

  test('a source that changes while a fault is waited out is read again from its start', async () => {
    const source = await postgresDatabase('CREATE TABLE t AS SELECT id FROM generate_series(1, 100) id');
    const { url, sql, tables } = await postgresDatabase();
    const proxy = await proxyTo(url);
    strike(proxy, /COPY/, 'cut');
    const onProgress = () => void source.sql('DELETE FROM t WHERE id = 1');
    const { warnings } = await move(source.url, proxy.url, { ...QUICK, onProgress });
    expect(warnings).toContainEqual(expect.stringMatching(/starts again/));
    expect([await tables(), await sql(COUNTS)]).toEqual([['t'], [['99', '99']]]);
  });

  test('a move outlives a restart of its server', async () => {
    const [{ from, query }, server] = [await scene('file'), await ownServer('postgres')];
    const { child, done } = await moveUntil(from, server.url, { mode: 'append' }, 50, 'SIGSTOP');
    await server.restart();
    child.kill('SIGCONT');
    expect(await done).toMatchObject({ code: 0 });
    expect(await query(`${server.url}#t`, '--sort', 'id')).toEqual(rowsOf(100));
  });
});

test.skipIf(!serverUrl('redis'))('a Redis that restarts empty stops the move, and --resume loads it all', async () => {
  const [{ from, query, move: kn }, server] = [await scene('file'), await ownServer('redis')];
  const { child, done } = await moveUntil(from, server.url, {}, 50, 'SIGSTOP');
  await server.restart();
  child.kill('SIGCONT');
  await done;
  await kn(from, server.url, '--resume');
  expect(await query(`${server.url}#t`, '--sort', 'id')).toEqual(rowsOf(100));
});

describe.skipIf(!serverUrl('elasticsearch'))('Elasticsearch', () => {
  const refusal = (status: number) => answer(status, 'json', '{"error":{"type":"x","reason":"refused"}}');

  test.each([429, 503])('%i is retried', async (status) => {
    const [{ from, query }, proxy] = [await scene('file'), await proxyTo(serverUrl('elasticsearch') as string)];
    const [to, seen] = [`${proxy.url}#${uniqueName('retry')}`, strike(proxy, /^POST \S*_bulk/, refusal(status), 2)];
    await move(from, to, QUICK);
    expect([seen.count, await query(to, '--sort', 'id')]).toEqual([12, rowsOf(100)]);
  });

  test('403 is not', async () => {
    const [{ from }, proxy] = [await scene('file'), await proxyTo(serverUrl('elasticsearch') as string)];
    const seen = strike(proxy, /^POST \S*_bulk/, refusal(403));
    await expect(move(from, `${proxy.url}#${uniqueName('retry')}`, QUICK)).rejects.toThrow(/403/);
    expect(seen.count).toBe(3);
  });

  test('a user who may not keep state is warned, and moves all the same', async () => {
    const [{ from }, proxy] = [await scene('file'), await proxyTo(serverUrl('elasticsearch') as string)];
    const forbidden = answer(403, 'json', '{"error":{"type":"security_exception"}}');
    proxy.judge = (request) => (/^\w+ \/\.kn-state/.test(request) ? forbidden : 'pass');
    expect(await move(from, `${proxy.url}#${uniqueName('retry')}`)).toMatchObject({
      written: 100,
      warnings: [expect.stringMatching(/cannot be resumed.*Grant/)],
    });
  });
});

test.skipIf(!serverUrl('s3'))('SlowDown is retried past the tries of the SDK, and InvalidRequest is not', async () => {
  const [{ start, query }, proxy] = [await scene('file'), await proxyTo(serverUrl('s3') as string)];
  const refusal = (status: number, code: string) => answer(status, 'xml', `<Error><Code>${code}</Code></Error>`);
  const run = (to: string) =>
    start(['move', 't.csv', to, '--limit', '4', '--batch-size', '1'], { env: { AWS_ENDPOINT_URL: proxy.url } }).done;
  const to = await newBucket();
  strike(proxy, /^PUT \S*\/kn-/, refusal(503, 'SlowDown'), 4);
  expect(await run(to)).toMatchObject({ code: 0, stderr: expect.stringMatching(/Trying again.*SlowDown/) });
  expect(await query(`${to}#t`, '--sort', 'id')).toEqual(rowsOf(4));
  const seen = strike(proxy, /^PUT \S*\/kn-/, refusal(400, 'InvalidRequest'));
  expect([(await run(await newBucket())).code, seen.count]).toEqual([1, 3]);
});
