import { move } from '@kn/migration';
import { serverUrl } from '@kn/test-servers';
import { describe, expect, test } from 'vitest';
import { postgresDatabase, workspace } from '../kn.fixture.js';

describe('what was not carried', () => {
  const VIEWS = Array.from({ length: 30 }, (_, n) => `CREATE VIEW v${n} AS SELECT ${n} FROM t`).join(';');
  const SOURCE = `CREATE TABLE t (id integer PRIMARY KEY, a text, b text DEFAULT 'x'); INSERT INTO t VALUES (1, 'a', 'b');
    CREATE UNIQUE INDEX one_a ON t (a) WHERE b IS NULL; CREATE UNIQUE INDEX one_pair ON t (a, b); ${VIEWS}`;

  test('is grouped by kind with the rules first, and counted by the verdict', async () => {
    const { sqlite, kn } = workspace();
    sqlite('a.db', SOURCE);
    const { stdout, stderr } = await kn('move', 'a.db', 'b.duckdb', '--verify');
    expect(stdout).toMatch(
      /Rules not carried:\n {2}1 unique index: .*"one_a".*\nNot carried:\n {2}30 views: .*and 27 more\n/,
    );
    expect(stdout).toMatch(
      /Verified: no differences in 1 record\.\nThat covers rows only; 31 other things were not carried\./,
    );
    expect(stderr).toBe('');
  });

  test.each(['b.db', 'out/', 'memory:'])('includes what stood on an excluded column, for %s', async (target) => {
    const { sqlite, move: moved } = workspace();
    sqlite('a.db', SOURCE);
    const { notCarried } = await moved('a.db', target, '--exclude', 'b');
    const rules = notCarried.filter(({ rule }) => rule).map(({ what }) => /"(\w+)"/.exec(what)[1]);
    expect(rules.sort()).toEqual(['one_a', 'one_pair']);
  });

  test('into a stored table is what that table lacks', async () => {
    const { sqlite, path } = workspace();
    sqlite('a.db', SOURCE);
    sqlite('b.db', 'CREATE TABLE t (id integer, a text, b text); CREATE UNIQUE INDEX pairs ON t (a, b)');
    const { notCarried, warnings } = await move(`${path('a.db')}#t`, path('b.db'), { mode: 'append' });
    expect(notCarried.map(({ kind }) => kind).sort()).toEqual([
      'NOT NULL constraint',
      'default',
      'numbering',
      'primary key',
      'unique index',
    ]);
    expect(warnings).toEqual([]);
  });
});

test.skipIf(!serverUrl('postgres'))('an upsert of many rows with one key writes few of them', async () => {
  const { url, sql } = await postgresDatabase(`CREATE TABLE t (id int PRIMARY KEY, n int CHECK (n <> 2000));
    CREATE SEQUENCE writes; CREATE FUNCTION count_it() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM nextval(''writes''); RETURN NEW; END';
    CREATE TRIGGER counted BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION count_it()`);
  const { write, path } = workspace();
  write('t.csv', `id,n\n${Array.from({ length: 2000 }, (_, n) => `1,${n + 1}\n`).join('')}`);
  const report = await move(path('t.csv'), url, { mode: 'upsert', onError: 'skip' });
  expect(report).toMatchObject({ read: 2000, written: 1999, rejected: 1 });
  expect(await sql('SELECT id, n, (SELECT last_value < 100 FROM writes) FROM t')).toEqual([['1', '1999', 't']]);
});
