import { postgres } from '@kn/backend-postgres';
import { Database, Query } from '@kn/data';
import { move } from '@kn/migration';
import { canStart, scratchPostgres, serverUrl, startServer } from '@kn/test-servers';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { postgresDatabase, workspace } from '../kn.fixture.js';

const POOL_SIZE = 4;

const ODD = {
  bytea_output: 'escape',
  extra_float_digits: '0',
  DateStyle: 'SQL, DMY',
  IntervalStyle: 'sql_standard',
  TimeZone: 'Asia/Kathmandu',
  standard_conforming_strings: 'off',
  array_nulls: 'off',
  xmloption: 'document',
  quote_all_identifiers: 'on',
};

const TABLE = `CREATE TABLE t (id int PRIMARY KEY, bytes bytea, f float8, r real, day date, at timestamptz, local timestamp,
    span interval, list text[], x xml, "back\\slash" text DEFAULT 'a\\b');
  INSERT INTO t SELECT n, '\\x005c27ff', 0.1::float8 + 0.2 * n, 1.2345678, '2024-02-03', '2024-02-03 04:05:06.789012+00',
    '2024-02-03 04:05:06', '-1 day +2 hours', ARRAY['a\\', NULL], 'a<b/>' FROM generate_series(1, 300) n`;

const ROWS = 'SELECT t::text FROM t ORDER BY id';

const FIRST = {
  bytes: new Uint8Array([0, 0x5c, 0x27, 0xff]),
  f: 0.1 + 0.2,
  day: '2024-02-03',
  local: '2024-02-03T04:05:06',
  span: '-1 days +02:00:00',
  list: ['a\\', null],
};

describe.skipIf(!serverUrl('postgres') || !(await canStart('pgbouncer')))(
  'behind a busy PgBouncer in transaction mode',
  () => {
    let pooler: Awaited<ReturnType<typeof startServer>>;
    beforeAll(async () => {
      const settings = { default_pool_size: POOL_SIZE, server_round_robin: 1 };
      pooler = await startServer('pgbouncer', { upstream: serverUrl('postgres'), settings });
    });
    afterAll(() => pooler.stop());

    /** A database with odd defaults, whose server connections take turns. `sql` is direct, with the usual settings. */
    async function pooledDatabase(setUp = '') {
      const { url: direct, sql } = await postgresDatabase(setUp);
      const name = new URL(direct).pathname.slice(1);
      for (const [setting, value] of Object.entries(ODD))
        await sql(`ALTER DATABASE ${name} SET ${setting} = '${value}'`);
      const url = Object.assign(new URL(pooler.url), { pathname: name }).href;
      const others = Array.from({ length: POOL_SIZE }, () => new pg.Client(url).on('error', () => undefined));
      const onAll = (text: string) => Promise.all(others.map((client) => client.query({ text, rowMode: 'array' })));
      await Promise.all(others.map((client) => client.connect()));
      onTestFinished(async () => void (await Promise.all(others.map((client) => client.end()))));

      /** What the pooler's other clients find on each of its server connections. */
      async function sessions() {
        await onAll('BEGIN');
        const settings = Object.keys(ODD).map((setting) => `current_setting('${setting}')`);
        const leftovers = `(SELECT count(*) FROM pg_prepared_statements), (SELECT count(*) FROM pg_cursors WHERE name <> ''),
        (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()), (SELECT count(*) FROM pg_class WHERE relpersistence = 't')`;
        const results = await onAll(`SELECT ${settings}, current_setting('client_encoding'), ${leftovers}`);
        await onAll('COMMIT');
        return results.map(({ rows }) => rows[0]);
      }
      const before = await sessions();
      return { url, direct, sql, expectUntouched: async () => expect(await sessions()).toEqual(before) };
    }

    test('moves are exact, in both directions and over checkpoints', async () => {
      const [source, target] = [await pooledDatabase(TABLE), await pooledDatabase()];
      const expected = await source.sql(ROWS);
      const { path, sqlite } = workspace();
      const often = { batchSize: 50, checkpointIntervalMs: 0, verify: true };
      for (const options of [
        {},
        { mode: 'upsert', where: 'id > 0' },
        { mode: 'replace' },
        { mode: 'upsert', deleteMissing: true },
      ]) {
        const report = await move(source.url, target.url, { ...often, ...options });
        expect(report).toMatchObject({ written: 300, verification: { equal: true } });
        expect(await target.sql(ROWS)).toEqual(expected);
      }
      expect(await target.sql('INSERT INTO t (id) VALUES (0) RETURNING "back\\slash"')).toEqual([['a\\b']]);

      await move(source.url, path('copy.db'));
      expect(sqlite('copy.db', 'SELECT hex(bytes), f, day FROM t WHERE id = 1')).toEqual([
        ['005C27FF', 0.1 + 0.2, '2024-02-03'],
      ]);
      await target.sql('DELETE FROM t');
      await move(path('copy.db'), target.url, { ...often, mode: 'append' });
      expect(await target.sql(ROWS)).toEqual(expected);
      await source.expectUntouched();
      await target.expectUntouched();
    });

    const OPENERS = {
      'an address': (url: string) => ({ url }),
      "the application's pool"(url: string) {
        const pool = new pg.Pool({ connectionString: url });
        onTestFinished(() => pool.end());
        return { pool };
      },
      async "the application's client"(url: string) {
        const client = new pg.Client(url);
        await client.connect();
        onTestFinished(() => client.end());
        return { client };
      },
    };

    test.each(Object.keys(OPENERS))('calls through %s are exact', async (way) => {
      const { url, sql, expectUntouched } = await pooledDatabase(TABLE);
      const config = await OPENERS[way](url);
      await using table = await Database.open(postgres({ ...config, table: 't' }));
      for (let turn = 0; turn < POOL_SIZE; turn++) expect((await table.read(1)).data).toMatchObject(FIRST);
      expect((await table.search(new Query().where("day = '2024-02-03' and id < 2")))[0].data).toMatchObject(FIRST);
      let count = 0;
      for await (const { data } of table.streamRead(undefined, { batchSize: 100 }))
        if (++count === 1) await table.create({ ...data, id: 0 });
      expect(count).toBe(300);
      expect(await sql("SELECT count(DISTINCT to_jsonb(t) - 'id'), count(*) FROM t WHERE id < 2")).toEqual([
        ['1', '2'],
      ]);

      await using documents = await Database.open(postgres({ ...config, table: 'documents' }));
      await documents.create({ id: 'a', 'x\\': "\\'" });
      for (let turn = 0; turn < POOL_SIZE; turn++) expect((await documents.read('a')).data['x\\']).toBe("\\'");
      await expectUntouched();
    });

    test("the application's direct connection keeps its own settings, and kn does not depend on them", async () => {
      const { client } = await OPENERS["the application's client"]((await pooledDatabase(TABLE)).direct);
      await client.query('BEGIN');
      await using table = await Database.open(postgres({ client, table: 't' }));
      await client.query('ROLLBACK; SET extra_float_digits = -5');
      expect((await table.read(1)).data).toMatchObject(FIRST);
      expect((await client.query('SHOW bytea_output')).rows).toEqual([{ bytea_output: 'escape' }]);
    });

    /** The address of a database behind a pooler that has one server connection for it. */
    async function narrowlyPooled(url: string) {
      const narrow = await startServer('pgbouncer', { upstream: url, settings: { default_pool_size: 1 } });
      onTestFinished(narrow.stop);
      return narrow.url;
    }

    test('a move needs only one server connection on each side, and still rejects bad bytes', async () => {
      const source = await scratchPostgres(
        undefined,
        "ENCODING 'SQL_ASCII' LOCALE_PROVIDER libc LOCALE 'C' TEMPLATE template0",
      );
      onTestFinished(source.drop);
      const { client } = await OPENERS["the application's client"](source.url);
      await client.query(`CREATE TABLE t (id int, name text);
      INSERT INTO t VALUES (1, 'é'), (2, convert_from('\\xe9', 'SQL_ASCII'))`);
      const target = await postgresDatabase();
      const report = await move(await narrowlyPooled(source.url), await narrowlyPooled(target.url), {
        onError: 'skip',
      });
      expect([report.rejected, await target.sql('TABLE t')]).toEqual([1, [['1', 'é']]]);
    });

    test('a slow statement is left to finish while the pooler has no connection to spare', async () => {
      const { url } = await postgresDatabase('CREATE VIEW slow AS SELECT 1 AS id FROM pg_sleep(2)');
      const config = { url: await narrowlyPooled(url), table: 'slow', silenceTimeoutMs: 400, connectTimeoutMs: 1000 };
      await using view = await Database.open(postgres(config), { key: 'id' });
      expect(await view.count()).toBe(1);
    });
  },
);
