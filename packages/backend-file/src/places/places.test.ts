import { symlinkSync, writeFileSync } from 'node:fs';
import { Store } from '@kn/data';
import { type CollectionSchema, DEFAULT_SCAN, NO_NOTES, type StoreDriver } from '@kn/data/driver';
import { expect, test } from 'vitest';
import { dataOf, inChild, scratch } from '../scratch.fixture.js';

const table = (name: string): CollectionSchema => ({
  name,
  layout: 'native',
  fields: [{ name: 'v', type: 'integer' }],
  key: [],
});

async function startLoad(store: StoreDriver, ...names: string[]) {
  const requests = names.map(
    (name) => ({ schema: table(name), action: 'replace', mode: 'insert', distinct: true }) as const,
  );
  const load = await (store as Required<StoreDriver>).load(requests, NO_NOTES);
  for (const [at, request] of requests.entries())
    await (await load.open(request)).write({ fields: request.schema.fields, rows: [[at]] });
  return load;
}

test('names never leave the folder, and come back as they were', async () => {
  const box = scratch();
  const names = ['../up', '/root', '.hidden', 'a\\b', '100%', 'con', 'x.csv'];
  const store = await box.connect('out/', { format: 'csv' });
  await (await startLoad(store, ...names)).commit();
  expect((await store.list()).map(({ name }) => name).sort()).toEqual(names.toSorted());
  expect(box.list().filter((path) => !/^out\/[^/.][^/]*\.csv$/.test(String(path)))).toEqual(['out']);
});

test('names that some disks merge are refused before any write', async () => {
  const box = scratch({ 'out/Old.jsonl': '' });
  const store = await box.connect('out/');
  for (const names of [['a', 'A'], ['é', 'e\u0301'], ['old'], ['x'.repeat(300)]]) {
    await expect(store.adapt?.(names.map(table), NO_NOTES)).rejects.toMatchObject({ code: 'CONFIGURATION' });
  }
});

test('an aborted load leaves no folder and no file', async () => {
  const box = scratch();
  await (await startLoad(await box.connect('deep/out/'), 'a', 'b')).abort();
  expect(box.list()).toEqual([]);
});

test('a folder lists its data files, by their whole names where stems repeat', async () => {
  const box = scratch({ 'a.csv': '', 'a.json': '', 'b.JSONL.gz': '', 'notes.md': '', '~$c.xlsx': '', 'sub.csv/x': '' });
  await using store = await Store.open(box.backend(''));
  expect(await store.list()).toEqual(['a.csv', 'a.json', 'b']);
});

test('sheets are collections, and one is replaced without the others', async () => {
  const box = scratch();
  await (await startLoad(await box.connect('a.xlsx'), 'one', 'two')).commit();
  await (await startLoad(await box.connect('a.xlsx'), 'three', 'one')).commit();
  const sheets = await Promise.all(
    ['one', 'two', 'three'].map(async (collection) => dataOf(await box.open('a.xlsx', { collection }))),
  );
  expect(sheets).toEqual([[{ v: 1 }], [{ v: 1 }], [{ v: 0 }]]);
  await expect(startLoad(await box.connect('a.xlsx'), 'ONE')).rejects.toThrow('one sheet');
});

test('a glob is one collection, whose columns are decided by all its files', async () => {
  const box = scratch({ 's-1.csv': 'zip,n,e\n1.50,1,\n', 's-2.csv': 'e;zip;more\n2;007;x\n', 'other.csv': 'q\n1\n' });
  const database = await box.open('s-*.csv', {}, { readOnly: true });
  expect(database.info.name).toBe('s');
  expect(await dataOf(database)).toEqual([
    { zip: '1.50', n: 1, e: null },
    { zip: '007', e: 2, more: 'x' },
  ]);
  await expect(box.open('none-*.csv')).rejects.toThrow('No file matches');
});

test('a file has one identity by any address', async () => {
  const box = scratch({ 'd/a.csv': 'v\n1\n', 'd/b.csv': 'v\n2\n' });
  symlinkSync('d/a.csv', box.path('link.csv'));
  const addresses = [
    ['d/a.csv', 'a'],
    ['link.csv', 'link'],
    ['d/', 'a'],
    ['d/a*.csv', 'a'],
  ] as const;
  const identities = await Promise.all(
    addresses.map(async ([path, name]) => (await box.connect(path)).identify?.(name)),
  );
  expect(new Set(identities).size).toBe(1);
});

test('a file that changes between its survey and its scan is an error, not a misread', async () => {
  const box = scratch({ 'a.csv': 'v\n1\n' });
  const store = (await box.connect('a.csv', {}, true)) as Required<StoreDriver>;
  const schema = await store.survey((await store.describe('a')) as CollectionSchema, NO_NOTES);
  writeFileSync(box.path('a.csv'), 'v,w\nx,y\n');
  const batches = store.collection(schema).scan(DEFAULT_SCAN) as AsyncGenerator;
  await expect(batches.next()).rejects.toThrow('changed while it was being read');
});

test('a device is refused', async () => {
  await expect(Store.open('/dev/null', { readOnly: true })).rejects.toThrow('not a regular file');
  await expect(Store.open('/dev/null', { config: { format: 'csv' } })).rejects.toThrow('not a regular file');
});

test('the sheets of a new workbook are told apart', async () => {
  const store = await scratch().connect('a.xlsx');
  expect(await store.identify?.('one')).not.toBe(await store.identify?.('two'));
});

test('standard input is read whole before its types are decided', async () => {
  const { child, done } = inChild(`const db = await Database.open('-', { readOnly: true });
    console.log(JSON.stringify((await db.all()).map(({ data }) => data))); await db.close();`);
  child.stdin.end('a,b\n1,2\n007,3\n');
  expect(await done).toEqual({ stdout: '[{"a":"1","b":2},{"a":"007","b":3}]\n', stderr: '', status: 0 });
});

test('standard output is JSONL, and ends quietly when its reader does', async () => {
  const code = `const store = await file({ path: '-' }).connect({});
    const request = { schema: ${JSON.stringify(table('t'))}, mode: 'insert' };
    const load = await store.load([request]);
    const sink = await load.open(request);
    for (let i = 0; i < 100; i++) await sink.write({ fields: request.schema.fields, rows: Array(1000).fill([i]) });
    await load.commit();`;
  expect(await inChild(code, 'set -o pipefail; "$@" | head -1').done).toEqual({
    stdout: '{"v":0}\n',
    stderr: '',
    status: 0,
  });
});
