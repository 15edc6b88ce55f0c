import { rmSync } from 'node:fs';
import { duckdb } from '@kn/backend-duckdb';
import { Database, Store } from '@kn/data';
import { move } from '@kn/migration';
import { describe, expect, onTestFinished, test } from 'vitest';
import { duckdbApi, duckdbFiles, runDuckdb } from './duckdb.fixture.js';

const SHOP = `CREATE SEQUENCE numbers;
  CREATE TABLE "the users" (id INTEGER PRIMARY KEY, email VARCHAR NOT NULL UNIQUE, score INTEGER DEFAULT 0, CHECK (score < id + 100));
  CREATE TABLE orders (id INTEGER PRIMARY KEY DEFAULT nextval('numbers'), buyer INTEGER REFERENCES "the users" (id),
    follows INTEGER REFERENCES orders (id), note VARCHAR COLLATE nocase, twice AS (id * 2));
  CREATE TABLE lines (id INTEGER PRIMARY KEY, "order" INTEGER NOT NULL REFERENCES orders (id), n INTEGER CHECK (n > 0));
  CREATE INDEX by_note ON orders (lower(note)); COMMENT ON INDEX by_note IS 'searched';
  COMMENT ON TABLE orders IS 'it''s ours'; COMMENT ON COLUMN lines.n IS 'pieces'; CREATE VIEW all_orders AS FROM orders;`;

const ROWS = `INSERT INTO "the users" VALUES (1, 'a@x', 0), (2, 'b@x', 0), (3, 'c@x', 0);
  INSERT INTO orders VALUES (10, 1, NULL, 'first'), (20, 2, NULL, NULL); INSERT INTO orders VALUES (11, 1, 10, NULL), (21, 2, 20, NULL);
  INSERT INTO lines VALUES (1, 10, 1), (2, 21, 2);`;

const ALL = `SELECT (SELECT list(t ORDER BY id) FROM "the users" t), (SELECT list(t ORDER BY id) FROM orders t),
  (SELECT list(t ORDER BY id) FROM lines t)`;

/** One user is gone with all their orders and has signed up again, two have swapped addresses, and an order has moved. */
const LATER = `INSERT INTO "the users" VALUES (1, 'c@x', 5), (3, 'a@x', 0), (4, 'b@x', 0);
  INSERT INTO orders VALUES (10, 3, NULL, 'second'), (40, 4, NULL, NULL); INSERT INTO orders VALUES (11, 1, 10, NULL);
  INSERT INTO lines VALUES (1, 10, 1), (3, 40, 1);`;

const SYNC = { mode: 'upsert', deleteMissing: true } as const;

describe('a row that others refer to', () => {
  test('takes a new unique value in a file that a move made', async () => {
    const { sqlite, ok, target, catalog } = await duckdbFiles({});
    sqlite(
      'a.db',
      `CREATE TABLE users (id INTEGER PRIMARY KEY, email TEXT UNIQUE); INSERT INTO users VALUES (1, 'a@x'), (2, 'b@x');
       CREATE TABLE posts (id INTEGER PRIMARY KEY, author INTEGER REFERENCES users (id)); INSERT INTO posts VALUES (1, 1)`,
    );
    await ok('move', 'a.db', 'to.duckdb');
    const before = await catalog();
    sqlite('a.db', "UPDATE users SET email = 'new@x' WHERE id = 1");
    await ok('move', 'a.db', 'to.duckdb', '--mode', 'upsert', '--verify');
    expect(await target('SELECT email FROM users ORDER BY id')).toEqual([['new@x'], ['b@x']]);
    expect(await catalog()).toEqual(before);
    await expect(target('DELETE FROM users')).rejects.toThrow(/foreign key/);
  });

  test('changes through a Database, and its children keep all they had', async () => {
    const { to, target, catalog } = await duckdbFiles({ to: SHOP + ROWS });
    const [before, [[, ...children] = []]] = [await catalog(), await target(ALL)];
    const users = await Database.open(duckdb({ path: to, table: 'the users' }));
    await users.upsert({ id: 1, email: 'new@x', score: 0 });
    await users.upsert({ id: 2, email: 'b@x', score: 7 });
    await expect(users.upsert({ id: 2, email: 'c@x', score: 7 })).rejects.toMatchObject({ code: 'DUPLICATE_RECORD' });
    await users.close();
    expect(await target('SELECT email, score FROM "the users" ORDER BY id')).toEqual([
      ['new@x', 0],
      ['b@x', 7],
      ['c@x', 0],
    ]);
    expect((await target(ALL))[0]?.slice(1)).toEqual(children);
    expect(await catalog()).toEqual(before);
  });

  test('goes in the transaction that deleted its children, and in no other', async () => {
    const { to, target, catalog } = await duckdbFiles({ to: SHOP + ROWS });
    const before = await catalog();
    const store = await Store.open(duckdb({ path: to }));
    const remove = (...rows: [string, string][]) =>
      store.transaction(async (tx) => {
        for (const [table, id] of rows) await (await tx.collection(table)).delete(id);
      });
    await expect(remove(['orders', '11'], ['the users', '1'])).rejects.toThrow(/foreign key/);
    await remove(['lines', '2'], ['orders', '21'], ['orders', '20'], ['the users', '2']);
    await store.close();
    expect(await target('SELECT list(id ORDER BY id) FROM orders')).toEqual([[[10, 11]]]);
    expect(await target('SELECT list(id ORDER BY id) FROM "the users"')).toEqual([[[1, 3]]]);
    expect(await catalog()).toEqual(before);
  });

  test('keeps a value by which they refer to it', async () => {
    const { write, path, to, target } = await duckdbFiles({
      to: `CREATE TABLE p (id INTEGER PRIMARY KEY, code VARCHAR UNIQUE, mail VARCHAR, team INTEGER, UNIQUE (team, mail));
        CREATE TABLE c (code VARCHAR REFERENCES p (code));
        INSERT INTO p VALUES (1, 'a', 'a', 1), (2, 'b', 'b', 1), (3, 'c', 'c', 1), (4, 'd', 'd', 1); INSERT INTO c VALUES ('a'), ('b')`,
    });
    write('p.csv', 'id,code,mail\n1,a,new\n2,z,b\n3,c,d\n');
    const { errors } = await move(path('p.csv'), `${to}#p`, { mode: 'upsert', onError: 'skip' });
    expect(errors.map(({ reason }) => reason).join()).toMatch(/by which "c" refers.*must be unique/);
    expect(await target('SELECT code, mail FROM p ORDER BY id')).toEqual([
      ['a', 'new'],
      ['b', 'b'],
      ['c', 'c'],
      ['d', 'd'],
    ]);
  });
});

describe('a sync of a whole database', () => {
  test('converges in one run, and changes no definition', async () => {
    const { from, to, source, target, catalog } = await duckdbFiles({ from: SHOP + LATER, to: SHOP + ROWS });
    const before = await catalog();
    await move(from, to, SYNC);
    expect(await target(ALL)).toEqual(await source(ALL));
    expect(await catalog()).toEqual(before);
    await expect(target('INSERT INTO lines VALUES (9, 20, 1)')).rejects.toThrow(/foreign key/);
  });

  test('deletes nothing that a row of another table refers to', async () => {
    const { from, to, target } = await duckdbFiles({ from: SHOP + LATER, to: SHOP + ROWS });
    const before = await target(ALL);
    await expect(move(`${from}#the users`, `${to}#the users`, SYNC)).rejects.toThrow(/"orders"/);
    expect(await target(ALL)).toEqual(before);
  });

  test.each(['k', 'k, n'])('tells keys apart as the key (%s) does, whatever their collation', async (key) => {
    const tables = `CREATE TABLE p (k VARCHAR COLLATE nocase, n INTEGER, v INTEGER, PRIMARY KEY (${key}));
      CREATE TABLE c (id INTEGER PRIMARY KEY, k VARCHAR COLLATE noaccent, n INTEGER, FOREIGN KEY (${key}) REFERENCES p (${key}));`;
    const { from, to, target } = await duckdbFiles({
      from: `${tables} INSERT INTO p VALUES ('Ada', 1, 2), ('bo', 1, 2); INSERT INTO c VALUES (1, 'Ada', 1)`,
      to: `${tables} INSERT INTO p VALUES ('ada', 1, 1), ('bo', 1, 1), ('BO', 1, 1); INSERT INTO c VALUES (1, 'ada', 1)`,
    });
    await move(from, to, SYNC);
    expect(await target('SELECT k, v FROM p ORDER BY encode(k)')).toEqual([
      ['Ada', 2],
      ['bo', 2],
    ]);
  });

  test('leaves no index behind when an upsert by another key fails', async () => {
    const { write, path, to, catalog, target } = await duckdbFiles({
      to: 'CREATE TABLE t (k INTEGER, n INTEGER CHECK (n > 0))',
    });
    const before = await catalog();
    write('t.csv', 'k,n\n1,1\n2,0\n');
    await expect(move(path('t.csv'), `${to}#t`, { mode: 'upsert', key: 'k' })).rejects.toThrow(/check/);
    expect(await catalog()).toEqual(before);
    await target('INSERT INTO t VALUES (7, 1), (7, 1)');
  });
});

describe("the caller's instance", () => {
  async function shared() {
    const files = await duckdbFiles({ from: SHOP + LATER, to: SHOP + ROWS });
    const instance = await duckdbApi.DuckDBInstance.create(files.to);
    const other = await instance.connect();
    onTestFinished(() => {
      other.closeSync();
      instance.closeSync();
    });
    const rows = async (sql: string) => (await other.runAndReadAll(sql)).getRowsJson();
    return { ...files, instance, other, rows };
  }

  test('is synced in one run while another connection is open', async () => {
    const { from, source, instance, rows } = await shared();
    await using store = await Store.open(duckdb({ instance }));
    await move(from, store, SYNC);
    expect(await rows(ALL)).toEqual(await source(ALL));
  });

  test('loses no row that another connection adds to a table which is being rebuilt', async () => {
    const { instance, rows } = await shared();
    await using store = await Store.open(duckdb({ instance }));
    const change = (before: string, after: string) =>
      store.transaction(async (tx) => {
        const users = await tx.collection('the users');
        await users.read('1');
        await rows(before);
        await users.upsert({ id: 1, email: 'new@x', score: 0 });
        await expect(rows(after)).rejects.toThrow(/conflict/);
      });
    await expect(change('INSERT INTO lines VALUES (8, 10, 1)', '')).rejects.toMatchObject({ code: 'CONCURRENCY' });
    await change('SELECT 1', 'INSERT INTO lines VALUES (9, 10, 1)');
    expect(await rows('SELECT list(id ORDER BY id) FROM lines')).toEqual([[[1, 2, 8]]]);
    expect(await rows('SELECT email FROM "the users" WHERE id = 1')).toEqual([['new@x']]);
  });

  test('is asked for where one connection cannot see what the others do', async () => {
    const { instance, other, rows } = await shared();
    const update = async (config: object) => {
      await using users = await Database.open(duckdb({ ...config, table: 'the users' }));
      await users.upsert({ id: 1, email: `${Object.keys(config)}@x`, score: 0 });
    };
    await update({ client: other });
    const client = await instance.connect();
    await update({ instance });
    await expect(update({ client })).rejects.toThrow(/Give kn the instance/);
    client.closeSync();
    expect(await rows('SELECT email FROM "the users" WHERE id = 1')).toEqual([['instance@x']]);
  });
});

describe('numbering', () => {
  const table = (options: string) =>
    `CREATE SEQUENCE s ${options}; CREATE TABLE t (id BIGINT PRIMARY KEY DEFAULT nextval('s')); CREATE TABLE c (t BIGINT REFERENCES t (id));`;

  test.each([
    ['', 50, '51'],
    ['INCREMENT BY 10', 50, '51'],
    ['INCREMENT BY 7', 50, '57'],
    ['', 9_000_000_000, '9000000001'],
  ])('a sequence (%s) goes past the %i numbers that the source has handed out', async (options, last, next) => {
    for (const mode of ['upsert', 'replace'] as const) {
      const { from, to, target, catalog } = await duckdbFiles({
        from: `${table(`START ${last + 1}`)} INSERT INTO t VALUES (3)`,
        to: `${table(options)} INSERT INTO t VALUES (3); INSERT INTO c VALUES (3)`,
      });
      const before = await catalog();
      await move(`${from}#t`, `${to}#t`, { mode });
      expect(await target('INSERT INTO t DEFAULT VALUES RETURNING id')).toEqual([[next]]);
      expect(await catalog()).toEqual(before);
    }
  });

  test('a replace does not take a sequence back', async () => {
    const { from, to, target } = await duckdbFiles({
      from: `${table('')} INSERT INTO t VALUES (3)`,
      to: table('START 900'),
    });
    await move(from, to, { mode: 'replace' });
    expect(await target('INSERT INTO t DEFAULT VALUES RETURNING id')).toEqual([['900']]);
  });
});

test('what needs a function or a file that is gone does not stop the other tables', async () => {
  const { from, kn, target, write, path } = await duckdbFiles({});
  const { DuckDBScalarFunction, INTEGER } = duckdbApi;
  const app = DuckDBScalarFunction.create({
    name: 'app',
    returnType: INTEGER,
    parameterTypes: [INTEGER],
    mainFunction() {},
  });
  write('gone.csv', 'a\n1\n');
  await runDuckdb(
    from,
    `CREATE TABLE checked (n INTEGER CHECK (app(n) > 0)); CREATE TABLE computed (n INTEGER, m AS (app(n)));
     CREATE VIEW filed AS FROM read_csv('${path('gone.csv')}');
     CREATE TABLE "a (b" (id INTEGER PRIMARY KEY, x INTEGER, y INTEGER, UNIQUE (x, y)); INSERT INTO "a (b" VALUES (1, 1, 1);
     CREATE TABLE c (id INTEGER PRIMARY KEY, a INTEGER REFERENCES "a (b" (id)); INSERT INTO c VALUES (1, 1)`,
    (connection: { registerScalarFunction(made: unknown): void }) => connection.registerScalarFunction(app),
  );
  rmSync(path('gone.csv'));
  const { stdout, code } = await kn('move', 'from.duckdb', 'to.duckdb', '--json');
  expect([code, JSON.parse(stdout).unreadable]).toEqual([3, ['computed']]);
  expect(await target('SELECT list(table_name ORDER BY table_name) FROM duckdb_tables()')).toEqual([
    [['a (b', 'c', 'checked']],
  ]);
  await expect(target('INSERT INTO c VALUES (2, 2)')).rejects.toThrow(/foreign key/);
  await expect(target('INSERT INTO "a (b" VALUES (2, 1, 1)')).rejects.toThrow(/unique/);
  const inspected = await kn('inspect', 'from.duckdb');
  expect(inspected.stdout + inspected.stderr).toMatch(/checked/);
});
