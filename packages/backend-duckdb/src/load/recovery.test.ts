import { copyFileSync, existsSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import type { CollectionSchema, LoadRequest, StoreDriver } from '@kn/data/driver';
import { stagingName } from '@kn/sql';
import { expect, test } from 'vitest';
import { connect, fileWith, notebook, open, runSql, scratchPath } from '../sandbox.fixture.js';

const FAMILY = `CREATE SEQUENCE s; CREATE TABLE p (id INTEGER PRIMARY KEY DEFAULT nextval('s'), mail VARCHAR UNIQUE);
  CREATE TABLE c (id INTEGER PRIMARY KEY, p INTEGER REFERENCES p (id)); INSERT INTO p VALUES (1, 'a'); INSERT INTO c VALUES (1, 1)`;

const RUN = { id: 'run1', stateName: 'move' };

/** The files as a kill at this moment would leave them. */
function asIfKilled(path: string): string {
  const copy = scratchPath();
  for (const end of ['', '.wal']) if (existsSync(path + end)) copyFileSync(path + end, copy + end);
  return copy;
}

async function begin(driver: StoreDriver, name: string, rest: Partial<LoadRequest>) {
  const schema = (await driver.describe(name)) as CollectionSchema;
  const request = { schema, action: 'extend', mode: 'upsert', distinct: true, ...rest } as const;
  const load = await (driver as Required<StoreDriver>).load([request], notebook(), RUN);
  return { load, schema, open: () => load.open(request) };
}

test("DuckDB's own client opens a file whose writer was killed just after a rebuild", async () => {
  const path = await fileWith(FAMILY);
  await (await open(path, 'p')).upsert({ id: 1, mail: 'b' });
  expect(await runSql(asIfKilled(path), 'SELECT mail FROM p JOIN c ON c.p = p.id')).toEqual([['b']]);
});

test('a writer recovers a log that DuckDB cannot replay, and a reader says so', async () => {
  const path = await fileWith(FAMILY);
  const instance = await DuckDBInstance.create(path);
  const connection = await instance.connect();
  await connection.run("INSERT INTO p VALUES (2, 'logged'); DROP TABLE c");
  const killed = asIfKilled(path);
  connection.closeSync();
  instance.closeSync();
  await expect(connect(killed, true)).rejects.toThrow(/open the database for writing/);
  await (await connect(killed)).close();
  expect(await runSql(killed, 'SELECT mail FROM p ORDER BY id')).toEqual([['a'], ['logged']]);
});

test('a checkpoint leaves the foreign keys in force and the sequence ahead, and later deletes are all or nothing', async () => {
  const path = await fileWith(FAMILY);
  const driver = await connect(path);
  const child = (await driver.describe('c')) as CollectionSchema;
  const { load, schema, open: sink } = await begin(driver, 'p', {});
  await (await sink()).write({
    fields: schema.fields,
    rows: [
      [1, 'b'],
      [40, 'c'],
    ],
  });
  await load.checkpoint?.();
  const removed = await load.editor?.remove([schema, child].map((one) => ({ schema: one, keys: [[[1]]] })));
  expect(removed).toMatchObject([{ deleted: 1 }, { deleted: 1 }]);
  const before = asIfKilled(path);
  await load.commit();
  expect(await runSql(before, 'INSERT INTO p DEFAULT VALUES RETURNING id')).toEqual([[41]]);
  await expect(runSql(before, 'DELETE FROM p WHERE id = 1')).rejects.toThrow(/foreign key/);
  expect(await runSql(asIfKilled(path), 'SELECT id, (SELECT count(*) FROM c) FROM p')).toEqual([[40, '0']]);
});

test.each([
  [2, undefined],
  [2.5, /do not fit its column "id". Use --restart/],
])('a replace goes on from rows that were staged under other types, if %d fits', async (id, refusal) => {
  const stage = stagingName('p', RUN.id);
  const path = await fileWith(
    `${FAMILY}; CREATE TABLE ${stage} (mail VARCHAR, id DOUBLE); INSERT INTO ${stage} VALUES ('x', ${id})`,
  );
  const driver = await connect(path);
  const { load, schema, open: sink } = await begin(driver, 'p', { action: 'replace', mode: 'insert', resumeAt: 1 });
  if (refusal) return expect(sink()).rejects.toThrow(refusal);
  const { rejected } = await (await sink()).write({
    fields: schema.fields,
    rows: [
      [1, 'y'],
      [3, 'x'],
    ],
  });
  expect(rejected).toMatchObject([{ position: 1 }]);
  await load.commit();
  await driver.close();
  expect(await runSql(path, 'FROM p ORDER BY id')).toEqual([
    [1, 'y'],
    [2, 'x'],
  ]);
});
