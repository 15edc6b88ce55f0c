import { Query } from '@kn/data';
import type { Redis } from 'ioredis';
import { describe, expect, test } from 'vitest';
import { rowsOf, scratch, stage, url } from './server.fixture.js';

/** Lets a client send `count` more commands, and then none, as if its process had been killed. */
function dieAfter(client: Redis, count: number): () => void {
  const send = client.callBuffer;
  let left = count;
  client.callBuffer = (...args) => (left-- > 0 ? send.apply(client, args) : Promise.reject(new Error('Killed')));
  return () => {
    client.callBuffer = send;
  };
}

describe.skipIf(!url)('a load', () => {
  test('that dies at any step of its commit leaves all the old records, or all the new', async () => {
    const { name, client, connect, open } = scratch();
    const [healthy, doomed] = [await connect(), await connect({ url: undefined, client })];
    const outcomes = new Set<string>();
    for (let steps = 0, finished = false; !finished; steps++) {
      await (await stage(healthy, name, steps === 0 ? 'create' : 'replace', rowsOf(30, 'old'))).commit();
      const load = await stage(doomed, name, 'replace', rowsOf(2500, 'new'));
      const revive = dieAfter(client, steps);
      finished = await Promise.resolve(load.commit()).then(
        () => true,
        () => false,
      );
      revive();
      await load.abort();
      const db = await open();
      const counts = ['old', 'new'].map((start) => db.count(new Query().filter('id', 'startsWith', start)));
      outcomes.add(`${finished}: ${await Promise.all(counts)}`);
      await db.close();
    }
    expect([...outcomes]).toEqual(['false: 30,0', 'false: 0,2500', 'true: 0,2500']);
  });

  test('whose swap was cut short is refused by a read-only connection, and finished by any other', async () => {
    const { name, client, connect, open } = scratch();
    await (await stage(await connect(), name, 'create', rowsOf(3, 'old'))).commit();
    const load = await stage(await connect({ url: undefined, client }), name, 'replace', rowsOf(5));
    const send = client.callBuffer.bind(client);
    client.callBuffer = async (...args) =>
      (await client.hget('kn.catalog', name))?.includes('"swap"') ? Promise.reject(new Error('Killed')) : send(...args);
    await expect(load.commit()).rejects.toThrow(/The load is committed/);
    const reader = await open({ readOnly: true }, { requestTimeoutMs: 1000 });
    await expect(reader.count()).rejects.toMatchObject({ code: 'CONCURRENCY', retryable: true });
    expect(await Promise.all([(await open()).count(), (await open()).count()])).toEqual([5, 5]);
    expect(await reader.count()).toBe(5);
  });

  test('shows nothing before its commit, and notices a stage that was evicted', async () => {
    const { name, client, connect } = scratch();
    const driver = await connect();
    const load = await stage(driver, name, 'create', [[name, 1]]);
    expect(await driver.describe(name)).toBeUndefined();
    for (const key of await client.keys('kn.stage.*')) {
      if (!(await client.hexists(key, name))) continue;
      expect(await client.ttl(key)).toBeGreaterThan(0);
      await client.del(key);
    }
    await expect(load.commit()).rejects.toThrow(/were evicted/);
    await load.abort();
    expect(await driver.describe(name)).toBeUndefined();
  });

  test('never overwrites a collection that appeared meanwhile', async () => {
    const { name, connect, open } = scratch();
    const [first, second] = [
      await stage(await connect(), name, 'create', rowsOf(2)),
      await stage(await connect(), name, 'create', rowsOf(3)),
    ];
    await first.commit();
    await expect(second.commit()).rejects.toMatchObject({ code: 'CONCURRENCY' });
    await second.abort();
    expect(await (await open()).count()).toBe(2);
  });

  test('ends a read that it overtakes, and a handle whose fields it changed', async () => {
    const { name, client, connect, open } = scratch();
    await client.mset(`${name}:a`, '{}', `${name}:b:c`, '{}');
    const foreign = await open();
    const stream = foreign.streamRead(undefined, { batchSize: 1 });
    await stream.next();
    await (await stage(await connect(), name, 'replace', rowsOf(1))).commit();
    await expect(stream.next()).rejects.toThrow(/replaced or dropped while it was being read/);
    await expect(foreign.upsert('a', {})).rejects.toThrow(/other fields. Open it again/);
    expect(await client.keys(`${name}:*`)).toEqual([`${name}:r0`]);
  });

  test('without a key keeps the order and the duplicates of its rows', async () => {
    const { name, connect, open } = scratch();
    const rows = Array.from({ length: 2400 }, (_, index) => [`k${(index * 7) % 5}`, (index * 13) % 11]);
    const driver = await connect();
    await (await stage(driver, name, 'create', rows.slice(0, 1200), [])).commit();
    await (await stage(driver, name, 'extend', rows.slice(1200), [])).commit();
    expect((await (await open()).all()).map(({ data }) => [data.id, data.n])).toEqual(rows);
  });

  test('without a key can be used by an assumed one', async () => {
    const { name, connect, open } = scratch();
    await (
      await stage(
        await connect(),
        name,
        'create',
        [
          ['b', 1],
          ['a', 2],
          ['b', 3],
          [null, 4],
        ],
        [],
      )
    ).commit();
    const db = await open();
    expect((await db.read('a'))?.data.n).toBe(2);
    await expect(db.create({ id: 'a' })).rejects.toMatchObject({ code: 'DUPLICATE_RECORD' });
    await db.upsertBatch([{ id: 'c', n: 5 }, { id: 'a' }]);
    expect(await db.deleteBatch(['b', 'x'])).toBe(1);
    expect((await db.all()).map(({ data }) => [data.id, data.n])).toEqual([
      ['a', null],
      [null, 4],
      ['c', 5],
    ]);
  });
});
