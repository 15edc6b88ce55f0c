import { Database, Decimal, memory, Query } from '@kn/data';
import { DEFAULT_SCAN, NO_NOTES, objectOfRow } from '@kn/data/driver';
import { describe, expect, test } from 'vitest';
import {
  connect,
  foreignIndex,
  notebook,
  open,
  openStore,
  raw,
  scratchName,
  startLoad,
  url,
} from './server.fixture.js';

const ids = (records) => records.map(({ id }) => id);

describe.skipIf(!url)("another tool's index", () => {
  test('is read past the result window, and is left as it was', async () => {
    const documents = Object.fromEntries(
      Array.from({ length: 10_050 }, (_, n) => [`d${String(n).padStart(5, '0')}`, { n }]),
    );
    const index = await foreignIndex(documents);
    const state = async () => [
      await raw('GET', `/${index}`),
      await raw('GET', `/${index}/_stats?filter_path=_all.total.indexing.index_total`),
    ];
    const before = await state();
    const db = await open(index);
    expect(new Set(ids(await db.all())).size).toBe(10_050);
    expect(ids(await db.search(new Query().offset(10_010).limit(20)))).toEqual(
      Object.keys(documents).slice(10_010, 10_030),
    );
    expect(await db.count()).toBe(10_050);
    expect(await state()).toEqual(before);
    expect((await raw('GET', `/${index}/_stats/search`))._all.total.search.open_contexts).toBe(0);
  });

  test('keeps every digit, and is surveyed from all its documents', async () => {
    const nested = { limits: [-(2n ** 63n), 2n ** 63n - 1n], ratio: new Decimal('0.12345678901234567890123') };
    const index = await foreignIndex({ a: { big: 9007199254740993n, v: 1, nested }, b: { v: [2, 3], late: 'x' } });
    expect((await (await open(index)).read('a'))?.data).toEqual({ _id: 'a', big: 9007199254740993n, v: 1, nested });
    const driver = await connect();
    const schema = await driver.survey(await driver.describe(index), NO_NOTES);
    expect([schema.open, schema.key]).toEqual([false, ['_id']]);
    expect(schema.fields.map(({ name, type }) => `${name} ${type}`)).toEqual([
      '_id string',
      'big integer',
      'v json',
      'nested json',
      'late string',
    ]);
  });

  test("gives the evaluator's answers whatever its mapping did to the values", async () => {
    const properties = {
      n: { type: 'integer', ignore_malformed: true },
      f: { type: 'float' },
      k: { type: 'keyword', ignore_above: 3 },
      lower: { type: 'keyword', normalizer: 'lowercase' },
      o: { properties: { flag: { type: 'boolean' } } },
    };
    const documents = {
      a: { n: 1.5, f: 0.1, k: 'long text', lower: 'AB', o: { flag: true }, t: 'Hello world' },
      b: { n: '2', f: 16777217, k: 'ab', lower: 'ab', o: { flag: 'true' }, t: 'hello' },
      c: { n: [1, 2], f: -0.1, k: ['ab', 'long text'], o: [{ flag: true }] },
      d: { n: -1.5, k: 12 },
      e: { n: 3e10 },
    };
    const db = await open(await foreignIndex(documents, { mappings: { properties } }));
    const model = await Database.open(memory());
    for (const [id, data] of Object.entries(documents)) await model.upsert(id, data);
    const operands = [1, 1.5, -1.5, 2, '2', 0.1, 16777217, 3e10, 12, 'ab', 'AB', 'long text', 'hello', true];
    for (const path of ['n', 'f', 'k', 'lower', 'o.flag', 't']) {
      for (const operator of ['=', '>', '<=', 'contains']) {
        const queries = operands.map((operand) => new Query().filter(path, operator, operand));
        const answers = (from) => Promise.all(queries.map(async (query) => ids(await from.search(query))));
        expect(await answers(db), `${path} ${operator}`).toEqual(await answers(model));
      }
    }
    expect((await db.explain(new Query().filter('t', '=', 'hello'))).filter).toBe('wider');
  });

  test('takes writes, and rejects by id what its mapping refuses', async () => {
    const index = await foreignIndex({}, { mappings: { properties: { v: { type: 'long' } } } });
    const driver = await connect();
    const collection = driver.collection(await driver.describe(index));
    const fields = [
      { name: 'id', type: 'integer' },
      { name: 'v', type: 'json' },
    ];
    const { rejected } = await collection.write(
      {
        fields,
        rows: [
          [1, 1],
          [2, 'x'],
          [3, 3],
        ],
      },
      'insert',
    );
    expect(rejected).toMatchObject([
      { position: 1, error: { code: 'FIELD_TYPE', field: 'v', message: expect.stringContaining("id '2'") } },
    ]);
    expect((await raw('GET', `/${index}/_doc/3`))._source).toEqual({ id: 3, v: 3 });
    const nameless = { fields: fields.slice(1), rows: [[4], [4]] };
    expect((await collection.write(nameless, 'insert')).keys).toHaveLength(2);
    await expect(collection.write(nameless, 'upsert')).rejects.toThrow(/no _id or id/);
    expect(await collection.estimate()).toBe(4);
  });

  test('is copied with its ids and mappings', async () => {
    const properties = {
      at: { type: 'geo_point' },
      title: { type: 'text' },
      tag: { type: 'keyword', normalizer: 'lowercase' },
    };
    const source = { at: { lat: 59.9, lon: 10.7 }, title: 'Big Fish', tag: 'A', more: { x: 1 } };
    const driver = await connect();
    const schema = await driver.survey(
      await driver.describe(await foreignIndex({ a: source }, { mappings: { properties } })),
      NO_NOTES,
    );
    const [name, notes, rows] = [scratchName(), notebook(), []];
    for await (const batch of driver.collection(schema).scan(DEFAULT_SCAN)) rows.push(...batch.rows);
    expect(objectOfRow(schema.fields, rows[0])).toEqual({ _id: 'a', ...source });
    await (await startLoad(driver, { ...schema, name }, rows, 'create', notes)).commit();
    expect(notes.lines).toEqual([]);
    expect((await raw('GET', `/${name}/_search?q=title:fish AND tag:a`)).hits.hits).toMatchObject([
      { _id: 'a', _source: source },
    ]);
    expect(ids(await (await open(name)).search(new Query().filter('more.x', '=', 1)))).toEqual(['a']);
  });

  test('behind an alias of several indexes, or with a filter, is a view', async () => {
    const name = scratchName();
    const aliases = { [`${name}All`]: {} };
    await foreignIndex(
      { a: { n: 1 }, b: { n: 2 } },
      { aliases: { ...aliases, [`${name}-big`]: { filter: { term: { n: 2 } } } } },
      `${name}-1`,
    );
    await foreignIndex({ a: { n: 3 } }, { aliases, settings: { max_result_window: 2 } }, `${name}-2`);
    const all = await open(`${name}All`);
    expect((await all.all()).map(({ data }) => data.n).sort()).toEqual([1, 2, 3]);
    await expect(all.clear()).rejects.toThrow(/alias of several indexes/);
    await expect((await openStore()).drop(`${name}All`)).rejects.toThrow(/stands for other indexes/);
    const big = await open(`${name}-big`, { key: '_id' });
    expect(await big.existsBatch(['a', 'b'])).toEqual([false, true]);
    expect(await (await connect()).list()).toContainEqual({ name: `${name}All`, view: true });
  });

  test('that the Python dataknobs wrote is read as documents, and never written', async () => {
    const vector = { name: 'v', value: [0.5, 1.5], type: 'vector', metadata: {}, dimensions: 2 };
    const documents = {
      r1: { id: 'r1', data: { n: 1, v: vector }, metadata: { m: 1 } },
      r2: { id: 'r2', data: { n: 2 }, metadata: {} },
    };
    const db = await open(await foreignIndex(documents, { mappings: { properties: { id: { type: 'keyword' } } } }));
    expect(await db.search(new Query().filter('metadata.m', '=', 1))).toMatchObject([
      { id: 'r1', data: { n: 1, v: [0.5, 1.5] }, metadata: { m: 1 } },
    ]);
    expect((await db.read('r2'))?.data).toEqual({ n: 2 });
    await expect(db.delete('r1')).rejects.toThrow(/dataknobs/);
  });
});
