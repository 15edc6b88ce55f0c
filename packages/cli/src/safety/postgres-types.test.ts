import { spawnSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Database, Query } from '@kn/data';
import { move } from '@kn/migration';
import { canStart, serverUrl, startServer } from '@kn/test-servers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { database } from './postgres-source.fixture.js';

const AMOUNTS = `CREATE TABLE t (id int PRIMARY KEY, m money DEFAULT 1000::numeric::money, list money[]);
  INSERT INTO t VALUES (1, 1234.56, ARRAY[1.5, -2]::money[]), (2, -0.05, NULL), (3, 92233720368547758.07, NULL), (4, NULL, NULL)`;
const AS_NUMBERS = 'SELECT id, m::numeric, list::numeric[] FROM t ORDER BY id';

describe.skipIf(!serverUrl('postgres'))("PostgreSQL's own types", () => {
  test('money is a decimal elsewhere, and stays money in PostgreSQL', async () => {
    const [source, target] = [await database(AMOUNTS), await database()];
    const { path, read, sqlite } = workspace();
    await move(source.url, target.url, { verify: true });
    expect(await target.sql('TABLE t ORDER BY id')).toEqual(await source.sql('TABLE t ORDER BY id'));
    await move(source.url, path('t.csv'), { select: ['id', 'm'] });
    expect(read('t.csv')).toBe('id,m\n1,1234.56\n2,-0.05\n3,92233720368547758.07\n4,\n');
    await move(source.url, path('t.db'), { where: 'm < 2000' });
    expect(sqlite('t.db', 'SELECT CAST(m AS text) FROM t ORDER BY id')).toEqual([['1234.56'], ['-0.05']]);
    await using table = await Database.open(`${source.url}#t`);
    expect((await table.search(new Query().where('m > 0').sort('m', 'desc'))).map(({ id }) => id)).toEqual(['3', '1']);
  });

  test('an amount that money would round is rejected', async () => {
    const { url, sql } = await database('CREATE TABLE t (id int, m money)');
    const { path, write } = workspace();
    write('t.csv', 'id,m\n1,1.5\n2,1.005\n');
    expect((await move(path('t.csv'), url, { maxErrors: 1 })).errors).toMatchObject([{ field: 'm' }]);
    expect(await sql('SELECT m::numeric FROM t')).toEqual([['1.50']]);
  });

  test.each([
    ['numbers.csv', 'id,lasts\n1,90\n', []],
    ['mixed.csv', 'id,lasts\n1,-1.5\n2,90 seconds\n3,0\n', [['00:01:30'], ['00:00:00']]],
    ['numbers.jsonl', '{"id":1,"lasts":90}\n', []],
  ])('a number with no unit in %s is no interval', async (name, text, arrived) => {
    const { url, sql } = await database('CREATE TABLE t (id int, lasts interval)');
    const { path, write } = workspace();
    write(name, text);
    const { errors } = await move(path(name), `${url}#t`, { maxErrors: 5 });
    expect(errors).toMatchObject([{ field: 'lasts', reason: expect.stringContaining('has no unit') }]);
    expect(await sql('SELECT lasts FROM t ORDER BY id')).toEqual(arrived);
  });

  test('a transform can add the unit, and a column of one unit needs none', async () => {
    const { url, sql } = await database('CREATE TABLE t (lasts interval, age interval year)');
    const { ok, write } = workspace();
    write('t.csv', 'lasts,age\n90,5\n');
    write('unit.mjs', "export default (record) => ({ ...record.data, lasts: record.data.lasts + ' minutes' });");
    await ok('move', 't.csv', url, '--transform', 'unit.mjs');
    expect(await sql('TABLE t')).toEqual([['01:30:00', '5 years']]);
  });

  test.each([
    ["'sad', 'ok'", false],
    ["'ok', 'sad'", true],
    ["'sad', 'ok', 'glad'", true],
    ["'sad'", true],
  ])('an enum that the target has with the labels %s is named: %s', async (labels, named) => {
    const source = await database(
      "CREATE TYPE mood AS ENUM ('sad', 'ok'); CREATE TABLE t (m mood); INSERT INTO t VALUES ('sad')",
    );
    const target = await database(`CREATE TYPE mood AS ENUM (${labels})`);
    const { notCarried, warnings } = await move(source.url, target.url);
    expect(notCarried).toMatchObject(named ? [{ what: 'the enum type mood of column "m"', rule: true }] : []);
    expect(warnings.join().includes('has the labels')).toBe(named);
    expect(await target.sql('TABLE t')).toEqual([['sad']]);
  });

  test('an enum whose name the target gives another type arrives as text', async () => {
    const source = await database(
      "CREATE TYPE mood AS ENUM ('007'); CREATE TABLE t (m mood); INSERT INTO t VALUES ('007')",
    );
    const target = await database('CREATE DOMAIN mood AS int');
    expect((await move(source.url, target.url)).notCarried).toContainEqual(expect.objectContaining({ kind: 'type' }));
    expect(await target.sql('SELECT m, pg_typeof(m) FROM t')).toEqual([['007', 'text']]);
  });
});

const hasLocales =
  spawnSync('localedef', ['--version']).status === 0 && spawnSync('ls', ['/usr/share/i18n/locales/de_DE']).status === 0;

test.skipIf(!hasLocales || !(await canStart('postgres')))(
  'money is the same amount under any lc_monetary',
  async () => {
    const locales = mkdtempSync(join(tmpdir(), 'locales-'));
    onTestFinished(() => rmSync(locales, { recursive: true }));
    chmodSync(locales, 0o755);
    // A decimal comma, and no digits after the point.
    for (const name of ['de_DE', 'is_IS'])
      spawnSync('localedef', ['-i', name, '-f', 'ISO-8859-15', join(locales, name)]);
    vi.stubEnv('LOCPATH', locales);
    const server = await startServer('postgres').finally(() => vi.unstubAllEnvs());
    onTestFinished(() => server.stop());
    const under = async (locale: string, setUp = '') => {
      const made = await database(`SET lc_monetary = '${locale}'; ${setUp}`, server.url);
      await made.sql(`ALTER DATABASE "${await made.value('SELECT current_database()')}" SET lc_monetary = '${locale}'`);
      return made;
    };
    for (const [from, to] of [
      ['de_DE', 'de_DE'],
      ['de_DE', 'C'],
      ['C', 'de_DE'],
    ]) {
      const [source, target] = [
        await under(from, `${AMOUNTS}; ALTER TABLE t ALTER m SET DEFAULT '-1000'`),
        await under(to),
      ];
      await move(source.url, target.url);
      expect(await target.sql(AS_NUMBERS)).toEqual(await source.sql(AS_NUMBERS));
      expect(await target.value('INSERT INTO t (id) VALUES (5) RETURNING m::numeric')).toBe('-1000.00');
    }
    const [whole, cents] = [
      await under('is_IS', 'CREATE TABLE t (m money); INSERT INTO t VALUES (1234)'),
      await under('C'),
    ];
    await move(whole.url, cents.url);
    await cents.sql('INSERT INTO t VALUES (0.5)');
    expect(await move(cents.url, whole.url, { mode: 'append', maxErrors: 1 })).toMatchObject({
      written: 1,
      rejected: 1,
    });
    expect(await whole.sql('SELECT m::numeric FROM t')).toEqual([['1234'], ['1234']]);
  },
);
