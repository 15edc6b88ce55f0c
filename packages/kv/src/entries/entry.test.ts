import { Database, Decimal, memory } from '@kn/data';
import { move } from '@kn/migration';
import { expect, onTestFinished, test } from 'vitest';
import { KVStore } from '../index.js';
import { clock, inFolder, open, PLACES } from '../places.fixture.js';

test('an entry is stored as format 1 says', async () => {
  const { start } = clock();
  const database = await Database.open(memory());
  const serializers = [{ name: 'url', test: () => true, serialize: String, deserialize: String }];
  const store = await KVStore.open(database, { namespace: 'a/b%', serializers });
  await store.set('c/d.e', new URL('kn:home'), { ttl: 2, metadata: { by: 'Ada' } });
  expect((await database.all()).map((record) => record.toJSON())).toEqual([
    {
      format: 1,
      id: 'a%2Fb%25/c/d.e',
      data: { value: 'kn:home', serializer: 'url', fields: { by: 'Ada' } },
      metadata: { kv: 1, created: start, updated: start, expires: start + 2000 },
    },
  ]);
});

test('a foreign record is an error, and can be deleted by its key', async () => {
  const database = await Database.open(memory());
  await database.createBatch([{ id: 'default/foreign' }, { id: 'outside' }]);
  const store = await KVStore.open(database);
  await expect(store.increment('foreign')).rejects.toThrow(/no key\/value entry/);
  await expect(store.clear()).rejects.toMatchObject({ code: 'SERIALIZATION' });
  expect([await store.delete('foreign'), await store.clear(), await database.count()]).toEqual([true, 0, 1]);
});

test.skipIf(PLACES.redis.skip)(
  "a moved entry does not inherit Redis's expiry of the one that it replaces",
  async () => {
    const [from, to] = [inFolder('a.jsonl'), await PLACES.redis.make()];
    onTestFinished(() => Promise.all([from.remove(), to.remove()]));
    const [source, target] = [await open(from), await open(to)];
    await source.set('kept', 'for ever');
    await target.setMany({ kept: 'briefly', witness: 'briefly' }, { ttl: 2 });
    await move(from.backend, to.backend, { mode: 'upsert' });
    await using records = await Database.open(to.backend);
    await expect.poll(() => records.exists('default/witness'), { timeout: 10_000 }).toBe(false);
    expect(await target.get('kept')).toBe('for ever');
  },
);

test('a store still works after moves have carried its collection from backend to backend', async () => {
  const { start, pass } = clock();
  const values = { big: 2n ** 70n, price: new Decimal('1.50'), text: '42', when: new Date(5), brief: null };
  const servers = [PLACES.postgres, PLACES.redis].filter(({ skip }) => !skip).map(({ make }) => make());
  const places = await Promise.all([inFolder('a.db'), inFolder('b.jsonl'), inFolder('c.csv'), ...servers]);
  onTestFinished(() => Promise.all(places.map((place) => place.remove())));
  const addresses = places.map(({ backend }) => (/#|\.jsonl$|\.csv$/.test(backend) ? backend : `${backend}#kv`));
  const first = await open(places[0]);
  await first.setMany(values, { metadata: { by: 'Ada' } });
  await first.setMetadata('brief', { ttl: 600 });
  for (const [at, backend] of addresses.entries()) {
    if (at > 0) await move(addresses[at - 1], backend);
    expect(await (await open({ backend })).getPattern('**')).toStrictEqual(values);
  }
  const last = await open({ backend: addresses.at(-1) });
  expect(await last.getMetadata('brief')).toEqual(await first.getMetadata('brief'));
  pass(600);
  await last.set('text', 'new');
  expect((await last.getMetadata('text')).createdAt).toEqual(new Date(start));
  expect([await last.exists('brief'), await last.cleanupExpired()]).toEqual([false, 1]);
});
