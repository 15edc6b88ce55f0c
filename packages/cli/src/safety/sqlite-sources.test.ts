import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { sqlite } from '@kn/backend-sqlite';
import { Database, Store } from '@kn/data';
import { inspect, move } from '@kn/migration';
import Sqlite from 'better-sqlite3';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { workspace } from '../kn.fixture.js';

/** A file `s.db`. `rewrite` changes its schema's text to what only an application's connection could have made. */
function scene(setUp, ...rewrite) {
  const space = workspace();
  const database = new Sqlite(space.path('s.db')).unsafeMode().exec(`${setUp}; PRAGMA writable_schema = 1`);
  for (const [from, to] of rewrite) database.prepare('UPDATE sqlite_schema SET sql = replace(sql, ?, ?)').run(from, to);
  database.close();
  const run = (options = {}) => move(space.path('s.db'), space.path('t.db'), { verify: true, ...options });
  return { ...space, run, sql: (text) => space.sqlite('t.db', text) };
}

describe('between two files', () => {
  test('an ANY column keeps each value and its kind', async () => {
    const { run, sql } = scene(
      "CREATE TABLE t (v ANY, w ANY) STRICT; INSERT INTO t VALUES ('007', '007'), ('1e3', 7), ('8', 7.0)",
    );
    for (const mode of ['create', 'replace']) {
      expect(await run({ mode })).toMatchObject({ notCarried: [], verification: { equal: true } });
      expect(sql('SELECT quote(v), quote(w) FROM t').join(' ')).toBe("'007','007' '1e3',7 '8',7.0");
    }
    expect(sql("SELECT strict FROM pragma_table_list('t')")).toEqual([[1]]);
  });

  test('a full-text table stays one, with its rowids', async () => {
    const { run, sql } = scene(
      "CREATE VIRTUAL TABLE f USING fts5(body); INSERT INTO f (rowid, body) VALUES (77, '007 bond')",
    );
    for (const mode of ['create', 'replace']) {
      expect(await run({ mode })).toMatchObject({ notCarried: [], verification: { equal: true } });
      expect(sql("SELECT rowid, * FROM f WHERE f MATCH 'bond'")).toEqual([[77, '007 bond']]);
    }
  });

  test('rowids that an index refers to arrive, and are named where they cannot', async () => {
    const { run, sql, path } =
      scene(`CREATE TABLE t (k TEXT PRIMARY KEY, n INT); INSERT INTO t (rowid, k, n) VALUES (40, 'a', 5);
      CREATE VIRTUAL TABLE f USING fts5(k, content=t); INSERT INTO f (f) VALUES ('rebuild')`);
    expect((await run()).notCarried).toMatchObject([{ collection: 'f', kind: 'virtual table' }]);
    expect([sql('SELECT rowid, * FROM t'), sql('SELECT rowid, * FROM f')]).toEqual([[[40, 'a', 5]], [[40, 'a']]]);
    for (const [to, options] of [
      ['t.csv', {}],
      ['keyed.db', { key: 'n', cast: { n: 'integer' } }],
    ]) {
      const { notCarried } = await move(path('s.db#t'), path(to), options);
      expect(notCarried.map(({ kind }) => kind)).toContain('rowid');
    }
  });

  test('statements grow in step with the tables, and none rewrites the whole schema', async () => {
    async function statements(count) {
      const tables = Array.from(
        { length: count },
        (_, n) =>
          `CREATE TABLE t${n} (id INTEGER PRIMARY KEY, p INT REFERENCES t${Math.max(0, n - 1)}); INSERT INTO t${n} VALUES (1, 1)`,
      );
      const { run } = scene(`BEGIN; ${tables.join(';')}; COMMIT`);
      const prototype = Object.getPrototypeOf(new Sqlite(':memory:').prepare('SELECT 1'));
      const spies = [vi.spyOn(prototype, 'all'), vi.spyOn(prototype, 'run')];
      for (const mode of ['create', 'replace', 'upsert']) await run({ mode, checkpointIntervalMs: 600_000 });
      const sources = spies.flatMap((spy) => spy.mock.contexts.map(({ source }) => source));
      vi.restoreAllMocks();
      return {
        all: sources.length,
        whole: sources.filter((sql) => /main\.sqlite_schema|pragma_table_list|^ALTER/.test(sql)).length,
      };
    }
    const [few, many] = [await statements(110), await statements(220)];
    expect(many.whole).toBe(few.whole);
    expect(many.all).toBeLessThanOrEqual(2 * few.all);
  });
});

describe("what needs an application's own code", () => {
  const source = () =>
    scene(
      `CREATE TABLE plain (n INT); INSERT INTO plain VALUES (1); CREATE VIRTUAL TABLE vectors USING fts4(v);
      CREATE TABLE sorted (k TEXT COLLATE NOCASE PRIMARY KEY, d DATE COLLATE NOCASE, n NUMERIC(5,2) COLLATE NOCASE, z INT);
      INSERT INTO sorted VALUES ('a', '2024-01-02', 1.5, 1); CREATE INDEX by_d ON sorted (d);
      CREATE TABLE clustered (k TEXT COLLATE NOCASE PRIMARY KEY) WITHOUT ROWID;
      CREATE TABLE checked (v TEXT CHECK (upper(v) <> '')); INSERT INTO checked VALUES ('a');
      CREATE TABLE computed (v TEXT, w AS (upper(v))); CREATE VIEW called AS SELECT upper(n) FROM plain`,
      ['fts4', 'vec0'],
      ['NOCASE', 'own'],
      ['upper', 'own'],
    );

  test('is read if it can be, and otherwise named', async () => {
    const { run, sql, path, query } = source();
    const report = await run();
    expect([report.unreadable, report.verification.equal]).toEqual([['clustered', 'computed', 'vectors'], true]);
    expect(sql('SELECT * FROM plain, sorted, checked')).toEqual([[1, 'a', '2024-01-02', 1.5, 1, 'a']]);
    const { collections, warnings } = await inspect(path('s.db'));
    expect(collections.find(({ name }) => name === 'sorted').count).toBe(1);
    expect(warnings.join()).toMatch(/vectors.*no such module: vec0/);
    expect(await query('s.db#sorted', '--where', "n > 1 and k = 'a'", '--sort', 'd', '--select', 'z')).toEqual([
      { z: 1 },
    ]);
    await expect(move(path('s.db#vectors'), path('v.csv'))).rejects.toThrow(/"vectors".*vec0/);
  });

  test('does not keep other tables out of its file, and is not replaced without it', async () => {
    const { path, write, sqlite: on } = source();
    write('new.csv', 'v\nb\n');
    await move(path('new.csv'), path('s.db'));
    await move(path('new.csv'), path('s.db#new'), { mode: 'replace' });
    await expect(move(path('new.csv'), path('s.db#checked'), { mode: 'replace', dryRun: true })).rejects.toThrow(
      /"checked".*own/,
    );
    expect(on('s.db', 'SELECT * FROM new, checked')).toEqual([['b', 'a']]);
  });
});

test.skipIf(process.platform === 'win32').each([true, false])(
  'a WAL database in a read-only folder is read whole; log: %s',
  (logged) => {
    const { path, folder } = workspace();
    const writer = new Sqlite(path('live.db')).exec(
      "PRAGMA journal_mode = wal; CREATE TABLE t (v); INSERT INTO t VALUES ('old')",
    );
    writer.exec("PRAGMA wal_checkpoint(TRUNCATE); INSERT INTO t VALUES ('logged')");
    if (!logged) writer.close();
    const files = logged ? ['live.db', 'live.db-wal'] : ['live.db'];
    mkdirSync(path('fixed'));
    mkdirSync(path('tmp'));
    for (const file of files) copyFileSync(path(file), path(`fixed/${file}`));
    writer.close();
    for (const [name, mode] of [
      [folder, 0o755],
      [path('fixed'), 0o555],
      [path('tmp'), 0o777],
    ])
      chmodSync(name, mode);
    onTestFinished(() => chmodSync(path('fixed'), 0o755));
    // Root may write anywhere, so the script gives that up once it has loaded its code.
    const script = `import { sqlite } from '@kn/backend-sqlite'; import { SyncDatabase } from '@kn/data';
    SyncDatabase.open(sqlite()).close();
    if (process.getuid() === 0) process.setuid(65534);
    const database = SyncDatabase.open(sqlite({ path: process.argv[1], table: 't' }), { readOnly: true });
    console.log(database.all().map(({ data }) => data.v).join());`;
    const { stdout, stderr } = spawnSync(
      process.execPath,
      ['--input-type=module', '-e', script, path('fixed/live.db')],
      {
        cwd: fileURLToPath(new URL('../..', import.meta.url)),
        env: { ...process.env, TMPDIR: path('tmp') },
        encoding: 'utf8',
      },
    );
    expect(stdout.trim(), stderr).toBe('old,logged');
    expect([readdirSync(path('fixed')).sort(), readdirSync(path('tmp'))]).toEqual([files, []]);
  },
);

test('options are used or refused', async () => {
  const { path, files } = workspace();
  await expect(Database.open(`sqlite://${path('a.db')}?mode=ro`)).rejects.toThrow('"mode"');
  await expect(Database.open(path('a.db'), { config: { path: path('b.db') } })).rejects.toThrow('path');
  await expect(Database.open(sqlite({ journalMode: 'wal' }))).rejects.toThrow('journalMode');
  expect(files()).toEqual([]);
  const client = new Sqlite(path('c.db'), { timeout: 5 });
  const settings = () => ['journal_mode', 'busy_timeout'].map((name) => client.pragma(name, { simple: true }));
  const store = await Store.open(sqlite({ client, journalMode: 'wal', lockTimeoutMs: 70 }));
  expect(settings()).toEqual(['wal', 70]);
  await store.close();
  expect(settings()).toEqual(['wal', 5]);
  client.close();
});
