import { copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Database, Decimal, databaseFactory, Query, SyncDatabase } from '@kn/data';
import Sqlite from 'better-sqlite3';
import { describe, expect, onTestFinished, test } from 'vitest';
import { sqlite } from './index.js';

const DATAKNOBS = fileURLToPath(new URL('../../../../shared/data/dataknobs/records.sqlite', import.meta.url));

function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'sqlite-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, 'x.db');
}

function existing(sql) {
  const client = new Sqlite(':memory:').exec(sql);
  return { client, database: SyncDatabase.open(sqlite({ client, table: 't' })) };
}

describe('SyncDatabase', () => {
  test('opens by name, and commits or rolls back a transaction', () => {
    const path = scratch();
    using database = databaseFactory('sqlite', { path, table: 'users', lock_timeout_ms: 100 });
    const id = database.transaction((inner) => inner.create({ name: 'Ada', n: 2n ** 64n }));
    const failing = (inner) => inner.delete(id) && inner.readOrThrow(id);
    expect(() => database.transaction(failing)).toThrow('There is no record');
    expect(() => database.transaction(async (inner) => inner.clear())).toThrow('cannot wait');
    expect([...database.streamRead()].map(({ data }) => data)).toEqual([{ name: 'Ada', n: 2n ** 64n }]);
  });

  test('refuses a backend that must wait', () => {
    expect(() => SyncDatabase.open({ name: 'slow', connect: async () => ({ close() {} }) })).toThrow('use Database');
  });
});

describe('a table that exists', () => {
  test('numbers rows, fills defaults, and leaves its owner the connection', () => {
    const { client, database } = existing(
      "CREATE TABLE t (n INTEGER PRIMARY KEY, price NUMERIC(6,2), at DATETIME, state TEXT DEFAULT 'new')",
    );
    expect(database.createBatch([{ price: 1.5, at: '2024-01-02T03:04:05' }, { n: 7 }, {}])).toEqual(['1', '7', '8']);
    expect(database.read(1).data).toEqual({
      n: 1,
      price: new Decimal('1.50'),
      at: '2024-01-02T03:04:05',
      state: 'new',
    });
    database.close();
    expect(client.prepare('SELECT at FROM t').pluck().get()).toBe('2024-01-02 03:04:05');
  });

  test('refuses what its affinity would change', () => {
    const { database } = existing('CREATE TABLE t (id INTEGER PRIMARY KEY, n NUMERIC, s STRING)');
    expect(() => database.create({ n: new Decimal('0.12345678901234567890') })).toThrow('would change');
    expect(() => database.create({ s: '007' })).toThrow('would change');
  });

  test("is queried by the evaluator's rules, whatever it holds and however it collates", () => {
    const { database } =
      existing(`CREATE TABLE t (id INTEGER PRIMARY KEY, n INTEGER, s TEXT COLLATE NOCASE, at DATETIME);
      INSERT INTO t VALUES (1, 5, 'a', '2024-01-02T10:00'), (2, 'n/a', 'B', '2024-01-02 09:00:00.000'), (3, 2.5, 'A', 1700000000)`);
    const ids = (query) =>
      database
        .search(query)
        .map(({ id }) => id)
        .join('');
    const filters = [
      'n > 1',
      "n = '5'",
      "s = 'a'",
      "s like 'a'",
      "at = '2024-01-02 09:00'",
      "at > '2024-01-02T09:30:00'",
    ];
    expect(filters.map((where) => ids(new Query().where(where)))).toEqual(['13', '', '1', '1', '2', '1']);
    expect(['n', 's', 'at'].map((field) => ids(new Query().sort(field)))).toEqual(['312', '321', '321']);
  });

  test('keeps a row that its own ON CONFLICT clause would replace', () => {
    const { database } = existing(
      "CREATE TABLE t (id TEXT PRIMARY KEY ON CONFLICT REPLACE, v TEXT); INSERT INTO t VALUES ('a', 'old')",
    );
    expect(() => database.create({ id: 'a', v: 'new' })).toThrow(expect.objectContaining({ code: 'DUPLICATE_RECORD' }));
  });

  test('with no key, is keyed by its id column; a view is read but not written', () => {
    const { database } = existing("CREATE TABLE t (id INT, v TEXT); INSERT INTO t VALUES (1, 'a')");
    database.upsertBatch([
      { id: 1, v: 'b' },
      { id: 2, v: 'c' },
    ]);
    expect(() => database.create({ id: 2 })).toThrow('already taken');
    expect(database.all().map(({ data }) => data.v)).toEqual(['b', 'c']);
    const view = existing('CREATE VIEW t AS SELECT 1 AS v').database;
    expect([view.count(), view.all()[0].id]).toEqual([1, '']);
    expect(() => view.create({ v: 2 })).toThrow('it is a view');
  });
});

describe('documents', () => {
  test.each([
    ["address.city = 'Oslo'", 'address.city'],
    ['age between 30 and 31', 'age'],
    ["name like 'n12%'", 'name'],
    ['active = true', 'active'],
  ])('the filter %s uses its index', async (where, path) => {
    await using database = await Database.open(sqlite());
    await database.createBatch(
      Array.from({ length: 200 }, (_, n) => ({ name: `n${n}`, age: n, active: n === 0, address: { city: `c${n}` } })),
    );
    const plan = async () => (await database.explain(new Query().where(where))).enginePlan;
    expect(await plan()).not.toContain('INDEX kn_');
    await database.ensureIndex(path);
    expect(await plan()).toMatch(/SEARCH t USING INDEX kn_/);
  });

  test('stay plain JSON, and a later format is refused untouched', async () => {
    const path = scratch();
    await using database = await Database.open(path);
    await database.create({ id: 'a', at: new Date(0), n: 2n ** 60n });
    const client = new Sqlite(path).defaultSafeIntegers();
    expect(client.prepare("SELECT data ->> 'at', data ->> 'n' FROM records").raw().get()).toEqual([
      '1970-01-01T00:00:00.000Z',
      2n ** 60n,
    ]);
    client.exec('CREATE TABLE later (id TEXT PRIMARY KEY, body BLOB, kn_format INTEGER DEFAULT 2)').close();
    await expect(Database.open(`${path}#later`)).rejects.toThrow('format version 2');
  });

  test.skipIf(!existsSync(DATAKNOBS))('written by the Python dataknobs are read, and left as they are', async () => {
    const path = scratch();
    copyFileSync(DATAKNOBS, path);
    await using database = await Database.open(path);
    expect(await database.search(new Query().where("address.city = 'Oslo' or big > 9007199254740992"))).toMatchObject([
      { id: 'r1', data: { name: 'Åsa', tags: ['a', 'b'] }, metadata: { source: 'import' } },
      { id: 'r3', data: { big: 9007199254740993n }, metadata: { rank: 3 } },
    ]);
    await expect(database.delete('r1')).rejects.toThrow('kn move');
    expect(readFileSync(path).equals(readFileSync(DATAKNOBS))).toBe(true);
  });
});
