import { sqlite } from '@kn/backend-sqlite';
import { Database, Store } from '@kn/data';
import { move } from '@kn/migration';
import Sqlite from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { csvOf, moveUntil, rowsOf } from '../commands/resume.fixture.js';
import { workspace } from '../kn.fixture.js';

function scene(setUp, csv = '') {
  const space = workspace();
  space.sqlite('t.db', setUp);
  space.write('t.csv', csv);
  const [from, to] = [space.path('t.csv'), space.path('t.db#t')];
  return { ...space, from, to, sql: (text) => space.sqlite('t.db', text), run: (options) => move(from, to, options) };
}

const SYNC = { mode: 'upsert', deleteMissing: true };

describe('keys match as their index has them', () => {
  test.each([
    ['k TEXT COLLATE NOCASE PRIMARY KEY, n INT, v)', undefined],
    ['k TEXT, n INT, v, PRIMARY KEY (k COLLATE NOCASE))', undefined],
    ['k TEXT, n INT, v, PRIMARY KEY (n, k COLLATE NOCASE)) WITHOUT ROWID', undefined],
    ['k TEXT, n INT, v); CREATE UNIQUE INDEX i ON t (k COLLATE NOCASE)', 'k'],
    ['k TEXT COLLATE NOCASE, n INT, v)', 'k'],
  ])('%s', async (definition, key) => {
    const { sql, run } = scene(
      `CREATE TABLE t (${definition}; INSERT INTO t VALUES ('ada@x.com', 1, 'old'), ('bo@x.com', 1, 'old'), ('gone', 1, 'old')`,
      'k,n,v\nAda@x.com,1,new\nBO@x.com,1,new\n',
    );
    expect((await run({ ...SYNC, key })).collections[0]).toMatchObject({ written: 2, deleted: 1 });
    expect(sql('SELECT lower(k), v FROM t ORDER BY 1')).toEqual([
      ['ada@x.com', 'new'],
      ['bo@x.com', 'new'],
    ]);
  });

  test.each(['', 'CREATE TABLE c (k REFERENCES t)'])(
    'a binary key on a NOCASE column keeps its twins apart. %s',
    async (child) => {
      const { sql, run } = scene(
        `CREATE TABLE t (k TEXT COLLATE NOCASE, v, PRIMARY KEY (k COLLATE BINARY)); INSERT INTO t VALUES ('a', 1), ('A', 2); ${child}`,
        'k,v\nA,3\n',
      );
      await run(SYNC);
      expect(sql('SELECT * FROM t')).toEqual([['A', 3]]);
    },
  );
});

describe("a table's own conflict clauses remove no row", () => {
  const TABLE = (
    action,
  ) => `CREATE TABLE t (id INT, email TEXT UNIQUE ON CONFLICT ${action}, note NOT NULL ON CONFLICT ${action} DEFAULT 'x');
    INSERT INTO t VALUES (1, 'a', 'old'), (2, 'b', 'old')`;
  const OLD = [
    [1, 'a', 'old'],
    [2, 'b', 'old'],
  ];

  test.each(['REPLACE', 'IGNORE', 'ROLLBACK'])('%s', async (action) => {
    const { sql, run, to } = scene(
      `${TABLE(action)}; CREATE TRIGGER g AFTER DELETE ON t BEGIN SELECT 1; END`,
      'id,email,note\n1,b,new\n3,a,new\n',
    );
    for (const options of [{ mode: 'append' }, { mode: 'upsert', key: 'id' }])
      expect(await run({ ...options, onError: 'skip' })).toMatchObject({ written: 0, rejected: 2 });
    await using database = await Database.open(to);
    await expect(database.update(1, { id: 1, email: 'b', note: 'new' })).rejects.toThrow('unique');
    expect(sql('SELECT * FROM t')).toEqual(OLD);
  });
});

test("a trigger's OR IGNORE works, and its RAISE(FAIL) doubles no row", async () => {
  const { sql, run } = scene(
    `CREATE TABLE t (id INT, note TEXT); CREATE TABLE seen (note PRIMARY KEY);
    CREATE TRIGGER g AFTER INSERT ON t BEGIN SELECT RAISE(FAIL, 'no') WHERE new.id = 7; INSERT OR IGNORE INTO seen VALUES (new.note); END`,
    csvOf(rowsOf(10)),
  );
  expect(await run({ mode: 'append', onError: 'skip' })).toMatchObject({ written: 9, rejected: 1 });
  expect(sql('SELECT id FROM t').flat()).toEqual([1, 2, 3, 4, 5, 6, 8, 9, 10]);
});

describe('an assumed key', () => {
  const TABLE =
    "CREATE TABLE t (id INT, note TEXT CHECK (note <> 'bad')); INSERT INTO t VALUES (1, 'old'), (100, 'old')";
  const UPSERT = { mode: 'upsert', key: 'id' };
  const indexes = (sql) => sql('SELECT "unique" FROM pragma_index_list(\'t\')').flat();

  test('leaves no index after a failure', async () => {
    const { sql, run } = scene(TABLE, `${csvOf(rowsOf(50))}51,bad\n`);
    await expect(run({ ...UPSERT, batchSize: 10, checkpointIntervalMs: 0 })).rejects.toThrow('CHECK');
    expect([indexes(sql), sql('SELECT count(*) > 2 FROM t')]).toEqual([[], [[1]]]);
  });

  test('constrains nothing after a kill, and overwrites no row that another writer adds', async () => {
    const { sql, run, from, to } = scene(TABLE, csvOf(rowsOf(100)));
    await moveUntil(from, to, UPSERT, 30);
    sql("INSERT INTO t VALUES (1, 'theirs'), (100, 'theirs')");
    expect(await run({ ...UPSERT, resume: true, onError: 'skip' })).toMatchObject({ written: 99, rejected: 1 });
    expect([indexes(sql), sql("SELECT count(*), sum(note = 'theirs') FROM t")]).toEqual([[], [[102, 2]]]);
  });

  test('that repeats in the table is refused', async () => {
    const { sql, run } = scene(`${TABLE}, (1, 'twin')`, csvOf(rowsOf(3)));
    await expect(run(UPSERT)).rejects.toThrow('already share');
    expect(indexes(sql)).toEqual([]);
  });
});

test('no number that the source has handed out is handed out again', async () => {
  const table = 'CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, v)';
  const { sql, path, sqlite: on, to } = scene(table);
  on('s.db', `${table}; INSERT INTO t VALUES (1, 'a'), (70, 'b'); DELETE FROM t WHERE id = 70`);
  await move(path('s.db'), to, { mode: 'upsert' });
  sql("INSERT INTO t (v) VALUES ('c')");
  expect(sql('SELECT max(id) FROM t')).toEqual([[71]]);
  on('plain.db', table.replace(' AUTOINCREMENT', ''));
  const { notCarried } = await move(path('s.db'), path('plain.db'), { mode: 'upsert' });
  expect(notCarried).toMatchObject([{ kind: 'sequence', what: expect.stringContaining('(70)') }]);
});

test.each([0, 1])(
  'missing parents and children go in one run, and nothing cascades, with foreign_keys = %i',
  async (enforced) => {
    const tables = `CREATE TABLE p (id INTEGER PRIMARY KEY, email TEXT UNIQUE); CREATE TABLE c (id INTEGER PRIMARY KEY, p REFERENCES p)`;
    const {
      path,
      sql,
      sqlite: on,
    } = scene(`${tables}; CREATE TABLE theirs (p REFERENCES p ON DELETE CASCADE);
    INSERT INTO p VALUES (1, 'a'), (2, 'b'); INSERT INTO c VALUES (1, 1); INSERT INTO theirs VALUES (2)`);
    on(
      's.db',
      `${tables}; INSERT INTO p VALUES (2, 'b'), (3, 'a'); CREATE TABLE x (id INTEGER PRIMARY KEY); CREATE TABLE y (id INTEGER PRIMARY KEY REFERENCES x)`,
    );
    const client = new Sqlite(path('t.db'));
    client.pragma(`foreign_keys = ${enforced}`);
    await using store = await Store.open(sqlite({ client }));
    await move(path('s.db'), store, SYNC);
    on('s.db', 'DELETE FROM p WHERE id = 2');
    await move(path('s.db'), store, SYNC).catch((error) => expect(error.message).toContain('theirs'));
    expect([sql('SELECT id FROM p ORDER BY id'), sql('SELECT * FROM c'), sql('SELECT * FROM theirs')]).toEqual([
      [[2], [3]],
      [],
      [[2]],
    ]);
    expect(client.pragma('foreign_keys', { simple: true })).toBe(enforced);
  },
);

test('dropping a table does not cascade', async () => {
  const { path, sql } = scene(
    'CREATE TABLE t (id INTEGER PRIMARY KEY); CREATE TABLE c (t REFERENCES t ON DELETE CASCADE); INSERT INTO t VALUES (1); INSERT INTO c VALUES (1)',
  );
  await using store = await Store.open(path('t.db'));
  await expect(store.drop('t')).rejects.toThrow('Drop or clear "c" first');
  sql('DELETE FROM c');
  await store.drop('t');
  expect(sql('SELECT name FROM sqlite_schema')).toEqual([['c']]);
});
