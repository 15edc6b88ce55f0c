import { inspect } from 'node:util';
import { Client } from '@elastic/elasticsearch';
import { Database } from '@kn/data';
import { freePort } from '@kn/test-servers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { backend, elasticsearch } from '../index.js';
import { connect, open, scratchName, scripted, server, url } from '../server.fixture.js';

const failure = (promise) =>
  promise.then(
    () => expect.fail('it succeeded'),
    (error) => error,
  );
const busy = { type: 'es_rejected_execution_exception', reason: 'queue is full' };
const idsIn = (body) => [...body.matchAll(/"_id":"(\w+)"/g)].map(([, id]) => id);

test('an unreachable server is a retryable error that shows no secret', async () => {
  const error = await failure(connect({ url: `elasticsearch+http://kn:hunter2@127.0.0.1:${await freePort()}` }));
  expect(error).toMatchObject({
    code: 'CONNECTION',
    retryable: true,
    message: expect.stringContaining('ECONNREFUSED'),
  });
  expect(inspect(error, { depth: 20 })).not.toMatch(new RegExp(`hunter2|${btoa('kn:hunter2')}`));
});

test('a server that never answers is given up on', async () => {
  const error = await failure(connect({ url: await scripted(() => 'hang'), connectTimeoutMs: 50 }));
  expect(error).toMatchObject({ code: 'CONNECTION', retryable: true, message: expect.stringContaining('50 ms') });
});

test('TLS to a server without it names the other scheme', async () => {
  const error = await failure(connect({ url: (await scripted(() => [200, {}])).replace('+http', '') }));
  expect(error).toMatchObject({ retryable: false, message: expect.stringContaining('elasticsearch+http://') });
});

test.each([
  [{ apiKey: 'a2V5' }, {}, 'ApiKey a2V5'],
  [{}, { ELASTICSEARCH_API_KEY: 'ZW52' }, 'ApiKey ZW52'],
  [{ user: 'u' }, { ELASTICSEARCH_API_KEY: 'ZW52', ELASTICSEARCH_PASSWORD: 'p' }, `Basic ${btoa('u:p')}`],
  [{}, {}, undefined],
])('%o with the environment %o sends %s', async (config, environment, header) => {
  const seen = [];
  const address = await scripted(({ headers }) => seen.push(headers.authorization) && [200, {}]);
  const driver = await backend.fromConfig(config, { ...environment, ELASTICSEARCH_URL: address }).connect({});
  await driver.close();
  expect(seen).toEqual([header]);
});

test('the path of an address goes ahead of every request, for a server behind a proxy', async () => {
  const seen = [];
  await connect({ url: `${await scripted(({ path }) => seen.push(path) && [200, {}])}/search/` });
  expect(seen).toEqual(['/search/_cluster/health']);
});

test('a password in an address may hold any character', async () => {
  const seen = [];
  const address = await scripted(({ headers }) => seen.push(headers.authorization) && [403, {}]);
  await connect({ url: address.replace('//', '//u:p#@%2F:%@') });
  await connect({ url: address.replace('//', '//u:p%2F@') });
  expect(seen).toEqual([`Basic ${btoa('u:p#@%2F:%')}`, `Basic ${btoa('u:p/')}`]);
});

test.each([
  [{ indx: 'a' }, /Did you mean "index"/],
  [{ url: 'elasticsearch://u:se/cret@host' }, /^An Elasticsearch address looks like/],
  [{ url: 'http://127.0.0.1:1', host: 'x' }, /either url/],
  [{ url: 'http://127.0.0.1:1', tls: true }, /disagrees/],
  [{ client: {}, apiKey: 'x' }, /has its own "apiKey"/],
  [{ url: 'elasticsearch://host?api_key=secret' }, /^(?!.*secret).*has "api_key"/],
  [{ url: 'elasticsearch://:secret@host' }, /^(?!.*secret).*a password but no user/],
  [{ url: 'elasticsearch://u:secret@host', apiKey: 'x' }, /either apiKey, or a user/],
  [{ refresh: 'yes' }, /wait_for/],
])('refuses %o', (config, message) => {
  expect(() => elasticsearch(config)).toThrow(message);
});

describe.skipIf(!url)('with the real server', () => {
  test('a wrong password and a missing index are named, and not retryable', async () => {
    const error = await failure(connect({ user: 'kn', password: 'hunter2' }));
    expect(error).toMatchObject({
      code: 'CONNECTION',
      retryable: false,
      message: expect.stringContaining('credentials'),
    });
    expect(inspect(error, { depth: 20 })).not.toContain('hunter2');
    expect(await failure(open(scratchName(), { create: false }))).toMatchObject({ code: 'COLLECTION_NOT_FOUND' });
  });

  test('it is opened by address, and by name with a host and port', async () => {
    const index = scratchName();
    await using first = await Database.open(`${url}#${index}`);
    const { hostname: host, port, username, password } = server;
    await using second = await Database.create('elasticsearch', {
      host,
      port: Number(port),
      index,
      refresh: true,
      user: username,
      password,
    });
    expect((await second.read(await first.create({ n: 1 })))?.data).toEqual({ n: 1 });
  });

  test("a caller's client keeps every digit, and stays open", async () => {
    const client = new Client({ node: server.href, compression: true });
    onTestFinished(() => client.close());
    const db = await Database.open(elasticsearch({ client, index: scratchName() }));
    expect((await db.read(await db.create({ n: 9007199254740993n })))?.data).toEqual({ n: 9007199254740993n });
    await db.close();
    expect((await client.count({ index: db.info.name })).count).toBe(1);
  });

  test('only the bulk items that were answered 429 are sent again', async () => {
    const bulks = [];
    const items = [
      { status: 201 },
      { status: 400, error: { type: 'document_parsing_exception', reason: 'no' } },
      { status: 429, error: busy },
    ];
    const proxy = await scripted(({ path, body }) => {
      if (path.includes('_bulk') && bulks.push(idsIn(body)) === 1)
        return [200, { items: items.map((create) => ({ create })) }];
    });
    const [db, refused] = [await open(scratchName(), {}, { url: proxy }), []];
    const result = await db.streamWrite([{ id: 'a' }, { id: 'b' }, { id: 'c' }], {
      onError: (error) => refused.push(error.id),
    });
    expect([result.successful, refused, bulks]).toEqual([2, ['b'], [['a', 'b', 'c'], ['c']]]);
  });

  test('a request that is too large is split, and a record that is too large is rejected', async () => {
    const proxy = await scripted(({ path, body }) =>
      path.includes('_bulk') && body.length > 2000 ? [413, ''] : undefined,
    );
    const [db, refused] = [await open(scratchName(), {}, { url: proxy }), []];
    await db.streamWrite([{ id: 'a' }, { id: 'b', text: 'x'.repeat(3000) }, { id: 'c' }], {
      onError: (error) => refused.push(error.id),
    });
    expect([refused, await db.count()]).toEqual([['b'], 2]);
  });

  test.each([['reset'], [[503, { error: { type: 'unavailable_shards_exception' } }]]])(
    'after %j a read is repeated, and a write is not',
    async (fault) => {
      let faults = 0;
      const db = await open(scratchName(), {}, { url: await scripted(() => (faults-- > 0 ? fault : undefined)) });
      faults = 1;
      expect(await failure(db.create({}))).toMatchObject({ retryable: true });
      faults = 1;
      expect(await db.count()).toBe(0);
    },
  );

  test('a read by id waits for a shard that is starting', async () => {
    const faults = [];
    const db = await open(scratchName(), {}, { url: await scripted(() => faults.shift()) });
    await db.create({ id: 'a' });
    faults.push([200, { docs: [{ _id: 'a', error: { type: 'no_shard_available_action_exception' } }] }]);
    expect([(await db.read('a'))?.id, faults]).toEqual(['a', []]);
  });

  test('a whole request that was answered 429 is repeated, unless the disk is full', async () => {
    const faults = [];
    const db = await open(scratchName(), {}, { url: await scripted(() => faults.shift()) });
    faults.push([429, { error: busy }]);
    await db.create({});
    faults.push([
      429,
      { error: { type: 'cluster_block_exception', reason: 'disk usage exceeded flood-stage watermark' } },
    ]);
    expect(await failure(db.create({}))).toMatchObject({ retryable: false, message: expect.stringContaining('disk') });
  });

  test('an answer from only some shards is an error, and an abort ends a wait', async () => {
    let answer: unknown;
    const db = await open(
      scratchName(),
      {},
      { url: await scripted(({ path }) => (path.includes('_search') ? answer : undefined)) },
    );
    answer = [200, { _shards: { failed: 1 }, hits: { hits: [] } }];
    expect(await failure(db.all())).toMatchObject({ code: 'OPERATION', retryable: true });
    answer = 'hang';
    expect(await failure(db.search(undefined, { signal: AbortSignal.timeout(30) }))).toMatchObject({
      name: 'TimeoutError',
    });
  });
});
