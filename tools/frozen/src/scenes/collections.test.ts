import { join } from 'node:path';
import { memory, Query, Store } from '@kn/data';
import { evolveUp, move } from '@kn/migration';
import { expect } from 'vitest';
import { eachMove, expectRefused, testFrozen, testNewer } from '../frozen.fixture.js';
import { addressOf } from '../sites/site.js';
import { DOCUMENTS, documents, empty, FIELDS, ROWS, table, VALUES } from './collections.js';
import { sourceOf } from './moves.js';
import { openAt } from './scene.js';

const partsOf = ({ id, data, metadata }) => ({ id, data, metadata });

testFrozen(documents, 'is read whole, searched and written to', async (site) => {
  await using database = await openAt(site, 'frozen_documents', { create: false });
  const records = await database.all();
  expect(records.map(partsOf)).toStrictEqual(DOCUMENTS.map(partsOf));
  expect(records[0].data.precisely.nanoseconds).toBe(456_789);
  const query = ['text', 'big', 'price', 'at', 'yes'].reduce(
    (all, name) => all.filter(name, '=', VALUES[name]),
    new Query(),
  );
  expect(await database.count(query)).toBe(1);
  await database.update('plain', { small: 99 }, { expectedVersion: records[2].version });
  const found = await database.search(new Query().filter('small', '>', 1).sort('small', 'desc'));
  expect(found.map(({ id }) => id)).toEqual(['plain', DOCUMENTS[0].id]);
  expect(partsOf(await database.readOrThrow(DOCUMENTS[0].id))).toStrictEqual(partsOf(DOCUMENTS[0]));
});

testFrozen(empty, 'keeps its layout', async (site) => {
  await using database = await openAt(site, 'frozen_empty', { create: false });
  expect([database.info.layout, await database.count()]).toEqual(['document', 0]);
});

testFrozen(table, 'keeps its types, key and values', async (site) => {
  await using database = await openAt(site, 'frozen_table', { create: false });
  expect(database.info).toMatchObject({ layout: 'native', key: ['id'], fields: FIELDS });
  await database.create({ ...ROWS[0], id: 3 });
  expect((await database.all()).map(({ data }) => data)).toStrictEqual([...ROWS, { ...ROWS[0], id: 3 }]);
  expect(await database.count(new Query().filter('price', '=', ROWS[0].price).filter('at', '=', ROWS[0].at))).toBe(2);
});

const everyUse =
  (scene) =>
  async (site, { name: kind, release }) => {
    const [name] = scene.collections;
    const [address, { config }] = [addressOf(site, name), site];
    async function use(work, options?) {
      await using database = await openAt(site, name, options);
      await work(database);
    }
    await expectRefused({
      read: () => use((database) => database.all(), { readOnly: true }),
      write: () => use((database) => database.upsert({ id: 1 })),
      clear: () => use((database) => database.clear()),
      async drop() {
        await using store = await Store.open(address, { config });
        await store.drop(kind === 'xlsx' ? 'records' : name);
      },
      moveOut: () => move(address, memory(), { sourceConfig: config, onError: 'skip' }),
      evolve: () => evolveUp(address, { config, dir: join(release, 'migrations'), allowDataLoss: true }),
      ...eachMove(async (options) => move(await sourceOf(1), address, { targetConfig: config, ...options })),
    });
  };

for (const [scene, sites, what, mark] of [
  [documents, ['sqlite', 'duckdb', 'postgres'], 'table', /(?<=kn_format.{0,20}DEFAULT\W+)\d/],
  [documents, ['redis'], 'catalog entry', /\d(?=,"token")/],
  [documents, ['elasticsearch', 's3'], 'index or folder', /(?<="format":)\d/],
  [documents, ['redis', 'elasticsearch', 's3'], 'layout', /(?<="(?:manifest|schema)":\{[^{}]*"kn":)\d/],
  [documents, ['json', 'jsonl', 's3-file'], 'document', /(?<="kn\\?":)\d/],
  [documents, ['csv', 'tsv', 'parquet', 'xlsx'], 'header', /(?<=kn_types_v)\d/],
  [documents, ['xlsx'], 'workbook', /(?<=<AppVersion>)\d/],
  [empty, empty.sites, 'manifest', /(?<="kn":)\d/],
  [table, ['redis', 'elasticsearch', 's3'], 'manifest', /(?<="(?:manifest|schema)":\{[^{}]*"kn":)\d/],
  [table, ['parquet'], 'manifest', /(?<=\{"kn":)\d/],
]) {
  testNewer(scene, sites, what, mark, everyUse(scene));
}

testNewer(
  documents,
  ['redis', 'elasticsearch', 's3', 'jsonl'],
  'record among older ones',
  /\d(?=,"id":"plain")/,
  async (site) => {
    await using database = await openAt(site, 'frozen_documents');
    await expectRefused({
      read: () => database.read('plain'),
      all: () => database.all(),
      update: () => database.update('plain', {}),
      modify: () => database.modify('plain', () => null),
    });
  },
);
