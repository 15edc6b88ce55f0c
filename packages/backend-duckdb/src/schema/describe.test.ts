import { copyFileSync, existsSync } from 'node:fs';
import { Database, Decimal, Query } from '@kn/data';
import { expect, test } from 'vitest';
import { connect, copyAll, fileWith, notebook, open, runSql, scratchPath, table } from '../sandbox.fixture.js';

const SHOP = `CREATE SEQUENCE numbers START 5;
  CREATE TABLE "People" ("Id" INTEGER PRIMARY KEY DEFAULT nextval('numbers'), name VARCHAR NOT NULL DEFAULT 'it''s',
    active BOOLEAN DEFAULT true, price DECIMAL(5,2) DEFAULT -1.5, seen TIMESTAMPTZ DEFAULT now(), token UUID DEFAULT uuid(),
    "a, (b" VARCHAR COLLATE NOCASE UNIQUE DEFAULT upper('x'), twice INTEGER GENERATED ALWAYS AS ("Id" * 2), CHECK (price < 100));
  CREATE TABLE pets (id INTEGER PRIMARY KEY, "ownerId" INTEGER REFERENCES people (id), "a""b" DATE);
  CREATE INDEX by_owner ON pets ("ownerId", "a""b"); CREATE INDEX computed ON pets ((id + 1));
  CREATE VIEW names AS SELECT name FROM people; CREATE SCHEMA sales; CREATE TABLE sales.orders (n INTEGER);
  CREATE TABLE "a.b" (n INTEGER);
  INSERT INTO people ("a, (b") VALUES ('p'), ('q'); DELETE FROM people WHERE id = 6; INSERT INTO pets VALUES (1, 5, NULL)`;

test('a table is described with all that belongs to it', async () => {
  const driver = await connect(await fileWith(SHOP), true);
  expect((await driver.list()).map(({ name }) => name).sort()).toEqual([
    'People',
    'a.b',
    'names',
    'pets',
    'sales.orders',
  ]);
  expect(await driver.describe('people')).toMatchObject({
    name: 'People',
    key: ['Id'],
    fields: [
      { type: 'integer', bits: 32, required: true, autoIncrement: true, lastNumber: 6 },
      { required: true, default: { kind: 'constant', value: "it's" } },
      { default: { kind: 'constant', value: true } },
      { precision: 5, scale: 2, default: { kind: 'constant', value: new Decimal('-1.50') } },
      { type: 'datetime', default: { kind: 'now' } },
      { default: { kind: 'expression', sql: 'uuid()' } },
      { name: 'a, (b' },
      { generated: true },
    ],
    indexes: [{ unique: true, fields: [{ name: 'a, (b' }] }],
    extras: ['check (price < 100)', 'the collation of column "a, (b"', 'the name of sequence "numbers"'],
  });
  expect(await driver.describe('pets')).toMatchObject({
    foreignKeys: [{ fields: ['ownerId'], parent: 'People', parentFields: ['Id'] }],
    indexes: [{ name: 'by_owner', unique: false, fields: [{ name: 'ownerId' }, { name: 'a"b' }] }],
    extras: ['index "computed"'],
  });
  expect(await driver.describe('names')).toMatchObject({ readOnly: 'it is a view', key: [] });
  expect(await driver.describe('sales.orders')).toMatchObject({ namespace: 'sales' });
  expect(await driver.identify?.('main.PETS')).toBe(await driver.identify?.('pets'));
});

test('keys, indexes, defaults and numbering arrive in another file, and replacing them leaves nothing over', async () => {
  const [from, to] = [await fileWith(SHOP), scratchPath('sales.duckdb')];
  await copyAll(from, to);
  const { notes } = await copyAll(from, to, 'replace');
  expect(notes.leftOut).toEqual([`the default (upper('x')) of column "a, (b"`, 'the formula of column "twice"']);
  const counts = 'SELECT (SELECT count(*) FROM duckdb_tables()), (SELECT count(*) FROM duckdb_sequences())';
  expect(await runSql(to, counts)).toEqual([['4', '1']]);
  await expect(runSql(to, 'INSERT INTO pets VALUES (2, 99, NULL)')).rejects.toThrow(/foreign key/);
  expect((await (await connect(to)).describe('pets'))?.indexes).toMatchObject([{ name: 'by_owner' }]);
  const people = await open(to, 'People');
  expect((await people.readOrThrow(await people.create({}))).data).toMatchObject({
    Id: 7,
    name: "it's",
    active: true,
    price: new Decimal('-1.50'),
    seen: expect.any(Date),
    token: expect.any(String),
  });
});

test('an address names a file, a schema and a table', async () => {
  const path = scratchPath("it's [1]?.data");
  const db = await Database.open(`duckdb:${path}#sales.orders`);
  await db.create({ id: 'a', n: 1 });
  await db.close();
  expect(await runSql(path, "SELECT id, data->>'n', kn_format FROM sales.orders")).toEqual([['a', '1', '1']]);
});

test('names that DuckDB would merge are refused before any write', async () => {
  const driver = await connect(scratchPath());
  const fields = ['a', 'A'].map((name) => ({ name, type: 'string' as const }));
  expect(() => driver.adapt?.([table('t', fields)], notebook())).toThrow(/merge the columns "a" and "A"/);
});

test('a table of a later format is refused', async () => {
  const path = await fileWith(`CREATE TABLE records (id VARCHAR PRIMARY KEY, data JSON, metadata JSON, version VARCHAR,
    types JSON, kn_format BIGINT DEFAULT 2)`);
  await expect(open(path, 'records')).rejects.toThrow(/format version 2/);
});

const DATAKNOBS = new URL('../../../../../shared/data/dataknobs/records.duckdb', import.meta.url);

test.skipIf(!existsSync(DATAKNOBS))(
  'a file in the storage format of DuckDB 2 is refused with the way out',
  async () => {
    const path = scratchPath();
    copyFileSync(DATAKNOBS, path);
    const refusal = { code: 'SERIALIZATION', message: expect.stringContaining('STORAGE_VERSION') };
    await expect(open(path, 'records', { readOnly: true })).rejects.toMatchObject(refusal);
  },
);

test('a table of the Python dataknobs is read as documents', async () => {
  const path = await fileWith(`CREATE TABLE records (id VARCHAR(255) PRIMARY KEY, data JSON NOT NULL, metadata JSON,
      created_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP, updated_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP);
    INSERT INTO records (id, data, metadata) VALUES ('r1', '{"big": 9007199254740993}', '{"rank": 3}'),
      ('r2', '{"v": {"name": "v", "value": [0.5], "type": "vector", "metadata": {}}}', NULL)`);
  const db = await open(path, 'records');
  expect((await db.all()).map(({ id, data, metadata }) => [id, data, metadata])).toEqual([
    ['r1', { big: 9007199254740993n }, { rank: 3 }],
    ['r2', { v: [0.5] }, {}],
  ]);
  expect(await db.count(new Query().filter('v.0', '=', 0.5))).toBe(1);
  await expect(db.delete('r1')).rejects.toThrow(/dataknobs/);
});
