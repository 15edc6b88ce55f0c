import { serverUrl } from '@kn/test-servers';
import { describe, expect, test } from 'vitest';
import { postgresDatabase, workspace } from '../kn.fixture.js';

describe.skipIf(!serverUrl('postgres'))('names and structure', () => {
  test('names keep their case, and the foreign key exists', async () => {
    const { move, sqlite } = workspace();
    const { url, sql } = await postgresDatabase();
    sqlite(
      's.db',
      `CREATE TABLE "People" ("Id" INTEGER PRIMARY KEY); CREATE TABLE "Pets" ("ownerId" INTEGER REFERENCES people(id) ON DELETE CASCADE);
      INSERT INTO "People" VALUES (1); INSERT INTO "Pets" VALUES (1)`,
    );
    await move('s.db', url);
    expect(await sql("SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE contype = 'f'")).toEqual([
      ['FOREIGN KEY ("ownerId") REFERENCES "People"("Id") ON DELETE CASCADE'],
    ]);
  });

  test('keywords, dots and quotes move, filter and sort', async () => {
    const { move, sqlite, query } = workspace();
    const { url, tables } = await postgresDatabase();
    sqlite(
      's.db',
      `CREATE TABLE "order" ("group" INTEGER, "user" TEXT, "x.y" INTEGER, "a""b" TEXT); CREATE TABLE "a.b" (v INTEGER);
      INSERT INTO "order" VALUES (1, 'p', 30, 'k'), (2, 'q', 20, 'k'), (3, 'r', 10, 'z'); INSERT INTO "a.b" VALUES (1), (2)`,
    );
    await move('s.db', url);
    await move(url, 'back.db');
    expect(await tables()).toEqual(['a.b', 'order']);
    for (const store of ['s.db', url, 'back.db']) {
      const where = `"group" >= 1 and user != 'x' and "x.y" > 10 and "a""b" = 'k'`;
      expect(await query(`${store}#order`, '--where', where, '--sort', 'x.y', '--select', 'user,x.y')).toEqual([
        { user: 'q', 'x.y': 20 },
        { user: 'p', 'x.y': 30 },
      ]);
      expect(await query(`${store}#a.b`, '--where', 'v > 0', '--sort', 'v:desc')).toEqual([{ v: 2 }, { v: 1 }]);
    }
  });

  test('defaults, indexes and numbering arrive, and what cannot is listed', async () => {
    const { move, sqlite } = workspace();
    const { url, sql } = await postgresDatabase();
    sqlite(
      's.db',
      `CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, email TEXT NOT NULL UNIQUE, state TEXT DEFAULT 'it''s', n INT DEFAULT -3 CHECK (n < 9),
        a DATETIME DEFAULT (datetime('now')), b TEXT DEFAULT CURRENT_TIMESTAMP, r INT DEFAULT (random()), twice INT AS (n * 2));
      CREATE INDEX by_state ON t (state, n DESC); CREATE INDEX partial ON t (n) WHERE n > 0; CREATE VIEW v AS SELECT id FROM t;
      CREATE TRIGGER audit AFTER DELETE ON t BEGIN SELECT 1; END;
      INSERT INTO t (id, email) VALUES (5, 'a'), (40, 'b'); DELETE FROM t WHERE id = 40`,
    );
    const { warnings, collections } = await move('s.db', url);
    expect(collections[0].notCarried.join()).toMatch(
      /random\(\).*formula of column "twice".*trigger "audit".*CHECK.*partial index "partial"/,
    );
    expect(warnings.join()).toContain('view "v"');
    const inserted =
      "INSERT INTO t (email) VALUES ('c') RETURNING id, state, n, abs(extract(epoch FROM a - now()::timestamp)) < 60, length(b)";
    expect(await sql(inserted)).toEqual([['41', "it's", '-3', 't', '19']]);
    await expect(sql("INSERT INTO t (email) VALUES ('a')")).rejects.toThrow('unique');
    await expect(sql('INSERT INTO t (email) VALUES (NULL)')).rejects.toThrow('not-null');
    expect((await sql("SELECT indexdef FROM pg_indexes WHERE indexname = 'by_state'"))[0][0]).toContain(
      '(state, n DESC)',
    );
    await move(`${url}#t`, 'back.db');
    sqlite('back.db', "INSERT INTO t (email) VALUES ('d')");
    expect(sqlite('back.db', "SELECT id, state, n, length(a) FROM t WHERE email = 'd'")).toEqual([
      [44, "it's", -3, 19],
    ]);
    expect(await move('s.db#v', url)).toMatchObject({ written: 1 });
  });

  test('names that the target would merge or cut are caught before any write', async () => {
    const { kn, write, files, sqlite } = workspace();
    const source = await postgresDatabase(
      'CREATE TABLE first (a int); CREATE TABLE t ("Name" text, name text); CREATE TABLE "T" (a int)',
    );
    expect((await kn('move', `${source.url}#t`, 'x.db')).stderr).toMatch(/merge the columns "Name" and "name"/);
    expect((await kn('move', source.url, 'x.db')).stderr).toMatch(/merge the \w+ "[tT]" and "[tT]"/);
    expect(files()).toEqual([]);
    const target = await postgresDatabase();
    write('long.csv', `${'x'.repeat(64)}\n1\n`);
    sqlite('s.db', `CREATE TABLE a (v INT); CREATE TABLE ${'é'.repeat(32)} (v INT)`);
    for (const file of ['long.csv', 's.db'])
      expect(await kn('move', file, target.url)).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('cut to 63 bytes'),
      });
    expect(await target.tables()).toEqual([]);
  });

  test('schemas are kept, and can be named', async () => {
    const { move, write } = workspace();
    const source = await postgresDatabase(`CREATE SCHEMA sales; CREATE TABLE sales.orders (id serial PRIMARY KEY);
      CREATE TABLE lines (o int REFERENCES sales.orders); INSERT INTO sales.orders DEFAULT VALUES; INSERT INTO lines VALUES (1)`);
    const target = await postgresDatabase();
    await move(source.url, target.url);
    await expect(target.sql('INSERT INTO lines VALUES (2)')).rejects.toThrow('foreign key');
    write('x.csv', 'a\n1\n');
    await move('x.csv', `${target.url}#fresh.things`);
    await move('x.csv', `${target.url}#fresh.things`, '--mode', 'append');
    expect(await target.sql('SELECT count(*) FROM fresh.things')).toEqual([['2']]);
  });

  test('orphans arrive with a warning, and the key binds later rows', async () => {
    const { move, sqlite } = workspace();
    const { url, sql } = await postgresDatabase();
    sqlite(
      's.db',
      '; PRAGMA foreign_keys = 0; CREATE TABLE p (id INTEGER PRIMARY KEY); CREATE TABLE c (p INT REFERENCES p); INSERT INTO c VALUES (9)',
    );
    expect((await move('s.db', url)).warnings.join()).toContain('NOT VALID');
    await expect(sql('INSERT INTO c VALUES (8)')).rejects.toThrow('foreign key');
    expect((await move('s.db', 'copy.db')).warnings.join()).toContain('does not exist');
  });

  test('a table that refers to itself takes its rows in any order', async () => {
    const { move, write, sqlite } = workspace();
    const ddl = 'CREATE TABLE t (id int PRIMARY KEY, boss int REFERENCES t (id))';
    const { url, sql } = await postgresDatabase(ddl);
    sqlite('x.db', ddl);
    write('t.csv', 'id,boss\n1,3\n2,3\n3,\n');
    for (const target of [url, 'x.db'])
      expect(await move('t.csv', target, '--batch-size', '1')).toMatchObject({ written: 3 });
    expect(await sql("SELECT condeferrable FROM pg_constraint WHERE contype = 'f'")).toEqual([['f']]);
  });

  test('a replaced table keeps its views and children, or stays as it was', async () => {
    const { move, kn, write } = workspace();
    const { url, sql } =
      await postgresDatabase(`CREATE TABLE t (id bigint PRIMARY KEY, v text); CREATE VIEW names AS SELECT v FROM t;
      CREATE TABLE child (t bigint REFERENCES t); INSERT INTO t VALUES (1, 'old'); INSERT INTO child VALUES (1); GRANT SELECT ON t TO PUBLIC`);
    write('t.csv', 'id,v\n2,orphaning\n');
    expect((await kn('move', 't.csv', url, '--mode', 'replace', '--key', 'id')).stderr).toMatch(
      /would break foreign key/,
    );
    expect(await sql('SELECT * FROM names')).toEqual([['old']]);
    write('t.csv', 'id,v\n1,new\n');
    await move('t.csv', url, '--mode', 'replace', '--key', 'id');
    expect(await sql("SELECT v, has_table_privilege('public', 't', 'SELECT') FROM names")).toEqual([['new', 't']]);
    await expect(sql('DELETE FROM t')).rejects.toThrow('foreign key');
  });

  test('a field that first appears in the last row has its column', async () => {
    const { move, write } = workspace();
    const { url, sql, types } = await postgresDatabase();
    write('t.jsonl', `${'{"a":1}\n'.repeat(30_000)}{"a":1.5,"b":2}\n`);
    await move('t.jsonl', url);
    expect(await types('t')).toEqual({ a: 'double precision', b: 'bigint' });
    expect(await sql('SELECT count(*), count(b) FROM t')).toEqual([['30001', '1']]);
  });
});

describe('file shapes', () => {
  test.each([
    ['x.csv', 'id\n1\n2\n'],
    ['x.csv', '"id"\n1\n2\n'],
    ['x.json', '[{"id":1},{"id":2}]'],
    ['x.jsonl', '{"id":1}\n{"id":2}\n'],
  ])('a byte-order mark before %s is dropped', async (name, text) => {
    const { write, query } = workspace();
    write(name, `\ufeff${text}`);
    expect(await query(name)).toEqual([{ id: 1 }, { id: 2 }]);
  });

  test.each(['x.json', 'x.jsonl'])('an array in %s is its records, compact or not', async (name) => {
    const { write, query } = workspace();
    for (const indent of [0, 2]) {
      write(name, JSON.stringify([{ id: 1 }, { id: 2 }], null, indent));
      expect(await query(name)).toEqual([{ id: 1 }, { id: 2 }]);
    }
  });
});

test('selecting inside a column that is not JSON says so', async () => {
  const { path, kn, write } = workspace();
  write('t.csv', 'id,amount\n1,2\n');
  const { code, stderr } = await kn('move', path('t.csv'), path('t.db'), '--select', 'amount.x');
  expect([code > 0, stderr]).toEqual([true, expect.stringContaining('"amount" is not JSON')]);
});
