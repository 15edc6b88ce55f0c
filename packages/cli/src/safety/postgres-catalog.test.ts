import { Database } from '@kn/data';
import { move } from '@kn/migration';
import { serverUrl } from '@kn/test-servers';
import { describe, expect, test } from 'vitest';
import { database } from './postgres-source.fixture.js';

const lostBy = async (...args: Parameters<typeof move>) => (await move(...args)).notCarried.map(({ what }) => what);

describe.skipIf(!serverUrl('postgres'))("what a PostgreSQL source's catalog holds", () => {
  test('rules that vanish are named as rules, and other things are named too', async () => {
    const source =
      await database(`CREATE TABLE t (id int PRIMARY KEY, a int, b int, CONSTRAINT one_a UNIQUE (a) INCLUDE (b));
      CREATE UNIQUE INDEX live ON t (b) WHERE a > 0; CREATE SEQUENCE invoice; COMMENT ON TABLE t IS 'things';
      CREATE FUNCTION f() RETURNS int LANGUAGE sql AS 'SELECT 1'; CREATE TABLE _kn_mine (id int); SELECT lo_create(77)`);
    const { notCarried } = await move(source.url, (await database()).url);
    expect(Object.fromEntries(notCarried.map(({ what, rule }) => [what, rule]))).toEqual({
      'the options of unique constraint "one_a"': true,
      'unique index "live"': true,
      'the comment on table "t"': false,
      'sequence public.invoice': false,
      'function public.f()': false,
      'table public._kn_mine': false,
      'large object 77': false,
    });
  });

  test('a function that the target has is named only if it differs', async () => {
    const functions = (second: number) => `CREATE FUNCTION same() RETURNS int LANGUAGE sql AS 'SELECT 1';
      CREATE FUNCTION other() RETURNS int LANGUAGE sql AS 'SELECT ${second}';`;
    const [source, target] = [await database(`${functions(2)} CREATE TABLE t (id int)`), await database(functions(3))];
    expect(await lostBy(source.url, target.url)).toEqual(['function public.other()']);
  });

  test("an extension's table and a setting of the database are named", async () => {
    const source = await database(
      'CREATE TABLE t (id int); CREATE TABLE theirs (id int); ALTER EXTENSION plpgsql ADD TABLE theirs',
    );
    const name = await source.value('SELECT current_database()');
    await source.sql(`ALTER DATABASE "${name}" SET work_mem = '8MB'`);
    expect(await lostBy(source.url, (await database()).url)).toEqual([
      'table "theirs" of extension "plpgsql"',
      `the setting work_mem of database "${name}"`,
    ]);
  });

  test('of a table of documents, only what someone added is named', async () => {
    const source = await database();
    await using documents = await Database.open(source.url);
    await documents.create({ name: 'a' });
    await documents.ensureIndex('name');
    expect(await lostBy(source.url, (await database()).url)).toEqual([]);
    await source.sql('CREATE UNIQUE INDEX once ON records (version); GRANT SELECT ON records TO PUBLIC');
    expect(await lostBy(source.url, (await database()).url)).toEqual([
      'the grants on table "records"',
      'unique index "once"',
    ]);
  });

  test('a table that a move made arrives whole in the next', async () => {
    const source = await database(`CREATE TYPE mood AS ENUM ('ok');
      CREATE TABLE t (id serial PRIMARY KEY, up int REFERENCES t ON DELETE CASCADE, m mood NOT NULL DEFAULT 'ok' UNIQUE)`);
    const [first, second] = [await database(), await database()];
    expect(await lostBy(source.url, first.url)).toEqual(['sequence "t_id_seq" of column "id"']);
    expect(await lostBy(first.url, second.url)).toEqual([]);
  });
});
