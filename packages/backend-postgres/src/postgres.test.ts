import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Database, Query } from '@kn/data';
import { DEFAULT_SCAN } from '@kn/data/driver';
import { scratchPostgres, serverUrl } from '@kn/test-servers';
import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { copyIn } from './connection/copy-in.js';
import { postgres } from './index.js';

const DATAKNOBS = fileURLToPath(new URL('../../../../shared/data/dataknobs/records.postgres.sql', import.meta.url));

async function scratch(sql = '') {
  const { url, drop } = await scratchPostgres();
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  onTestFinished(() => client.end().then(drop));
  await client.query(sql);
  return { url, client };
}

describe.skipIf(!serverUrl('postgres'))('postgres', () => {
  test('an indexed filter on a document field uses its index', async () => {
    const { url, client } = await scratch();
    await using database = await Database.open(url);
    await database.createBatch(
      Array.from({ length: 5000 }, (_, n) => ({
        name: `n${n}`,
        age: n,
        at: new Date(n * 1000),
        address: { city: `c${n}` },
      })),
    );
    for (const path of ['address.city', 'age', 'name', 'at']) await database.ensureIndex(path);
    await database.create({ name: Array.from({ length: 2000 }, (_, n) => n * 7919).join() });
    await client.query('ANALYZE');
    for (const where of [
      "address.city = 'c7'",
      'age = 30',
      'age > 4990',
      "name like 'n123%'",
      "at = '1970-01-01T00:00:07Z'",
    ]) {
      expect((await database.explain(new Query().where(where))).enginePlan, where).toMatch(/Index Scan (on|using) kn_/);
    }
  });

  test('explain says what is left to kn', async () => {
    await using database = await Database.open((await scratch()).url);
    const query = new Query().where("age > 1 and name ilike 'a%'").sort('age').limit(5);
    expect(await database.explain(query)).toMatchObject({
      filter: 'wider',
      residual: 'data.name ilike "a%"',
      sort: 'engine',
      paging: 'kn',
    });
    expect(await database.explain(new Query().where('age > 1').limit(5))).toMatchObject({
      filter: 'exact',
      paging: 'engine',
    });
  });

  test('a table that exists numbers rows, and its jsonb is filtered in the engine', async () => {
    const { url } = await scratch(
      "CREATE TABLE t (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, j jsonb, tags text[], state text DEFAULT 'new')",
    );
    await using database = await Database.open(`${url}#t`);
    expect(await database.createBatch([{ j: { a: 1 }, tags: ['x'] }, { j: { a: '1' } }, { j: 7 }])).toEqual([
      '1',
      '2',
      '3',
    ]);
    const query = new Query().where('j.a = 1');
    expect((await database.search(query)).map(({ data }) => data)).toEqual([
      { id: 1, j: { a: 1 }, tags: ['x'], state: 'new' },
    ]);
    expect((await database.explain(query)).filter).toBe('exact');
    expect(await database.update(2, { state: 'old' }, { expectedVersion: (await database.read(2)).version })).toBe(
      true,
    );
  });

  test("works inside a transaction on the caller's client, and leaves it open", async () => {
    const { client } = await scratch();
    const database = await Database.open(postgres({ client }));
    await database.create({ id: 'kept' });
    await client.query('BEGIN');
    await database.createBatch([{ id: 'a' }, { id: 'b' }]);
    for await (const record of database.streamRead(undefined, { batchSize: 1 }))
      await database.update(record.id, { seen: true });
    await database.close();
    await client.query('ROLLBACK');
    expect((await client.query('SELECT id, data FROM records')).rows).toEqual([{ id: 'kept', data: { id: 'kept' } }]);
  });

  test("reads exactly through the caller's pool, whatever its settings", async () => {
    const { url } = await scratch(
      "CREATE TABLE t (id int8 PRIMARY KEY, at timestamptz, f float8); INSERT INTO t VALUES (9007199254740993, '1900-01-01+00', 0.1::float8 + 0.2)",
    );
    const pool = new pg.Pool({
      connectionString: url,
      options: '-c DateStyle=German -c TimeZone=Asia/Kolkata -c extra_float_digits=-5',
    });
    const database = await Database.open(postgres({ pool, table: 't' }));
    expect((await database.all())[0].data).toEqual({
      id: 9007199254740993n,
      at: new Date('1900-01-01T00:00Z'),
      f: 0.1 + 0.2,
    });
    await database.close();
    await pool.end();
  });

  test('keys override the parts of a URL, and variables do not', async () => {
    const url = new URL((await scratch('CREATE TABLE t (id int PRIMARY KEY)')).url);
    const own = { password: url.password, database: url.pathname.slice(1) };
    Object.assign(url, { password: 'wrong', pathname: '/absent' });
    vi.stubEnv('POSTGRES_USER', 'nobody');
    onTestFinished(() => vi.unstubAllEnvs());
    await using database = await Database.create('postgres', { url: url.href, ...own, collection: 't' });
    expect(database.info).toMatchObject({ name: 't', layout: 'native' });
    expect(() => postgres({ collection: 'a', table: 'b' })).toThrow('the collection "a" and the table "b"');
  });

  test('takes its settings from .env', async () => {
    const { hostname, port, username, password, pathname } = new URL(
      (await scratch('CREATE TABLE t (id int PRIMARY KEY)')).url,
    );
    const [folder, before] = [mkdtempSync(join(tmpdir(), 'env-test-')), process.cwd()];
    writeFileSync(
      join(folder, '.env'),
      `PGHOST=${hostname}\nPGPORT=${port}\nDB_USER=${username}\nDB_PASSWORD="${password}"\nDB_NAME=${pathname.slice(1)}`,
    );
    for (const name of ['PGHOST', 'PGPORT', 'PGUSER', 'PGPASSWORD', 'PGDATABASE', 'DATABASE_URL'])
      vi.stubEnv(name, undefined);
    process.chdir(folder);
    onTestFinished(() => {
      process.chdir(before);
      rmSync(folder, { recursive: true });
    });
    await using database = await Database.create('postgres', { table: 't' });
    expect(database.info).toMatchObject({ layout: 'native', key: ['id'] });
  });

  test('a snapshot gives every table as of one moment', async () => {
    const { url, client } = await scratch('CREATE TABLE a (v int); CREATE TABLE b (v int); INSERT INTO b VALUES (1)');
    const store = await postgres({ url }).connect({ readOnly: true, mustExist: true });
    const snapshot = await store.snapshot();
    await client.query('INSERT INTO a VALUES (2); DELETE FROM b');
    const rows = [];
    for (const name of ['a', 'b'])
      for await (const batch of snapshot.collection(await snapshot.describe(name)).scan(DEFAULT_SCAN))
        rows.push(...batch.rows);
    await snapshot.close();
    await store.close();
    expect(rows).toEqual([[1]]);
  });

  test.skipIf(!existsSync(DATAKNOBS))('reads what the Python dataknobs wrote', async () => {
    const [, before, copy, data, after] = /^(.*?)(COPY .*?stdin);\n(.*?)\\\.\n(.*)$/s.exec(
      readFileSync(DATAKNOBS, 'utf8'),
    );
    const { url, client } = await scratch(before + after);
    await copyIn(client, copy, [Buffer.from(data)]);
    await using database = await Database.open(url);
    expect(await database.search(new Query().where("address.city = 'Oslo' or metadata.rank = 3"))).toMatchObject([
      { id: 'r1', data: { name: 'Åsa', score: 9.5 }, metadata: { source: 'import' } },
      { id: 'r3', data: { big: 9007199254740993n } },
    ]);
  });
});
