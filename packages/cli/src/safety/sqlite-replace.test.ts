import { move } from '@kn/migration';
import Sqlite from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { csvOf, moveUntil, rowsOf } from '../commands/resume.fixture.js';
import { workspace } from '../kn.fixture.js';

const SCHEMA = 'SELECT type, name, sql FROM sqlite_schema ORDER BY name';

/** A file `t.db`, and a CSV to move into its table `t`. */
function scene(setUp, csv = '') {
  const space = workspace();
  space.sqlite('t.db', setUp);
  space.write('t.csv', csv);
  const sql = (text) => space.sqlite('t.db', text);
  const [from, to] = [space.path('t.csv'), space.path('t.db#t')];
  const replace = (options = {}) => move(from, to, { mode: 'replace', ...options });
  return { ...space, sql, from, to, replace, schema: sql(SCHEMA) };
}

const dropped = ({ notCarried }) => notCarried.filter((entry) => entry.dropped).map(({ what }) => what);

describe('what stands on a replaced table', () => {
  test('stays as it is written, and rows that break it are rejected', async () => {
    const { sql, schema, replace } = scene(
      `CREATE TABLE kind (name TEXT PRIMARY KEY); INSERT INTO kind VALUES ('a');
      CREATE TABLE t (id int primary key on conflict replace, name text not null collate nocase unique on conflict ignore,
        price numeric(10,2) default 0 check (t.price >= 0), kind text references kind deferrable initially deferred);
      CREATE INDEX by_price ON t (price); CREATE UNIQUE INDEX one_dear ON t (kind) WHERE t.price > 100;
      CREATE TABLE child (id int references t on delete cascade); CREATE TABLE log (what);
      INSERT INTO t VALUES (1, 'old', 1, 'a'); INSERT INTO child VALUES (1); CREATE VIEW names AS SELECT name FROM t;
      CREATE TRIGGER added AFTER INSERT ON t BEGIN INSERT INTO log VALUES (new.id); END;
      CREATE TRIGGER gone AFTER DELETE ON t BEGIN INSERT INTO log VALUES (old.id); END`,
      'id,name,price,kind\n1,ada,200,a\n1,twin,1,a\n2,ADA,1,a\n3,,1,a\n4,cheap,-1,a\n5,dear,300,a\n6,lost,1,b\n7,bo,2.5,\n',
    );
    await expect(replace()).rejects.toThrow();
    expect(sql('SELECT name FROM names')).toEqual([['old']]);
    const report = await replace({ onError: 'skip' });
    expect([report.written, report.rejected, dropped(report)]).toEqual([2, 6, []]);
    expect(sql(SCHEMA)).toEqual(schema);
    expect(sql('SELECT * FROM t')).toEqual([
      [1, 'ada', 200, 'a'],
      [7, 'bo', 2.5, null],
    ]);
    expect([sql('SELECT * FROM child'), sql('SELECT * FROM log')]).toEqual([[[1]], []]);
  });

  test('STRICT and WITHOUT ROWID stay, and new columns get types that they allow', async () => {
    const { sql, replace } = scene(
      'CREATE TABLE t (id INT PRIMARY KEY, v ANY) WITHOUT ROWID, STRICT',
      'id,v,day,ok\n1,007,2024-01-02,true\n',
    );
    expect((await replace({ verify: true })).verification.equal).toBe(true);
    expect(sql("SELECT wr, strict FROM pragma_table_list('t')")).toEqual([[1, 1]]);
    expect(sql('SELECT * FROM t')).toEqual([[1, '007', '2024-01-02', 1]]);
  });

  test('its counter never goes back', async () => {
    const { sql, replace } = scene(
      'CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, v); INSERT INTO t VALUES (500, 1); DELETE FROM t',
      'id,v\n1,a\n',
    );
    await replace();
    expect(sql('SELECT * FROM sqlite_sequence')).toEqual([['t', 500]]);
  });

  test('a key that becomes text loses its numbering by name', async () => {
    const { sql, replace } = scene('CREATE TABLE t (id INTEGER PRIMARY KEY AUTOINCREMENT, v)', 'id,v\nx,a\n');
    expect(dropped(await replace())).toContain('the automatic numbering of column "id"');
    expect(sql("SELECT type, pk FROM pragma_table_info('t') LIMIT 1")).toEqual([['TEXT', 1]]);
  });

  test('a dry run names what would go with a column', async () => {
    const { sql, schema, replace } = scene(
      'CREATE TABLE t (a INT CHECK (a < b), b INT, UNIQUE (a, b)); CREATE INDEX some ON t (a) WHERE b > 0',
      'a\n1\n',
    );
    const lost = ['column "b"', 'CHECK (a < b) of column "a"', 'UNIQUE (a, b)', 'partial index "some"'];
    expect(dropped(await replace({ dryRun: true }))).toEqual(lost);
    expect(sql(SCHEMA)).toEqual(schema);
  });

  test("an old SQLite's double-quoted strings keep their meaning", async () => {
    const { path, sql, replace } = scene("CREATE TABLE t (a TEXT CHECK (a <> 'no'))", 'a\nyes\nno\n');
    new Sqlite(path('t.db'))
      .unsafeMode()
      .exec(`PRAGMA writable_schema = 1; UPDATE sqlite_schema SET sql = replace(sql, '''', '"')`)
      .close();
    expect(await replace({ onError: 'skip' })).toMatchObject({ written: 1, rejected: 1 });
    expect(() => sql("INSERT INTO t VALUES ('no')")).toThrow('CHECK');
  });
});

test.each([
  [
    'a child',
    'CREATE TABLE c (id REFERENCES t ON DELETE CASCADE); INSERT INTO c VALUES (9)',
    'id,v\n1,a\n',
    /1 rows of "c" without/,
  ],
  ['the key of a child', 'CREATE TABLE c (v REFERENCES t (v))', 'id\n9\n', /foreign key of "c"/],
  ['a view of a view', 'CREATE VIEW a AS SELECT * FROM t; CREATE VIEW b AS SELECT v FROM a', 'id\n9\n', /view "b"/],
  ['a view that lists its columns', 'CREATE VIEW a (x, y) AS SELECT * FROM t', 'id,v,w\n9,a,b\n', /view "a"/],
  ['a view with a function of an application', 'CREATE VIEW a AS SELECT own(v) FROM t', 'id\n9\n', /view "a"/],
  [
    "another table's trigger",
    'CREATE TABLE u (n); CREATE TRIGGER g AFTER INSERT ON u BEGIN INSERT INTO t VALUES (1, 2); END',
    'id,v,w\n9,a,b\n',
    /trigger "g"/,
  ],
  [
    'a trigger that watches a column',
    'CREATE TRIGGER g AFTER UPDATE OF v ON t BEGIN SELECT 1; END',
    'id\n9\n',
    /trigger "g"/,
  ],
  ['a full-text index', 'CREATE VIRTUAL TABLE f USING fts5(v, content=t)', 'id\n9\n', /index "f"/],
])('a replace that would break %s is refused', async (_, dependent, csv, message) => {
  const { sql, schema, replace } = scene(
    `CREATE TABLE t (id INTEGER PRIMARY KEY, v TEXT UNIQUE); INSERT INTO t VALUES (9, 'old'); ${dependent}`,
    csv,
  );
  await expect(replace()).rejects.toThrow(message);
  expect([sql(SCHEMA), sql('SELECT * FROM t')]).toEqual([schema, [[9, 'old']]]);
});

test('a child that was an orphan before does not stop a replace, and hides no new one', async () => {
  const { replace, write } = scene(
    `CREATE TABLE t (id INTEGER PRIMARY KEY); PRAGMA foreign_keys = 0; CREATE TABLE c (id INT PRIMARY KEY REFERENCES t) WITHOUT ROWID;
    INSERT INTO t VALUES (1); INSERT INTO c VALUES (1), (2)`,
    'id\n1\n3\n',
  );
  expect((await replace()).written).toBe(2);
  write('t.csv', 'id\n2\n');
  await expect(replace()).rejects.toThrow('1 rows of "c"');
});

describe('full-text indexes', () => {
  const TABLE = "CREATE TABLE t (id INTEGER PRIMARY KEY, v TEXT); INSERT INTO t VALUES (1, 'old')";
  const found = (sql, word, table = 'f') => sql(`SELECT rowid FROM ${table} WHERE ${table} MATCH '${word}'`).flat();

  test.each(["fts5(v, content='t', content_rowid=id)", 'fts4(content="t", v)'])('%s is rebuilt', async (module) => {
    const { sql, replace } = scene(
      `${TABLE}; CREATE VIRTUAL TABLE f USING ${module}; INSERT INTO f (f) VALUES ('rebuild')`,
      'id,v\n5,new\n',
    );
    await replace();
    expect([found(sql, 'old'), found(sql, 'new')]).toEqual([[], [5]]);
  });

  test('one that triggers keep has the replace refused, and the advice works', async () => {
    const { sql, replace } = scene(
      `${TABLE}; CREATE VIRTUAL TABLE f USING fts5(v); INSERT INTO f (rowid, v) VALUES (1, 'old');
      CREATE TRIGGER i AFTER INSERT ON t BEGIN INSERT INTO f (rowid, v) VALUES (new.id, new.v); END;
      CREATE TRIGGER d AFTER DELETE ON t BEGIN DELETE FROM f WHERE rowid = old.id; END`,
      'id,v\n5,new\n',
    );
    await expect(replace()).rejects.toThrow(/keeps "f".*--mode upsert --delete-missing/);
    await replace({ mode: 'upsert', deleteMissing: true });
    expect([found(sql, 'old'), found(sql, 'new')]).toEqual([[], [5]]);
  });

  test('a virtual table stays one, or the replace is refused', async () => {
    const { sql, schema, replace, write } = scene(
      "CREATE VIRTUAL TABLE t USING fts5(v, tokenize=porter); INSERT INTO t VALUES ('old')",
      'v\nrunning\n',
    );
    await replace();
    write('t.csv', 'v,w\na,b\n');
    await expect(replace()).rejects.toThrow('cannot change its columns');
    expect([sql(SCHEMA), found(sql, 'old', 't'), found(sql, 'run', 't')]).toEqual([schema, [], [1]]);
  });

  test('a spatial index that would round a value is left alone', async () => {
    const { sql, replace } = scene(
      'CREATE VIRTUAL TABLE t USING rtree(id, a, b); INSERT INTO t VALUES (1, 1, 2)',
      'id,a,b\n2,0.1,0.2\n',
    );
    await expect(replace()).rejects.toThrow('would round');
    expect(sql('SELECT * FROM t')).toEqual([[1, 1, 2]]);
  });
});

describe('between a kill and its resume', () => {
  async function killed(setUp, mode = 'replace') {
    const space = scene(setUp, csvOf(rowsOf(100)));
    await moveUntil(space.from, space.to, { mode }, 30);
    const [[staging]] = space.sql("SELECT name FROM sqlite_schema WHERE type = 'table' AND name GLOB '_kn_stage*'");
    return { ...space, staging, resume: () => space.replace({ mode, resume: true }) };
  }
  const TABLE = 'CREATE TABLE t (id INTEGER PRIMARY KEY, note TEXT CHECK (note <> 5))';

  test("another writer's new index and trigger are kept", async () => {
    const { sql, resume } = await killed(TABLE);
    sql('CREATE UNIQUE INDEX late ON t (id + 1); CREATE TRIGGER g AFTER INSERT ON t BEGIN SELECT 1; END');
    expect((await resume()).resumed).toBeGreaterThan(0);
    expect(sql('SELECT name FROM sqlite_schema ORDER BY name').flat()).toEqual(['g', 'late', 't']);
    expect(sql('SELECT count(*) FROM t')).toEqual([[100]]);
  });

  test("staged rows neither hold up nor follow a parent's deletes", async () => {
    const { sql, resume } = await killed(`CREATE TABLE p (note TEXT PRIMARY KEY); INSERT INTO p VALUES ('new');
      CREATE TABLE t (id INTEGER PRIMARY KEY, note TEXT REFERENCES p ON DELETE CASCADE)`);
    sql("DELETE FROM p; INSERT INTO p VALUES ('new')");
    await resume();
    expect(sql('SELECT count(*) FROM t')).toEqual([[100]]);
  });

  test('a staging table that is gone stops the move', async () => {
    const { sql, staging, resume, replace } = await killed(TABLE);
    sql(`DROP TABLE ${staging}`);
    await expect(resume()).rejects.toThrow('--restart');
    expect((await replace({ restart: true })).written).toBe(100);
  });

  test("a table that took the new one's name is left alone", async () => {
    const { sql, resume } = await killed('CREATE TABLE other (a)', 'create');
    sql("CREATE TABLE t (id, note); INSERT INTO t VALUES (1, 'theirs')");
    await expect(resume()).rejects.toThrow('did not make');
    expect(sql('SELECT * FROM t')).toEqual([[1, 'theirs']]);
  });

  test("rows staged in the source's own shape, as release 0.1.0 did, get the stored definition", async () => {
    const { sql, schema, staging, resume } = await killed(TABLE);
    sql(`ALTER TABLE ${staging} RENAME TO x; CREATE TABLE "${staging}" ("id" INTEGER, "note" VARCHAR(9));
      INSERT INTO ${staging} SELECT * FROM x; DROP TABLE x`);
    expect((await resume()).resumed).toBeGreaterThan(0);
    expect([sql(SCHEMA), sql('SELECT count(DISTINCT id), min(note) FROM t')]).toEqual([schema, [[100, 'new']]]);
  });
});
