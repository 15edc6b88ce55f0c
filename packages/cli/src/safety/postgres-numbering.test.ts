import { move } from '@kn/migration';
import { serverUrl } from '@kn/test-servers';
import { describe, expect, test } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { database, role } from './postgres-source.fixture.js';

const NEXT = 'INSERT INTO t DEFAULT VALUES RETURNING id';
const USED = 'INSERT INTO t SELECT FROM generate_series(1, 5); DELETE FROM t';
const drawingOn = (options: string) =>
  `CREATE SEQUENCE s ${options}; CREATE TABLE t (id bigint PRIMARY KEY DEFAULT nextval('s'));`;

describe.skipIf(!serverUrl('postgres'))('numbers that a PostgreSQL source has handed out', () => {
  test.each([
    ['a serial', `CREATE TABLE t (id serial PRIMARY KEY); ${USED}`, '6'],
    ['an unused start', 'CREATE TABLE t (id int GENERATED ALWAYS AS IDENTITY (START 500000) PRIMARY KEY)', '500000'],
    ['a restart', 'CREATE TABLE t (id serial PRIMARY KEY); ALTER SEQUENCE t_id_seq RESTART 700', '700'],
    ['a position that was set', `${drawingOn('')} SELECT setval('s', 9007199254740993, false)`, '9007199254740993'],
    ['a sequence that no column owns', `${drawingOn('')} ${USED}`, '6'],
    [
      'a sequence that is named by text',
      `${drawingOn('')} ALTER TABLE t ALTER id SET DEFAULT nextval('s'::text); ${USED}`,
      '6',
    ],
    ['a cache', `${drawingOn('CACHE 100')} ${USED}`, '101'],
    ['steps of ten', `${drawingOn('INCREMENT 10')} ${USED}`, '42'],
    ['counting down', `${drawingOn('INCREMENT -1 MAXVALUE 1000 MINVALUE 1')} ${USED}`, '1001'],
    ['counting down below zero', `${drawingOn('INCREMENT -1')} ${USED}`, '1'],
  ])('are not handed out again after %s', async (_, setUp, next) => {
    const [source, target] = [await database(setUp), await database()];
    await move(source.url, target.url);
    expect(await target.value(NEXT)).toBe(next);
    const { path, sqlite } = workspace();
    await move(source.url, path('copy.db'));
    sqlite('copy.db', 'INSERT INTO t DEFAULT VALUES');
    expect(sqlite('copy.db', 'SELECT CAST(id AS text) FROM t')).toEqual([[next]]);
  });

  test('two tables that share a sequence both go on from it, and the sharing is named as a rule', async () => {
    const source =
      await database(`CREATE TABLE other (id serial); CREATE TABLE t (id int DEFAULT nextval('other_id_seq'));
      INSERT INTO t VALUES (DEFAULT), (NULL); INSERT INTO other SELECT FROM generate_series(1, 8)`);
    const target = await database();
    const { notCarried } = await move(source.url, target.url);
    expect(notCarried).toMatchObject(
      ['other', 't'].map((collection) => ({
        collection,
        what: 'the shared sequence "other_id_seq" of column "id"',
        rule: true,
      })),
    );
    expect([await target.value(NEXT), await target.value('SELECT count(*) FROM t WHERE id IS NULL')]).toEqual([
      '10',
      '1',
    ]);
  });

  test.each(['upsert', 'replace'] as const)(
    'rows that came and went between two runs of %s count too',
    async (mode) => {
      const [source, target] = [
        await database('CREATE TABLE t (id serial PRIMARY KEY); INSERT INTO t DEFAULT VALUES'),
        await database(),
      ];
      await move(source.url, target.url, { mode });
      await source.sql(`${USED} WHERE id > 1`);
      await move(source.url, target.url, { mode });
      expect(await target.value(NEXT)).toBe('7');
    },
  );

  test('where a stored table counts down too, the position that it does not get is named', async () => {
    const table = drawingOn('INCREMENT -1');
    const [source, target] = [await database(`${table} ${USED}`), await database(table)];
    expect((await move(source.url, target.url, { mode: 'upsert' })).warnings.join()).toContain('goes on below -5');
  });

  test('a role that cannot read the sequence is told, on every run, and the advice works', async () => {
    const reader = await role();
    const source = await database(
      `CREATE TABLE t (id serial PRIMARY KEY); ${USED}; GRANT SELECT ON t TO ${reader.name}`,
    );
    const target = await database();
    const sync = async () => (await move(reader.at(source.url), target.url, { mode: 'upsert' })).warnings.join('\n');
    for (const _ of [1, 2])
      expect(await sync()).toMatch(/the position of sequence "t_id_seq" .*SELECT on the sequence/);
    await source.sql(`GRANT SELECT ON t_id_seq TO ${reader.name}`);
    expect(await sync()).not.toContain('position');
    expect(await target.value(NEXT)).toBe('6');
  });
});
