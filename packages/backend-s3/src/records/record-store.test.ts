import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { Query } from '@kn/data';
import { DEFAULT_SCAN, documentSchema, NO_NOTES } from '@kn/data/driver';
import { describe, expect, test } from 'vitest';
import {
  bytesOf,
  connect,
  dataOf,
  failure,
  keysIn,
  open,
  openStore,
  put,
  scratchBucket,
  scripted,
  startLoad,
  table,
  url,
} from '../server.fixture.js';

const DATAKNOBS = new URL('../../../../../shared/data/dataknobs/s3/records/', import.meta.url);
const ids = (records) => records.map(({ id }) => id);
const entry = (id) => JSON.stringify({ fields: { n: 1 }, id, metadata: {} });

describe.skipIf(!url)('objects under a prefix', () => {
  test('are listed and cleared past one page, and a prefix that starts alike is untouched', async () => {
    const objects = Object.fromEntries(Array.from({ length: 1001 }, (_, n) => [`a/${1000 + n}.json`, `{"n":${n}}`]));
    const bucket = await scratchBucket({ ...objects, 'ab/x.json': '{}', 'a/notes.txt': 'keep', 'a/sub/y.json': '{}' });
    const db = await open(`s3://${bucket}/a`);
    expect(await db.count()).toBe(1001);
    expect(ids(await db.search(new Query().offset(999)))).toEqual(['1999', '2000']);
    expect(await db.clear()).toBe(1001);
    expect(await keysIn(bucket)).toEqual(['a/notes.txt', 'a/sub/y.json', 'ab/x.json']);
  });

  test('lie in the prefix, or in the subfolder that #name picks', async () => {
    const bucket = await scratchBucket();
    await (await open(`s3://${bucket}/shop/`)).upsert('../é 1', { n: 1 });
    await (await open(`s3://${bucket}/shop/#Order Lines`, { fields: { id: 'integer' } })).create({ id: 7 });
    await (await open(`s3://${bucket}/shop/records/`)).upsert('x', {});
    expect((await keysIn(bucket)).filter((key) => !key.endsWith('/_kn/manifest.json'))).toEqual([
      'shop/..%2Fé%201.json',
      'shop/Order Lines/7.json',
      'shop/records/x.json',
    ]);
    expect(String(await bytesOf(bucket, 'shop/Order Lines/7.json'))).toBe('{"id":7}');
    const store = await openStore(`s3://${bucket}/shop/`);
    expect(await store.list()).toEqual(['Order Lines', 'records', 'records/']);
    expect(ids(await (await store.collection('records/')).all())).toEqual(['x']);
    expect(dataOf(await (await open(`s3://${bucket}/shop/Order Lines/`)).all())).toEqual([{ id: 7 }]);
    const [outer, inner] = [await connect({ bucket }), await connect({ bucket, prefix: 'shop' })];
    expect(await outer.identify('shop')).toBe(await inner.identify('records'));
    for (const name of ['..', '_kn', 'a//b', 'a\nb'])
      expect(() => inner.adapt([documentSchema(name)], NO_NOTES)).toThrow(/cannot name a folder/);
  });

  test('are fetched only if their names can match, and only so many at a time', async () => {
    const bucket = await scratchBucket();
    const fetched = [];
    let [running, most] = [0, 0];
    const endpointUrl = await scripted(async ({ method, path }) => {
      if (method === 'GET') fetched.push(...(/\/(\d+)\.json/.exec(path)?.slice(1) ?? []));
      most = Math.max(most, ++running);
      await new Promise((resolve) => setTimeout(resolve, 2));
      running--;
    });
    const db = await open(`s3://${bucket}/`, { fields: { id: 'integer' }, config: { endpointUrl, concurrency: 3 } });
    await Promise.all(Array.from({ length: 12 }, (_, id) => db.create({ id })));
    const query = new Query().filter('id', '>', 5).sort('id', 'desc').offset(1).limit(2);
    expect([ids(await db.search(query)), fetched.sort()]).toEqual([
      ['10', '9'],
      ['10', '9'],
    ]);
    expect(await db.explain(query)).toMatchObject({ filter: 'exact', sort: 'engine', paging: 'engine' });
    expect(most).toBeLessThanOrEqual(3);
  });

  test('of another tool are records named by _key, and damaged ones are named', async () => {
    const bucket = await scratchBucket({
      'a b.json': '\ufeff{"n":9007199254740993}',
      'bad.json': '[1]',
      'c.json': '{"late":true}',
      '2024/01/x.json': '{}',
    });
    const db = await open(`s3://${bucket}`);
    expect((await db.read('a b'))?.data).toEqual({ _key: 'a b', n: 9007199254740993n });
    expect(await failure(db.all())).toMatchObject({
      code: 'SERIALIZATION',
      message: expect.stringContaining(`s3://${bucket}/bad.json`),
    });
    expect(await db.create({ id: 'd', n: 2 })).toBe('d');
    expect(String(await bytesOf(bucket, 'd.json'))).toBe('{"n":2,"id":"d"}');
    expect(await failure(db.upsert('e/f', {}))).toMatchObject({ code: 'FIELD_TYPE' });
    const driver = await connect({ bucket });
    expect(await driver.list()).toEqual([{ name: 'records' }, { name: '2024/01' }]);
    const schema = await driver.survey(await driver.describe('records'), NO_NOTES);
    expect(schema.fields.map(({ name, type }) => `${name} ${type}`)).toEqual([
      '_key string',
      'n integer',
      'late boolean',
      'id string',
    ]);
    const seen = [];
    for await (const { rows } of driver
      .collection(schema)
      .scan({ ...DEFAULT_SCAN, reject: (_, text) => seen.push(text) }))
      seen.push(rows.length);
    expect(seen).toEqual(['[1]', 3]);
  });

  test('that do not agree with the manifest are errors, as is a manifest of a later format', async () => {
    const bucket = await scratchBucket();
    const db = await open(`s3://${bucket}/`, { fields: { id: 'string' } });
    await Promise.all([put(bucket, 'copy.json', '{"id":"a"}'), put(bucket, 'b.json', '{"id":"b","more":1}')]);
    await expect(db.read('copy')).rejects.toThrow(/belongs in another object/);
    await expect(db.read('b')).rejects.toThrow(/"more", which the manifest lacks/);
    await put(bucket, '_kn/manifest.json', '{"format":2}');
    await expect(db.count()).rejects.toThrow(/Upgrade kn/);
  });

  test.skipIf(!existsSync(DATAKNOBS))(
    'of the Python dataknobs are read with their ids, data and metadata',
    async () => {
      const objects = readdirSync(DATAKNOBS).map((name) => [`records/${name}`, readFileSync(new URL(name, DATAKNOBS))]);
      const bucket = await scratchBucket(Object.fromEntries(objects));
      for (const address of [`s3://${bucket}/records/`, `s3://${bucket}`]) {
        expect(await (await open(address)).all()).toMatchObject([
          { id: 'r1', data: { name: 'Åsa', address: { city: 'Oslo' } }, metadata: { source: 'import' } },
          { id: 'r2', data: { note: null } },
          { id: 'r3', data: { big: 9007199254740993n } },
        ]);
      }
    },
  );

  test('of dataknobs may have a doubled slash or a slash in their id, and are never changed', async () => {
    const bucket = await scratchBucket({
      'p//a.json': entry('a'),
      'p/x/y.json': entry('x/y'),
      'p/other/z.json': entry('z'),
    });
    const db = await open(`s3://${bucket}/p/`);
    expect([ids(await db.all()), await db.existsBatch(['a', 'x/y', 'other/z'])]).toEqual([
      ['a', 'x/y'],
      [true, true, false],
    ]);
    const store = await openStore(`s3://${bucket}/p/`);
    expect(await store.list()).toEqual(['other', 'records']);
    await expect(store.drop('records')).rejects.toThrow(/dataknobs/);
  });
});

describe.skipIf(!url)('a load under a prefix', () => {
  const numbers = table('t', { n: 'integer' }, ['n']);

  test('that dies leaves no collection, and the next names what it left', async () => {
    const bucket = await scratchBucket();
    const [driver, warnings] = [await connect({ bucket }), []];
    await startLoad(driver, numbers, [[[1]]]);
    expect([await driver.describe('t'), await driver.list()]).toEqual([undefined, []]);
    const [left] = await keysIn(bucket);
    await (await startLoad(driver, numbers, [[[2]]], { notes: { warn: (_, text) => warnings.push(text) } })).commit();
    expect(warnings).toEqual([expect.stringContaining(left.replace('1.json', ''))]);
    expect(dataOf(await (await open(`s3://${bucket}#t`)).all())).toEqual([{ n: 2 }]);
    await driver.drop('t');
    expect(await keysIn(bucket)).toEqual([left]);
  });

  test('that is overtaken fails, and a replace leaves only its own records', async () => {
    const bucket = await scratchBucket({ 't/old.json': '{}' });
    const driver = await connect({ bucket });
    const [first, second] = await Promise.all(
      [1, 2].map((n) => startLoad(driver, numbers, [[[n]]], { action: 'replace' })),
    );
    await first.commit();
    expect(await failure(second.commit())).toMatchObject({ code: 'CONCURRENCY' });
    await second.abort();
    expect(await keysIn(bucket)).toEqual(['t/_kn/manifest.json', expect.stringMatching(/^t\/kn-\w+\/1\.json$/)]);
  });

  test('that replaces what a scan is reading makes the scan fail, not end early', async () => {
    const driver = await connect({ bucket: await scratchBucket() });
    await (await startLoad(driver, numbers, [[[1], [2]]])).commit();
    const scan = driver.collection(await driver.describe('t')).scan({ ...DEFAULT_SCAN, batchRows: 1 });
    await scan.next();
    await (await startLoad(driver, numbers, [[[3]]], { action: 'replace' })).commit();
    expect(await failure(scan.next())).toMatchObject({ code: 'CONCURRENCY', retryable: true });
  });

  test('keeps the order of rows without a key, which can then be written by an assumed one', async () => {
    const bucket = await scratchBucket();
    const rows = Array.from({ length: 40 }, (_, n) => [(n * 7) % 10, `row ${n}`]);
    await (
      await startLoad(await connect({ bucket }), table('t', { k: 'integer', note: 'string' }), [
        rows.slice(0, 25),
        rows.slice(25),
      ])
    ).commit();
    expect(dataOf(await (await open(`s3://${bucket}#t`)).all())).toEqual(rows.map(([k, note]) => ({ k, note })));
    const db = await open(`s3://${bucket}#t`, { key: 'note' });
    await db.upsertBatch([
      { k: -1, note: 'row 5' },
      { k: -2, note: 'new' },
    ]);
    expect(await failure(db.create({ note: 'row 6' }))).toMatchObject({ code: 'DUPLICATE_RECORD' });
    expect([await db.delete('row 7'), (await db.read('row 5'))?.data.k, await db.count()]).toEqual([true, -1, 40]);
  });
});
