import type { Field } from '@kn/data';
import type { CollectionSchema, ForeignKey, WriteResult } from '@kn/data/driver';
import { withKey } from '@kn/data/internal';
import { expect, test } from 'vitest';
import { connect, fileWith, load, notebook, open, rowsOf, runSql, scratchPath, table } from '../sandbox.fixture.js';

const integers = (...names: string[]): Field[] => names.map((name) => ({ name, type: 'integer' }));

const refers = (field: string, parent: string, rest: Partial<ForeignKey> = {}): ForeignKey => ({
  fields: [field],
  parent,
  parentFields: ['id'],
  onDelete: 'no action',
  onUpdate: 'no action',
  ...rest,
});

const child = (name: string, key: ForeignKey): CollectionSchema =>
  table(name, integers('id', 'to'), { key: ['id'], foreignKeys: [key] });

const faults = ({ rejected }: WriteResult): string[] =>
  rejected.map(({ position, error }) => `${position} ${error.message}`);

async function stored(sql: string, name = 't') {
  const path = await fileWith(sql);
  const driver = await connect(path);
  return { path, driver, schema: (await driver.describe(name)) as CollectionSchema };
}

test('foreign keys are built whatever the order of tables and rows', async () => {
  const driver = await connect(scratchPath());
  const notes = notebook();
  const indexes = [{ name: 'by_code', unique: true, fields: [{ name: 'code' }] }];
  const chain = Array.from({ length: 3000 }, (_, n) => [3000 - n, (3000 - n) >> 1 || null]);
  await load(
    driver,
    [
      {
        schema: child('pets', refers('to', 'people', { parentFields: ['code'], onDelete: 'cascade' })),
        batches: [[[1, 70]]],
      },
      { schema: table('people', integers('id', 'code'), { key: ['id'], indexes }), batches: [[[7, 70]]] },
      { schema: child('staff', refers('to', 'staff')), batches: [chain] },
    ],
    notes,
  );
  expect(notes.leftOut).toEqual(['"on delete cascade" of the foreign key from "to" to "people"']);
  expect((await driver.describe('pets'))?.foreignKeys).toMatchObject([{ parent: 'people', parentFields: ['code'] }]);
  expect((await driver.describe('staff'))?.foreignKeys).toMatchObject([{ parent: 'staff' }]);
  expect(await rowsOf(driver, 'staff')).toHaveLength(3000);
});

test('a foreign key that DuckDB cannot have is reported, and its rows arrive', async () => {
  const driver = await connect(scratchPath());
  const notes = notebook();
  const schemas = [
    ['a', 'b'],
    ['b', 'a'],
    ['loop', 'loop'],
    ['lost', 'absent'],
  ].map(([name, parent]) => child(name as string, refers('to', parent as string)));
  const jobs = schemas.map((schema) => ({ schema, batches: [[[1, 1]]] }));
  await load(driver, [...jobs, { schema: child('orphans', refers('to', 'a')), batches: [[[1, 2]]] }], notes);
  expect(notes.leftOut).toEqual(
    [/cycle/, /not in the target/, /trees/, /break it/].map((why) => expect.stringMatching(why)),
  );
  expect(notes.warnings).toEqual(['1 rows refer to a row of "a" that does not exist.']);
  for (const { name } of await driver.list()) expect(await rowsOf(driver, name)).toHaveLength(1);
});

test('rows that break a constraint are rejected by position, and the others arrive', async () => {
  const { driver, schema } = await stored(`CREATE TABLE p (id INTEGER PRIMARY KEY); INSERT INTO p VALUES (1);
    CREATE TABLE t (id INTEGER PRIMARY KEY, u INTEGER UNIQUE, n INTEGER NOT NULL CHECK (n > 0),
      p INTEGER REFERENCES p (id), up INTEGER REFERENCES t (id)); INSERT INTO t VALUES (1, 1, 1, 1, NULL)`);
  const rows = [
    ...[
      [1, 9, 1, 1, null],
      [2, 1, 1, 1, null],
      [3, 3, null, 1, null],
      [4, 4, 0, 1, null],
      [5, 5, 1, 2, null],
    ],
    ...[
      [6, 6, 1, null, 7],
      [7, null, 1, 1, 1],
      [8, 6, 1, 1, null],
      [9, null, 1, 1, 99],
    ],
  ];
  const [result] = await load(driver, [{ schema, action: 'extend', batches: [rows] }]);
  expect(faults(result as WriteResult)).toEqual(
    [/^0 .*taken/, /^1 .*unique/, /^2 .*required/, /^3 .*check/, /^4 .*"p"/, /^7 .*unique/, /^8 .*"up"/].map((fault) =>
      expect.stringMatching(fault),
    ),
  );
  expect((await rowsOf(driver, 't')).map(([id]) => id).sort()).toEqual([1, 6, 7]);
});

test('an upsert changes a row that others refer to', async () => {
  const { driver, schema } =
    await stored(`CREATE TABLE t (id INTEGER PRIMARY KEY, n INTEGER, u INTEGER UNIQUE, l INTEGER[]);
    CREATE TABLE c (t INTEGER REFERENCES t (id)); INSERT INTO t VALUES (1, 0, 1, [1]), (2, 0, 2, [2]), (3, 0, 3, [3]);
    INSERT INTO c VALUES (1), (2)`);
  const rows = [
    [1, 5, 1, [1]],
    [2, 5, 20, [2]],
    [3, 5, 30, [30]],
  ];
  const [result] = await load(driver, [{ schema, action: 'extend', mode: 'upsert', batches: [rows] }]);
  expect(faults(result as WriteResult)).toEqual([]);
  expect((await rowsOf(driver, 't')).sort()).toEqual(rows);
});

test('an assumed key works in every mode, unless the stored rows repeat it', async () => {
  const { driver, schema } = await stored(
    'CREATE TABLE t (a INTEGER, b INTEGER); INSERT INTO t VALUES (1, 0), (NULL, 0)',
  );
  const extend = async (key: string, mode: 'insert' | 'skip' | 'upsert', ...rows: number[][]) =>
    (await load(driver, [{ schema: withKey(schema, [key]), action: 'extend', mode, batches: [rows] }]))[0];
  expect(await extend('a', 'insert', [1, 1], [2, 1])).toMatchObject({ rejected: [{ position: 0 }] });
  expect(await extend('a', 'skip', [2, 2], [3, 2])).toMatchObject({ skipped: 1 });
  await extend('a', 'upsert', [3, 0], [4, 3]);
  expect(await rowsOf(driver, 't')).toEqual([
    [1, 0],
    [null, 0],
    [2, 1],
    [3, 0],
    [4, 3],
  ]);
  await expect(extend('b', 'upsert', [9, 9])).rejects.toThrow(/already share a value of b/);
});

test('a sequence goes on after the numbers that were appended', async () => {
  const { path, driver, schema } = await stored(
    `CREATE SEQUENCE s; CREATE TABLE t (id INTEGER PRIMARY KEY DEFAULT nextval('s'))`,
  );
  await load(driver, [{ schema, action: 'extend', batches: [[[41]]] }]);
  expect(await (await open(path, 't')).create({})).toBe('42');
});

test('a table that another refers to is not replaced by rows that leave a child without its parent', async () => {
  const { driver, schema } = await stored(`CREATE TABLE t (id INTEGER PRIMARY KEY); INSERT INTO t VALUES (1);
    CREATE TABLE c (t INTEGER REFERENCES t (id)); INSERT INTO c VALUES (1)`);
  await expect(load(driver, [{ schema, action: 'replace', batches: [] }])).rejects.toThrow(/1 rows of "c" would refer/);
  expect(await rowsOf(driver, 't')).toEqual([[1]]);
});

test('a failed commit leaves the old table whole', async () => {
  const { path, driver, schema } = await stored('CREATE TABLE t (id INTEGER PRIMARY KEY); INSERT INTO t VALUES (1)');
  const repeating = load(driver, [{ schema, action: 'replace', batches: [[[2]], [[2]]] }]);
  await expect(repeating).rejects.toMatchObject({ code: 'DUPLICATE_RECORD' });
  await driver.close();
  expect(await runSql(path, 'SELECT (SELECT count(*) FROM duckdb_tables()), list(id) FROM t')).toEqual([['1', [1]]]);
});

test('a load warns that DuckDB may not keep the sign of a zero', async () => {
  const notes = notebook();
  const schema = table('t', [{ name: 'f', type: 'float' }]);
  await load(await connect(scratchPath()), [{ schema, batches: [[[0]], [[-0]], [[-0]]] }], notes);
  expect(notes.warnings).toEqual([expect.stringMatching(/"f" holds -0/)]);
});
