import { Decimal, Query } from '@kn/data';
import { DEFAULT_SCAN, documentSchema, FIELD_TYPES, NO_NOTES } from '@kn/data/driver';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  connect,
  foreignIndex,
  indexesLike,
  notebook,
  open,
  openStore,
  raw,
  scratchName,
  scripted,
  startLoad,
  url,
} from './server.fixture.js';

const table = (name, types, key = []) => ({
  name,
  layout: 'native',
  key,
  fields: Object.entries(types).map(([field, type]) => ({ name: field, type })),
});
const dataOf = (records) => records.map(({ data }) => data);

describe.skipIf(!url)('names', () => {
  test('one that Elasticsearch refuses gets a warning, and is found again', async () => {
    const stem = scratchName();
    const [name, driver, notes] = [`${stem}Invoice Line`, await connect(), notebook()];
    await (await startLoad(driver, table(name, { n: 'integer' }, ['n']), [[1]], 'create', notes)).commit();
    expect(notes.lines).toEqual([expect.stringContaining(`"${stem}invoice_line"`)]);
    expect(await indexesLike(stem)).toEqual([`${stem}invoice_line`]);
    expect(await driver.list()).toContainEqual({ name });
    expect(await (await open(name)).count()).toBe(1);
    expect(await (await open(`${stem}invoice_line`, { readOnly: true })).count()).toBe(1);
    await expect(open(`${stem}INVOICE LINE`)).rejects.toThrow(/would share the index/);
  });

  test('two that would merge, and one that is too long, are refused before any write', async () => {
    const driver = await connect();
    expect(() => driver.adapt([documentSchema('Pets'), documentSchema('pets')], NO_NOTES)).toThrow(/"Pets" and "pets"/);
    expect(() => driver.adapt([documentSchema('x'.repeat(240))], NO_NOTES)).toThrow(/239 bytes/);
  });

  test('a pattern or a list never reaches other indexes', async () => {
    const index = await foreignIndex({ a: { n: 1 } });
    const store = await openStore();
    for (const name of [`${index}*`, `${index},${index}`, `<${index}>`]) expect(await store.drop(name)).toBe(false);
    expect(await indexesLike(index)).toEqual([index]);
  });
});

describe.skipIf(!url)('loads', () => {
  test('one that dies leaves no collection, and the next names what it left', async () => {
    const [name, driver, notes] = [scratchName(), await connect(), notebook()];
    await startLoad(driver, table(name, { n: 'integer' }), [[1]]);
    expect(await driver.describe(name)).toBeUndefined();
    expect((await raw('GET', `/${name}*/_count`)).count).toBe(0);
    const [left] = await indexesLike(name);
    await (await startLoad(driver, table(name, { n: 'integer' }), [[2]], 'create', notes)).commit();
    expect(notes.lines).toEqual([expect.stringContaining(left)]);
    expect(dataOf(await (await open(name)).all())).toEqual([{ n: 2 }]);
    expect((await driver.list()).filter((entry) => entry.name.startsWith(name))).toEqual([{ name }]);
  });

  test('of two that create one collection, the second fails and harms nothing', async () => {
    const [name, driver] = [scratchName(), await connect()];
    const [first, second] = await Promise.all(
      [1, 2].map((n) => startLoad(driver, table(name, { n: 'integer' }), [[n]])),
    );
    await first.commit();
    await expect(second.commit()).rejects.toMatchObject({ code: 'CONCURRENCY' });
    await second.abort();
    expect([await indexesLike(name), dataOf(await (await open(name)).all())]).toEqual([[name], [{ n: 1 }]]);
  });

  test('whose hidden index was deleted on the way does not publish the later rows alone', async () => {
    const [name, driver] = [scratchName(), await connect()];
    const load = await startLoad(driver, table(name, { n: 'integer' }), [[1]]);
    const [aside] = await indexesLike(name);
    await raw('DELETE', `/${aside}`);
    await raw('POST', `/${aside}/_doc`, { n: 2 });
    await expect(load.commit()).rejects.toThrow(/is gone/);
    await load.abort();
    expect(await indexesLike(name)).toEqual([]);
  });

  test('names a setting that the replaced index gained meanwhile, and keeps an alias that it gained', async () => {
    const [name, driver, notes] = [await foreignIndex({}), await connect({ indexSettings: {} }), notebook()];
    const load = await startLoad(driver, table(name, { n: 'integer' }), [[1]], 'replace', notes);
    await raw('PUT', `/${name}/_settings`, { max_terms_count: 5 });
    await raw('PUT', `/${name}/_alias/${name}-late`);
    await load.commit();
    expect(notes.lines).toEqual(['the setting "index.max_terms_count"']);
    expect((await raw('GET', `/${name}-late/_count`)).count).toBe(1);
  });

  test('by a user who may not read templates warns, and is refused if one adds an alias', async () => {
    const [name, notes] = [scratchName(), notebook()];
    const denied = [403, { error: { type: 'security_exception' } }];
    const driver = await connect({
      url: await scripted(({ path }) => (path.includes('template') ? denied : undefined)),
    });
    const template = { aliases: { [`${name}-all`]: {} } };
    await raw('PUT', `/_index_template/${name}`, { index_patterns: [`${name}*`], template });
    onTestFinished(() => raw('DELETE', `/_index_template/${name}`));
    await expect(startLoad(driver, table(name, { n: 'integer' }), [], 'create', notes)).rejects.toThrow(
      /behind the alias/,
    );
    expect([notes.lines, await indexesLike(name)]).toEqual([[expect.stringContaining('manage_index_templates')], []]);
  });

  test("replace keeps the old index's aliases and shards, again and again", async () => {
    const [name, driver] = [scratchName(), await connect()];
    await foreignIndex({ a: { n: 0 } }, { aliases: { [`${name}-live`]: {} }, settings: { number_of_shards: 2 } }, name);
    for (const n of [1, 2])
      await (await startLoad(driver, table(name, { n: 'integer' }, ['n']), [[n]], 'replace')).commit();
    expect(dataOf(await (await open(`${name}-live`)).all())).toEqual([{ n: 2 }]);
    const indexes = Object.values(await raw('GET', `/${name}*`));
    expect(indexes).toMatchObject([{ settings: { index: { number_of_shards: '2' } } }]);
    expect([await (await openStore()).drop(name), await indexesLike(name)]).toEqual([true, []]);
  });

  test('rows without a key keep their order, and can be written by an assumed key', async () => {
    const name = scratchName();
    const rows = Array.from({ length: 300 }, (_, n) => [(n * 7) % 100, `row ${n}`]);
    await (await startLoad(await connect(), table(name, { k: 'integer', note: 'string' }), rows)).commit();
    await raw('POST', `/${name}/_forcemerge?max_num_segments=1`);
    expect(dataOf(await (await open(name)).all())).toEqual(rows.map(([k, note]) => ({ k, note })));
    const db = await open(name, { key: 'note' });
    await db.upsert({ k: -1, note: 'row 5' });
    await expect(db.create({ k: 0, note: 'row 6' })).rejects.toMatchObject({ code: 'DUPLICATE_RECORD' });
    await db.create({ k: 0, note: 'new' });
    expect([await db.delete('row 7'), (await db.read('row 5'))?.data.k, await db.count()]).toEqual([true, -1, 300]);
  });

  test('an upsert of some fields leaves the others', async () => {
    const db = await open(scratchName(), { fields: { id: 'string', a: 'integer', b: 'json' } });
    await db.create({ id: '', a: 1, b: { at: new Date(5) } });
    const driver = await connect();
    const schema = await driver.describe(db.info.name);
    await driver.collection(schema).write({ fields: schema.fields.slice(0, 2), rows: [['', 2]] }, 'upsert');
    expect(dataOf(await db.all())).toEqual([{ id: '', a: 2, b: { at: new Date(5) } }]);
  });
});

describe.skipIf(!url)('what is stored', () => {
  test('a table is plain documents under real mappings', async () => {
    const fields = { id: 'integer', total: 'decimal', at: 'datetime', 'a.b': 'string', _id: 'string', extra: 'json' };
    const db = await open(scratchName(), { fields });
    const data = {
      id: 2n ** 63n - 1n,
      total: new Decimal('1.5'),
      at: new Date(0),
      'a.b': 'x',
      _id: 'y',
      extra: [-(2n ** 63n), { n: 9007199254740993n }],
    };
    const id = await db.create(data);
    expect((await db.read(id))?.data).toEqual(data);
    const { _id, ...rest } = data;
    const { name } = db.info;
    expect((await raw('GET', `/${name}/_doc/${id}`))._source).toEqual({
      ...rest,
      total: 1.5,
      at: '1970-01-01T00:00:00.000Z',
      '%005Fid': 'y',
    });
    expect((await raw('GET', `/${name}/_mapping`))[name].mappings.properties).toMatchObject({
      id: { type: 'long' },
      at: { type: 'date' },
    });
  });

  test('documents can be searched by other tools, and any key or number can be stored', async () => {
    const db = await open(scratchName());
    const awkward = { 'a\0b': 1, ['k'.repeat(40_000)]: 2, huge: 10n ** 1200n, n: 5 };
    await db.upsert('plain', { city: 'Oslo' });
    await db.upsert('awkward', awkward);
    expect((await raw('GET', `/${db.info.name}/_count?q=data.city:Oslo`)).count).toBe(1);
    expect(dataOf(await db.search(new Query().filter('huge', '>', 1e300)))).toEqual([awkward]);
  });

  test('a damaged document is named, and a scan can go on without it', async () => {
    const db = await open(scratchName());
    await db.upsert('good', {});
    await raw('PUT', `/${db.info.name}/_doc/bad?refresh=true`, { id: 'bad' });
    await expect(db.all()).rejects.toMatchObject({ code: 'SERIALIZATION', id: 'bad' });
    const [driver, seen] = [await connect(), []];
    const reject = (error) => seen.push(error.id);
    for await (const { rows } of driver
      .collection(await driver.describe(db.info.name))
      .scan({ ...DEFAULT_SCAN, reject }))
      seen.push(rows[0][0]);
    expect(seen).toEqual(['bad', 'good']);
  });

  test('a write to a dropped collection fails, and does not bring it back', async () => {
    const db = await open(scratchName());
    await (await openStore()).drop(db.info.name);
    for (const work of [() => db.create({}), () => db.read('a'), () => db.count()]) {
      await expect(work()).rejects.toMatchObject({ code: 'COLLECTION_NOT_FOUND' });
    }
    expect(await indexesLike(db.info.name)).toEqual([]);
  });

  test("a write to a dropped collection leaves another tool's new index of that name", async () => {
    const db = await open(scratchName());
    await (await openStore()).drop(db.info.name);
    await foreignIndex({}, { mappings: { properties: { title: { type: 'keyword' } } } }, db.info.name);
    await expect(db.create({})).rejects.toMatchObject({ code: 'COLLECTION_NOT_FOUND' });
    expect(await indexesLike(db.info.name)).toEqual([db.info.name]);
  });

  test('an index of any types has nothing to list but what was configured', async () => {
    const fields = Object.fromEntries(FIELD_TYPES.map((type) => [`a.${type}`, type]));
    const [rows, documents] = [scratchName(), scratchName()];
    const driver = await connect({ indexSettings: {} });
    await (await startLoad(driver, table(rows, fields), [])).commit();
    await open(documents);
    expect((await driver.describe(rows)).extras).toBeUndefined();
    expect((await driver.describe(documents)).extras).toEqual([
      'the setting "index.number_of_replicas"',
      'the setting "index.translog.durability"',
    ]);
  });

  test('changes that run at the same time share their requests', async () => {
    const name = await foreignIndex(Object.fromEntries(Array.from({ length: 50 }, (_, n) => [n, { n }])));
    const paths = [];
    const driver = await connect({ url: await scripted(({ path }) => void paths.push(path)) });
    const collection = driver.collection(await driver.describe(name));
    paths.length = 0;
    await Promise.all(
      Array.from({ length: 50 }, (_, n) => collection.modify([String(n)], () => (n % 2 ? 'delete' : 'keep'))),
    );
    expect([paths.length, (await raw('GET', `/${name}/_count`)).count]).toEqual([2, 25]);
  });

  test('without refresh a write is read by id at once, and no search refreshes the index', async () => {
    const db = await open(scratchName(), {}, { refresh: false, indexSettings: { refresh_interval: -1 } });
    const id = await db.create({ n: 1 });
    expect([await db.count(), (await db.all()).length, (await db.read(id))?.data]).toEqual([0, 0, { n: 1 }]);
  });
});
