import { mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { evolveDown, evolveUp } from '@kn/migration';
import { expect, test } from 'vitest';
import { workspace } from '../kn.fixture.js';

const fromBackend = createRequire(createRequire(import.meta.url).resolve('@kn/backend-duckdb'));

async function setUp(tables: string, up: string) {
  const { path, write } = workspace();
  mkdirSync(path('migrations'));
  write('migrations/1-step.mjs', `import * as kn from '@kn/migration';\nexport const up = ${up};`);
  async function sql(text: string) {
    const instance = await fromBackend('@duckdb/node-api').DuckDBInstance.create(path('a.duckdb'));
    const connection = await instance.connect();
    try {
      return (await connection.runAndReadAll(text)).getRowsJson();
    } finally {
      connection.closeSync();
      instance.closeSync();
    }
  }
  await sql(tables);
  return { sql, place: `${path('a.duckdb')}#t`, dir: path('migrations') };
}

test.each(['INT PRIMARY KEY', 'INT'])('a table keeps its checks, defaults and indexes, with id %s', async (id) => {
  const { sql, place, dir } = await setUp(
    `CREATE TABLE t (id ${id}, mail TEXT UNIQUE, rank INT CHECK (rank < 10), name TEXT, age TEXT NOT NULL DEFAULT '18');
     INSERT INTO t VALUES (1, 'a@x', 1, 'Ada L', '36'), (2, 'b@x', 2, NULL, '80'); CREATE INDEX by_rank ON t (rank, mail);`,
    `[new kn.RenameField('mail', 'email'), new kn.SplitField('name', ['first', 'last'], { separator: ' ' }),
      new kn.CastField('age', { type: 'integer', bits: 32 }, { from: 'string' }),
      new kn.TransformField('rank', (n) => n + 1, { reverse: (n) => n - 1 })]`,
  );
  await evolveUp(place, { dir });
  await sql("INSERT INTO t (id, email) VALUES (3, 'c@x')");
  expect(await sql('SELECT email, rank, age, last FROM t ORDER BY id')).toEqual([
    ['a@x', 2, 36, 'L'],
    ['b@x', 3, 80, null],
    ['c@x', null, 18, null],
  ]);
  await expect(sql('INSERT INTO t (id, rank) VALUES (4, 10)')).rejects.toThrow('CHECK');
  await expect(sql('INSERT INTO t (id, age) VALUES (4, NULL)')).rejects.toThrow('NOT NULL');
  await sql('DELETE FROM t WHERE id = 3');
  await evolveDown(place, { dir });
  expect(await sql('SELECT mail, rank, age, name FROM t WHERE id = 1')).toEqual([['a@x', 1, '36', 'Ada L']]);
  expect(await sql('SELECT sql FROM duckdb_indexes()')).toEqual([['CREATE INDEX by_rank ON t(rank, mail);']]);
});

test('a key changes its type, and the check beside it stays', async () => {
  const { sql, place, dir } = await setUp(
    "CREATE TABLE t (id TEXT PRIMARY KEY, n INT CHECK (n > 0)); INSERT INTO t VALUES ('1', 1)",
    "[new kn.CastField('id', { type: 'integer', bits: 32 }), new kn.RenameField('n', 'the n')]",
  );
  await evolveUp(place, { dir });
  expect(await sql('FROM t')).toEqual([[1, 1]]);
  await expect(sql('INSERT INTO t VALUES (1, 2)')).rejects.toThrow('primary key');
  await expect(sql('INSERT INTO t VALUES (2, 0)')).rejects.toThrow('CHECK');
});

test('a check that does not suit the new type goes only with leave', async () => {
  const { sql, place, dir } = await setUp(
    "CREATE TABLE t (id INT PRIMARY KEY, n INT CHECK (n > 0)); INSERT INTO t VALUES (1, 1); COMMENT ON TABLE t IS 'kept'",
    "[new kn.CastField('n', { type: 'string' })]",
  );
  await expect(evolveUp(place, { dir })).rejects.toThrow('check (n > 0) cannot be kept');
  await evolveUp(place, { dir, allowDataLoss: true });
  expect(await sql("SELECT n, comment FROM t, duckdb_tables() WHERE table_name = 't'")).toEqual([['1', 'kept']]);
});

const FAMILY = `CREATE TABLE t (id INT PRIMARY KEY, a TEXT COLLATE nocase UNIQUE, b INT, loud AS (upper(a)));
  CREATE TABLE o (a TEXT REFERENCES t (a)); CREATE UNIQUE INDEX folded ON t (lower(a)); COMMENT ON INDEX folded IS 'i';
  COMMENT ON COLUMN t.a IS 'c'; CREATE VIEW v AS SELECT b FROM t; INSERT INTO t VALUES (1, 'x', 0); INSERT INTO o VALUES ('x')`;

test('a table that another refers to changes its columns, and all that stood on them follows', async () => {
  const { sql, place, dir } = await setUp(
    FAMILY,
    "[new kn.AddField('plan', { default: 'free' }), new kn.RenameField('a', 'z')]",
  );
  await evolveUp(place, { dir });
  expect(await sql("SELECT plan, loud FROM t WHERE z = 'X'")).toEqual([['free', 'X']]);
  expect(await sql('SELECT sql, comment FROM duckdb_indexes()')).toEqual([[expect.stringContaining('lower(z)'), 'i']]);
  await evolveDown(place, { dir });
  expect(await sql('SELECT column_name FROM duckdb_columns() WHERE comment IS NOT NULL')).toEqual([['a']]);
  await expect(sql('DELETE FROM t')).rejects.toThrow('foreign key');
});

test.each([
  ["new kn.TransformField('a', () => 'y', { reverse: () => 'x' })", /rows of "o"/],
  ["new kn.RenameField('b', 'c')", /break the view "v"/],
])('a step that would break a child or a view changes nothing: %s', async (step, refusal) => {
  const { sql, place, dir } = await setUp(FAMILY, `[${step}]`);
  await expect(evolveUp(place, { dir })).rejects.toThrow(refusal);
  expect(await sql('SELECT a, b FROM t JOIN o USING (a)')).toEqual([['x', 0]]);
});
