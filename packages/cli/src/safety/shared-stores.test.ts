import { Database } from '@kn/data';
import { move } from '@kn/migration';
import { s3TestEnv, serverUrl, uniqueName } from '@kn/test-servers';
import { Redis } from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { lost, searchServer } from './indexes.fixture.js';

if (serverUrl('s3')) Object.assign(process.env, s3TestEnv());

function redisPrefix() {
  const [name, client] = [uniqueName('safe'), new Redis(serverUrl('redis'))];
  onTestFinished(async () => {
    for (const key of await client.keys(`${name}:*`)) await client.del(key);
    await client.hdel('kn.catalog', name);
    client.disconnect();
  });
  return { name, client, address: `${serverUrl('redis')}#${name}` };
}

/** For each store: a collection's address, and another program's way to add a record and to list them. */
const STORES = {
  async redis() {
    const { name, client, address } = redisPrefix();
    return {
      address,
      put: (id) => client.set(`${name}:${id}`, JSON.stringify({ id, n: 0 })),
      ids: async () => (await client.keys(`${name}:*`)).map((key) => key.slice(name.length + 1)),
    };
  },
  async elasticsearch() {
    const { name, at, raw, hits } = searchServer(serverUrl('elasticsearch'));
    return {
      address: at(name),
      put: (id) => raw('PUT', `/${name}/_doc/${id}?refresh=true`, { id, n: 0 }),
      ids: async () => (await hits(`${name}*`)).map(({ _id }) => _id),
    };
  },
  async s3() {
    const bucket = uniqueName('safe');
    const headers = {
      authorization: 'AWS4-HMAC-SHA256 Credential=kn-test/20240101/us-east-1/s3/aws4_request',
      'content-type': 'application/json',
    };
    const send = async (method, path, body?) =>
      (await fetch(`${serverUrl('s3')}/${bucket}${path}`, { method, headers, body })).text();
    await send('PUT', '');
    return {
      address: `s3://${bucket}#t`,
      async put(id) {
        const [, folder = ''] = /"records":"(.*?)"/.exec(await send('GET', '/t/_kn/manifest.json')) ?? [];
        await send('PUT', `/t/${folder}${id}.json`, JSON.stringify({ id, n: 0 }));
      },
      ids: async () => [...(await send('GET', '')).matchAll(/<Key>t\/(?:kn-\w+\/)?(\w+)\.json/g)].map(([, id]) => id),
    };
  },
};

const rows = (count) => `id,n\n${Array.from({ length: count }, (_, n) => `r${n},${n}\n`).join('')}`;

/** Stops a move after its first rows, as Ctrl-C does. */
async function interrupt(source, target, options) {
  const controller = new AbortController();
  const onProgress = ({ written }) => written > 0 && controller.abort();
  await expect(move(source, target, { ...options, onProgress, signal: controller.signal })).rejects.toThrow();
}

for (const [kind, setUp] of Object.entries(STORES)) {
  describe.skipIf(!serverUrl(kind))(`another writer in ${kind}`, () => {
    const options = { key: 'id', batchSize: 5, progressIntervalMs: 0 };

    test('keeps its record when a move into an empty collection fails', async () => {
      const [{ write, path }, { address, put, ids }] = [workspace(), await setUp()];
      const empty = await Database.open(address, { fields: { id: 'string', n: 'integer' } });
      await empty.close();
      write('in.csv', `${rows(20)}r0,1\n`);
      let theirs: Promise<unknown> | undefined;
      const onProgress = ({ written }) => {
        if (written > 0) theirs ??= put('theirs');
      };
      await expect(move(path('in.csv'), address, { ...options, onProgress })).rejects.toThrow(/r0/);
      await theirs;
      expect(await ids()).toEqual(['theirs']);
    });

    test('keeps what it made under the name of an interrupted create', async () => {
      const [{ write, path }, { address, put, ids }] = [workspace(), await setUp()];
      write('in.csv', rows(40));
      write('more.csv', `${kind === 's3' ? '_key' : '_id'},n\nmore,1\n`);
      await interrupt(path('in.csv'), address, options);
      await put('theirs');
      await expect(move(path('in.csv'), address, { ...options, resume: true })).rejects.toThrow(/created/);
      expect(await ids()).toContain('theirs');
      await move(path('more.csv'), address, { mode: 'append', restart: true });
      expect((await ids()).sort()).toEqual(['more', 'theirs']);
    });
  });
}

describe.skipIf(!serverUrl('redis'))('the expiry of Redis keys', () => {
  test('is listed at the source and for a replace, and is kept by an upsert', async () => {
    const [{ move, write }, { name, client, address }] = [workspace(), redisPrefix()];
    await client.hset(`${name}:a`, 'n', '1');
    expect(lost(await move(address, 'plain.jsonl'))).toEqual([]);
    await client.expire(`${name}:a`, 1000);
    expect((await move(address, 'out.jsonl')).warnings.join()).toMatch(/the expiry of its keys/);
    write('in.csv', '_id,n\na,two\n');
    await move('in.csv', address, '--mode', 'upsert');
    expect([await client.hget(`${name}:a`, 'n'), (await client.ttl(`${name}:a`)) > 0]).toEqual(['two', true]);
    expect(lost(await move('in.csv', address, '--mode', 'replace', '--dry-run'), true)).toEqual([
      expect.stringContaining('expiry'),
      expect.stringContaining('hash'),
    ]);
  });
});
