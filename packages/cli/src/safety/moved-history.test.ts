import { mkdirSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { Store } from '@kn/data';
import { evolveUp, move } from '@kn/migration';
import { s3TestEnv, serverUrl, uniqueName } from '@kn/test-servers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { KILLER } from '../evolution/kill.fixture.js';
import { postgresDatabase, workspace } from '../kn.fixture.js';

const CENTS = `import { TransformField } from '@kn/migration';
export const up = [new TransformField('price', (price) => price * 100, { reverse: (price) => price / 100 })];`;

const ITEMS = 'CREATE TABLE items (id INTEGER PRIMARY KEY, price INTEGER, note TEXT)';

async function setUp() {
  const space = workspace();
  mkdirSync(space.path('migrations'));
  space.write('migrations/0001-cents.mjs', CENTS);
  space.sqlite('shop.db', `${ITEMS}; INSERT INTO items VALUES (1, 5, 'a')`);
  /** Gives how many scripts were applied. */
  const up = async (place: string, options = {}) =>
    (await evolveUp(place, { dir: space.path('migrations'), ...options })).steps.length;
  const shop = space.path('shop.db');
  await up(shop);
  const prices = (name: string) => space.sqlite(name, 'SELECT price FROM items').flat();
  return { ...space, shop, up, prices };
}

function onServer(server: string) {
  const name = uniqueName('items');
  onTestFinished(async () => {
    await using store = await Store.open(serverUrl(server));
    await store.drop(name);
  });
  return `${serverUrl(server)}#${name}`;
}

async function bucket() {
  for (const [name, value] of Object.entries(s3TestEnv())) vi.stubEnv(name, value);
  const name = uniqueName('history');
  await fetch(`${serverUrl('s3')}/${name}`, { method: 'PUT' });
  return `s3://${name}/`;
}

const STOPS = [
  ['a file', undefined, (path) => path('renamed.csv')],
  ['a folder', undefined, (path) => `${path('out')}/`],
  ['DuckDB', undefined, (path) => `${path('copy.duckdb')}#renamed`],
  ['the same SQLite file', undefined, (path) => `${path('shop.db')}#renamed`],
  ['PostgreSQL', 'postgres', async () => `${(await postgresDatabase()).url}#public.renamed`],
  ['Redis', 'redis', () => onServer('redis')],
  ['Elasticsearch', 'elasticsearch', () => onServer('elasticsearch')],
  ['S3', 's3', async () => `${await bucket()}#renamed`],
  ['a file on S3', 's3', async () => `${await bucket()}renamed.jsonl`],
] as const;

for (const [name, server, placeOf] of STOPS) {
  test.skipIf(server && !serverUrl(server))(`a history passes through ${name}`, async () => {
    const { shop, path, up, prices } = await setUp();
    const stop = await placeOf(path);
    await move(shop, stop);
    expect(await up(stop)).toBe(0);
    await move(stop, `${path('last.db')}#items`);
    expect([await up(path('last.db')), prices('last.db')]).toEqual([0, [500]]);
  });
}

test('a file has one history, whether it is named or its folder is', async () => {
  const { shop, path, up, read, write, prices } = await setUp();
  await move(shop, `${path('out')}/`);
  expect(await up(path('out/items.jsonl'))).toBe(0);
  expect(JSON.parse(read('out/items.jsonl')).price).toBe(500);
  mkdirSync(path('in'));
  write('in/items.csv', 'id,price\n1,7\n');
  await up(path('in/items.csv'));
  await move(`${path('in')}/`, path('copy.db'));
  expect([await up(path('copy.db')), prices('copy.db')]).toEqual([0, [700]]);
});

test.skipIf(!serverUrl('postgres'))(
  'a role that may only read brings the history, or is told that it cannot',
  async () => {
    const { shop, path, up } = await setUp();
    const { url, sql } = await postgresDatabase();
    await move(shop, url);
    const role = uniqueName('reader');
    await sql(`CREATE ROLE "${role}" LOGIN PASSWORD 'reader'; GRANT SELECT ON items TO "${role}"`);
    const reader = Object.assign(new URL(url), { username: role, password: 'reader' }).href;
    expect((await move(reader, path('blind.db'))).warnings.join()).toMatch(/evolution history.*SELECT/);
    await sql(`GRANT SELECT ON _kn_state TO "${role}"`);
    await move(reader, path('copy.db'));
    await sql(`DROP OWNED BY "${role}"; DROP ROLE "${role}"`);
    expect(await up(path('copy.db'))).toBe(0);
  },
);

test.each([
  ['reshapes', { exclude: ['note'] }, ''],
  ['reshapes', { layout: 'document' }, ''],
  ['holds other records', { mode: 'append' }, `${ITEMS}; INSERT INTO items VALUES (2, 7, 'b')`],
])('the report says that a history stayed behind: %s', async (reason, options, stored) => {
  const { shop, path, sqlite, up } = await setUp();
  sqlite('copy.db', stored);
  const { notCarried } = await move(shop, path('copy.db'), options);
  expect(notCarried).toContainEqual(
    expect.objectContaining({ kind: 'evolution history', what: expect.stringContaining(reason) }),
  );
  expect(await up(path('copy.db'))).toBe(1);
});

test('a replace ends a history that is not that of the new rows, unless it fails', async () => {
  const { shop, path, write, up, prices } = await setUp();
  write('items.jsonl', '{"id":1,"price":7}\nnot json\n');
  await expect(move(path('items.jsonl'), shop, { mode: 'replace' })).rejects.toThrow('line 2');
  expect([await up(shop), prices('shop.db')]).toEqual([0, [500]]);
  const { notCarried } = await move(path('items.jsonl'), shop, { mode: 'replace', onError: 'skip' });
  expect(notCarried).toContainEqual(expect.objectContaining({ kind: 'evolution history', dropped: true }));
  expect([await up(shop), prices('shop.db')]).toEqual([1, [700]]);
});

test.each([
  ['commit:before', 'create', 'resume'],
  ['commit:after', 'create', 'resume'],
  ['commit:after', 'replace', 'resume'],
  ['commit:after', 'append', 'resume'],
  ['commit:after', 'create', 'assume'],
])('after a kill at %s of %s, evolution waits for --%s', async (point, mode, way) => {
  const { shop, path, start, write, sqlite, up, prices } = await setUp();
  sqlite('copy.db', ITEMS);
  write('killer.mjs', KILLER);
  const env = { KILL: point, NODE_OPTIONS: `--import=${pathToFileURL(path('killer.mjs'))}` };
  expect((await start(['move', shop, path('copy.db'), '--mode', mode], { env }).done).code).toBe(null);
  await expect(up(path('copy.db'))).rejects.toThrow(/--resume.*--assume applied/);
  if (way === 'resume') await move(shop, path('copy.db'), { mode, resume: true });
  else await up(path('copy.db'), { assume: 'applied' });
  expect([await up(path('copy.db')), prices('copy.db')]).toEqual([0, [500]]);
});
